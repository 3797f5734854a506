"""Plans across two hosts, cuts one off midway, and validates the best plan. Needs root and `ip`.

The hosts are network namespaces that are joined by one cable and have no route out.
"""

import argparse
import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

import lpgtd
from lpgtd_ray.cluster.session import without_probes
from lpgtd_ray.host.cleanup import kill_trees, scratch_folder

ADDRESSES = ("10.77.0.1", "10.77.0.2")
PORT = 6379


def ip(*words: str) -> str:
    return subprocess.run(["ip", *words], check=True, stdout=subprocess.PIPE, text=True).stdout


@contextmanager
def host(name: str) -> Iterator[str]:
    ip("netns", "add", name)
    try:
        ip("-n", name, "link", "set", "lo", "up")
        yield name
    finally:
        pids = map(int, ip("netns", "pids", name).split())
        kill_trees([psutil.Process(pid) for pid in pids])
        ip("netns", "delete", name)


def connect(hosts: list[str]) -> None:
    near, far = hosts
    ip("-n", near, "link", "add", "cable", "type", "veth", "peer", "cable", "netns", far)
    for name, address in zip(hosts, ADDRESSES, strict=True):
        ip("-n", name, "address", "add", f"{address}/24", "dev", "cable")
        ip("-n", name, "link", "set", "cable", "up")


def be_node(address: str, folder: str) -> None:
    """What `ray start` does, without its probes of cloud metadata addresses."""
    with without_probes():
        from ray._private.node import Node
        from ray._private.parameter import RayParams

        head = address == ADDRESSES[0]
        place = {"gcs_server_port": PORT} if head else {"gcs_address": f"{ADDRESSES[0]}:{PORT}"}
        size = {"num_cpus": 1, "num_gpus": 0, "resources": {"TPU": 0}, "object_store_memory": 2**29}
        Node(RayParams(node_ip_address=address, temp_dir=folder, **place, **size), head=head)
    print("ready", flush=True)
    sys.stdin.read()


def start_node(name: str, address: str, folder: Path) -> subprocess.Popen[bytes]:
    command = ["ip", "netns", "exec", name, sys.executable, __file__, "node", address, str(folder)]
    node = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert node.stdout and b"ready\n" in node.stdout, f"Ray did not start at {address}"
    return node


def plan_and_cut(hosts: list[str], options: argparse.Namespace) -> dict:
    command = ["ip", "netns", "exec", hosts[0], sys.executable, "-m", "lpgtd_cli.main"]
    command += ["plan", "--json"]
    command += [options.domain, options.problem, "--address", f"{ADDRESSES[0]}:{PORT}"]
    command += ["--time-limit", str(options.time_limit), "--seed", str(options.seed)]
    began, used = time.monotonic(), set()
    threading.Timer(options.time_limit / 2, cut_off, [hosts[1]]).start()
    with tempfile.TemporaryFile() as out:
        with subprocess.Popen(command, stdout=out, stderr=subprocess.PIPE, text=True) as planner:
            for line in planner.stderr or ():
                print(line, end="", file=sys.stderr)
                used.update(re.findall(r"runs as pid \d+ on ([\d.]+)/", line))
        print(f"exit status {planner.returncode} after {time.monotonic() - began:.1f} s")
        if used != set(ADDRESSES):
            sys.exit("FAILED: not both hosts had a worker before the cut")
        out.seek(0)
        return json.load(out)


def cut_off(name: str) -> None:
    ip("-n", name, "link", "set", "cable", "down")
    print(f"--- {ADDRESSES[1]} is cut off ---", file=sys.stderr)


def judge(result: dict, options: argparse.Namespace) -> bool:
    for worker in result["workers"]:
        print("worker {id} on {node}: {steps:,} steps, {bounds_received} bounds".format(**worker))
    later = [each for each in result["improvements"] if each["seconds"] > options.time_limit / 2]
    print(f"{len(result['improvements'])} plans, {len(later)} of them after the cut")
    steps = [lpgtd.Step(**s | {"arguments": tuple(s["arguments"])}) for s in result["plan"] or ()]
    verdict = lpgtd.validate(lpgtd.load(options.domain, options.problem), lpgtd.Plan(tuple(steps)))
    print(f"valid plan, metric {verdict.metric}" if verdict.valid else verdict.failure)
    return verdict.valid


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("domain")
    parser.add_argument("problem")
    parser.add_argument("--seed", type=int, default=1, metavar="N")
    parser.add_argument("--time-limit", type=float, default=30.0, metavar="S")
    options = parser.parse_args()
    # The nodes are told their addresses, so Ray need not look for a route to find them.
    os.environ.update(RAY_AUTH_TOKEN=secrets.token_hex(32), RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0")
    with ExitStack() as stack:
        folders = [stack.enter_context(scratch_folder()) for _ in ADDRESSES]
        hosts = [stack.enter_context(host(f"lpgtd-{os.getpid()}-{side}")) for side in "ab"]
        connect(hosts)
        nodes = list(map(start_node, hosts, ADDRESSES, folders))
        result = plan_and_cut(hosts, options)
    for node in nodes:
        node.wait()
    sys.exit(0 if judge(result, options) else "FAILED")


if __name__ == "__main__":
    if sys.argv[1:2] == ["node"]:
        be_node(*sys.argv[2:])
    else:
        main()
