"""Grounds constraints and preferences, and takes the preferences' weights out of the metric."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core import limits
from lpgtd.grounding.core.expressions import (
    TIME,
    UNDEFINED,
    Expr,
    Variable,
    linear,
    minus,
    plus,
    substitute,
    variables,
)
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.preferences import Soft
from lpgtd.grounding.core.relations import Row, updated
from lpgtd.grounding.core.symbols import TRUE, Conjunction
from lpgtd.grounding.core.tables import Table
from lpgtd.grounding.instantiation.formulas import Formulas
from lpgtd.grounding.instantiation.guards import Guard, Guards
from lpgtd.grounding.instantiation.instantiate import traits_of
from lpgtd.grounding.trajectories import clocks
from lpgtd.pddl import lifted
from lpgtd.pddl import model as pddl
from lpgtd.task import Part

HARD = -1  # in the place of a preference's number
MAX_DEMANDS = 1_000_000
_INVARIANTS = ("always", "at end")  # their instances matter only where the formula can be false
_AWAITED = ("sometime", "within")  # every instance matters; the others' only if it can be true


class Demand(NamedTuple):
    """A ground constraint. Per formula, `true` says when it holds and `false` when it does not."""

    operator: str
    time: float  # of `within` and `always-within`
    true: tuple[Conjunction, ...]
    false: tuple[Conjunction, ...]  # empty for the operators that do not ask
    in_time: Conjunction  # what a start or end can read up to that time
    family: frozenset[str]  # the predicates and functions that it names
    text: Callable[[], str]
    preference: int = HARD


class _Check(NamedTuple):
    """A preference in the condition of one action."""

    preference: int
    origin: int
    part: Part
    facts: Conjunction


class Grounder:
    """For a problem with clocks, and the model that the same `formulas` gave."""

    def __init__(self, problem: pddl.Problem, formulas: Formulas, model: Model) -> None:
        self._problem, self._formulas, self._model = problem, formulas, model
        self._binding = formulas.database.binding
        self._guards = Guards(formulas.database, formulas.statics.derived)
        self._demands: list[Demand] = []
        self._checks: list[_Check] = []
        self._preferences: list[tuple[float, bool]] = []  # the weight, and whether it is repeated
        self._exact = True
        self._known: dict[frozenset[object], int] = {}  # preferences by their ground content
        self._gain = 0.0  # from the preferences whose violation pays

    def ground(self) -> tuple[Model, list[Demand]]:
        """The model with its preferences, and the demands that are yet to be compiled."""
        problem = self._problem
        counters = {name: self._counter(name) for name in problem.preference_names}
        metric = self._formulas.expression(problem.metric.expression)()
        weights = self._weights(minus(0.0, metric) if problem.metric.maximize else metric, counters)
        for constraint in problem.constraints:
            self._demands += (each for _, each in self._instances(constraint, ()))
        for preference in problem.preferences:
            self._preference(preference, weights[preference.name])
        for operator in problem.operators:
            for soft in operator.preferences:
                self._soft_condition(operator, soft, weights[soft.name])
        model = replace(
            self._model,
            metric=plus(self._model.metric, self._gain),
            definitions=self._formulas.definitions(),
            soft=self._soft(),
        )
        return model, self._demands

    def _soft(self) -> Soft:
        weight, repeated = np.array(self._preferences).reshape(-1, 2).T
        owner, origins, parts = np.array([c[:3] for c in self._checks], np.int64).reshape(-1, 3).T
        start, over_all, end = (
            Table.of(origins[parts == part], np.flatnonzero(parts == part)) for part in Part
        )
        checks = Table.of_lists([check.facts for check in self._checks])
        sites = start, over_all, end
        return Soft(weight.copy(), repeated > 0, Table(), checks, owner, sites, self._exact)

    def _counter(self, name: str) -> Variable:
        """In the model's metric it is a static 0. From now on it is a variable."""
        function = clocks.counter(name).function
        self._formulas.database[updated(function)].add(())
        return self._formulas.fluent(function, ())

    def _weights(self, metric: Expr, counters: dict[str, Variable]) -> dict[str, float]:
        """What one violation adds to the objective; in the initial state, if that varies."""
        factors, rest = linear(metric)
        weights = {name: factors.get(counter, 0.0) for name, counter in counters.items()}
        entangled = set(variables(rest))
        values: dict[Variable, Expr] = {**self._model.symbols.values, TIME: 1.0}
        for name, counter in counters.items():
            if counter in entangled:
                self._exact = False
                step = minus(substitute(rest, {**values, counter: 1.0}), substitute(rest, values))
                weights[name] += step if isinstance(step, float) and step is not UNDEFINED else 0.0
        return weights

    def _preference(self, preference: pddl.Preference, weight: float) -> None:
        if weight < 0:
            self._rewarded(preference, weight)
        instances: dict[Row, list[Demand]] = {}
        for constraint in preference.constraints if weight > 0 else ():
            for row, demand in self._instances(constraint, preference.variables):
                instances.setdefault(row, []).append(demand)
        for parts in instances.values():
            self._add(parts, weight)

    def _add(self, parts: list[Demand], weight: float) -> None:
        """Instances that ask for the same, as symmetric ones do, become one preference."""
        fresh = len(self._preferences)
        number = self._known.setdefault(frozenset(part[:3] for part in parts), fresh)
        if number == fresh:
            self._preferences.append((weight, False))
            self._demands += (part._replace(preference=number) for part in parts)
        else:
            self._preferences[number] = self._preferences[number][0] + weight, False

    def _rewarded(self, preference: pddl.Preference, weight: float) -> None:
        """A goal whose violation pays is a preference for its negation. Search ignores others."""
        if any(constraint.operator != "at end" for constraint in preference.constraints):
            self._exact = False
            return
        parts = (pddl.Forall(each.variables, each.formulas[0]) for each in preference.constraints)
        violated = self._formulas.failure(pddl.And(tuple(parts)))
        for _ in self._bindings(preference.variables, [None] * len(preference.variables)):
            self._gain += weight
            self._add([Demand("at end", 0.0, (violated(),), (), TRUE, frozenset(), str)], -weight)

    def _soft_condition(
        self, operator: pddl.Operator, soft: pddl.SoftCondition, weight: float
    ) -> None:
        names = self._model.origins.names
        if weight <= 0:
            self._exact &= weight == 0
            return
        parts = [self._formulas.condition(getattr(soft.condition, part)) for part in clocks.PARTS]
        numbers: dict[Row, int] = {}
        for origin in self._origins_of(operator):
            objects = (names.objects[number] for number in names.arguments[origin])
            self._binding.update(
                zip((name for name, _ in operator.parameters), objects, strict=True)
            )
            for row in self._bindings(soft.variables, [None] * len(soft.variables)):
                if row not in numbers:
                    numbers[row] = len(self._preferences)
                    self._preferences.append((weight, True))
                checks = (_Check(numbers[row], origin, part, parts[part]()) for part in Part)
                self._checks += (check for check in checks if check.facts != TRUE)
            self._check_size(len(self._checks))

    def _origins_of(self, operator: pddl.Operator) -> list[int]:
        """Without those of the operator's copies, which share its name and have other traits."""
        names, traits = self._model.origins.names, self._model.origins.traits
        wanted = operator.name, traits_of(operator)
        schemas = [
            n for n, each in enumerate(zip(names.schemas, traits, strict=True)) if each == wanted
        ]
        return np.flatnonzero(np.isin(names.schema, schemas)).tolist()

    def _instances(
        self, source: pddl.Constraint, outer: tuple[pddl.Parameter, ...]
    ) -> Iterator[tuple[Row, Demand]]:
        """The instances that can be violated, each with the objects of the outer variables."""
        for constraint in clocks.untimed(source, self._problem.temporal):
            quantified = outer + constraint.variables
            make = self._maker(source, constraint, [name for name, _ in quantified])
            guards = self._guards_of(constraint, quantified)
            found = ((row[: len(outer)], make(row)) for row in self._bindings(quantified, guards))
            # No operator is violated by its one formula if that always holds.
            for count, each in enumerate(pair for pair in found if pair[1].true != (TRUE,)):
                self._check_size(count)
                yield each

    def _maker(
        self, source: pddl.Constraint, constraint: pddl.Constraint, names: list[str]
    ) -> Callable[[Row], Demand]:
        operator, times, conditions, _ = constraint
        formulas, time = self._formulas, times[0] if times else 0.0
        true = list(map(formulas.condition, conditions))
        asks = operator not in _INVARIANTS + _AWAITED
        false = list(map(formulas.failure, conditions)) if asks else []
        timed = bool(times) and self._problem.temporal
        in_time = formulas.condition(clocks.by(time))() if timed else TRUE
        leaves = [leaf for condition in conditions for leaf, _ in lifted.walk(condition)]
        family = frozenset(
            [leaf.predicate for leaf in leaves if isinstance(leaf, pddl.Atom)]
            + [leaf.function for leaf in leaves if isinstance(leaf, pddl.Fluent)]
        )
        return lambda row: Demand(
            operator,
            time,
            tuple([ground() for ground in true]),
            tuple([ground() for ground in false]),
            in_time,
            family,
            partial(lifted.show_constraint, source, dict(zip(names, row, strict=True))),
        )

    def _guards_of(
        self, constraint: pddl.Constraint, quantified: tuple[pddl.Parameter, ...]
    ) -> list[list[Guard] | None]:
        """Per variable: look-ups that find the objects with which the constraint can fail."""
        if constraint.operator in _AWAITED:
            return [None] * len(quantified)
        formula = constraint.formulas[0]
        risk = pddl.Not(formula) if constraint.operator in _INVARIANTS else formula
        return [
            self._guards.choose(variable, pddl.Exists(quantified[place + 1 :], risk), True)
            for place, variable in enumerate(quantified)
        ]

    def _bindings(
        self, quantified: Sequence[pddl.Parameter], guards: Sequence[list[Guard] | None]
    ) -> Iterator[Row]:
        """Binds the variables in turn, and gives their objects."""
        if not quantified:
            yield ()
            return
        binding, (name, types) = self._binding, quantified[0]
        candidates = members = self._formulas.database.members(types)
        if guards[0] is not None:
            candidates = {
                row[column]: None
                for index, terms, column, _ in guards[0]
                for row in index.get(tuple([binding[term] for term in terms]), ())
                if row[column] in members
            }
        for member in candidates:
            binding[name] = member
            yield from ((member, *rest) for rest in self._bindings(quantified[1:], guards[1:]))

    def _check_size(self, count: int) -> None:
        if count > MAX_DEMANDS:
            raise limits.too_large(MAX_DEMANDS, "instances of constraints and preferences")
