"""Writes the resources and the channels as the Task's arrays."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from lpgtd.grounding.core.expressions import Variable, fluents
from lpgtd.grounding.core.model import Model, modes, parts, variables
from lpgtd.grounding.core.resource import Objection, Resource
from lpgtd.grounding.core.symbols import Sort
from lpgtd.grounding.core.tables import Longs, Table, gather
from lpgtd.grounding.mutex.layout import Layout
from lpgtd.task import Ints, Kind, Mode, NearMiss, Part, Resources, Rows, Subject, Term, Ticks

_BITS = 44  # of the greatest amount, so that sums of many fit into 63
_SLACK = 64  # added to a capacity, for the rounding of the amounts that fill it


def encode_resources(
    model: Model, layout: Layout, state: Sequence[Variable], variable: Longs, points: Table
) -> Resources:
    """`variable` has the Task's number of each symbol, and `points` the accesses to channels."""
    resources, objections, terms = model.origins.resources, model.origins.objections, _terms(model)
    scales = [_scale(each) for each in resources]
    steps = [[(0, each.capacity), *each.steps] for each in resources]
    capacities = [
        round(level * scale) + _SLACK * (not each.exclusive)
        for each, scale, course in zip(resources, scales, steps, strict=True)
        for _, level in course
    ]
    number = np.full(len(model.symbols), -1, np.int32)
    for k, each in enumerate(resources):
        number[list(each.symbols)] = k
    of_variable = np.full(variable.max(initial=-1) + 1, -1, np.int32)
    of_variable[variable[variable >= 0]] = number[::2][variable >= 0]
    loans, borrowed = _loans(model, scales)
    claims, claimed = _claims(model, scales)
    separations, channels = _separations(points)
    return Resources(
        steps=np.cumsum([0, *map(len, steps)], dtype=np.int32),
        time=np.array([time for course in steps for time, _ in course], np.int64),
        capacity=np.array(capacities, np.int64),
        lenient=np.array([each.lenient for each in resources], np.uint8),
        is_reservoir=np.array([each.reservoir for each in resources], np.uint8),
        gap=np.array([model.epsilon * each.exclusive for each in resources], np.int64),
        loans=loans,
        borrowed=borrowed,
        claims=claims,
        claimed=claimed,
        of_variable=of_variable,
        of_fact=_of_facts(model, layout, number),
        of_fluent=number[[each.fluent for each in state]],
        separations=separations.to_rows(model.operators.actions),
        channels=channels,
        subjects=tuple(_subject(model, each, terms) for each in resources),
        near_misses=tuple(_near_miss(model, o, terms) for o in objections if o.symbol in terms),
    )


def _terms(model: Model) -> dict[int, Term]:
    """The user's names for the symbols of the resources and of the objections."""
    wanted = {symbol for each in model.origins.resources for symbol in each.symbols}
    wanted.update(each.symbol for each in model.origins.objections)
    named = model.symbols.named.items() if wanted else ()
    return {symbol: Term(name, row) for (_, name, row), symbol in named if symbol in wanted}


def _subject(model: Model, resource: Resource, terms: dict[int, Term]) -> Subject:
    numeric = model.symbols.sort(resource.symbols[0]) == Sort.FLUENT
    named = tuple(terms[symbol] for symbol in resource.symbols if symbol in terms)
    return Subject(named, numeric, resource.capacity)


def _near_miss(model: Model, objection: Objection, terms: dict[int, Term]) -> NearMiss:
    symbol, origin, field, reason = objection
    is_action = origin >= 0 and model.origins.names.schema[origin] >= 0
    return NearMiss(terms[symbol], model.origins.term(origin) if is_action else None, field, reason)


def _scale(resource: Resource) -> float:
    """Amounts are whole numbers in the Task. A power of two as the scale keeps whole ones exact."""
    levels = (level for _, level in resource.steps)
    amounts = (resource.capacity, *levels, *resource.loans.values(), *resource.claims.values())
    return 1.0 if resource.exclusive else 2.0 ** (_BITS - math.frexp(max(map(abs, amounts)))[1])


def _loans(model: Model, scales: list[float]) -> tuple[Rows, Ticks]:
    """A loan of nothing is left out where the capacity never changes."""
    ops = model.operators
    loans = [
        each.loans if each.steps or each.claims else {o: a for o, a in each.loans.items() if a}
        for each in model.origins.resources
    ]
    keys, numbers, amounts = _entries(loans, scales)
    start = keys.searchsorted(np.arange(len(model.origins.earliest) + 1))
    actions, places = gather(start, ops.origin[: ops.actions])
    return _rows(actions, numbers[places], ops.actions), amounts[places]


def _claims(model: Model, scales: list[float]) -> tuple[Rows, Ticks]:
    ops = model.operators
    keys, numbers, amounts = _entries([each.claims for each in model.origins.resources], scales)
    start = keys.searchsorted(2 * np.arange(len(model.origins.earliest) + 1))
    actions, places = gather(start, ops.origin[: ops.actions])
    at_end = keys[places] & 1
    own = ops.kind[actions] != np.where(at_end, Kind.START, Kind.END)
    items = numbers[places] << 1 | at_end
    return _rows(actions[own], items[own], ops.actions), amounts[places[own]]


def _entries(
    uses: Sequence[Mapping[int, float]], scales: list[float]
) -> tuple[Longs, Longs, Ticks]:
    """The keys in order, each with its resource and amount."""
    keys = np.array([key for each in uses for key in each], np.int64)
    numbers = np.arange(len(uses)).repeat([len(each) for each in uses])
    amounts = np.array([a for each in uses for a in each.values()]) * np.array(scales)[numbers]
    order = np.argsort(keys, kind="stable")
    return keys[order], numbers[order], amounts[order].round().astype(np.int64)


def _rows(rows: Longs, items: Longs, count: int) -> Rows:
    return Rows(rows.searchsorted(np.arange(count + 1)).astype(np.int32), items.astype(np.int32))


def _of_facts(model: Model, layout: Layout, number: Ints) -> Ints:
    """A comparison is about a resource if it reads nothing else."""
    found: Ints = number[layout.symbol & ~1]
    for fact in range(layout.first_comparison, layout.first_derived):
        read = set(fluents(model.symbols.tests[int(layout.symbol[fact])].expr))
        found[fact] = number[read.pop()] if len(read) == 1 else -1
    return found


def _separations(points: Table) -> tuple[Table, int]:
    """The entries of `Resources.separations`. Channels that have the same members become one."""
    sides = (modes(points) != Mode.READ) << 1 | (parts(points) == Part.AT_END)
    members = Table.of(variables(points), points.rows << 2 | sides).lists().values()
    merged = Table.of_lists(list(dict.fromkeys(members)))
    entries = Table.of(merged.items >> 2, merged.rows << 2 | merged.items & 3)
    return entries, int(merged.rows.max(initial=-1)) + 1
