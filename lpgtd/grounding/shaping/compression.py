"""Makes each action one step, by regressing its later parts through its start effects.

Afterwards all conditions and effects are at start, except that a START keeps its invariants.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from lpgtd.grounding.core.expressions import TIME, substitute, variables
from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.model import Model, net, per_distinct
from lpgtd.grounding.core.symbols import NEVER, Conjunction, Sort
from lpgtd.grounding.core.tables import Table, flags
from lpgtd.grounding.core.updates import in_turn, results, substituted
from lpgtd.grounding.shaping.substitution import rewrite_needs
from lpgtd.task import Ints, Kind


def compress(model: Model) -> Model:
    model = model.extensible()
    ops = model.operators
    start, end = net(ops.start_gives), net(ops.end_gives)
    # Other variants of a START's origin may be whole, and await nothing.
    starts = (ops.kind == Kind.START) & ~ops.conditional
    awaited = model.origins.awaited.take(ops.origin).in_rows(starts)
    late = (ops.all_needs - awaited) | ops.end_needs
    # Only a START has needs left that cannot be regressed, and they are checked as its invariants.
    late -= unregressable(model, late)
    made = ops.inherited(start)
    broken = Table.of((late.negated() & made).rows, NEVER)
    ops = replace(
        ops,
        start_needs=ops.start_needs | _regressed(model, late - made) | broken,
        all_needs=ops.all_needs.in_rows(starts),
        end_needs=Table(),
        start_gives=end | (start - end.negated()),
        end_gives=Table(),
        start_updates=_joint_updates(model),
        end_updates=np.zeros_like(ops.end_updates),
    )
    return replace(model, operators=ops)


def variable_writes(model: Model) -> Table:
    """Per action: what its start changes under a condition, by its duration, or by a flow."""
    ops = model.operators
    writes = model.per_update(
        ops.start_updates, lambda b: [c.target.fluent for c in b if TIME in variables(c.amount)]
    )
    if rates := [each.rate.fluent for each in flow_fluents(model.symbols)]:
        writes |= model.targets(ops.start_updates).with_items(flags(rates, len(model.symbols)))
    if len(ops) > ops.actions:
        writes |= model.writes(False).in_rows(ops.conditional)
    return ops.pooled(writes)


def unregressable(model: Model, late: Table) -> Table:
    """Those of the operators' later needs that cannot be regressed through the action's start."""
    ops, variable = model.operators, variable_writes(model)
    derived = late.with_items(~model.symbols.of_sort(Sort.ATOM, Sort.COMPARISON))
    found = _touched(model, late, variable) if len(variable) else Table()
    if len(derived):
        found |= _touched(model, derived, ops.pooled(model.writes(False)))
    return found


def _touched(model: Model, needs: Table, writes: Table) -> Table:
    entries = model.beneath(Table.of(np.arange(len(needs)), needs.items))
    hit = entries & writes.take(model.operators.owner[needs.rows])
    return needs.where(hit.filled(len(needs)))


def _regressed(model: Model, late: Table) -> Table:
    """Later comparisons, as they read in the state before the start."""
    symbols, updates = model.symbols, model.operators.start_updates[model.operators.owner]
    after = cache(lambda bundle: results(model.bundles.things[bundle]))

    def regress(bundle: int, fact: int) -> Conjunction:
        expr, relation = symbols.tests[fact]
        return symbols.compare(substitute(expr, after(bundle)), relation)

    chosen = symbols.of_sort(Sort.COMPARISON)[late.items] & (updates[late.rows] > 0)
    return rewrite_needs(late, chosen, updates, regress)


def _joint_updates(model: Model) -> Ints:
    ops, bundles = model.operators, model.bundles

    def joint(owners: int, first: int, last: int) -> int:
        regressed = substituted(bundles.things[last], results(bundles.things[owners]))
        return bundles[in_turn(bundles.things[first], regressed)]

    updates, rows = ops.start_updates.copy(), np.flatnonzero(ops.end_updates)
    columns = updates[ops.owner[rows]], updates[rows], ops.end_updates[rows]
    updates[rows] = per_distinct(joint, *columns)
    return updates
