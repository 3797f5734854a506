"""What each step waited for: the last of its needs to be met, and so on back to time 0."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from lpgtd.plans.account.record import TIMED, Change, Record
from lpgtd.plans.account.resources import Resources, title
from lpgtd.plans.plan import Step
from lpgtd.plans.validator.state import Variable

EARLIER = "earlier step"
SEPARATION = 0.0115  # a shorter gap belongs to the wait before it


@dataclass(frozen=True)
class Wait:
    start: float
    end: float
    kind: str  # resource, set-up or travel, earlier step, window or slack
    cause: str  # the resource or the fact
    step: int | None  # the place, from 1, of the step that ran meanwhile

    @property
    def label(self) -> str:
        """Waits with one label are summed up together."""
        return f"{self.kind}: {self.cause}" if self.cause and self.kind != EARLIER else self.kind


@dataclass(frozen=True)
class Why:
    number: int  # the step's place, from 1
    step: Step
    waits: tuple[Wait, ...]  # they follow each other from time 0 to the step's start

    def totals(self) -> dict[str, float]:
        """By label, the longest first."""
        totals: dict[str, float] = defaultdict(float)
        for wait in self.waits:
            totals[wait.label] += wait.end - wait.start
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    def record(self) -> dict[str, Any]:
        return asdict(self)


class Ready(NamedTuple):
    """From when on one need lets a step start."""

    time: float
    is_material: bool  # at one time, the job's own progress is the better reason
    step: int
    variable: Variable


class Link(NamedTuple):
    waits: list[Wait]  # from the start of the step before, or from 0
    before: int | None


class Waits:
    def __init__(self, record: Record, resources: Resources) -> None:
        self.record, self._resources = record, resources
        self._ends: dict[Variable, list[tuple[float, int]]] = defaultdict(list)  # of its readers
        for step, run in enumerate(record.runs):
            for variable in {*record.needs[step][1], *record.needs[step][2]}:
                self._ends[variable].append((run.end, step))
        for ends in self._ends.values():
            ends.sort()
        self._ready = [sorted(self._needs(step)) for step in range(len(record.runs))]

    def why(self, step: int) -> Why:
        waits, before = self.link(step)
        while before is not None:
            earlier, before = self.link(before)
            waits[:0] = earlier
        return Why(step + 1, self.record.runs[step].step, tuple(waits))

    def by_resource(self) -> dict[Variable, float]:
        """How long steps waited for each, once they had their material."""
        totals: dict[Variable, float] = defaultdict(float)
        for ready in self._ready:
            if ready and (held := self._resources.held.get(ready[-1].variable)):
                others = (r.time for r in ready if r.variable not in self._resources.held)
                totals[held.variable] += ready[-1].time - max(others, default=0.0)
        return totals

    def link(self, step: int) -> Link:
        ready, start = self._ready[step], self.record.runs[step].step.start
        giver = next((each for each in reversed(ready) if each.step != TIMED), None)
        since = self.record.runs[giver.step].step.start if giver else 0.0
        marks: list[tuple[float, str, str, int | None]] = []
        waits: list[Wait] = []
        if giver:
            marks.append((giver.time, *self._cause(giver), giver.step + 1))
        if ready and ready[-1].step == TIMED:
            marks.append((ready[-1].time, "window", str(ready[-1].variable), None))
        for time, kind, cause, other in (*marks, (start, "slack", "", None)):
            end = start if start - time < SEPARATION else time
            if end > since:
                waits.append(Wait(round(since, 6), round(end, 6), kind, cause, other))
                since = end
        return Link(waits, giver.step if giver else None)

    def _cause(self, ready: Ready) -> tuple[str, str]:
        if (held := self._resources.held.get(ready.variable)) is None:
            return EARLIER, str(ready.variable)
        name, kind = self._resources.name(held)
        is_moving = ready.step in self._resources.movers
        return "set-up or travel" if is_moving else "resource", title(name, kind)

    def _needs(self, step: int) -> Iterator[Ready]:
        record, run = self.record, self.record.runs[step]
        start, (first, throughout, last) = run.step.start, record.needs[step]
        found = [(self._enabling(v, start, step), 0.0) for v in (*first, *throughout)]
        found += ((self._enabling(v, run.end, step), run.end - start) for v in last)
        times = [(c.time - lead, c.step, c.variable) for c, lead in found if c]
        for change in record.of_step[step]:  # a van leaves only when the service is over
            ends = self._ends.get(change.variable, []) if not change.is_end else []
            if place := bisect_right(ends, (start + record.execution.grain, len(record.runs))):
                times.append((*ends[place - 1], change.variable))
        for time, giver, variable in times:
            if giver == TIMED or (record.runs[giver].step.start, giver) < (start, step):
                is_material = variable not in self._resources.held
                yield Ready(min(time, start), is_material, giver, variable)

    def _enabling(self, variable: Variable, time: float, step: int) -> Change | None:
        """A pool holds a step up only if units came back just before it."""
        change = self.record.last_change(variable, time, step)
        if not (change and variable.numeric and variable in self._resources.held):
            return change
        taking = self.record.changes[variable][0].amount
        while change and time - change.time < SEPARATION and change.amount * taking > 0:
            earlier = change.time - 2 * self.record.execution.grain
            change = self.record.last_change(variable, earlier, step)
        return change if change and time - change.time < SEPARATION else None
