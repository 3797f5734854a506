"""What a chart shows of each step: its time windows, and whether it is on the critical path."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from lpgtd.plans.plan import Step
from lpgtd.plans.validator.execution import Event, Execution, Run
from lpgtd.plans.validator.footprints import Footprint, Reads, find_clash
from lpgtd.plans.validator.formulas import Formula, Junction, Literal, leaves
from lpgtd.plans.validator.schemas import Schema
from lpgtd.plans.validator.state import Variable, picker
from lpgtd.plans.validator.world import World

Interval = tuple[float, float]
History = Sequence[tuple[Event, Footprint]]

_TIGHT = 0.0015  # a gap below this is only the usual separation


class Windows(NamedTuple):
    """When one timed condition of a step is true."""

    condition: str
    intervals: list[Interval]


class Bar(NamedTuple):
    step: Step
    end: float
    windows: list[Windows]
    critical: bool


def bars_of(execution: Execution) -> list[Bar]:
    """One bar for each step of a recorded execution."""
    timetable = _Timetable(execution.world, execution.history)
    critical = _critical_path(execution.history)
    return [
        Bar(run.step, run.end, list(timetable.windows(run)), run in critical)
        for run in execution.runs
    ]


class _Timetable:
    """The atoms that timed literals change and the plan does not."""

    def __init__(self, world: World, history: History) -> None:
        self._initial = world.initial_state()
        self._changes: dict[Variable, list[tuple[float, bool]]] = defaultdict(list)
        self._known: dict[tuple[Variable, bool], list[Interval]] = {}
        written = {write.variable for _, footprint in history for write in footprint.writes}
        for time, (variable, _, value) in zip(world.times, world.timed, strict=True):
            if variable not in written:
                self._changes[variable].append((time, bool(value)))

    def windows(self, run: Run) -> Iterator[Windows]:
        parts = run.schema.at_start, run.schema.over_all, run.schema.at_end
        needs = dict.fromkeys(
            (Variable(literal.name, picker(literal.slots)(run.binding), False), literal.positive)
            for part in parts
            for literal in _conjuncts(part.formula)
        )
        for atom, wanted in needs:
            if atom in self._changes:
                yield Windows(str(atom) if wanted else f"(not {atom})", self._while(atom, wanted))

    def _while(self, atom: Variable, wanted: bool) -> list[Interval]:
        if (atom, wanted) not in self._known:
            intervals = self._known[atom, wanted] = []
            initially = atom.row in self._initial[atom.name].rows
            opened = None
            for time, value in [(0.0, initially), *self._changes[atom], (math.inf, not wanted)]:
                if value == wanted and opened is None:
                    opened = time
                elif value != wanted and opened is not None:
                    intervals.append((opened, time))
                    opened = None
        return self._known[atom, wanted]


def _conjuncts(formula: Formula) -> Iterator[Literal]:
    if isinstance(formula, Literal):
        yield formula
    elif isinstance(formula, Junction) and formula.conjunctive:
        for part in formula.parts:
            yield from _conjuncts(part)


def _critical_path(history: History) -> set[Run]:
    """The chain back from the step that ends last: each step's predecessor is the one that it
    follows most closely among those that it could not change places with.

    A step that waits for a window keeps its predecessor, so the path may have gaps.
    """
    # At one time, an end comes before the start of a step whose over-all condition it supplies.
    history = sorted(history, key=lambda entry: (round(entry[0].time, 9), entry[0].run.step.start))
    sure, possible = _with_over_all(history, vague=False), _with_over_all(history, vague=True)
    places: dict[Run, list[int]] = defaultdict(list)
    for place, (event, _) in enumerate(history):
        places[event.run].append(place)
    path: set[Run] = set()
    run = history[-1][0].run if history else None
    while run is not None:
        path.add(run)
        if run.step.start == 0:
            break
        run = (
            _predecessor(sure, places[run], path, _TIGHT)
            or _predecessor(possible, places[run], path, _TIGHT)
            or _predecessor(sure, places[run], path, math.inf)
        )
    return path


def _with_over_all(history: History, vague: bool) -> History:
    """Events that also read their step's over-all condition.

    A `vague` atom has only quantified terms, and so mentions far more than the step depends on.
    """

    @cache
    def reads(schema: Schema) -> Reads:
        bound = {*schema.names.values(), *schema.scope.constants.values()}
        atoms = leaves(schema.over_all.formula)
        return schema.reads([a for a in atoms if vague or not a.slots or bound & {*a.slots}], bound)

    return [
        (event, Footprint([*own, (reads(event.run.schema), event.run.binding)], writes))
        for event, (own, writes) in history
    ]


def _predecessor(
    events: History, places: Sequence[int], path: set[Run], slack: float
) -> Run | None:
    """The step off the path that leaves the events at `places` the least slack, below `slack`."""
    closest = None
    for place in places:
        event, footprint = events[place]
        for other, other_footprint in map(events.__getitem__, reversed(range(place))):
            if event.time - other.time >= slack:
                break
            if other.run not in path and find_clash([footprint, other_footprint]):
                closest, slack = other.run, event.time - other.time
    return closest
