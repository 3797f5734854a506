"""Decides which durative actions need a separate start and end."""

from collections.abc import Callable
from functools import cache

import numpy as np

from lpgtd.grounding.core.expressions import Variable, linear, variables
from lpgtd.grounding.core.model import FIXED, Model, net, per_distinct
from lpgtd.grounding.core.symbols import Sort
from lpgtd.grounding.core.tables import Bools, Table, distinct, flags, unique
from lpgtd.grounding.core.updates import Change
from lpgtd.grounding.shaping.compression import unregressable, variable_writes
from lpgtd.grounding.shaping.invariants import influences, joint_invariants, with_interrupters
from lpgtd.grounding.shaping.splitting import Splits
from lpgtd.task import Kind, Relation

MOST_COPIES = 100  # of one action that run at once, if each raises a number for others
FEW_COPIES = 3  # of any other action, when all are split
MOST_COUNTED = 256  # with more actions than this, those others never overlap themselves
MOST_SHARERS = 16  # of a fact, with which each other one is compared


def splits_for(model: Model, chosen: Bools, thorough: bool) -> Splits:
    """With `thorough`, it allows every kind of concurrency, and not only the likely ones."""
    ops = model.operators
    if not chosen.any():
        return Splits(chosen)
    lasting = ((ops.ticks > 0) | (ops.bounds != FIXED))[: ops.actions] | _inexact(model)
    chosen = with_interrupters(model, chosen) & lasting
    consumed = (ops.start_needs & net(ops.start_gives).negated()).in_rows(~ops.conditional)
    copies = np.where(_helpful_starts(model)[1] & ~consumed.filled(ops.actions), MOST_COPIES, 1)
    if thorough and ops.actions <= MOST_COUNTED:
        restored = (ops.start_gives | ops.end_gives) - ops.inherited(consumed)
        lost = consumed.with_items(~flags(restored.items, len(model.symbols)))
        copies = np.maximum(copies, np.where(lost.filled(ops.actions), 1, FEW_COPIES))
    return Splits(chosen, copies, joint_invariants(model, chosen, every=thorough))


def needs_split(model: Model) -> Bools:
    """Per action: whether to split it. Only `_inexact` is needed for plans to be valid."""
    ops, analysis = model.operators, _Analysis(model)
    raising, lending = _helpful_starts(model)
    reasons = (
        _inexact(model),
        analysis.envelopes(),
        lending,
        analysis.waits_for_others(raising),
        analysis.lets_others_start(),
        analysis.shares_until_it_ends(),
        analysis.spans_timed_changes(),
    )
    split: Bools = np.logical_or.reduce(reasons)
    split |= _shares_a_resource(model, split)
    split &= ops.kind[: ops.actions] == Kind.WHOLE
    return split


def _inexact(model: Model) -> Bools:
    """The start and end have no joint result that conditions before the start can express."""
    ops = model.operators
    found = ops.pooled(unregressable(model, ops.all_needs | ops.end_needs))
    variable = variable_writes(model)
    if len(variable):
        found |= variable & ops.pooled(model.writes(True) | model.operands(ops.end_updates))
    if len(ops) > ops.actions:
        late = ops.pooled(model.writes(True).in_rows(ops.conditional))
        found |= late & ops.pooled(model.writes(False))
    return found.filled(ops.actions)


def _helpful_starts(model: Model) -> tuple[Bools, Bools]:
    """Per action: whether its start helps some comparison, and whether its end also undoes that."""
    ops, wanted_moves = model.operators, cache(lambda: _wanted_moves(model))

    def helps(first: int, last: int) -> int:
        later = {change.target: _directions(change) for change in model.bundles.things[last]}
        moves = ((c.target, way) for c in model.bundles.things[first] for way in _directions(c))
        undone = [
            (not way) in later.get(target, ())
            for target, way in moves
            if (target, way) in wanted_moves()
        ]
        return bool(undone) + any(undone)

    rows, level = np.flatnonzero(ops.start_updates[: ops.actions]), np.zeros(ops.actions, np.int8)
    level[rows] = per_distinct(helps, ops.start_updates[rows], ops.end_updates[rows])
    return level >= 1, level == 2


def _shares_a_resource(model: Model, split: Bools) -> Bools:
    """It borrows from a fluent that it reads over all, which would keep all other borrowers out.

    The scheduler sees to that if the fluent is a resource, and no action that is split reads it.
    """
    ops = model.operators
    borrowed = model.targets(ops.start_updates) & model.targets(ops.end_updates)
    if not len(borrowed):
        return np.zeros_like(split)
    read = model.beneath(ops.all_needs.with_items(~model.symbols.of_sort(Sort.ATOM)))
    lent = [each.symbols[0] for each in model.origins.resources if each.loans]
    scheduled = flags(lent, len(model.symbols))
    scheduled[ops.pooled(read).in_rows(split).items] = False
    return ops.pooled((borrowed & read).with_items(~scheduled)).filled(ops.actions)


def _directions(change: Change) -> tuple[bool, ...]:
    """The directions in which a change may move its fluent, with True for up."""
    return (True, False) if change.step is None else (change.step > 0,)


def _wanted_moves(model: Model) -> set[tuple[Variable, bool]]:
    """Each fluent with each direction in which it may make some comparison true."""
    wanted_moves = set()
    for expr, relation in model.used_tests().values():
        factors, rest = linear(expr)
        if relation in (Relation.AT_LEAST, Relation.ABOVE):
            wanted_moves |= {(variable, factor > 0) for variable, factor in factors.items()}
        else:
            rest = 0.0 if relation == Relation.DEFINED else expr
        wanted_moves |= {(variable, way) for variable in variables(rest) for way in (True, False)}
    return wanted_moves


class _Analysis:
    """All tables are per action, and count conditional effects as if they fire."""

    def __init__(self, model: Model) -> None:
        ops = model.operators
        self._model, self._actions = model, ops.actions
        self._start_needs, self._all_needs, end_needs = map(ops.pooled, ops.needs)
        self._start, self._end = ops.pooled(net(ops.start_gives)), ops.pooled(net(ops.end_gives))
        self._needs = self._start_needs | ((self._all_needs | end_needs) - self._start)
        self._end_only = end_needs - self._all_needs - self._start_needs - self._start
        if len(watched := model.soft.watched_ends):  # a monitor seldom needs an action to wait
            self._end_only = self._end_only.in_rows(~np.isin(ops.origin[: ops.actions], watched))
        self._end_needs = end_needs
        self._undone = self._start & end_needs.negated()
        wanted = flags(self._needs.items, len(model.symbols))
        wanted[model.nested()] = wanted[model.soft.facts()] = True
        durative = ops.kind == Kind.WHOLE
        self._offered = self._start.with_items(wanted).in_rows(durative) - self._start_needs

    def _temporary(self) -> Table:
        """The facts that others need and that hold only while the action runs.

        A borrowed atom is false meanwhile; that counts only if nothing makes it false for good.
        """
        if not len(self._offered):
            return self._offered
        temporary = self._offered & self._end.negated()
        lasting = self._model.symbols.initial()
        lasting[((self._start - temporary) | self._end).items] = True
        lasting[::2] = False
        return temporary.with_items(~lasting)

    def envelopes(self) -> Bools:
        """Actions that give temporary facts, and those that start inside one but may outlast it."""
        model, ops, temporary = self._model, self._model.operators, self._temporary()
        split = temporary.filled(self._actions)
        entry = (self._start_needs - self._all_needs).with_items(
            flags(temporary.items, len(model.symbols))
        )
        if len(entry):
            ends = ops.pooled(model.writes(True) | model.beneath(ops.end_needs))
            touched = temporary | ends | model.beneath(self._all_needs)
            split |= self._other_has_both(
                entry, ends - self._awaited(split), touched.in_rows(split)
            )
        return split

    def _awaited(self, envelopes: Bools) -> Table:
        """Per action: the numbers that its end changes, if envelopes only wait for such changes."""
        model, ops = self._model, self._model.operators
        numeric = model.symbols.of_sort(Sort.COMPARISON)
        tests = self._end_only.in_rows(envelopes).with_items(numeric)
        if not len(tests):
            return tests
        helped = influences(model, distinct(tests.items))[1].helps
        awaited = model.beneath(helped) & ops.pooled(model.targets(ops.end_updates))
        others = ops.pooled(model.writes(True)) | model.beneath(self._all_needs)
        return awaited.with_items(~flags(others.in_rows(envelopes).items, len(model.symbols)))

    def waits_for_others(self, raising: Bools) -> Bools:
        """The end needs a fact that can only come after the start."""
        split = self._undone.filled(self._actions)
        if len(self._end_only):
            enabling = self._offered.filled(self._actions) | raising
            split |= self._end_only.filled(self._actions) & enabling
            gives = self._start | self._end | self._changed_tests()
            split |= self._other_has_both(self._end_only, self._negated(self._start_needs), gives)
        return split

    def lets_others_start(self) -> Bools:
        """Another action needs both what the start gives and what the end destroys."""
        destroyed = self._end.in_rows(self._offered.filled(self._actions)).negated()
        return self._other_has_both(self._offered, destroyed - self._offered, self._needs)

    def shares_until_it_ends(self) -> Bools:
        """Its end undoes what only its start reads, and other work could start on that meanwhile.

        Other work uses up something else and achieves something else, unlike another way to do the
        same thing.
        """
        split = np.zeros(self._actions, np.bool_)
        late = self._start_needs & self._end.negated()
        late -= Table.union((self._start.negated(), self._start, self._all_needs, self._end_needs))
        # Steps that all reach one goal, each while it is not yet reached, do the same thing.
        wanted = np.append(self._model.soft.facts(), np.array(self._model.goal, np.int64))
        late = late.with_items(~flags(wanted ^ 1, len(self._model.symbols)))
        if not len(late):
            return split
        chosen = late.filled(self._actions)
        taken = (self._start_needs & self._start.negated()).in_rows(chosen)
        achieved = (self._end.in_rows(chosen) - taken - late.negated()).with_items(
            self._model.used()
        )
        late = late.in_rows(
            (taken - self._end).filled(self._actions) & achieved.filled(self._actions)
        )
        own = {action: set(facts) for action, facts in (taken | achieved).lists().items()}
        for sharers in late.transposed().lists().values():
            others = sharers[:: len(sharers) // MOST_SHARERS + 1]
            split[[a for a in sharers if any(own[a].isdisjoint(own[b]) for b in others)]] = True
        return split

    def spans_timed_changes(self) -> Bools:
        """Its duration must stretch between timed conditions, or events must fall within it."""
        model, ops = self._model, self._model.operators
        compound = self._all_needs.with_items(~model.symbols.of_sort(Sort.ATOM))
        split = model.beneath(compound).with_items(model.event_variables()).filled(self._actions)
        windows, origin = model.origins.windows, ops.origin[: self._actions]
        flexible = np.array([each.flexible for each in model.bounds.things])
        held_back = (windows.at_end[origin] >= 0) | self._end_only.filled(self._actions)
        split |= flexible[ops.bounds[: self._actions]] & held_back
        return split

    def _negated(self, needs: Table) -> Table:
        """The atoms negated. Comparisons stay, since a change may make them true or false."""
        atoms = self._model.symbols.of_sort(Sort.ATOM)
        return needs.with_items(atoms).negated() | needs.with_items(~atoms)

    def _changed_tests(self) -> Table:
        """Per action: the comparisons and derived facts of waiting actions that it may change."""
        model, ops = self._model, self._model.operators
        needs = (self._end_only | self._start_needs).in_rows(self._end_only.filled(self._actions))
        facts = unique(needs.with_items(~model.symbols.of_sort(Sort.ATOM)).items)
        readers = model.beneath(Table.of(facts, facts)).transposed()
        return ops.pooled(model.writes(False) | model.writes(True)).join(readers)

    def _other_has_both(self, left: Table, right: Table, others: Table) -> Bools:
        """Whether another action's row of `others` has an item of `left` and one of `right`."""
        split = left.filled(self._actions) & right.filled(self._actions)
        if split.any():
            holders: Callable[[int], set[int]] = cache(lambda fact: set(by_fact.row(fact)))
            both = cache(lambda x, y: list(holders(x) & holders(y))[:2])
            by_fact, rights = others.transposed(), right.in_rows(split).lists()
            for action, facts in left.in_rows(split).lists().items():
                found = (each for x in facts for y in rights[action] for each in both(x, y))
                split[action] = any(other != action for other in found)
        return split
