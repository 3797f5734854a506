"""For something that can never hold: the actions that come nearest to it, and what they lack."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from lpgtd.deadline import Deadline
from lpgtd.explain.analysis.obstacles import Obstacle, obstacles
from lpgtd.explain.analysis.reach import Reach
from lpgtd.explain.model.actions import Action
from lpgtd.explain.model.formulas import (
    FALSE,
    Binding,
    Compare,
    Formula,
    Junction,
    Literal,
    Row,
    bound_terms,
    conjuncts,
    fluents,
)
from lpgtd.pddl import lifted, model
from lpgtd.pddl.model import Condition, Effect, Fluent, Operator, Parameter, SetAtom, Update

BEAM = 24  # partial bindings that are kept for one effect
MOST_WAYS = 12  # per effect
STATIC_COST = 2.5  # of a false condition that nothing changes, where any other costs 1
TAGS = ("at start", "over all", "at end")


@dataclass(frozen=True, slots=True)
class Unset:
    """A fluent that never has a value."""

    fluent: Fluent


Lack = Formula | Unset | Obstacle


class Need(NamedTuple):
    lack: Lack
    written: lifted.Node | None = None  # the formula in the file that asks for it
    tag: str = ""


class Way(NamedTuple):
    """It would work if it had all its needs. Without an action, it is a rule or a disjunct."""

    action: Action | None
    needs: list[Need]


class _Conjunct(NamedTuple):
    condition: Condition
    tag: str
    variables: Row
    cost: float
    known: dict[Row, float]  # its cost by its objects


class Ways:
    """Not all ways are listed. What is said about those that are listed is true."""

    def __init__(self, reach: Reach, budget: Deadline) -> None:
        self._reach, self._world, self._budget = reach, reach.world, budget
        self._conjuncts: dict[tuple[str, model.TimedCondition | None], list[_Conjunct]] = {}

    def to(self, lack: Lack) -> list[Way]:
        return [way for way in self._to(lack) if way.needs]

    def to_run(self, operator: Operator) -> list[Way]:
        return [way for way in self._nearest(operator, None, {}) if way.needs]

    def cost(self, way: Way) -> float:
        lacks = (need.lack for need in way.needs)
        static = (isinstance(x, Literal) and self._world.is_static(x.predicate) for x in lacks)
        return sum(STATIC_COST if each else 1.0 for each in static)

    def _to(self, lack: Lack) -> Iterator[Way]:
        world = self._world
        if isinstance(lack, Junction):
            for part in (lack,) if lack.conjunctive else lack.parts:
                yield Way(None, self._needs(part))
        elif isinstance(lack, Literal) and lack.predicate in world.derived:
            yield from (Way(None, self._needs(body)) for _, body in world.definitions(lack))
        elif isinstance(lack, Literal):
            for operator, effect, binding in setters(self._reach, lack):
                yield from self._nearest(operator, effect, binding)
        elif isinstance(lack, Unset):
            yield from self._updating(
                lack.fluent, ("increase", "decrease", "scale-up", "scale-down")
            )
        elif isinstance(lack, Compare):
            if unset := [f for f in fluents(lack) if not self._reach.range(f)]:
                yield Way(None, [Need(Unset(fluent)) for fluent in unset])
            for fluent in () if unset else fluents(lack):
                yield from self._updating(fluent, _useless_updates(lack, fluent))

    def _updating(self, fluent: Fluent, useless: tuple[str, ...]) -> Iterator[Way]:
        for operator, effect in self._world.updaters.get(fluent.function, ()):
            update = effect.change
            assert isinstance(update, Update)
            binding = _unify(self._reach, operator, effect, update.fluent.terms, fluent.terms)
            if binding is not None and update.operator not in useless:
                yield from self._nearest(operator, effect, binding)

    def _needs(
        self, formula: Formula, written: Condition | None = None, tag: str = ""
    ) -> list[Need]:
        lacking = (part for part in conjuncts(formula) if not self._reach.times(part))
        return [Need(part, written, tag) for part in lacking]

    def _nearest(self, operator: Operator, effect: Effect | None, given: Binding) -> Iterator[Way]:
        """A beam search for the bindings under which the fewest conditions can never hold."""
        variables = operator.parameters + (effect.variables if effect else ())
        waiting = parts = self._conjuncts_of(operator, effect)
        beam, bound = [(0.0, given)], set(given)
        for variable in (None, *_ordered(variables, parts, given)):
            if variable is not None:
                bound.add(variable.name)
                names = self._world.members(variable.types)
                beam = [(c, {**each, variable.name: name}) for c, each in beam for name in names]
            self._budget.check()
            ready = [part for part in waiting if bound.issuperset(part.variables)]
            waiting = [part for part in waiting if not bound.issuperset(part.variables)]
            beam = [(c + sum(self._cost(p, each) for p in ready), each) for c, each in beam]
            beam = sorted((entry for entry in beam if entry[0] < math.inf), key=itemgetter(0))[
                :BEAM
            ]
        for _, binding in beam[:MOST_WAYS]:
            yield self._way(operator, parts, binding)

    def _way(self, operator: Operator, parts: list[_Conjunct], binding: Binding) -> Way:
        action = Action(self._world, operator, tuple(binding[p.name] for p in operator.parameters))
        needs = [
            need
            for part in parts
            if self._cost(part, binding)
            for need in self._needs(self._world.formula(part.condition, binding), *part[:2])
            if not (part.tag != TAGS[0] and _supplies_itself(action, need.lack))
        ]
        unset = (fluent for fluent in action.values_needed if not self._reach.range(fluent))
        needs += (Need(Unset(fluent), _as_written(action, fluent)) for fluent in unset)
        if not self._reach.fit(action):
            needs += map(Need, obstacles(self._reach, action, thorough=not needs))
        return Way(action, list({need.lack: need for need in reversed(needs)}.values())[::-1])

    def _cost(self, part: _Conjunct, binding: Binding) -> float:
        key = bound_terms(part.variables, binding)
        if key not in part.known:
            formula = self._world.formula(part.condition, binding)
            cost = math.inf if formula == FALSE else part.cost
            part.known[key] = 0.0 if self._reach.times(formula) else cost
        return part.known[key]

    def _conjuncts_of(self, operator: Operator, effect: Effect | None) -> list[_Conjunct]:
        key = operator.name, effect.condition if effect else None
        if key not in self._conjuncts:
            self._conjuncts[key] = [
                _Conjunct(part, tag, lifted.free_variables([part]), self._weight(part), {})
                for timed in filter(None, (operator.condition, key[1]))
                for tag, whole in zip(
                    TAGS, (timed.at_start, timed.over_all, timed.at_end), strict=True
                )
                for part in lifted.conjuncts(whole)
            ]
        return self._conjuncts[key]

    def _weight(self, condition: Condition) -> float:
        static = isinstance(condition, model.Atom) and self._world.is_static(condition.predicate)
        return STATIC_COST if static else 1.0


def setters(reach: Reach, literal: Literal) -> Iterator[tuple[Operator, Effect, Binding]]:
    """The effects that have this literal as an instance."""
    for operator, effect in reach.world.setters.get((literal.predicate, literal.positive), ()):
        assert isinstance(effect.change, SetAtom)
        binding = _unify(reach, operator, effect, effect.change.atom.terms, literal.terms)
        if binding is not None:
            yield operator, effect, binding


def _unify(
    reach: Reach, operator: Operator, effect: Effect, terms: Row, row: Row
) -> Binding | None:
    types = dict(operator.parameters + effect.variables)
    binding: dict[str, str] = {}
    for term, name in zip(terms, row, strict=True):
        if term in types and name in reach.world.members(types[term]):
            term = binding.setdefault(term, name)
        if term != name:
            return None
    return binding


def _ordered(
    variables: Sequence[Parameter], parts: list[_Conjunct], given: Binding
) -> Iterator[Parameter]:
    """The free variables, each time the one that lets the most conditions be tested."""
    bound, free = set(given), [variable for variable in variables if variable.name not in given]

    def tested(variable: Parameter) -> float:
        rests = ((part, set(part.variables) - bound) for part in parts)
        return sum(part.cost / len(rest) ** 3 for part, rest in rests if variable.name in rest)

    while free:
        free.remove(best := max(free, key=tested))
        bound.add(best.name)
        yield best


def _useless_updates(test: Compare, fluent: Fluent) -> tuple[str, ...]:
    """The update that moves the fluent the wrong way, if all amounts and factors are positive."""
    sign = _sign(model.Arithmetic("-", test.left, test.right), fluent)
    wanted = {">": sign, "<": -sign}.get(test.operator[0], 0)
    return ("decrease",) if wanted > 0 else ("increase",) if wanted < 0 else ()


def _sign(node: model.Expression, fluent: Fluent) -> int:
    if not isinstance(node, model.Arithmetic):
        return int(node == fluent)
    return _sign(node.left, fluent) + _sign(node.right, fluent) * (
        1 if node.operator in "+*" else -1
    )


def _supplies_itself(action: Action, lack: Lack) -> bool:
    return isinstance(lack, Literal) and action.makes(lack, at_end=False)


def _as_written(action: Action, fluent: Fluent) -> Fluent | None:
    operator = action.operator
    nodes = [bound.value for bound in operator.duration]
    for effect in operator.effects:
        if isinstance(effect.change, Update):
            nodes += (effect.change.fluent, effect.change.value)
    written = (each for node in nodes for each in fluents(node) if each.function == fluent.function)
    return next((f for f in written if bound_terms(f.terms, action.binding) == fluent.terms), None)
