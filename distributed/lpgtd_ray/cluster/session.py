"""Starts a private Ray, or joins a cluster. Nothing else calls `ray.init`."""

import logging
import os
import secrets
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Any

import psutil

from lpgtd_ray.errors import ClusterError, HeadLostError, UnknownRayError
from lpgtd_ray.host.cleanup import RAY_FOLDER, import_path, scratch_folder

CONNECT_SECONDS = 3
SILENCE_SECONDS = 10.0  # a head that says nothing for so long is given up
# Ray reads these when it is imported.
ENVIRONMENT = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
IMPATIENCE = {"RAY_NUM_REDIS_GET_RETRIES": "1", "RAY_py_gcs_connect_timeout_s": "4"}
# Private methods that start Ray's processes. The first process sends the probes, even with the
# dashboard and the usage statistics off. We need neither of the others, and each slows the start.
LEFT_OUT = ("start_api_server", "start_monitor", "start_log_monitor")
# A cluster's workers import from the path of our working folder, each on its own node, where any
# user could make a temporary folder of that name. Only root can write here, and no module is here.
SYSTEM_FOLDER = Path("/usr")
HTTP2_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + b"\0\0\0\x04\0\0\0\0\0"
TOKEN_ADVICE = (
    "set RAY_AUTH_MODE=token, and give its token in RAY_AUTH_TOKEN or in ~/.ray/auth_token"
)
PRIVATE = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # keeps Ray on loopback, on any system
    "RAY_AUTH_MODE": "token",  # whatever we inherit, and whatever this Ray's default
    "RAY_worker_niceness": "0",  # at Ray's 15, workers barely run on a busy machine
}


@contextmanager
def ray_session(address: str | None = None, cpus: int | None = None) -> Iterator[None]:
    """Connects this process to the cluster at `address`, or to a private Ray with `cpus` CPUs.

    Raises ClusterError if that fails. A private Ray leaves no process and no file behind.
    """
    with scratch_folder() as folder:
        answering = True
        try:
            connect(address, cpus, folder)
            yield
        except HeadLostError:
            answering = False
            raise
        finally:
            if answering and "ray" in sys.modules:
                sys.modules["ray"].shutdown()


def connect(address: str | None, cpus: int | None, folder: Path) -> None:
    """The first half of `ray_session`, for a process whose parent cleans up after it."""
    if address is None:
        _start_private(cpus, folder)
    else:
        _join(address)


@contextmanager
def without_probes() -> Iterator[None]:
    """Nodes started inside, with `resources={"TPU": 0}`, contact no cloud metadata address."""
    os.environ.update(ENVIRONMENT)
    node = _hook("ray._private.node", "Node")
    for name in LEFT_OUT:
        _hook("ray._private.node", f"Node.{name}")
    starters = {name: getattr(node, name) for name in LEFT_OUT}
    for name in starters:
        setattr(node, name, lambda *_, **__: None)
    try:
        yield
    finally:
        for name, starter in starters.items():
            setattr(node, name, starter)


def _hook(module: str, name: str) -> Any:
    """A private part of Ray. Raises UnknownRayError if this version lacks it."""
    import ray

    try:
        return attrgetter(name)(import_module(module))
    except (ImportError, AttributeError):
        cause = f"Ray {ray.__version__} lacks {module}.{name}, so we cannot keep it off the network"
        raise UnknownRayError(cause) from None


def _start_private(cpus: int | None, folder: Path) -> None:
    # Without a token of ours, Ray would write one to ~/.ray.
    os.environ.update(PRIVATE, RAY_AUTH_TOKEN=secrets.token_hex(32), PYTHONPATH=import_path())
    try:
        with without_probes():
            constants = "ray._private.ray_constants"
            _hook(constants, "ENABLE_RAY_CLUSTER")
            vars(sys.modules[constants])["ENABLE_RAY_CLUSTER"] = False  # Ray may be loaded already
            _init(
                folder,
                address="local",
                num_cpus=cpus,
                num_gpus=0,
                resources={"TPU": 0},
                include_dashboard=False,
                _temp_dir=str(folder / RAY_FOLDER),
            )
    except UnknownRayError:
        raise
    except Exception as error:
        raise ClusterError(f"Ray did not start: {error}") from error


def _join(address: str) -> None:
    if address != "auto":
        _knock(address)
    if not any(process.info["name"] == "raylet" for process in psutil.process_iter(["name"])):
        raise ClusterError(
            "no Ray node runs on this machine: use one of the cluster's, or add this one with "
            "`ray start --address=HOST:PORT --num-cpus=0`"
        )
    os.environ.update(ENVIRONMENT | IMPATIENCE)
    from ray.exceptions import AuthenticationError

    from lpgtd_ray.cluster.nodes import check_all_nodes

    try:
        _init(SYSTEM_FOLDER, address=address)
    except AuthenticationError as error:
        raise ClusterError(f"the cluster at {address} needs its token: {TOKEN_ADVICE}") from error
    except Exception as error:
        raise ClusterError(f"cannot join the cluster at {address}: {error}") from error
    check_all_nodes()


def _knock(address: str) -> None:
    """Raises ClusterError unless Ray answers there. Ray would try a wrong address for minutes."""
    host, _, port = address.rpartition(":")
    if "://" in address or not host or not port.isdecimal() or int(port) > 65535:
        raise ClusterError(
            f"the address {address!r} must be auto, or the HOST:PORT that `ray start --head` prints"
        )
    try:
        with socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS) as line:
            if os.environ.get("RAY_USE_TLS", "0") == "0" and not _speaks_grpc(line):
                raise ConnectionError("that port is another service's")
    except (OSError, UnicodeError) as error:
        raise ClusterError(f"no Ray cluster answers at {address}: {error}") from error


def _speaks_grpc(line: socket.socket) -> bool:
    """Whether the server answers the HTTP/2 greeting with a frame of settings."""
    line.sendall(HTTP2_GREETING)
    with line.makefile("rb") as answer:
        return answer.read(4)[3:] == b"\x04"


def _init(folder: Path, **options: Any) -> None:
    import ray

    handler = signal.getsignal(signal.SIGTERM)
    try:
        # The working folder marks a private Ray's processes as ours. Workers import from it first,
        # which in a checkout would give them the uncompiled kernel.
        with chdir(folder):
            ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)
    finally:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)  # Ray puts in its own
