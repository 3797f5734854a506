"""Constraints between the starts of a plan's steps, under which every schedule stays valid.

Each variable keeps the order of the uses that do not commute. The plan itself meets them all.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

from lpgtd import deadline
from lpgtd.plans.network.uses import ORIGIN, TICKS, Moment, Trajectory, Use, Uses, Watch, ticks
from lpgtd.plans.validator.footprints import Usage
from lpgtd.plans.validator.state import Variable

__all__ = ["ORIGIN", "TICKS", "Arc", "arcs_of"]

_ZERO = Moment(0, ORIGIN)


class Arc(NamedTuple):
    """Step `after` starts at least `gap` ticks after step `before` does. Either may be ORIGIN."""

    before: int
    after: int
    gap: int
    reason: Variable | str
    from_end: bool
    to_end: bool
    apart: bool = False  # it only keeps two happenings from coinciding


def arcs_of(uses: Uses, epsilon: float, apart: bool = True) -> list[Arc]:
    """The tightest one for each pair of steps. Without `apart`, happenings may come to coincide."""
    builder = _Builder(uses, ticks(epsilon) if uses.world.problem.temporal else TICKS)
    tightest: dict[tuple[int, int], Arc] = {}
    for arc in (*builder.needed(), *(builder.separations() if apart else ())):
        if arc.before != arc.after and arc.gap > tightest.setdefault(arc[:2], arc).gap:
            tightest[arc[:2]] = arc
    return list(tightest.values())


def _groups(uses: Iterable[Use]) -> list[list[Use]]:
    """The runs of uses that commute."""
    found: list[list[Use]] = []
    for mode, run in groupby(uses, key=lambda use: use.mode):
        own = list(run)
        found += [[each] for each in own] if mode is Usage.ASSIGN else [own]
    return found


class _Writes(NamedTuple):
    """Those to one variable. Beside each is the span of the writes that commute with it."""

    moments: list[Moment]
    spans: list[tuple[int, int]]


class _Builder:
    def __init__(self, uses: Uses, epsilon: int) -> None:
        self._uses, self._epsilon = uses, epsilon
        self._writes: dict[Variable, _Writes] = {}

    def needed(self) -> Iterator[Arc]:
        uses = self._uses
        for variable, own in uses.of_variable.items():
            yield from self._in_turn(own, variable)
            if variable in uses.flowing:
                yield from self._fixed((use.moment for use in own), variable)
        for watch in uses.watches:
            deadline.check()
            yield from self._around(watch)
        for trajectory in uses.trajectories():
            yield from self._along(trajectory)
        if uses.world.problem.counts_steps:
            starts = (Moment(time, step) for step, time in enumerate(uses.starts))
            yield from self._fixed(starts, "the constraints count steps")

    def separations(self) -> Iterator[Arc]:
        """VAL takes a condition to read all that it mentions."""
        for mention, readers in self._uses.mentions.items():
            writers = self._writers(self._uses.covered(mention))
            modes = dict.fromkeys(writers, Usage.ADD)
            modes |= {m: Usage.ASSIGN if m in modes else Usage.READ for m, _ in readers}
            uses = (Use(moment, mode) for moment, mode in sorted(modes.items()))
            reason = mention if isinstance(mention, Variable) else f"({mention.name} ...)"
            yield from (arc._replace(apart=True) for arc in self._in_turn(uses, reason))

    def _arc(self, one: Moment, other: Moment, lag: int, reason: Variable | str) -> Arc:
        """The other happening is at least `lag` after the one, or as near as in the plan."""
        starts, lag = self._uses.starts, min(lag, other.time - one.time)
        since, until = (m.time - (starts[m.step] if m.step >= 0 else 0) for m in (one, other))
        return Arc(one.step, other.step, since + lag - until, reason, one.is_end, other.is_end)

    def _in_turn(self, uses: Iterable[Use], reason: Variable | str) -> Iterator[Arc]:
        for earlier, later in pairwise(_groups(uses)):
            deadline.check()
            for (one, _), (other, _) in product(earlier, later):
                if one.step != other.step:
                    yield self._arc(one, other, self._epsilon, reason)

    def _no_further(self, one: Moment, other: Moment, reason: Variable | str) -> Arc:
        return self._arc(other, one, 0, reason)

    def _fixed(self, moments: Iterable[Moment], reason: Variable | str) -> Iterator[Arc]:
        for moment in moments:
            yield self._arc(_ZERO, moment, moment.time, reason)
            yield self._no_further(_ZERO, moment, reason)

    def _chained(self, moments: Sequence[Moment], reason: Variable | str) -> Iterator[Arc]:
        """The states between them stay as they are."""
        for one, other in pairwise(moments):
            yield self._arc(one, other, self._epsilon, reason)
            if other.time - one.time <= self._uses.grain:
                yield self._no_further(one, other, reason)

    def _writes_to(self, variable: Variable) -> _Writes:
        if variable not in self._writes:
            writes = self._writes[variable] = _Writes([], [])
            for group in _groups(self._uses.of_variable.get(variable, ())):
                own = [moment for moment, mode in group if mode is not Usage.READ]
                writes.spans.extend([(len(writes.spans), len(writes.spans) + len(own))] * len(own))
                writes.moments.extend(own)
        return self._writes[variable]

    def _writers(self, variables: Iterable[Variable]) -> list[Moment]:
        return sorted({moment for each in variables for moment in self._writes_to(each).moments})

    def _around(self, watch: Watch) -> Iterator[Arc]:
        """Writes stay before a step, after it, or in their order inside it."""
        start, end, grain, inside = watch.start, watch.end, self._uses.grain, set()
        for variable in watch.variables:
            moments, spans = self._writes_to(variable)
            first = bisect_right(moments, start.time + grain, key=lambda moment: moment.time)
            last = bisect_left(moments, end.time - grain, key=lambda moment: moment.time)
            before = moments[spans[first - 1][0] : first] if first else []
            after = moments[last : spans[last][1]] if last < len(moments) else []
            yield from (self._arc(moment, start, 0, variable) for moment in before)
            yield from (self._arc(end, moment, 0, variable) for moment in after)
            inside.update(moments[first:last])
            if variable in self._uses.flowing:
                yield from self._fixed([start], variable)
        if inside:
            yield from self._chained([start, *sorted(inside), end], watch.variables[0])

    def _along(self, trajectory: Trajectory) -> Iterator[Arc]:
        """Its states keep their order, their side of each time, and their greatest lags."""
        text, operator, times, variables = trajectory
        moments = self._writers(variables)
        yield from self._chained(moments, text)
        if not self._uses.flowing.isdisjoint(variables):
            yield from self._fixed(moments, text)
        elif operator == "always-within":
            yield from (self._no_further(*pair, text) for pair in pairwise([_ZERO, *moments]))
        else:
            for moment, limit in product(moments, (Moment(ticks(t), ORIGIN) for t in times)):
                if moment.time <= limit.time:
                    yield self._arc(moment, limit, 0 if operator == "within" else 1, text)
                if moment.time >= limit.time + (operator == "within"):
                    yield self._arc(limit, moment, self._epsilon, text)
