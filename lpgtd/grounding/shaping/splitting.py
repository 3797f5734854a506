"""Replaces durative actions by a START and an END, joined by bookkeeping atoms or by a count."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core.expressions import TIME, Variable, minus, variables
from lpgtd.grounding.core.model import FIXED, Goal, Model
from lpgtd.grounding.core.operators import Operators
from lpgtd.grounding.core.symbols import Conjunction, Sort, Symbols
from lpgtd.grounding.core.tables import Bools, Longs, Table, distinct, flags, unique
from lpgtd.grounding.core.updates import Change, substituted, together
from lpgtd.grounding.shaping.invariants import Joint, record_joint
from lpgtd.task import Ints, Kind, Relation

Definitions = dict[int, list[Conjunction]]


class Splits(NamedTuple):
    """How to split. The arrays are per action."""

    chosen: Bools
    copies: Longs | None = None  # how many times it may run at once; else once
    joint: Joint = Joint()


class _Link(NamedTuple):
    """Per action: what its halves need and give so that each START has its END."""

    start_needs: Table
    start_gives: Table
    end_needs: Table
    end_gives: Table
    goal: list[int]


def split(model: Model, splits: Splits) -> Model:
    """The goal needs every START to have had its END."""
    if not splits.chosen.any():
        return model
    model = record_joint(model.extensible(), splits.joint)
    ops, symbols = model.operators, model.symbols
    ops, for_ends, excuses = _excused_at_end(ops, splits.joint, symbols)
    chosen = splits.chosen[ops.owner]
    for_ends = for_ends.map_rows(np.where(chosen, chosen.cumsum() - 1, -1))
    whole, ops = ops.only(~chosen), _remember_durations(model, ops.only(chosen))
    markers = _markers(ops, symbols)
    guards, definitions = _guards(ops, markers, symbols)
    copies = _copies(model, ops, markers, splits)
    ops, link = _counted(model, ops, copies, _flagged(ops, copies == 1, symbols))
    nothing = np.zeros_like(ops.end_updates)
    bare = replace(ops, end_needs=Table(), end_gives=Table(), end_updates=nothing)
    starts = replace(
        bare,
        kind=np.full_like(ops.kind, Kind.START),
        start_needs=ops.start_needs | link.start_needs,
        all_needs=ops.all_needs | guards,
        start_gives=Table.union((ops.start_gives, link.start_gives, markers)),
    )
    ends = replace(
        bare,
        kind=np.full_like(ops.kind, Kind.END),
        start_needs=Table.union((for_ends, guards, ops.end_needs, link.end_needs, markers)),
        all_needs=Table(),
        start_gives=ops.end_gives | link.end_gives | ops.pooled(markers).negated(),
        start_updates=ops.end_updates,
    )
    counted = tuple(distinct(ops.origin[: ops.actions][copies > 1]))
    return replace(
        model,
        operators=whole + starts + ends,
        origins=replace(model.origins, overlapping=counted),
        definitions={**model.definitions, **definitions, **excuses},
        goals=[*model.goals, Goal(lambda: "that all actions end", tuple(sorted(link.goal)))],
    )


def _flagged(ops: Operators, single: Bools, symbols: Symbols) -> _Link:
    """An action that never overlaps itself is idle or running."""
    actions = np.flatnonzero(single)
    origins = unique(ops.origin[actions])
    idle_atoms = symbols.markers(len(origins), true=True)  # one for all variants of an action
    idle = Table.of(actions, idle_atoms[origins.searchsorted(ops.origin[actions])])
    running = Table.of(actions, symbols.markers(len(actions)))
    goal = idle_atoms.tolist()
    return _Link(idle, idle.negated() | running, running, idle | running.negated(), goal)


def _copies(model: Model, ops: Operators, markers: Table, splits: Splits) -> Longs:
    """Copies cannot be told apart, so no variant of the action may keep anything for its end."""
    if splits.copies is None:
        return np.ones(ops.actions, np.int64)
    is_memory = flags(list(model.symbols.memories), len(model.symbols))
    keeping = (markers | model.targets(ops.start_updates).with_items(is_memory)).filled(len(ops))
    single = flags(ops.origin[keeping], len(model.origins.earliest))[ops.origin[: ops.actions]]
    return np.where(single, 1, splits.copies[splits.chosen])


def _counted(model: Model, ops: Operators, copies: Longs, link: _Link) -> tuple[Operators, _Link]:
    """A new fluent counts the running copies of each action that may have several."""
    symbols, actions = model.symbols, np.flatnonzero(copies > 1).tolist()
    start, end = ops.start_updates.copy(), ops.end_updates.copy()
    room, running, goal = [], [], list(link.goal)
    for action in actions:
        count = symbols.fluent("running copies", (str(action),), 0.0)
        _add_change(model, start, action, Change(count, True, 1.0))
        _add_change(model, end, action, Change(count, True, -1.0))
        room.append(symbols.compare(minus(float(copies[action] - 1), count), Relation.AT_LEAST))
        running.append(symbols.compare(minus(count, 1.0), Relation.AT_LEAST))
        goal += symbols.compare(minus(0.0, count), Relation.AT_LEAST)
    link = link._replace(
        start_needs=link.start_needs | Table.of_lists(room, actions),
        end_needs=link.end_needs | Table.of_lists(running, actions),
        goal=goal,
    )
    return replace(ops, start_updates=start, end_updates=end), link


def _add_change(model: Model, updates: Ints, action: int, change: Change) -> None:
    changes = model.bundles.things[updates[action]]
    if change.additive or change not in changes:
        updates[action] = model.bundles[together((*changes, change))]


def _excused_at_end(
    ops: Operators, joint: Joint, symbols: Symbols
) -> tuple[Operators, Table, Definitions]:
    """Also returns the conditions over all that each END needs.

    A joint one may be false by then, if the end of another joint action has harmed it.
    """
    facts = distinct(joint.at_end.items)
    if not facts:
        return ops, ops.all_needs, {}
    atoms = symbols.markers(len(facts)).tolist()
    excuses = [symbols.new(Sort.DISJUNCTION) for _ in facts]
    harmed, excused = Table.of(facts, atoms), Table.of(facts, excuses)
    start_gives = ops.start_gives | joint.at_end.join(harmed).negated()
    ops = replace(
        ops, start_gives=start_gives, end_gives=ops.end_gives | joint.destroyed.join(harmed)
    )
    bodies: Definitions = {e: [(f,), (a,)] for e, f, a in zip(excuses, facts, atoms, strict=True)}
    return ops, (ops.all_needs - joint.at_end) | joint.at_end.join(excused), bodies


def _remember_durations(model: Model, ops: Operators) -> Operators:
    """Where an end reads a duration whose bounds are formulas, the start keeps it in a fluent."""
    start, end, bundles = ops.start_updates.copy(), ops.end_updates.copy(), model.bundles
    for op in np.flatnonzero((ops.bounds != FIXED) & (end > 0)).tolist():
        if not any(TIME in variables(change.amount) for change in bundles.things[end[op]]):
            continue
        lower, upper = model.bounds.things[ops.bounds[op]]
        duration = next((least for least in lower if least in upper), TIME)
        if not all(isinstance(bound, float) for bound in (*lower, *upper)):
            memory: Variable = model.symbols.memory(f"split {ops.owner[op]}")
            _add_change(model, start, int(ops.owner[op]), Change(memory, False, duration))
            duration = memory
        end[op] = bundles[substituted(bundles.things[end[op]], {TIME: duration})]
    return replace(ops, start_updates=start, end_updates=end)


def _markers(ops: Operators, symbols: Symbols) -> Table:
    """Per conditional effect at end, an atom that says that its earlier conditions held."""
    early = (ops.start_needs | ops.all_needs).filled(len(ops))
    late = ops.end_gives.filled(len(ops)) | (ops.end_updates > 0)
    rows = np.flatnonzero(ops.conditional & early & late)
    return Table.of(rows, symbols.markers(len(rows)))


def _guards(ops: Operators, markers: Table, symbols: Symbols) -> tuple[Table, Definitions]:
    """Invariants that an effect's condition over all, once it has held, stays true."""
    owners, definitions = [], {}
    for effect, condition in ops.all_needs.in_rows(ops.conditional).lists().items():
        for marker in markers.row(effect):
            owners.append(ops.owner[effect])
            definitions[symbols.new(Sort.DISJUNCTION)] = [(marker + 1,), condition]
    return Table.of(owners, list(definitions)), definitions
