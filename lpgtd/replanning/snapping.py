"""Moves the steps of a new plan back to their old times, as far as its orderings allow."""

from collections.abc import Mapping
from dataclasses import replace

from lpgtd.plans.network.arcs import ORIGIN, Arc, arcs_of
from lpgtd.plans.network.bounds import Bounds
from lpgtd.plans.network.uses import TICKS, Uses, ticks
from lpgtd.plans.plan import Plan, Step

_NEVER = 1 << 62


def snapped(
    uses: Uses, wanted: Mapping[int, float], now: float, epsilon: float, apart: bool
) -> Plan:
    """`wanted` has the old starts of some steps. Those that are at theirs stay there."""
    steps: list[Step] = [run.step for run in uses.execution.runs]
    releases = (min(start, ticks(now)) for start in uses.starts)
    arcs = [Arc(ORIGIN, k, time, "now", False, False) for k, time in enumerate(releases)]
    latest = [
        start if step.start < now else _NEVER
        for start, step in zip(uses.starts, steps, strict=True)
    ]
    bounds = Bounds(len(steps), [*arcs, *arcs_of(uses, epsilon, apart)], latest)
    for k in sorted(wanted, key=lambda k: (ticks(wanted[k]) != uses.starts[k], k)):
        if bounds.nearest(k, time := ticks(wanted[k])) == time:
            bounds.fix(k, time)
    for k, start in enumerate(uses.starts):
        bounds.fix(k, bounds.nearest(k, start))
    pairs = zip(steps, uses.starts, bounds.earliest, strict=True)
    moved = (step if new == old else replace(step, start=new / TICKS) for step, old, new in pairs)
    return Plan(tuple(sorted(moved, key=lambda step: step.start)))
