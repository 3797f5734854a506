"""Tidies conditional effects, and adds what follows from effects: conditions and accesses."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

from lpgtd.grounding.core import limits
from lpgtd.grounding.core.expressions import UNDEFINED, Variable
from lpgtd.grounding.core.model import FIXED, Model, net, packed
from lpgtd.grounding.core.operators import Operators
from lpgtd.grounding.core.symbols import NEVER, Conjunction, conjoin
from lpgtd.grounding.core.tables import Longs, Table, distinct
from lpgtd.grounding.core.updates import Bundle, Change, together
from lpgtd.task import Ints, Kind, Mode, Part


def merge_effects(model: Model) -> Model:
    """Drops operators with a false condition, and joins an action's effects of equal condition."""
    ops = model.operators
    kept = np.ones(len(ops), np.bool_)
    for needs in ops.needs:
        kept[needs.where(needs.items == NEVER).rows] = False
    if len(ops) == ops.actions:
        return replace(model, operators=ops.only(kept))
    model, ops = replace(model, bundles=model.bundles.copy()), ops.only(kept)
    ops = ops.map_needs(lambda needs: needs - ops.inherited(needs).in_rows(ops.conditional))
    first_alike = _first_alike(ops)
    ops = replace(
        ops,
        start_gives=ops.start_gives.map_rows(first_alike),
        end_gives=ops.end_gives.map_rows(first_alike),
        start_updates=_joined(model, ops.start_updates, first_alike),
        end_updates=_joined(model, ops.end_updates, first_alike),
    )
    return replace(model, operators=without_idle_effects(ops))


def without_idle_effects(ops: Operators) -> Operators:
    """Drops the conditional effects that change nothing, and puts the others in order."""
    if len(ops) == ops.actions:
        return ops
    busy = (ops.start_gives | ops.end_gives).filled(len(ops))
    busy |= (ops.start_updates > 0) | (ops.end_updates > 0)
    effects = np.flatnonzero(busy & ops.conditional)
    effects = effects[np.argsort(ops.owner[effects], kind="stable")]
    return ops.arranged(np.concatenate([np.arange(ops.actions), effects]))


def _first_alike(ops: Operators) -> Longs:
    """For each operator, the first of its action with the same condition."""
    parts = [needs.in_rows(ops.conditional).lists() for needs in ops.needs]
    first_alike = ops.owner.astype(np.int64)
    first: dict[tuple[object, ...], int] = {}
    for effect in sorted({effect for part in parts for effect in part}):
        key = (first_alike[effect], *(part.get(effect) for part in parts))
        first_alike[effect] = first.setdefault(key, effect)
    return first_alike


def _joined(model: Model, updates: Ints, first_alike: Longs) -> Ints:
    changes: dict[int, list[Change]] = {}
    merged = np.flatnonzero((updates > 0) & (first_alike != np.arange(len(first_alike))))
    for target, bundle in zip(first_alike[merged].tolist(), updates[merged].tolist(), strict=True):
        changes.setdefault(target, []).extend(model.bundles.things[bundle])
    joined = updates.copy()
    joined[merged] = 0
    for target, more in changes.items():
        joined[target] = model.bundles[together((*model.bundles.things[joined[target]], *more))]
    return joined


def require_defined(model: Model) -> Model:
    """An action needs values for the fluents that its own updates read or add to."""
    model = model.extensible()
    ops, symbols = model.operators, model.symbols

    def condition(bundle: Bundle) -> Conjunction:
        operands = [c.amount for c in bundle] + [c.target for c in bundle if c.additive]
        return conjoin(symbols.defined(e) for e in operands if not symbols.always_defined(e))

    start = ops.start_needs | model.per_update(ops.start_updates[: ops.actions], condition)
    end = ops.end_needs | model.per_update(ops.end_updates[: ops.actions], condition)
    return replace(model, operators=replace(ops, start_needs=start, end_needs=end))


def forbid_clashes(model: Model) -> Model:
    """Where a step would assign a fluent and change it again, a further effect undefines it."""
    ops = model.operators
    if len(ops) == ops.actions:
        return model
    model = replace(model, bundles=model.bundles.copy())
    at_start, at_end = _clashes(model, ops.start_updates), _clashes(model, ops.end_updates)
    if not (at_start or at_end):
        return model
    first, second, bundles = np.array(at_start + at_end, np.int32).T
    rows, early = (
        np.concatenate([np.arange(len(ops)), first]),
        np.arange(len(first)) < len(at_start),
    )
    new = np.arange(len(ops), len(rows))
    sources = Table.of(new, first) | Table.of(new, second)
    ops = replace(
        ops.map_needs(lambda needs: needs | sources.join(needs)),
        owner=ops.owner[rows],
        origin=ops.origin[rows],
        kind=ops.kind[rows],
        ticks=ops.ticks[rows],
        bounds=ops.bounds[rows],
        start_updates=np.concatenate([ops.start_updates, bundles * early]),
        end_updates=np.concatenate([ops.end_updates, bundles * ~early]),
    )
    return replace(model, operators=ops)


def _clashes(model: Model, updates: Ints) -> list[tuple[int, int, int]]:
    """Pairs of operators that cannot fire together, each with a bundle that has no result."""
    writers: dict[tuple[int, Variable], list[tuple[int, bool]]] = {}
    for op in np.flatnonzero(updates).tolist():
        for target, additive, _ in model.bundles.things[updates[op]]:
            writers.setdefault((model.operators.owner[op], target), []).append((op, additive))
    clashes: list[tuple[int, int, int]] = []
    for (_, target), group in writers.items():
        if len(group) > 1 and not all(additive for _, additive in group):
            bundle = model.bundles[(Change(target, False, UNDEFINED),)]
            if len(clashes) + len(group) ** 2 // 2 > limits.MAX_INSTANCES:
                raise limits.too_large(limits.MAX_INSTANCES, "pairs of conflicting effects")
            clashes += [
                (a, b, bundle) for (a, x), (b, y) in combinations(group, 2) if not (x and y)
            ]
    return clashes


def record_writes(model: Model) -> Model:
    """Adds each action's writes to its accesses. Conditional effects count as if they fire."""
    if not model.temporal:
        return model
    ops, writes, restored = model.operators, [], []
    zero = np.array([0.0 in each.upper for each in model.bounds.things])
    zero[FIXED] = True
    instant = (ops.kind == Kind.WHOLE) & (ops.ticks == 0) & zero[ops.bounds]
    for part, gives, updates in (
        (Part.AT_START, ops.start_gives, ops.start_updates),
        (Part.AT_END, ops.end_gives, ops.end_updates),
    ):
        if instant.any():  # an overridden delete would keep the start and the end apart
            overridden = gives.in_rows(instant) - net(gives.in_rows(instant))
            gives -= overridden
            restored.append((part, overridden))
        assigned = model.per_update(
            updates, lambda b: [c.target.fluent for c in b if not c.additive]
        )
        writes += [
            packed(gives, part, Mode.RAISE + (gives.items & 1)),
            packed(model.targets(updates), part, Mode.RAISE),
            packed(assigned, part, Mode.LOWER),
        ]
    return _keep_apart(model.with_accesses(Table.union(writes)), restored)


def _keep_apart(model: Model, deletes: list[tuple[Part, Table]]) -> Model:
    """Two moments that each delete and add one atom are mutex. A marker for each atom says so."""
    atoms = distinct(Table.union([Table(), *(table for _, table in deletes)]).items)
    if not atoms:
        return model
    model = model.extensible()
    markers = Table.of(atoms, model.symbols.markers(len(atoms)))
    modes = product(deletes, (Mode.RAISE, Mode.LOWER))
    accesses = [packed(table.join(markers), part, mode) for (part, table), mode in modes]
    return model.with_accesses(Table.union(accesses))


def record_assignments(model: Model) -> Model:
    """Whatever changes a fluent adds the atom, if there is one, that says it has a value."""
    ops, assigned = model.operators, model.symbols.assigned
    if not assigned:
        return model
    atoms = Table.of(list(assigned), list(assigned.values()))
    start = ops.start_gives | model.targets(ops.start_updates).join(atoms)
    end = ops.end_gives | model.targets(ops.end_updates).join(atoms)
    return replace(model, operators=replace(ops, start_gives=start, end_gives=end))


def record_invariants(model: Model) -> Model:
    """Adds the reads of conditions over all, which unlike others read only what matters.

    An effect's are also read at start, or a change at that very time could make the effect fire.
    """
    ops = model.operators
    read = model.beneath(ops.all_needs)
    at_start = packed(read.in_rows(ops.conditional), Part.AT_START, Mode.READ)
    return model.with_accesses(packed(read, Part.OVER_ALL, Mode.READ) | at_start)
