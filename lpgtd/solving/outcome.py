"""What a run found, and why it ended."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

from lpgtd.errors import UnsolvableError
from lpgtd.findings import Finding
from lpgtd.plans.plan import Plan

if TYPE_CHECKING:
    from lpgtd.plans.changes import Changes
    from lpgtd.plans.part import PartialPlan
    from lpgtd.search.core.counts import Counts


class Status(StrEnum):
    """How a run ended. A run with a plan is SOLVED, whatever ended it."""

    SOLVED = "solved"
    UNSOLVABLE = "unsolvable"
    GAVE_UP = "gave_up"
    INTERRUPTED = "interrupted"
    OUT_OF_MEMORY = "out_of_memory"
    OUT_OF_TIME = "out_of_time"


def improves(plan: Plan, best: Plan | None, maximize: bool) -> bool:
    """Whether the printed metric is better. An undefined one beats only the lack of a plan."""
    if best is None or plan.metric is None:
        return best is None
    if best.metric is None:
        return True
    return plan.metric > best.metric if maximize else plan.metric < best.metric


@dataclass(frozen=True, slots=True)
class Improvement:
    """A plan better than all before it. `seconds` runs from the start to its validation."""

    seconds: float
    metric: float | None
    worker: int = 0


@dataclass(slots=True)
class Timings:
    """Seconds of wall time by phase. Validation counts as search."""

    parse: float = 0.0
    ground: float = 0.0
    search: float = 0.0


@dataclass
class Outcome:
    """The record of a run. The run's Loop keeps it up to date, and all others only read it."""

    status: Status = Status.OUT_OF_TIME
    reason: str = "no plan was found within the time limit"  # empty if there is a plan
    plan: Plan | None = None
    optimal: bool = False  # the plan meets a lower bound
    improvements: list[Improvement] = field(default_factory=list)
    timings: Timings = field(default_factory=Timings)
    steps: int = 0
    restarts: int = 0
    counts: dict[str, Counts] = field(default_factory=dict)  # by move: its tries, work and gains
    # While there is no plan: why, and the most of the goal's parts that a partial plan reached.
    findings: tuple[Finding, ...] = ()
    goals: int = 0  # 0 until they are counted
    goals_reached: int = 0
    partial: PartialPlan | None = None
    bound: float | None = None  # it is proved that no plan has a better metric
    changes: Changes | None = None  # of `plan`, if the run began with an old one

    @property
    def gap(self) -> float | None:
        """The most by which the plan's metric could still improve, as a share of it."""
        metric = self.plan.metric if self.plan else None
        if metric is None or self.bound is None:
            return None
        return abs(metric - self.bound) / abs(metric) if metric else 0.0 if self.optimal else None

    def note_bound(self, cost: float, maximize: bool) -> None:
        """Records a lower bound on a Task's objective, which is the metric or its negative."""
        sign = -1 if maximize else 1
        if self.plan and self.plan.metric is not None:  # an old plan may have narrower separations
            cost = min(cost, sign * self.plan.metric)
        if math.isfinite(cost) and (self.bound is None or cost > sign * self.bound):
            self.bound = sign * cost + 0.0

    def improve(self, plan: Plan, seconds: float, worker: int) -> None:
        """Records a validated plan that is better than the last."""
        self.improvements.append(Improvement(seconds, plan.metric, worker))
        self.plan, self.status, self.reason = plan, Status.SOLVED, ""
        self.findings, self.goals_reached, self.partial = (), self.goals, None

    def reach(self, reached: int, goals: int) -> None:
        """Records that a partial plan reached so many of so many goals."""
        self.goals, self.goals_reached = goals, max(self.goals_reached, reached)

    def explanation(self) -> str:
        """Why there is no plan: the reason, the findings and the goals reached, line by line."""
        lines = [self.reason, *map(str, self.findings)]
        if 0 < self.goals_reached < self.goals:
            lines.append(
                f"the best partial plan reached {self.goals_reached} of {self.goals} goals"
            )
        return "\n".join(lines)

    def fail(self, status: Status, reason: str) -> None:
        """Records why the run ended, unless it has a plan to show."""
        if self.plan is None:
            self.status, self.reason = status, reason

    def raise_if_unsolvable(self) -> None:
        """Any other run that has findings and no plan logs them."""
        if self.status is Status.UNSOLVABLE:
            raise UnsolvableError(self.explanation(), self.findings)
        if self.findings:
            logging.getLogger(__name__).warning("%s", self.explanation())
