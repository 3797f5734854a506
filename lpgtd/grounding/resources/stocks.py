"""Gives stocks and budgets their plain form: an action checks and takes its share at its start.

Written otherwise, they would keep the actions that draw on them from overlapping. This loses the
plans that overdraw a stock, and those that take from it at the very instant of another change.
"""

from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.model import Model, net, packed
from lpgtd.grounding.core.symbols import Sort
from lpgtd.grounding.core.tables import Bools, Table, among, flags
from lpgtd.grounding.core.updates import together
from lpgtd.grounding.resources.guards import drop_redundant_guards
from lpgtd.grounding.resources.idle import record_idle_accesses
from lpgtd.grounding.resources.moves import helpful_moves, moves_of
from lpgtd.structure.resources.finding import find_resources
from lpgtd.task import Mode, Part


def take_at_start(model: Model) -> Model:
    """If that changes anything, the idle accesses and the resources are found anew."""
    if not model.symbols.tests or flow_fluents(model.symbols):
        return model
    late = _late_payments(model)
    plain = drop_redundant_guards(_paid_at_start(model, late), at_start=True)
    if plain.operators is model.operators:
        return model
    plain = record_idle_accesses(plain)
    ends = packed(late.map_rows(model.operators.origin), Part.AT_END, Mode.RAISE)
    origins = replace(plain.origins, idle=plain.origins.idle | ends, resources=(), objections=())
    return find_resources(replace(plain, origins=origins))


def _late_payments(model: Model) -> Table:
    """Per action: the numbers that it checks only at its start, and uses up only at its end."""
    ops, size = model.operators, len(model.symbols)
    tests = [needs.with_items(model.symbols.of_sort(Sort.COMPARISON)) for needs in ops.needs]
    changed = model.targets(ops.end_updates) - model.targets(ops.start_updates)
    late = (changed & model.beneath(tests[0])) - model.beneath(tests[1] | tests[2])
    if not len(late):
        return late
    harmful = flags(helpful_moves(model) ^ 1, size)
    late &= moves_of(model, ops.end_updates).with_items(harmful).variables()
    return late.with_items(_is_shared(model, late))


def _is_shared(model: Model, payments: Table) -> Bools:
    """Per fluent: whether two of its payers wait for no other, as the trips of one van all do."""
    ops, size = model.operators, len(model.symbols)
    start, end = net(ops.start_gives), net(ops.end_gives)
    taken = (ops.start_needs & (start | end).negated()) - end
    needs, gives = (table.take(payments.rows) for table in (taken, (start | end) - ops.start_needs))
    given = gives.map_rows(payments.items)
    waiting = needs.where(among(payments.items[needs.rows] << 32 | needs.items, given.keys))
    shared: Bools = np.bincount(payments.items[~waiting.filled(len(payments))], minlength=size) > 1
    return shared


def _paid_at_start(model: Model, payments: Table) -> Model:
    if not len(payments):
        return model
    model = replace(model, bundles=model.bundles.copy())
    ops, bundles = model.operators, model.bundles
    start, end = ops.start_updates.copy(), ops.end_updates.copy()
    for action, paid in payments.lists().items():
        moved = [change for change in bundles.things[end[action]] if change.target.fluent in paid]
        start[action] = bundles[together((*bundles.things[start[action]], *moved))]
        end[action] = bundles[tuple(c for c in bundles.things[end[action]] if c not in moved)]
    model = replace(model, operators=replace(ops, start_updates=start, end_updates=end))
    return model.with_accesses(packed(payments, Part.AT_START, Mode.RAISE))
