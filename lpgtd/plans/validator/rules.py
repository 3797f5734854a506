"""Derived predicates: least fixpoints by semi-naive evaluation, one cycle of rules at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import cached_property

from lpgtd.pddl import model
from lpgtd.plans.validator.formulas import (
    FALSE,
    TRUE,
    Formula,
    Junction,
    Literal,
    Same,
    Scope,
    Some,
    Types,
    junction,
    leaves,
)
from lpgtd.plans.validator.queries import check, finder, matcher
from lpgtd.plans.validator.state import Relation, Row, State, picker

MOST_NESTED = 20  # inputs of a predicate that is derived on demand, which takes stack

Trigger = Callable[[State, Row], Sequence[Row]]


class Rule:
    """One definition of a derived predicate, translated."""

    def __init__(self, rule: model.Rule, types: Types) -> None:
        self.predicate = rule.predicate
        self.scope = Scope(types)
        self.head, names = self.scope.declare(rule.parameters, {})
        self.body = self.scope.formula(rule.body, names)
        self.leaves = [leaf for leaf in leaves(self.body) if not isinstance(leaf, Same)]


class Rules:
    """All the rules of a problem."""

    def __init__(self, rules: Sequence[model.Rule], types: Types) -> None:
        self.defining: dict[str, list[Rule]] = {}
        for rule in rules:
            self.defining.setdefault(rule.predicate, []).append(Rule(rule, types))
        self._cycles: dict[str, _Cycle] = {}

    @cached_property
    def inputs(self) -> dict[str, set[str]]:
        """By derived predicate: its own name and those that it depends on, directly or not."""
        return {predicate: self._inputs(predicate) for predicate in self.defining}

    @cached_property
    def dependents(self) -> dict[str, list[str]]:
        """The inverse of `inputs`."""
        dependents: dict[str, list[str]] = {}
        for predicate, names in self.inputs.items():
            for name in names:
                dependents.setdefault(name, []).append(predicate)
        return dependents

    def derive(self, state: State, predicate: str) -> Relation:
        """Puts this predicate's relation in `state`, after those that it depends on."""
        missing = [
            name for name in self.inputs[predicate] & self.defining.keys() if name not in state
        ]
        # A predicate has more inputs than any that it uses, except within a cycle.
        for name in sorted(missing, key=lambda name: len(self.inputs[name])):
            if name not in state:
                self._cycle(name).derive(state, on_demand=len(self.inputs[name]) <= MOST_NESTED)
        return state[predicate]

    def _cycle(self, predicate: str) -> _Cycle:
        if predicate not in self._cycles:
            inputs = self.inputs
            members = sorted(
                name for name in inputs[predicate] if predicate in inputs.get(name, ())
            )
            cycle = _Cycle([rule for member in members for rule in self.defining[member]])
            self._cycles.update(dict.fromkeys(members, cycle))
        return self._cycles[predicate]

    def _inputs(self, predicate: str) -> set[str]:
        seen = {predicate}
        pending = [predicate]
        while pending:
            rules = self.defining.get(pending.pop(), ())
            new = {leaf.name for rule in rules for leaf in rule.leaves} - seen
            seen |= new
            pending += new
        return seen


class _Cycle:
    """Rules that depend on each other. Each new atom is joined with the rest of each body."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self.members = {rule.predicate for rule in rules}
        self.seeds = [
            (rule, finder(_without(rule.body, self.members), rule.head, rule.head, rule.scope))
            for rule in rules
        ]
        self.triggers: dict[str, list[tuple[str, Trigger]]] = defaultdict(list)
        for rule in rules:
            for use, rest, opened in _uses(rule.body, self.members):
                self.triggers[use.name].append((rule.predicate, _trigger(rule, use, rest, opened)))

        self.tests = [] if self.triggers else [_test(rule) for rule in rules]

    def derive(self, state: State, on_demand: bool) -> None:
        """Without recursion, an atom can be derived when it is asked about."""
        if self.triggers or not on_demand:
            self._saturate(state)
        else:
            state[min(self.members)] = _OnDemand(self, state)

    def _saturate(self, state: State) -> None:
        state.update({member: Relation() for member in self.members})
        found = [
            (rule.predicate, row)
            for rule, find in self.seeds
            for row in find(state, rule.scope.blank)
        ]
        while found:
            predicate, row = found.pop()
            if state[predicate].add(row):
                for head, trigger in self.triggers[predicate]:
                    for consequence in trigger(state, row):
                        found.append((head, consequence))


class _OnDemand(Relation):
    """It is valid until the state's next change to what the rules read, which drops it."""

    __slots__ = ("_cycle", "_is_full", "_known", "_state")

    def __init__(self, cycle: _Cycle, state: State) -> None:
        super().__init__()
        self._cycle, self._state, self._is_full = cycle, state, False
        self._known: dict[Row, bool] = {}

    def has(self, row: Row) -> bool:
        if row not in self._known:
            self._known[row] = any(test(self._state, row) for test in self._cycle.tests)
        return self._known[row]

    def matching(self, places: tuple[int, ...], key: Row) -> Iterable[Row]:
        for rule, find in () if self._is_full else self._cycle.seeds:
            self.rows.update(dict.fromkeys(find(self._state, rule.scope.blank)))
        self._is_full = True
        return super().matching(places, key)


def _test(rule: Rule) -> Callable[[State, Row], bool]:
    """Whether the rule derives an atom."""
    match, holds = matcher(rule.head, {*rule.head}, rule.scope), check(rule.body, rule.scope)

    def test(state: State, row: Row) -> bool:
        binding = rule.scope.blank.copy()
        return match(row, binding) and holds(state, binding)

    return test


def _without(formula: Formula, members: Set[str]) -> Formula:
    """The formula while no atom of `members` is true yet."""
    if isinstance(formula, Literal) and formula.name in members:
        return FALSE if formula.positive else TRUE
    if isinstance(formula, Some):
        part = _without(formula.part, members)
        if part == FALSE:
            return FALSE if formula.positive else TRUE
        return formula._replace(part=part)
    if isinstance(formula, Junction):
        parts = [_without(part, members) for part in formula.parts]
        decisive = FALSE if formula.conjunctive else TRUE
        return decisive if decisive in parts else junction(parts, formula.conjunctive)
    return formula


def _uses(formula: Formula, members: Set[str]) -> Iterator[tuple[Literal, Formula, set[int]]]:
    """Each use of a member: what else must hold with it, and the `exists` variables around it."""
    if isinstance(formula, Literal) and formula.name in members:
        yield formula, TRUE, set()
    elif isinstance(formula, Some):
        for use, rest, opened in _uses(formula.part, members):
            # One new atom does not settle a `forall`: all of it is tested again.
            yield (
                (use, rest, opened | {*formula.slots})
                if formula.positive
                else (use, formula, set())
            )
    elif isinstance(formula, Junction):
        for place, part in enumerate(formula.parts):
            for use, rest, opened in _uses(part, members):
                others = formula.parts[:place] + formula.parts[place + 1 :]
                yield use, junction([rest, *others], True) if formula.conjunctive else rest, opened


def _trigger(rule: Rule, use: Literal, rest: Formula, opened: set[int]) -> Trigger:
    """The heads that follow when a new atom stands at `use`."""
    scope = rule.scope
    match = matcher(use.slots, scope.variables.keys(), scope)
    places = [place for place, slot in enumerate(use.slots) if slot not in scope.variables]
    constants = picker(places)
    expected = constants(picker(use.slots)(scope.blank))
    find = finder(rest, {*rule.head, *opened} - {*use.slots}, rule.head, scope)

    def trigger(state: State, row: Row) -> Sequence[Row]:
        if constants(row) != expected:
            return ()
        binding = scope.blank.copy()
        return find(state, binding) if match(row, binding) else ()

    return trigger
