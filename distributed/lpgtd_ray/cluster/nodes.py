"""A cluster's nodes: which are live, which have room, and which run our version of the planner."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from lpgtd.version import full_version
from lpgtd_ray.errors import ClusterError

CHECK_SECONDS = 5


@dataclass(frozen=True)
class Node:
    """A live node that has CPUs to give."""

    id: str
    host: str
    cpus: int

    @property
    def name(self) -> str:
        """The name in messages: the host, which can carry several nodes, and part of the id."""
        return f"{self.host}/{self.id[:8]}"

    @property
    def affinity(self) -> NodeAffinitySchedulingStrategy:
        return NodeAffinitySchedulingStrategy(self.id, soft=False)


def live_nodes() -> list[Node]:
    return [
        Node(node["NodeID"], node["NodeManagerAddress"], int(node["Resources"]["CPU"]))
        for node in ray.nodes()  # type: ignore[no-untyped-call]
        if node["Alive"] and node["Resources"].get("CPU", 0) >= 1
    ]


def free_cpus() -> dict[str, int]:
    """The CPUs that no job holds, by node id. Empty if this Ray does not tell."""
    try:
        from ray._private.state import available_resources_per_node
    except ImportError:
        return {}
    available = available_resources_per_node()  # type: ignore[no-untyped-call]
    return {node: int(resources.get("CPU", 0)) for node, resources in available.items()}


def start_check(node: Node) -> Any:
    """A reference to what is wrong with the node's installation, or to None."""
    check = ray.remote(_installation_check(full_version()))
    return check.options(num_cpus=0, max_retries=0, scheduling_strategy=node.affinity).remote()


def finish_check(node: Node, reference: Any) -> str | None:
    """Why the node cannot be used, or None."""
    try:
        fault = ray.get(reference)
    except RayError as error:
        fault = f"cannot run a task: {error}"
    return f"node {node.name} {fault}" if fault else None


def check_all_nodes() -> None:
    """Raises ClusterError for a wrong installation.

    A node that gives no answer is passed over: Ray lists a dead node for up to half a minute.
    """
    checks = {start_check(node): node for node in live_nodes()}
    ready, _ = ray.wait(list(checks), num_returns=len(checks), timeout=CHECK_SECONDS)
    faults = [fault for done in filter(_ran, ready) if (fault := finish_check(checks[done], done))]
    if faults:
        raise ClusterError("; ".join(faults[:3]) + ("; ..." if len(faults) > 3 else ""))


def _ran(check: Any) -> bool:
    try:
        ray.get(check)
    except RayError:
        return False
    return True


def _installation_check(version: str) -> Callable[[], str | None]:
    # A nested function travels as code, so it also runs where this package is missing.
    def check() -> str | None:
        try:
            from lpgtd import __version__ as theirs

            if same := theirs == version.partition("+")[0]:  # another release may lack the module
                import lpgtd.version

                theirs, same = lpgtd.version.full_version(), lpgtd.version.is_ours(version)
            if not same:
                return f"has lpgtd-ray {theirs}, and this machine has {version}: install the same"
            from lpgtd.search.control.searcher import COMPILED
        except ImportError as error:
            return f"cannot import lpgtd-ray ({error}): install it on every node"
        return None if COMPILED else "has lpgtd-ray without its compiled kernel: reinstall it"

    return check
