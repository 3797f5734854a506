"""A problem of the library as a Problem of ours.

Its PDDL writer is no help here: it rounds numbers, drops the bounds of types, and has no way to
write timed goals.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any, cast

from unified_planning.model import FNode, Problem, Timing

from lpgtd.errors import UnsupportedError
from lpgtd.pddl import model
from lpgtd.pddl.flows import non_linear
from lpgtd.plans.plan import Step
from lpgtd.up import assignments, constraints, trajectories
from lpgtd.up.constraints import Bounds, Invariant, symbol
from lpgtd.up.formulas import Formulas, implication, values_of
from lpgtd.up.instances import instances


class Translation:
    """`problem` is the result. If `strict`, it also rules out the overlaps that only PDDL allows.

    What timed literals cannot say is done by a *pin*: an instantaneous action that the goal needs,
    with a window that leaves it one instant. `pins` are their steps.
    """

    def __init__(
        self, source: Problem, epsilon: Fraction, strict: bool, bounded: bool = True
    ) -> None:
        """Unless `bounded`, the actions' own conditions keep numbers within their types."""
        self.source, self.epsilon, self._strict = source, epsilon, strict
        self.formulas = Formulas()
        self.pins: list[Step] = []
        self._objects = {"object": self._names_of(source.all_objects)}
        for type_ in source.user_types:
            members = self._names_of(source.objects(type_))
            self._objects[self.formulas.name("type", type_.name)] = members
        self._predicates: dict[str, tuple[model.Parameter, ...]] = {}
        self._functions: dict[str, tuple[model.Parameter, ...]] = {}
        self._atoms: dict[str, list[tuple[str, ...]]] = defaultdict(list)
        self._values: dict[str, dict[tuple[str, ...], float]] = defaultdict(dict)
        self._bounds: dict[str, Bounds] = {}
        self._timed: list[model.TimedChange] = []
        self._goals = [self.formulas.conjunction(source.goals)]
        self._invariants = [self._invariant([each]) for each in source.state_invariants]
        self.instances = [i for a in source.actions for i in instances(a, self.formulas, epsilon)]
        self._operators = [each for instance in self.instances for each in instance.operators]
        self._joints = [each for instance in self.instances for each in instance.joints]
        for joint in self._joints:
            self._predicates[cast(model.Atom, joint.formulas[0]).predicate] = joint.variables
        self._preferences: list[model.Preference] = []
        self._add_fluents()
        self._bounds = self._bounds if bounded else {}
        metric = self._metric()
        if strict:
            self._operators = [self._alone(operator) for operator in self._operators]
        self._add_timeline()
        self._allow_repeats()
        self._add_constraints()
        self.problem = self._assembled(metric)
        if found := next(non_linear(self.problem.operators, ()), None):
            raise UnsupportedError(f"{found[1]} are not supported: {found[0]}")

    @property
    def keeps_every_plan(self) -> bool:
        """Whether proofs carry over. The library lets happenings coincide that PDDL keeps apart."""
        return self.formulas.precise and not (self._strict or self.problem.temporal)

    def _assembled(self, metric: model.Metric) -> model.Problem:
        return model.Problem(
            domain_name="unified-planning",
            name=self.formulas.name("problem", self.source.name or "problem"),
            objects=self._objects,
            predicates=self._predicates,
            functions=self._functions,
            operators=tuple(self._operators),
            rules=(),
            atoms=dict(self._atoms),
            values=dict(self._values),
            timed=sorted(self._timed, key=lambda change: change.time),
            goal=model.And(tuple(self._goals)),
            metric=metric,
            constraints=(
                *self._joints,
                *(
                    constraint
                    for node in self.source.trajectory_constraints
                    for constraint in trajectories.constraints(node, self.formulas)
                ),
            ),
            preferences=tuple(self._preferences),
        )

    def _names_of(self, objects: Iterable[Any]) -> list[str]:
        return [self.formulas.name("object", each.name) for each in objects]

    def _add_fluents(self) -> None:
        initial: dict[tuple[str, tuple[str, ...]], FNode] = {}
        for fluent in self.source.fluents:
            name, type_ = self.formulas.name("fluent", fluent.name), fluent.type
            parameters = self.formulas.parameters(fluent.signature)
            self._add_ranges(fluent.signature)
            if type_.is_user_type():
                raise UnsupportedError(f"the values of the fluent {fluent.name} are objects")
            (self._predicates if type_.is_bool_type() else self._functions)[name] = parameters
            if not type_.is_bool_type() and (type_.lower_bound, type_.upper_bound) != (None, None):
                self._bounds[name] = Bounds(type_.lower_bound, type_.upper_bound)
            default = self.source.fluents_defaults.get(fluent)
            if default is not None and not default.is_false():
                initial |= {(name, terms): default for terms in product(*self._ranges(parameters))}
        for node, value in self.source.explicit_initial_values.items():
            initial[self.formulas.application(node)] = value
        for (name, terms), value in initial.items():
            if value.is_true():
                self._atoms[name].append(terms)
            elif not value.is_false():
                self._values[name][terms] = self.formulas.number(value)

    def _add_ranges(self, signature: Iterable[Any]) -> None:
        """Integers and truth values among a fluent's arguments are objects."""
        for each in (each for each in signature if not each.type.is_user_type()):
            values = values_of(each.type, f"the parameter {each.name}")
            names = self._objects[self.formulas.type_name(each.type)] = [
                *map(self.formulas.value_name, values)
            ]
            self._objects["object"] = [*dict.fromkeys([*self._objects["object"], *names])]

    def _ranges(self, parameters: Iterable[model.Parameter]) -> list[list[str]]:
        return [self._objects[each.types[0]] for each in parameters]

    def _metric(self) -> model.Metric:
        metrics = self.source.quality_metrics
        if len(metrics) > 1:
            raise UnsupportedError("a problem can have only one quality metric")
        if not metrics or metrics[0].is_minimize_makespan():
            return model.Metric(False, model.TotalTime())
        metric = metrics[0]
        if metric.is_minimize_sequential_plan_length():
            return self._total(lambda _: self.source.environment.expression_manager.Int(1))
        if metric.is_minimize_action_costs():
            return self._total(metric.get_action_cost)
        if metric.is_oversubscription() or metric.is_temporal_oversubscription():
            gain, self._preferences = trajectories.oversubscription(
                metric, self.formulas, self.epsilon
            )
            return gain
        maximize = metric.is_maximize_expression_on_final_state()
        return model.Metric(maximize, self.formulas.expression(metric.expression))

    def _total(self, cost_of: Callable[[Any], FNode | None]) -> model.Metric:
        total = model.Fluent(self.formulas.name("own", "total-cost"), ())
        self._functions[total.function], self._values[total.function] = (), {(): 0.0}
        numbers = {operator.name: number for number, operator in enumerate(self._operators)}
        for action, values, (operator, *_), _ in self.instances:
            if (cost := cost_of(action)) is not None:
                number, amount = numbers[operator.name], cost.substitute(values) if values else cost
                paying = model.Effect(
                    model.Update("increase", total, self.formulas.expression(amount))
                )
                self._operators[number] = replace(operator, effects=(*operator.effects, paying))
        return model.Metric(False, total)

    def _alone(self, operator: model.Operator) -> model.Operator:
        operator = constraints.writing_alone(operator)
        if self.source.self_overlapping or not operator.durative:
            return operator
        running = self.formulas.name("own", f"running-{operator.name}")
        self._predicates[running] = operator.parameters
        return constraints.running_alone(operator, running)

    def _flag(self, wanted: str) -> model.Atom:
        name = self.formulas.name("own", wanted)
        self._predicates[name] = ()
        return model.Atom(name, ())

    def _invariant(self, nodes: list[FNode], while_: model.Atom | None = None) -> Invariant:
        extractor = self.source.environment.free_vars_extractor
        fluents = (each.fluent() for node in nodes for each in extractor.get(node))
        symbols = {self.formulas.name("fluent", fluent.name) for fluent in fluents}
        condition = self.formulas.conjunction(nodes)
        if while_ is None:
            return Invariant(condition, symbols)
        return Invariant(implication(while_, condition), symbols | {while_.predicate})

    def _add_timeline(self) -> None:
        conditions: dict[Fraction, list[FNode]] = defaultdict(list)
        effects: dict[Fraction, list[model.Effect]] = defaultdict(list)
        for timing, simultaneous in self.source.timed_effects.items():
            effects[_time(timing)] += self.formulas.effects(simultaneous)
        for number, (interval, goals) in enumerate(self.source.timed_goals.items()):
            if _is_the_end(interval.lower):
                self._goals.append(self.formulas.conjunction(goals))
                continue
            if not interval.is_left_open():
                conditions[_time(interval.lower)] += goals
            if interval.lower != interval.upper:
                watching = self._flag(f"timed-goal-{number}")
                self._invariants.append(self._invariant(goals, watching))
                effects[_time(interval.lower)].append(model.Effect(model.SetAtom(watching, True)))
                if not _is_the_end(interval.upper):
                    ending = model.Effect(model.SetAtom(watching, False))
                    effects[_time(interval.upper)].append(ending)
        checked = self._late().union(*(each.symbols for each in self._invariants))
        for time in sorted({*conditions, *effects}):
            if conditions[time] or not all(_is_plain(each, checked) for each in effects[time]):
                self._add_pin(time, self.formulas.conjunction(conditions[time]), effects[time])
            else:
                self._timed += (model.TimedChange(float(time), e.change) for e in effects[time])

    def _add_pin(
        self, time: Fraction, condition: model.Condition, effects: list[model.Effect]
    ) -> None:
        due, done = self._flag(f"time-is-{time}"), self._flag(f"passed-time-{time}")
        if time < self.epsilon:
            self._atoms[due.predicate].append(())
        else:
            self._timed.append(
                model.TimedChange(float(time - self.epsilon), model.SetAtom(due, True))
            )
        self._timed.append(model.TimedChange(float(time + self.epsilon), model.SetAtom(due, False)))
        name = self.formulas.name("own", f"pass-time-{time}")
        needs = model.TimedCondition(model.And((due, model.Not(done), condition)))
        gives = (*effects, model.Effect(model.SetAtom(done, True)))
        self._operators.append(model.Operator(name, (), False, (), needs, gives))
        self._goals.append(done)
        self.pins.append(Step(float(time), name, ()))

    def _allow_repeats(self) -> None:
        """The library's temporal validator takes two effects for a clash, whatever their values."""
        written, across = self._operators, not self._strict
        self._operators = [assignments.without_repeats(each, across) for each in written]
        if self._operators != written:
            ranks = enumerate(self._objects["object"])
            self._functions[assignments.RANK] = (model.Parameter("?object", ("object",)),)
            self._values[assignments.RANK] = {(name,): float(rank) for rank, name in ranks}

    def _late(self) -> set[str]:
        """The bounded functions whose next value no single effect determines."""
        return constraints.summed(self._operators) & self._bounds.keys()

    def _add_constraints(self) -> None:
        late = self._late()
        self._operators = [
            constraints.keeping(constraints.within(operator, self._bounds, late), self._invariants)
            for operator in self._operators
        ]
        self._operators = [
            constraints.while_flowing(operator, self._invariants, self._bounds)
            for operator in self._operators
        ]
        self._goals += (invariant.condition for invariant in self._invariants)
        for function in sorted(late):
            values, parameters = self._values.get(function, {}), self._functions[function]
            if len(values) < prod(map(len, self._ranges(parameters))):
                cause = "is bounded, partly undefined, and updated twice in one happening"
                raise UnsupportedError(f"the fluent {function} {cause}")
            bounds = self._bounds[function]
            self._goals += (bounds.contain(model.Fluent(function, terms)) for terms in values)


def _is_the_end(timing: Timing) -> bool:
    return bool(timing.is_from_end() and timing.delay == 0)


def _time(timing: Timing) -> Fraction:
    if timing.is_from_end():
        raise UnsupportedError(f"the timing {timing} counts from the end of the plan")
    return Fraction(timing.delay)


def _is_plain(effect: model.Effect, checked: set[str]) -> bool:
    """Whether a timed literal or a timed value can stand for the effect."""
    if effect != model.Effect(effect.change) or symbol(effect) in checked:
        return False
    change = effect.change
    return isinstance(change, model.SetAtom) or (
        change.operator == "assign" and isinstance(change.value, model.Number)
    )
