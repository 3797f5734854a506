"""Builds the Task from a compressed model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core.model import Model, Trait, parts
from lpgtd.grounding.core.tables import Longs, Table, distinct, flags, renumbering, select
from lpgtd.grounding.core.windows import NO_WINDOWS, for_rows
from lpgtd.grounding.mutex.layout import Layout
from lpgtd.grounding.mutex.pruning import Pruned
from lpgtd.grounding.output.curves import encode_curves
from lpgtd.grounding.output.encoding import Encoder
from lpgtd.grounding.output.resources import encode_resources
from lpgtd.grounding.output.variables import encode_variables
from lpgtd.task import Ints, Kind, Mode, Names, Objective, Part, Preferences, Task, Timing, Windows


class Claims(NamedTuple):
    """What the Task says about the problem as it was before compression."""

    exhaustive: bool
    maximize: bool
    lower_bound: float
    tight: bool = False


def assemble(pruned: Pruned, claims: Claims) -> Task:
    model, costs, fluents, mutexes, steps = pruned
    layout, ops = mutexes.layout, model.operators
    encoder = Encoder(model, fluents)
    accesses, variable, points = _accesses(model)
    timing = _timing(model, layout, encoder, accesses, variable, [each.fluent for each in fluents])
    rest = encoder.expressions[costs.rest]
    comparisons = layout.symbol[layout.first_comparison : layout.first_derived].tolist()
    numbers, updates = encoder.numbers(comparisons, ops.start_updates)
    weight, step_cost = (costs.time_weight, 0.0) if model.temporal else (0.0, costs.time_weight)
    cost = costs.of(model, ops.start_updates[: ops.actions]) + step_cost
    curves = encode_curves(model)
    is_timeless = weight == 0 and isinstance(costs.rest, float)
    return Task(
        temporal=model.temporal,
        exhaustive=claims.exhaustive,
        tight=claims.exhaustive and (claims.tight or is_timeless),
        first_negation=layout.first_negation,
        first_comparison=layout.first_comparison,
        first_derived=layout.first_derived,
        facts=layout.facts,
        opposite=layout.opposite,
        initial=layout.initial,
        goal=layout.goal,
        mutex=mutexes.rows(),
        kind=ops.kind[: ops.actions].astype(np.uint8),
        effects=steps.effects,
        owner=steps.owner,
        pre=steps.pre.to_rows(len(ops)),
        add=steps.add.to_rows(len(ops)),
        delete=steps.delete.to_rows(len(ops)),
        updates=updates,
        numbers=numbers,
        rules=layout.rules(),
        timing=timing,
        windows=_windows(model),
        resources=encode_resources(model, layout, list(fluents), variable, points),
        variables=encode_variables(model, layout, steps),
        objective=Objective(weight, cost, rest, claims.maximize, claims.lower_bound, curves),
        preferences=_preferences(model, layout),
        names=_names(model.origins.names, ops.origin[: ops.actions]),
    )


def _preferences(model: Model, layout: Layout) -> Preferences:
    if not len(model.soft.weight):
        return Preferences()
    from lpgtd.grounding.output.preferences import preferences

    return preferences(model, layout)


def _timing(
    model: Model,
    layout: Layout,
    encoder: Encoder,
    accesses: Table,
    variable: Longs,
    fluents: list[int],
) -> Timing:
    ops, count = model.operators, model.operators.actions
    starts, ends = ops.halves()
    partner = np.full(count, -1, np.int32)
    partner[starts], partner[ends] = ends, starts
    duration, bounds = ops.ticks[:count].copy(), ops.bounds[:count].copy()
    earliest = model.origins.earliest[ops.origin[:count]] * model.temporal
    earliest[ends] += duration[ends]
    duration[ends] = bounds[ends] = 0
    formula, longest = np.full((2, len(model.bounds)), -1, np.int32)
    for number in distinct(bounds[bounds > 0]):
        (least,), (most,) = model.bounds.things[number]
        constant = isinstance(least, float) and least != most
        formula[number] = -1 if constant else encoder.expressions[least]
        longest[number] = -1 if most == least else encoder.expressions[most]
    reading = model.origins.having(Trait.READS_DURATION)[ops.origin[:count]]
    origins, gapless = len(model.origins.earliest), model.origins.first_gapless
    counted = flags(model.origins.overlapping, origins)[ops.origin[:count]]
    joint = model.origins.joint.filled(origins)[ops.origin[:count]]
    one_way = [(variable[symbol >> 1], mode) for symbol, mode in model.origins.one_way]
    return Timing(
        duration=duration,
        formula=formula[bounds],
        longest=np.where(ops.kind[:count] == Kind.START, longest[bounds], np.int32(-1)),
        partner=partner,
        invariant=ops.all_needs.map_items(layout.number).to_rows(count),
        overlapping=(counted & (ops.kind[:count] == Kind.START)).astype(np.uint8),
        joint=(joint & (partner >= 0)).astype(np.uint8),
        accesses=accesses.to_rows(count),
        variables=int(np.count_nonzero(variable >= 0)),
        of_fluent=variable[np.array(fluents, np.int64) >> 1].astype(np.int32),
        first_gapless=int(np.count_nonzero(variable[: gapless and gapless >> 1] >= 0)),
        one_way=np.array([4 * v + mode for v, mode in one_way if v >= 0], np.int32),
        epsilon=model.epsilon,
        earliest=earliest,
        unrounded=(reading & (formula[bounds] >= 0)).astype(np.uint8),
        unit=model.time_unit,
    )


def _accesses(model: Model) -> tuple[Table, Longs, Table]:
    """Those that can conflict, which takes two modes: the ones that order, with the number of each
    symbol's variable, and the ones to channels.
    """
    ops = model.operators
    accesses, origins = model.origins.accesses, ops.origin[: ops.actions]
    if (origins[1:] > origins[:-1]).all():  # nothing is split or has variants: a quicker way
        accesses = accesses.map_rows(renumbering(flags(origins, len(model.origins.earliest))))
    else:
        accesses = accesses.take(origins)
    if len(ops.halves()[0]):
        kind, part = ops.kind[accesses.rows], parts(accesses)
        foreign = np.where(
            kind == Kind.START, Part.AT_END, np.where(kind == Kind.END, Part.AT_START, -1)
        )
        accesses = accesses.where(part != foreign)
    seen = np.zeros((len(model.symbols) // 2, len(Part) + 1, len(Mode)), np.bool_)
    seen.ravel()[accesses.items] = True
    contested = seen.any(axis=1).sum(axis=1) > 1
    channels = flags(model.origins.channels >> 1, len(contested))
    points = accesses.with_items((contested & channels).repeat(16))
    variable = renumbering(contested & ~channels)
    return accesses.map_items((variable[:, None] << 4 | np.arange(16)).ravel()), variable, points


def _windows(model: Model) -> Windows:
    ops = model.operators
    windows = for_rows(model.origins.windows, ops.origin[: ops.actions])
    for column in (windows.during, windows.at_start, windows.at_end):
        column[ops.halves()[1]] = NO_WINDOWS
    return windows


def _names(names: Names, origins: Ints) -> Names:
    return replace(names, schema=names.schema[origins], arguments=select(names.arguments, origins))
