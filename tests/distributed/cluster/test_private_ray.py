"""`plan` on the Ray that it starts itself. Each test has a namespace with only loopback."""

import ipaddress
import re
import shutil
import signal
import struct
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import psutil
import pytest

from support.problems.workloads import valid_metric
from support.processes.commands import Running, wait_until

ACTOR = r"worker 1 \(.*\) runs as pid (\d+) on 127"


@pytest.fixture
def home():
    """A home and temporary folder that must stay empty. Its path is short enough for Ray."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        yield Path(folder)


@pytest.fixture
def start(busy, namespace, home):
    def start(*flags, env=None, wrapper=()):
        arguments = ["plan", *busy, "--workers", 2, "--time-limit", 1000, *flags]
        env = {"HOME": str(home), "TMPDIR": str(home)} | (env or {})
        return Running(*arguments, prefix=[*namespace.enter, *wrapper], env=env)

    return start


def the_actor(running):
    """Worker 1. The driver stays worker 0."""
    return psutil.Process(int(running.expect(ACTOR)[1]))


def assert_nothing_stays(namespace, home):
    """On a busy machine, even a killed process takes a moment to go."""
    wait_until(lambda: not namespace.processes(), "Ray to end")
    wait_until(lambda: not any(home.iterdir()), "the folder to be removed")


def socket_addresses(namespace):
    """The local and remote addresses of all sockets in the namespace."""
    found = set()
    for table in ("tcp", "tcp6", "udp", "udp6"):
        rows = (namespace.net / table).read_text() if (namespace.net / table).exists() else ""
        for local, remote in re.findall(r": (\w+):\w+ (\w+):\w+", rows):
            found |= {local, remote} if int(remote, 16) else {local}
    words = [[int(word, 16) for word in re.findall(".{8}", text)] for text in found]
    return {ipaddress.ip_address(struct.pack(f"={len(each)}I", *each)) for each in words}


def is_loopback(address):
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def attempts_to_leave(namespace):
    """The kernel's count of connections and packets for which it had no route."""
    names, values = (line.split() for line in (namespace.net / "snmp").read_text().splitlines()[:2])
    return int(values[names.index("OutNoRoutes")])


def test_two_workers_share_bounds_on_loopback_and_leave_nothing(start, busy, namespace, home):
    running = start("--json", "--set", "neighbours=7", env={"RAY_AUTH_MODE": "disabled"})
    actor = the_actor(running)
    addresses = socket_addresses(namespace)
    assert actor.name().startswith("ray::Search")
    assert Path(actor.cwd()).parent == home.resolve()  # by which it is found as an orphan
    assert Path(actor.cwd()).stat().st_mode & 0o777 == 0o700  # it imports from there first
    assert actor.nice() == psutil.Process().nice()
    (folder,) = home.iterdir()
    assert list(folder.glob("*/session_latest/sockets/raylet"))
    (head,) = [process for process in namespace.processes() if process.name() == "gcs_server"]
    assert head.environ()["RAY_AUTH_MODE"] == "token"
    result = running.finish(signal.SIGINT).json

    assert running.status == 0
    assert "warning" not in running.stderr
    first, second = result["workers"]
    assert [first["pid"], second["pid"]] == [running.process.pid, actor.pid]
    assert (first["noise"], first["tabu"]) != (second["noise"], second["tabu"])
    assert first["settings"]["neighbours"] == second["settings"]["neighbours"] == 7
    assert second["bounds_received"]
    metrics = [improvement["metric"] for improvement in result["improvements"]]
    assert len(metrics) > 1 and all(earlier > later for earlier, later in pairwise(metrics))
    assert valid_metric(busy, result["plan"]) == metrics[-1]

    assert addresses and all(map(is_loopback, addresses)), addresses
    assert attempts_to_leave(namespace) == 0
    assert_nothing_stays(namespace, home)


@pytest.mark.skipif(not shutil.which("strace"), reason="strace is absent")
def test_no_call_ever_names_another_address_than_loopback(start, tmp_path):
    """This also sees sockets that are open only for a moment."""
    trace = tmp_path / "trace"
    calls = "trace=bind,connect,sendto"
    running = start(wrapper=["strace", "--seccomp-bpf", "-fqq", "-s0", "-e", calls, "-o", trace])
    the_actor(running)
    psutil.Process(running.process.pid).children()[0].terminate()
    assert running.finish().status == 0
    named = set(re.findall(r'(?:inet_addr\(|AF_INET6, )"([^"]+)"', trace.read_text()))
    assert named and all(is_loopback(ipaddress.ip_address(each)) for each in named), named


def test_the_guard_would_see_a_socket_on_every_interface(namespace):
    with namespace.server("0.0.0.0"):
        assert not all(map(is_loopback, socket_addresses(namespace)))


def test_after_sigkill_the_out_file_is_whole_and_nothing_stays(
    start, busy, namespace, home, tmp_path
):
    running = start("--out", tmp_path / "best")
    the_actor(running).suspend()
    running.finish(signal.SIGKILL)
    assert valid_metric(busy, (tmp_path / "best").read_text())
    assert_nothing_stays(namespace, home)


@pytest.mark.parametrize("victim", ["gcs_server", "lpgtd_ray.relay"])
def test_the_driver_goes_on_alone_when_ray_dies(start, busy, namespace, home, victim):
    running = start()
    the_actor(running)
    running.mark()
    (process,) = [p for p in namespace.processes() if victim in (p.name(), *p.cmdline())]
    process.kill()
    running.expect("warning: .*going on alone")
    assert running.finish(signal.SIGTERM).status == 0
    assert valid_metric(busy, running.stdout)
    assert_nothing_stays(namespace, home)


def test_the_driver_goes_on_alone_when_ray_cannot_start(start, busy, tmp_path):
    (tmp_path / "ray.py").write_text("raise ImportError('this Ray is broken')")
    running = start(env={"PYTHONPATH": ":".join([str(tmp_path), *sys.path])})
    running.expect("warning: Ray did not start: this Ray is broken; going on alone")
    assert running.finish(signal.SIGTERM).status == 0
    assert valid_metric(busy, running.stdout)


def test_a_ray_without_our_hooks_is_not_started(start, busy, namespace, tmp_path):
    (tmp_path / "ray").mkdir()
    (tmp_path / "ray" / "__init__.py").write_text("__version__ = '9.0'; shutdown = lambda: None")
    env = {"PYTHONPATH": ":".join([str(tmp_path), *sys.path])}
    running = start(env=env)
    running.expect("warning: Ray 9.0 lacks .*; going on alone")
    assert running.finish(signal.SIGTERM).status == 0

    flags = ["--out", tmp_path / "out", "--first", "--workers", 2]
    sweep = Running("sweep", busy[1], *flags, prefix=namespace.enter, env=env).finish()
    assert "going on with one worker" in sweep.stderr
    assert "1 new runs, 1 solved" in sweep.stdout


def test_a_run_that_ends_while_ray_boots_leaves_nothing(start, namespace, home):
    running = start()
    running.expect("plan 1")
    wait_until(lambda: "gcs_server" in [p.name() for p in namespace.processes()], "Ray to boot")
    assert running.finish(signal.SIGINT).status == 0
    assert "warning" not in running.stderr
    assert_nothing_stays(namespace, home)
