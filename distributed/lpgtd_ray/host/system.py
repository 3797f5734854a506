"""Whether we run on this system, and how many of its cores we may use."""

import sys

from lpgtd_ray.errors import ClusterError


def require_supported_system() -> None:
    if sys.platform == "win32":
        raise ClusterError("Windows is not supported: use Linux, macOS, or WSL 2 on Windows")


def usable_cores() -> int:
    """The cores that this process may use. A container or a batch job may not have them all."""
    import loky  # takes 30 ms, which a small problem must not wait for

    return int(loky.cpu_count())
