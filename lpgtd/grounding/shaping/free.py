"""Leaves a chosen duration to the schedule, where all that depends on it is linear."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.expressions import TIME, Expr, Operation, Variable, substitute, variables
from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.model import Bounds, Model, Trait
from lpgtd.grounding.core.resource import Objection
from lpgtd.grounding.core.rules import components, is_cycle
from lpgtd.grounding.core.tables import Bools, Table, flags
from lpgtd.grounding.core.updates import Change, together
from lpgtd.grounding.shaping.durations import timed_facts
from lpgtd.task import Code

_ORDERED = "a linear program sets the times of this problem, and keeps the order of its users"


def _choosing(model: Model) -> Bools:
    """Per operator: whether its action reads a duration that the plan may choose."""
    ops = model.operators
    flexible = np.array([each.flexible for each in model.bounds.things])
    found: Bools = flexible[ops.bounds] & model.origins.having(Trait.READS_DURATION)[ops.origin]
    return found


def free_origins(model: Model) -> Bools:
    """Per origin: whether the schedule is to decide its duration."""
    return flags(model.operators.origin[_free_operators(model)], len(model.origins.earliest))


def _free_operators(model: Model) -> Bools:
    """Per operator: whether the schedule is to decide its action's duration.

    Those are the choosing ones, those whose bounds depend on them, and those whose ends concern
    continuous change. There are none if anything depends on a choice other than linearly, or if a
    choice decides whether an effect fires.
    """
    free = (
        _choosing(model) if model.operators.bounds.any() else np.zeros(len(model.operators), bool)
    )
    flows = flow_fluents(model.symbols)
    dependent = {each for rate, flowed, _ in flows for each in (rate, flowed) if each is not None}
    if not (free.any() or dependent):
        return free
    flowing = _concerning(model, dependent) if dependent else False
    while True:
        bounds = np.array([_reads(each, dependent) for each in model.bounds.things])
        free |= bounds[model.operators.bounds]
        changes = _changes(model, free)
        more = {c.target for c, timed in changes if _degree(c.amount, dependent, timed)} - dependent
        if not more:
            break
        dependent |= more
    amounts = [_degree(c.amount, dependent, timed) for c, timed in changes]
    linear = max(amounts, default=0) <= 1 and _has_linear_conditions(model, free, dependent)
    found: Bools = (free | flowing) & linear
    return found


def _concerning(model: Model, flowing: Set[Variable]) -> Bools:
    """Per operator: whether its action, once begun, reads these or changes what goes with them."""
    ops, size = model.operators, len(model.symbols)
    is_flowing = flags([variable.fluent for variable in flowing], size)
    reads = [model.beneath(needs) for needs in ops.needs]
    facts = np.unique(Table.union(ops.needs).items)
    parts = model.beneath(Table.of(np.arange(len(facts)), facts))
    linked = flags(parts.in_rows(flags(parts.with_items(is_flowing).rows, len(facts))).items, size)
    bundles = [
        [
            v.fluent
            for change in bundle
            for v in (change.target, *variables(change.amount))
            if v != TIME
        ]
        for bundle in model.bundles.things
    ]
    for fluents in bundles:
        linked[fluents] |= is_flowing[fluents].any()
    found: Bools = np.array([linked[fluents].any() for fluents in bundles])[ops.end_updates]
    for table, marked in ((reads[1] | reads[2], is_flowing), (ops.end_gives.variables(), linked)):
        found |= flags(table.with_items(marked).rows, len(ops))
    return found


def _reads(bounds: Bounds, fluents: Set[Variable]) -> bool:
    return any(_degree(expr, fluents, False) for side in bounds for expr in side)


def _changes(model: Model, free: Bools) -> list[tuple[Change, bool]]:
    """Each with whether its ?duration is free."""
    ops = model.operators
    columns = (column.tolist() for column in (ops.start_updates, ops.end_updates))
    bundles = {pair for column in columns for pair in zip(column, free.tolist(), strict=True)}
    return [(change, timed) for bundle, timed in bundles for change in model.bundles.things[bundle]]


def _degree(expr: Expr, fluents: Set[Variable], timed: bool) -> int:
    """As a polynomial in these fluents, and in ?duration if `timed`. A quotient counts as 2."""
    if not isinstance(expr, Operation):
        return expr in fluents or (timed and expr == TIME)
    left, right = _degree(expr.left, fluents, timed), _degree(expr.right, fluents, timed)
    if expr.code == Code.DIVIDE:
        return 2 if right else left
    return left + right if expr.code == Code.MULTIPLY else max(left, right)


def _has_linear_conditions(model: Model, free: Bools, dependent: Set[Variable]) -> bool:
    ops, size = model.operators, len(model.symbols)
    tests = model.used_tests()
    limits = [expr for bounds in model.bounds.things[1:] for side in bounds for expr in side]
    if any(_degree(e, dependent, True) > 1 for e in (*limits, *(t.expr for t in tests.values()))):
        return False
    needs = Table.union(ops.needs)
    timed = needs.in_rows(free).with_items(flags(timed_facts(model), size))
    if len(timed.in_rows(ops.conditional)) or not tests.keys() >= set(timed.items.tolist()):
        return False
    definitions = model.definitions
    cycles = [c for c in components(definitions, list(definitions)) if is_cycle(c, definitions)]
    guards = needs.in_rows(ops.conditional) | Table.of_lists(cycles)
    return not len(model.beneath(guards).with_items(flags([v.fluent for v in dependent], size)))


def prepare_free(model: Model) -> Model:
    """Turns conditions on a chosen duration into conditions on fluents that the start sets.

    One at start becomes one over all, on the value that its expression had then. Resources and
    channels become orderings again, which are all that a linear program knows.
    """
    origins = model.origins
    lent = (each for each in origins.resources if each.loans)
    lost = (Objection(each.symbols[0], min(each.loans), "effect", _ORDERED) for each in lent)
    objections = (*origins.objections, *lost)
    origins = replace(origins, resources=(), objections=objections, channels=origins.channels[:0])
    model, free = replace(model.extensible(), origins=origins), _choosing(model)
    ops, symbols, bundles = model.operators, model.symbols, model.bundles
    is_timed = flags(timed_facts(model), len(symbols))
    timed = [needs.in_rows(free).with_items(is_timed) for needs in ops.needs]
    updates, rewritten = ops.start_updates.copy(), []
    for part, needs in enumerate(timed):
        conditions = []
        for action, fact in zip(needs.rows.tolist(), needs.items.tolist(), strict=True):
            expr, relation = symbols.tests[fact]
            memory = symbols.memory(f"{action} {part} {fact}")
            change = Change(memory, False, TIME if part else expr)
            updates[action] = bundles[together((*bundles.things[updates[action]], change))]
            later = substitute(expr, {TIME: memory}) if part else memory
            conditions.append(symbols.compare(later, relation))
        rewritten.append(Table.of(needs.rows, [fact for (fact,) in conditions]))
    start, over_all, end = (needs - old for needs, old in zip(ops.needs, timed, strict=True))
    over_all, end = Table.union((over_all, *rewritten[:2])), end | rewritten[2]
    ops = replace(ops, start_needs=start, all_needs=over_all, end_needs=end, start_updates=updates)
    return replace(model, operators=ops)
