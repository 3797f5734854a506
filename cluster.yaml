# Runs Ray on your own machines, with this checkout installed on each. See docs/guide/clusters.md.
# Fill in the addresses and the user, then run `ray up cluster.yaml` in this folder.
# Each machine needs SSH access, rsync, Python 3.11 or later in one version, and a C compiler.
cluster_name: lpgtd-ray

provider:
  type: local
  head_ip: 192.0.2.10
  worker_ips: [192.0.2.11, 192.0.2.12]

auth:
  ssh_user: planner
  # The head needs a key too, to set up the others. `ray up` copies this one there.
  ssh_private_key: ~/.ssh/lpgtd-ray

# This key needs Ray 2.61. `ray up` sends your ~/.ray/auth_token to every node.
# Traffic is still not encrypted.
auth_mode: token

file_mounts:
  ~/lpgtd-ray: .
rsync_exclude: [.git]
rsync_filter: [.gitignore]

setup_commands:
  - python3 -m venv ~/lpgtd-ray-venv
  - ~/lpgtd-ray-venv/bin/pip install ~/lpgtd-ray "ray[default]"
  # The launcher calls `ray` from an interactive login shell.
  - >-
    for file in ~/.profile ~/.bashrc; do grep -qs lpgtd-ray-venv $file
    || echo 'export PATH=~/lpgtd-ray-venv/bin:$PATH' >> $file; done
  - ~/lpgtd-ray-venv/bin/lpgtd-ray --version

head_start_ray_commands:
  - ~/lpgtd-ray-venv/bin/ray stop
  # Ray's second autoscaler counts the head as a worker, and so leaves one of worker_ips out.
  - >-
    ulimit -n 65536; RAY_enable_autoscaler_v2=0
    ~/lpgtd-ray-venv/bin/ray start --head --port=6379 --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ~/lpgtd-ray-venv/bin/ray stop
  - ulimit -n 65536; ~/lpgtd-ray-venv/bin/ray start --address=$RAY_HEAD_IP:6379
