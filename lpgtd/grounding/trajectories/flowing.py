"""Constraints on flowing fluents, whose formulas can turn true or false between two happenings.

What must always hold becomes a condition over all of the actions that make its fluents flow. Every
other constraint is put in terms of proxies: atoms that hidden actions switch, at times that the
linear program chooses. An `always` ties each proxy to its formula, so a plan that meets the
constraint on the proxies meets the user's. Proxies lose plans, so no proof may rest on them.
"""

from __future__ import annotations

from collections.abc import Iterable, Set
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from lpgtd.grounding.trajectories.clocks import untimed
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    And,
    Atom,
    Condition,
    Constraint,
    DurationConstraint,
    Effect,
    Fluent,
    Forall,
    Not,
    Number,
    Operator,
    Or,
    Parameter,
    Problem,
    SetAtom,
    TimedCondition,
)
from lpgtd.task import Names

T = TypeVar("T")

_HIDDEN = "(proxy "  # begins the names of the atoms and the actions
_INITIAL = "(initial) "  # begins that of a static copy of a predicate or a function


def with_invariants(problem: Problem) -> Problem:
    """The same plans, with each hard `always` and `hold` over all the flows that it watches.

    It must also hold just before an end whose effects could mend it.
    """
    plain = (each for constraint in problem.constraints for each in untimed(constraint, True))
    invariants = [Forall(c.variables, c.formulas[0]) for c in plain if c.operator == "always"]
    watched = [(each, _names(each, problem)) for each in invariants]

    def guarded(operator: Operator) -> Operator:
        kept = [(each, names) for each, names in watched if names & _flowing([operator])]
        late = (effect.change for effect in operator.effects if effect.at_end)
        changed = {c.atom.predicate if isinstance(c, SetAtom) else c.fluent.function for c in late}
        old = operator.condition
        over_all = And((old.over_all, *(each for each, _ in kept)))
        at_end = And((old.at_end, *(each for each, names in kept if names & changed)))
        return replace(operator, condition=TimedCondition(old.at_start, over_all, at_end))

    operators = (guarded(each) if each.flows else each for each in problem.operators)
    return replace(problem, operators=tuple(operators))


def with_proxies(problem: Problem, epsilon: float) -> Problem:
    """Without any constraint on a flowing fluent but hard invariants. `epsilon` is in its unit."""
    proxies = _Proxies(problem, epsilon)
    hard = proxies.rewritten(problem.constraints, (), is_hard=True)
    soft = [
        each._replace(constraints=proxies.rewritten(each.constraints, each.variables))
        for each in problem.preferences
    ]
    if not proxies.operators:
        return problem
    rules = (replace(_initial(r), predicate=_INITIAL + r.predicate) for r in problem.rules)
    return replace(
        problem,
        operators=(*problem.operators, *proxies.operators),
        rules=tuple(sorted((*problem.rules, *rules), key=lambda rule: rule.stratum)),
        atoms={**problem.atoms, **{_INITIAL + n: rows for n, rows in problem.atoms.items()}},
        values={**problem.values, **{_INITIAL + n: rows for n, rows in problem.values.items()}},
        constraints=(*hard, *proxies.demands),
        preferences=tuple(soft),
    )


def without_hidden(names: Names) -> Names:
    """So that no plan prints the proxies' actions."""
    hidden = [number for number, name in enumerate(names.schemas) if name.startswith(_HIDDEN)]
    return replace(names, schema=np.where(np.isin(names.schema, hidden), -1, names.schema))


class _Proxies:
    def __init__(self, problem: Problem, epsilon: float) -> None:
        self.operators: list[Operator] = []
        self.demands: list[Constraint] = []  # hard ones
        self._problem, self._epsilon = problem, epsilon
        self._flowing = _flowing(problem.operators)
        self._variables: tuple[Parameter, ...] = ()  # of the constraint at hand
        self._atoms = 0

    def rewritten(
        self, constraints: Iterable[Constraint], outer: tuple[Parameter, ...], is_hard: bool = False
    ) -> tuple[Constraint, ...]:
        return tuple(new for old in constraints for new in self._rewritten(old, outer, is_hard))

    def _rewritten(
        self, source: Constraint, outer: tuple[Parameter, ...], is_hard: bool
    ) -> list[Constraint]:
        if source.operator == "at end" or not any(map(self._flows, source.formulas)):
            return [source]
        declared = {each.name: each for each in (*outer, *source.variables)}
        self._variables = tuple(declared[name] for name in lifted.free_variables(source.formulas))
        first, second = source.formulas[0], source.formulas[-1]
        match source.operator:
            case "sometime" | "within":
                return [source._replace(formulas=(self._seen(first),))]
            case "sometime-before" | "sometime-after" | "always-within":
                answer = self._seen if source.operator == "sometime-before" else self._surely
                proxied = source._replace(formulas=(self._maybe(first), answer(second)))
                if is_hard or source.operator == "sometime-after":
                    return [proxied]
                kept = [self._until_dropped(proxied)]
            case "at-most-once":
                kept = [self._once(first, is_hard)]
            case _ if is_hard:
                return [source]
            case _:
                kept = [self._so_far(each.formulas[0]) for each in untimed(source, True)]
        return [Constraint("at end", (), (each,), source.variables) for each in kept]

    def _flows(self, formula: Condition) -> bool:
        return not self._flowing.isdisjoint(_names(formula, self._problem))

    def _seen(self, formula: Condition) -> Condition:
        """A proxy that is true only once the formula has been."""
        if not self._flows(formula):
            return formula
        seen = self._atom()
        self._action(And((Not(seen), formula)), SetAtom(seen, True))
        return Or((_initial(formula), seen))

    def _so_far(self, formula: Condition) -> Condition:
        """A proxy that is true only if the formula has been true all along."""
        dropped = self._atom()
        proxy = And((_initial(formula), Not(dropped)))
        self._action(proxy, SetAtom(dropped, True))
        self._always(Or((Not(proxy), formula)))
        return proxy

    def _surely(self, formula: Condition) -> Condition:
        """A proxy that is true only while the formula is."""
        if not self._flows(formula):
            return formula
        taken, dropped = self._atom(), self._atom()
        proxy = Or((taken, And((_initial(formula), Not(dropped)))))
        self._action(And((Not(proxy), formula)), SetAtom(taken, True))
        self._action(proxy, SetAtom(taken, False), SetAtom(dropped, True))
        self._always(Or((Not(proxy), formula)))
        return proxy

    def _maybe(self, formula: Condition) -> Condition:
        """A proxy that is true whenever the formula is."""
        return Not(self._surely(Not(formula))) if self._flows(formula) else formula

    def _once(self, formula: Condition, is_hard: bool) -> Condition:
        """A proxy that is true only if the formula has changed just during a rise and a fall."""
        risen, fallen, turning, dropped = (self._atom() for _ in range(4))
        begun = Or((_initial(formula), risen))
        self._turn(And((Not(begun), Not(fallen))), turning, risen)
        self._turn(Not(fallen), turning, fallen)
        if not is_hard:
            self._action(Not(dropped), SetAtom(dropped, True))
        due = And((begun, Not(fallen)))
        self._always(Or((dropped, turning, Not(due), formula)))
        self._always(Or((dropped, turning, due, Not(formula))))
        return Not(dropped)

    def _until_dropped(self, soft: Constraint) -> Condition:
        """A proxy for a constraint with two formulas, which is hard until a hidden action drops it.

        Forward search then tells by a state whether it has been kept.
        """
        dropped, (first, second) = self._atom(), soft.formulas
        self._action(Not(dropped), SetAtom(dropped, True))
        doomed = _initial(first) if soft.operator == "sometime-before" else Or(())
        formulas = And((first, Not(dropped), Not(doomed))), Or((second, dropped))
        self.demands.append(Constraint(soft.operator, soft.times, formulas, self._variables))
        return And((Not(dropped), Not(doomed)))

    def _turn(self, needs: Condition, turning: Atom, done: Atom) -> None:
        """An action with room for one happening, so that a jump can turn the formula too."""
        effects = (
            Effect(SetAtom(turning, True)),
            Effect(SetAtom(turning, False), at_end=True),
            Effect(SetAtom(done, True), at_end=True),
        )
        duration = DurationConstraint("=", Number(2 * self._epsilon))
        self._add((duration,), And((needs, Not(turning))), effects)

    def _action(self, needs: Condition, *changes: SetAtom) -> None:
        self._add((), needs, tuple(map(Effect, changes)))

    def _add(
        self,
        duration: tuple[DurationConstraint, ...],
        needs: Condition,
        effects: tuple[Effect, ...],
    ) -> None:
        name, condition = f"{_HIDDEN}action {len(self.operators)})", TimedCondition(needs)
        self.operators.append(
            Operator(name, self._variables, bool(duration), duration, condition, effects)
        )

    def _always(self, formula: Condition) -> None:
        self.demands.append(Constraint("always", (), (formula,), self._variables))

    def _atom(self) -> Atom:
        self._atoms += 1
        return Atom(f"{_HIDDEN}{self._atoms})", tuple(each.name for each in self._variables))


def _flowing(operators: Iterable[Operator]) -> Set[str]:
    return {flow.update.fluent.function for each in operators for flow in each.flows}


def _names(formula: Condition, problem: Problem) -> set[str]:
    """The functions and predicates that a formula reads, through its derived predicates too."""
    functions, predicates, pending = set[str](), set[str](), [formula]
    for each in pending:  # grows, as a queue
        for leaf, _ in lifted.walk(each):
            if isinstance(leaf, Fluent):
                functions.add(leaf.function)
            elif isinstance(leaf, Atom) and leaf.predicate not in predicates:
                predicates.add(leaf.predicate)
                pending += (rule.body for rule in problem.rules if rule.predicate == leaf.predicate)
    return functions | predicates


def _initial(node: T) -> T:
    """The same formula or rule, about the initial state."""

    def mapped(part: Any) -> Any:
        if isinstance(part, Atom) and not part.predicate.startswith(_INITIAL):
            return Atom(_INITIAL + part.predicate, part.terms)
        if isinstance(part, Fluent) and not part.function.startswith(_INITIAL):
            return Fluent(_INITIAL + part.function, part.terms)
        if is_dataclass(part) and not isinstance(part, type):
            return replace(part, **{f.name: mapped(getattr(part, f.name)) for f in fields(part)})
        return tuple(map(mapped, part)) if type(part) is tuple else part

    result: T = mapped(node)
    return result
