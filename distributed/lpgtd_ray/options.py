"""The options of a run on many workers."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path

from lpgtd.plans.plan import Plan
from lpgtd_ray.portfolio import Portfolio

CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


@dataclass(frozen=True)
class Options:
    """They mean what the flags of `lpgtd-ray plan` mean."""

    time_limit: float = 30.0
    solutions: int | None = None  # stop after so many plans; 1 is --first
    workers: int | None = None  # by default one per core, of this machine or of the cluster
    address: str | None = None  # of a running cluster; by default a private Ray is started
    seed: int = 1
    portfolio: Portfolio = field(default_factory=Portfolio)
    share: bool = True
    epsilon: float = 0.001
    memory_limit_mb: float | None = None  # for each process
    from_plan: Plan | None = None

    def __post_init__(self) -> None:
        for name in ("time_limit", "solutions", "workers", "epsilon", "memory_limit_mb"):
            value = getattr(self, name)
            if value is not None and not value > 0:
                raise ValueError(f"{name} must be above 0, not {value!r}")


def usable_cores() -> int:
    """The cores that this process may use. A container or a batch job may not have them all."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quota, period = map(int, CPU_QUOTA.read_text().split())
    except (OSError, ValueError):  # no such file, or "max"
        return cores or 1
    return min(cores or 1, math.ceil(quota / period))
