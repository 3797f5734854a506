"""Finds the uses of numbers that order nothing: writes of zero, and reads that decide nothing.

A validator still rejects such a use at the instant of another, so the two are kept apart.
"""

from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.model import Model, modes, packed, parts, variables
from lpgtd.grounding.core.symbols import Sort
from lpgtd.grounding.core.tables import Bools, Table, flags
from lpgtd.grounding.simplification.effects import without_idle_effects
from lpgtd.task import Mode, Part


def drop_zero_changes(model: Model) -> Model:
    """Their accesses stay."""
    idle = {change for change in model.used_changes() if change.step == 0}
    if not idle or flow_fluents(model.symbols):
        return model
    loose, model = loose_fluents(model), replace(model, bundles=model.bundles.copy())
    idle = {change for change in idle if loose[change.target.fluent]}
    bundles = [tuple(c for c in bundle if c not in idle) for bundle in model.bundles.things]
    ops, number = model.operators, np.array([model.bundles[each] for each in bundles], np.int32)
    ops = replace(ops, start_updates=number[ops.start_updates], end_updates=number[ops.end_updates])
    return replace(model, operators=without_idle_effects(ops))


def record_idle_accesses(model: Model) -> Model:
    """Notes in `Origins.idle` the accesses to numbers that no condition or effect is behind, and
    those to atoms that actions add although they always hold.
    """
    idle = _idle_on_numbers(model) | model.origins.accesses.where(_adds_nothing(model))
    return replace(model, origins=replace(model.origins, idle=idle)) if len(idle) else model


def _adds_nothing(model: Model) -> Bools:
    """Per access."""
    accesses, size = model.origins.accesses, len(model.symbols)
    added, deleted = (
        flags(variables(accesses.where(modes(accesses) == mode)), size)
        for mode in (Mode.RAISE, Mode.LOWER)
    )
    lasting = model.symbols.of_sort(Sort.ATOM) & model.symbols.initial() & added & ~deleted
    lasting[model.origins.channels] = False
    idle: Bools = (lasting & ~model.event_variables())[variables(accesses)]
    return idle


def _idle_on_numbers(model: Model) -> Table:
    ops, accesses = model.operators, model.origins.accesses
    alive = flags(ops.origin, len(model.origins.earliest))
    idle = accesses.where(loose_fluents(model)[variables(accesses)]).in_rows(alive)
    if not len(idle):
        return idle
    idle = idle.where((modes(idle) != Mode.LOWER) & (parts(idle) != Part.OVER_ALL))
    updates = {Part.AT_START: ops.start_updates, Part.AT_END: ops.end_updates}
    for part, changes in updates.items():
        read = model.numbers_read(part).map_rows(ops.origin)
        # A reader is ordered at that instant anyway, so its write of zero is not worth a channel.
        written = model.targets(changes).map_rows(ops.origin) | read
        idle -= packed(read, part, Mode.READ) | packed(written, part, Mode.RAISE)
    return idle


def loose_fluents(model: Model) -> Bools:
    """Per symbol: whether it is a fluent whose order matters only to the operators that use it."""
    symbols = model.symbols
    loose = symbols.of_sort(Sort.FLUENT) & ~model.event_variables()
    loose[model.beneath(model.soft.checks).items] = loose[model.origins.channels] = False
    loose[np.array(list(symbols.assigned), np.int64)] = False
    return loose
