"""The options of a run on many workers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from lpgtd.plans.plan import Plan
from lpgtd_ray.portfolio import Portfolio

if TYPE_CHECKING:
    from lpgtd.replanning.actuals import Actuals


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
    now: float | None = None
    actuals: Actuals | None = None
    pinned: Sequence[str] = ()
    change_price: float | None = None
    patience: float | None = None
    gap: float | None = None
    explain: bool = True  # whether a run without a plan may spend time on finding out why

    def __post_init__(self) -> None:
        for name in ("time_limit", "solutions", "workers", "epsilon", "memory_limit_mb"):
            value = getattr(self, name)
            if value is not None and not value > 0:
                raise ValueError(f"{name} must be above 0, not {value!r}")
