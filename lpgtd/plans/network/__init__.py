"""A valid plan as a temporal network: which of its times can change, and how far.

needs   the atoms and fluents that a condition really depends on
uses    what each start and end reads and writes
arcs    the constraints that keep those in order
bounds  the earliest and the latest starts that follow
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from lpgtd.pddl.model import Problem
from lpgtd.plans.network.arcs import ORIGIN, TICKS, Arc, arcs_of
from lpgtd.plans.network.bounds import Bounds
from lpgtd.plans.network.uses import Uses
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator import recorded

__all__ = ["Network", "Ordering", "network"]


class Ordering(NamedTuple):
    """Step `after` starts at least `gap` after step `before` starts. Steps count from 0."""

    before: int
    after: int
    gap: float  # may be negative
    reason: str  # the atom, fluent or constraint behind it
    kind: str  # which of their happenings it joins, such as "end-start"
    apart: bool  # neither needs the other, but PDDL does not let the two coincide


@dataclass(frozen=True)
class Network:
    """Starts within the bounds that keep the orderings make a valid plan, which ends no later."""

    earliest: tuple[float, ...]  # per step
    latest: tuple[float, ...]
    orderings: tuple[Ordering, ...]

    def record(self) -> dict[str, Any]:
        """For JSON."""
        return vars(self) | {"orderings": [each._asdict() for each in self.orderings]}


def network(
    problem: Problem, plan: Plan, tolerance: float = 0.001, epsilon: float = 0.001
) -> Network:
    """Happenings stay `epsilon` apart, or as near as they are. Raises InputError if invalid."""
    uses = Uses(recorded(problem, plan, tolerance)[0])
    arcs = arcs_of(uses, epsilon)
    bounds = Bounds(len(plan.steps), arcs, [uses.horizon - span for span in uses.spans])
    orderings = (_ordering(arc) for arc in arcs if ORIGIN not in (arc.before, arc.after))
    earliest, latest = (tuple(t / TICKS for t in side) for side in (bounds.earliest, bounds.latest))
    return Network(earliest, latest, tuple(orderings))


def _ordering(arc: Arc) -> Ordering:
    kind = "-".join("end" if is_end else "start" for is_end in (arc.from_end, arc.to_end))
    return Ordering(arc.before, arc.after, arc.gap / TICKS, str(arc.reason), kind, arc.apart)
