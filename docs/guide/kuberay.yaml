# A Ray cluster for lpgtd-ray, on KubeRay 1.6 or later. clusters.md says how to build the image.
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: lpgtd-ray
spec:
  rayVersion: "2.61.0"
  # KubeRay makes a random token, and gives it to every pod. Traffic is still not encrypted.
  authOptions:
    mode: token
  headGroupSpec:
    # The head's cores are left to Ray and to the driver, which validates the plans.
    rayStartParams: {num-cpus: "0", disable-usage-stats: "true"}
    template:
      spec:
        containers:
          - name: head
            image: registry.example.com/lpgtd-ray:latest
            resources:
              requests: {cpu: "2", memory: 8Gi}
              limits: {cpu: "2", memory: 8Gi}
  workerGroupSpecs:
    - groupName: searchers
      replicas: 2
      minReplicas: 2
      maxReplicas: 2
      rayStartParams: {}
      template:
        spec:
          containers:
            - name: searcher
              image: registry.example.com/lpgtd-ray:latest
              resources:
                requests: {cpu: "8", memory: 16Gi}
                limits: {cpu: "8", memory: 16Gi}
