"""The part of a ground problem that bears on some goals, compiled for exhaustive search."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lpgtd.explain.analysis.reach import Reach
from lpgtd.explain.model.actions import NO_TIME, Action, Change
from lpgtd.explain.model.formulas import (
    Compare,
    Formula,
    Literal,
    conjuncts,
    junction,
    operands,
)
from lpgtd.explain.model.ranges import Values, evaluate, may_hold
from lpgtd.explain.trials.relevance import Relevance
from lpgtd.grounding.core.intervals import Range, calculate
from lpgtd.pddl.model import Fluent, Number, Update
from lpgtd.task import Code

Variable = Literal | Fluent
Numbers = tuple[Range | None, ...]

_OPERATORS = {
    "increase": Code.ADD,
    "decrease": Code.SUBTRACT,
    "scale-up": Code.MULTIPLY,
    "scale-down": Code.DIVIDE,
}


class Beyond(Exception):
    """The problem has derived predicates, or conditional or continuous effects that matter."""


class Condition(NamedTuple):
    true: int  # bits of atoms
    false: int
    others: tuple[Formula, ...]


class Effect(NamedTuple):
    add: int
    delete: int
    updates: tuple[Update, ...]


class Step(NamedTuple):
    action: Action
    at_start: Condition
    over_all: Condition
    at_end: Condition
    first: Effect
    last: Effect
    writes: int  # bits of the atoms and fluents that it may change at the instant of its start
    brief: bool  # whether it may take no time
    fixed: bool  # whether it always lasts the same
    gains: Condition | None  # all that it is good for, if that is atoms which nothing undoes
    once: bool  # whether a second run of it adds nothing to the first


class Automaton:
    """A state is an int of atoms and a tuple of numbers. Each number is a range, as an effect may
    depend on a duration that is not fixed.
    """

    def __init__(self, reach: Reach, goal: Formula) -> None:
        self._world = reach.world
        self._relevance = Relevance(reach, goal)
        actions, wanted = self._relevance.actions, self._relevance.wanted
        variables = dict.fromkeys(v.atom if isinstance(v, Literal) else v.fluent for v in wanted)
        self._bits = {variable: 1 << place for place, variable in enumerate(variables)}
        changes = [change for action in actions for change in self._changes(action)]
        if any(not change.certain for change in changes) or any(map(self._is_derived, variables)):
            raise Beyond
        targets = [change.target for change in changes] + list(self._world.timed_values)
        changing = (v for v in dict.fromkeys(targets) if isinstance(v, Fluent) and v in variables)
        self._slots = {fluent: slot for slot, fluent in enumerate(changing)}
        self._made = {change.result for change in changes} | set(self._timed_literals())
        self.steps = [self._step(action) for action in actions]
        self.goal = self._condition(goal)
        self.timed = self._timed()
        atoms = (v for v in variables if isinstance(v, Literal))
        self.atoms = self.bits(atom for atom in atoms if self._world.initially(atom))
        self.numbers: Numbers = tuple(map(self._world.value, self._slots))

    def bits(self, variables: Iterable[Variable]) -> int:
        keys = {v.atom if isinstance(v, Literal) else v for v in variables}
        return sum(self._bits.get(key, 0) for key in keys)

    def values(self, numbers: Numbers) -> Values:
        slots, constant = self._slots, self._world.value
        return lambda fluent: numbers[slots[fluent]] if fluent in slots else constant(fluent)

    def unmet(self, condition: Condition, atoms: int, numbers: Numbers) -> int:
        """0 if the condition holds, or else the variables of one conjunct that does not."""
        if wrong := (condition.true & ~atoms) | (condition.false & atoms):
            return wrong & -wrong
        for formula in condition.others:
            if not self._holds(formula, atoms, self.values(numbers)):
                return self.bits(operands(formula)) or -1
        return 0

    def updated(self, effect: Effect, numbers: Numbers, duration: Range) -> Numbers | None:
        """None if a result has no value."""
        if not effect.updates:
            return numbers
        values, results = self.values(numbers), list(numbers)
        for update in effect.updates:
            slot, result = self._slots[update.fluent], evaluate(update.value, values, duration)
            if update.operator != "assign":
                old = results[slot]
                result = old and result and calculate(_OPERATORS[update.operator], old, result)
            if result is None:
                return None
            results[slot] = result
        return tuple(results)

    def _holds(self, formula: Formula, atoms: int, values: Values) -> bool:
        if isinstance(formula, Literal):
            return bool(atoms & self._bits[formula.atom]) == formula.positive
        if isinstance(formula, Compare):
            return may_hold(formula, values)
        truths = (self._holds(part, atoms, values) for part in formula.parts)
        return all(truths) if formula.conjunctive else any(truths)

    def _is_derived(self, variable: Variable) -> bool:
        return isinstance(variable, Literal) and variable.predicate in self._world.derived

    def _changes(self, action: Action) -> list[Change]:
        """Those that matter. A `when` with a static condition that is false never happens."""
        return [
            change
            for change in action.changes
            if self.bits([change.target])
            and not any(map(self._is_false, conjuncts(change.condition)))
        ]

    def _is_false(self, formula: Formula) -> bool:
        return isinstance(formula, Literal) and self._world.is_static(formula.predicate)

    def _timed_literals(self) -> Iterable[Literal]:
        for atom, states in self._world.timed_atoms.items():
            yield from (atom if true else atom.opposite for true in set(states.values()))

    def _step(self, action: Action) -> Step:
        changes = self._changes(action)
        first, last = (
            self._effect([c.result for c in changes if c.at_end == e]) for e in (False, True)
        )
        duration = action.duration(lambda f: None if f in self._slots else self._world.value(f))
        fixed = duration is not None and duration[1] - duration[0] <= 2
        gains = self._relevance.gains(action)
        literals = [g for g in gains if isinstance(g, Literal) and g.opposite not in self._made]
        lasting = self._condition(junction(True, literals)) if len(literals) == len(gains) else None
        once = lasting is not None and (fixed or all(change.at_end for change in changes))
        start, over_all, end = map(
            self._condition, (action.at_start, action.over_all, action.at_end)
        )
        brief = duration is None or duration[0] < NO_TIME
        writes = self.bits(change.target for change in changes if brief or not change.at_end)
        return Step(action, start, over_all, end, first, last, writes, brief, fixed, lasting, once)

    def _condition(self, formula: Formula) -> Condition:
        literals = [part for part in conjuncts(formula) if isinstance(part, Literal)]
        true = self.bits(literal for literal in literals if literal.positive)
        false = self.bits(literal for literal in literals if not literal.positive)
        others = tuple(part for part in conjuncts(formula) if not isinstance(part, Literal))
        return Condition(true, false, others)

    def _effect(self, results: Sequence[Literal | Update]) -> Effect:
        add = self.bits(r for r in results if isinstance(r, Literal) and r.positive)
        delete = self.bits(r for r in results if isinstance(r, Literal) and not r.positive)
        return Effect(add, delete, tuple(r for r in results if isinstance(r, Update)))

    def _timed(self) -> list[tuple[float, Effect]]:
        """The timed changes that matter, by their time, and then an entry that never comes."""
        results: dict[int, list[Literal | Update]] = defaultdict(list)
        for atom, states in self._world.timed_atoms.items():
            for time, true in states.items() if atom in self._bits else ():
                results[time].append(atom if true else atom.opposite)
        for fluent, changes in self._world.timed_values.items():
            for time, value in changes if fluent in self._bits else ():
                results[time].append(Update("assign", fluent, Number(value)))
        timed = [(time, self._effect(results[time])) for time in sorted(results)]
        return [*timed, (math.inf, Effect(0, 0, ()))]
