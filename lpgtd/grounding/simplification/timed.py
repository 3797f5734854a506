"""Turns timed changes into windows where that is exact, and into events otherwise."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from lpgtd.grounding.core.expressions import Variable, to_ticks
from lpgtd.grounding.core.model import FIXED, Goal, Model, accessed, either_way, modes, packed
from lpgtd.grounding.core.operators import Operators
from lpgtd.grounding.core.symbols import FALSE, TRUE, Conjunction, Sort, conjoin
from lpgtd.grounding.core.tables import Bools, Table, flags
from lpgtd.grounding.core.updates import Change
from lpgtd.grounding.core.windows import NO_WINDOWS, Timeline, WindowSets
from lpgtd.grounding.simplification.mentioned import avoid_timed_changes
from lpgtd.grounding.simplification.tariffs import comparison_timelines
from lpgtd.pddl.model import Number, SetAtom, TimedChange, Update
from lpgtd.task import Ints, Kind, Mode, Part, Rows

Courses = dict[int, dict[int, float]]  # per atom or fluent, its new value at each time, in order


def courses(timed: Iterable[TimedChange], symbol: Callable[[SetAtom | Update], int]) -> Courses:
    found: Courses = {}
    for time, change in timed:
        course, tick = found.setdefault(symbol(change), {}), to_ticks(time)
        if isinstance(change, SetAtom):
            course[tick] = change.value or course.get(tick, False)  # an add wins
        elif isinstance(change.value, Number):
            course[tick] = float(change.value.value)
    return found


def compile_timed(model: Model, timed: Courses, watched: Iterable[int] = ()) -> Model:
    """The timed changes to `watched` symbols become events in any case."""
    if not timed:
        return model
    model = model.extensible()
    model, timed = avoid_timed_changes(model, timed)
    ops, size, unsettled = model.operators, len(model.symbols), set(watched)
    written = flags(np.concatenate([ops.start_gives.items, ops.end_gives.items]) & ~1, size)
    untouched = flags(list(timed), size) & ~written & model.symbols.of_sort(Sort.ATOM)
    windowed = either_way(untouched & ~_read_indirectly(model) & ~flags(list(unsettled), size))
    initial = model.symbols.initial()
    timelines = {
        atom: Timeline(np.array(list(course)), np.array([initial[atom], *course.values()]))
        for atom, course in timed.items()
        if untouched[atom]
    }
    comparisons = comparison_timelines(model, timed, unsettled)
    sets = WindowSets(timelines | comparisons, model.epsilon)
    timed_facts = windowed | flags(list(comparisons), size)
    conditions = [needs.with_items(timed_facts).in_rows(~ops.conditional) for needs in ops.needs]
    chosen = _choose_windows(model, conditions, sets)
    goals = [Goal(text, _after_timed_literals(facts, timelines)) for text, facts in model.goals]
    model = _without_conditions(replace(model, goals=goals), conditions)
    events = [
        (s, *change) for s, course in timed.items() if not windowed[s] for change in course.items()
    ]
    pins = np.full((3, len(events)), NO_WINDOWS, np.int32)
    pins[0] = [sets.instant(time) for _, time, _ in events]
    windows = sets.windows(np.hstack([chosen, pins]))
    model = replace(model, origins=replace(model.origins, windows=windows))
    return _with_events(model, events) if events else model


def _read_indirectly(model: Model) -> Bools:
    """Per symbol: whether it is read other than in the top-level conjunction of an action."""
    ops = model.operators
    indirect = flags(model.nested() & ~1, len(model.symbols))
    reads = model.origins.accesses
    for part, needs in zip(Part, ops.needs, strict=True):
        indirect[needs.in_rows(ops.conditional).items & ~1] = True
        reads -= packed(needs, part, Mode.READ).map_rows(ops.origin)
    alive = flags(ops.origin, len(model.origins.earliest))
    indirect[accessed(reads.in_rows(alive)).items] = True
    return indirect


def _without_conditions(model: Model, conditions: list[Table]) -> Model:
    """Also without the reads of the numbers in them, since windows keep clear of timed values."""
    ops, accesses = model.operators, model.origins.accesses
    start, over_all, end = (needs - gone for needs, gone in zip(ops.needs, conditions, strict=True))
    ops = replace(ops, start_needs=start, all_needs=over_all, end_needs=end)
    model = replace(model, operators=ops)
    for part in (Part.AT_START, Part.AT_END):
        if len(tests := conditions[part].with_items(model.symbols.of_sort(Sort.COMPARISON))):
            read = model.beneath(tests).map_rows(ops.origin)
            read -= model.numbers_read(part).map_rows(ops.origin)
            accesses -= packed(read, part, Mode.READ)
    return replace(model, origins=replace(model.origins, accesses=accesses))


def _choose_windows(model: Model, conditions: list[Table], sets: WindowSets) -> Ints:
    """The rows `during`, `at_start` and `at_end`, with a column per origin."""
    ops = model.operators
    parts = [needs.lists() for needs in conditions]
    actions = np.array(sorted({action for part in parts for action in part}), np.int64)
    fixed, varying = cache(sets.fixed), cache(sets.varying)
    columns = (column.tolist() for column in (actions, ops.ticks[actions], ops.bounds[actions]))
    numbers = [
        (fixed if bounds == FIXED else varying)(tuple(p.get(action, ()) for p in parts), ticks)
        for action, ticks, bounds in zip(*columns, strict=True)
    ]
    chosen = np.full((3, len(model.origins.earliest)), NO_WINDOWS, np.int32)
    chosen[:, ops.origin[actions]] = np.reshape(numbers, (-1, 3)).T
    return chosen


def _after_timed_literals(facts: Conjunction, timelines: dict[int, Timeline]) -> Conjunction:
    """The facts with each windowed atom replaced by its last value, which the goal reads."""
    return conjoin(
        (fact,)
        if fact & ~1 not in timelines
        else (TRUE if timelines[fact & ~1].values[-1] != fact & 1 else FALSE)
        for fact in facts
    )


def _with_events(model: Model, events: list[tuple[int, int, float]]) -> Model:
    """Adds an action and an origin for each (symbol, time, value)."""
    origins, rows = model.origins, np.arange(len(events))
    gives, updates = np.full(len(events), -1), np.zeros(len(events), np.int32)
    for event, (symbol, _, value) in enumerate(events):
        if model.symbols.sort(symbol) == Sort.ATOM:
            gives[event] = symbol + (not value)
        else:
            updates[event] = model.bundles[(Change(Variable(symbol), False, value),)]
    operators = Operators.blank(
        rows,
        rows + len(origins.earliest),
        kind=np.full(len(events), Kind.EVENT, np.int32),
        start_gives=Table.of(rows, gives),
        start_updates=updates,
    )
    more, arguments = (0, len(events)), origins.names.arguments
    names = replace(
        origins.names,
        schema=np.pad(origins.names.schema, more, constant_values=-1),
        arguments=Rows(np.pad(arguments.start, more, mode="edge"), arguments.items),
    )
    origins = replace(origins, names=names, earliest=np.pad(origins.earliest, more))
    return replace(model, operators=model.operators + operators, origins=origins)


def chain_events(model: Model) -> Model:
    """Makes each variable's events happen once each, in order, and all before the goal."""
    ops = model.operators
    is_event = (ops.kind == Kind.EVENT) & ~ops.conditional
    if not is_event.any():
        return model
    model = model.extensible()
    uses = model.origins.accesses.take(ops.origin).in_rows(is_event)
    changes = accessed(uses.where(modes(uses) != Mode.READ))
    changes = changes.where(np.diff(changes.rows, prepend=-1) != 0)  # a monitor's atoms are newer
    events, first = changes.rows, np.diff(changes.items, prepend=-1) != 0
    done = model.symbols.markers(len(events))
    due = np.roll(done, 1)
    due[first] = model.symbols.markers(int(first.sum()), true=True)
    ops = replace(
        ops,
        start_needs=ops.start_needs | Table.of(events, due),
        start_gives=ops.start_gives | Table.of(events, due + 1) | Table.of(events, done),
    )
    last = Goal(lambda: "that all timed changes happen", tuple(done[np.roll(first, -1)].tolist()))
    return replace(model, operators=ops, goals=[*model.goals, last])
