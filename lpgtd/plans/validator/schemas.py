"""Operators compiled for execution. Each part raises `Inapplicable` with the cause in words."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

from lpgtd.pddl import model
from lpgtd.plans.format import format_number
from lpgtd.plans.validator.explain import show, why_not, with_values
from lpgtd.plans.validator.footprints import Footprint, Reads, Usage, Write
from lpgtd.plans.validator.formulas import (
    TIME_SLOT,
    TRUE,
    Binding,
    Compare,
    Formula,
    Names,
    Operation,
    Quantity,
    Scope,
    Slots,
    Some,
    Types,
    Value,
    bound_to,
    junction,
    leaves,
    negate,
)
from lpgtd.plans.validator.queries import EQUAL_WITHIN, check, finder, measure, sharpened
from lpgtd.plans.validator.rules import Rules
from lpgtd.plans.validator.state import State, Variable, picker

# End effects that still wait for their conditions, each with one binding of its variables.
Pending = list[tuple["Effect", Binding]]


class Inapplicable(Exception):
    """A step cannot be taken."""


class Requirement:
    """A condition that must be true."""

    def __init__(self, label: str, formula: Formula, scope: Scope) -> None:
        self.label, self.formula, self.scope = label, formula, scope
        self.holds = check(sharpened(formula), scope)

    def enforce(self, state: State, binding: Binding) -> None:
        if not self.holds(state, binding):
            raise Inapplicable(f"{self.label} {why_not(self.formula, self.scope, state, binding)}")


class Guard:
    """One part of the condition of an effect. It binds the variables in `unbound`."""

    def __init__(
        self, condition: model.Condition, names: Names, unbound: Slots, schema: Schema
    ) -> None:
        scope = self.scope = schema.scope
        self.formula = scope.formula(condition, names)
        self.reads = schema.reads([self.formula], names.values())
        self._unbound = unbound
        self._find = finder(self.formula, unbound, unbound, scope)
        self._find_undefined = None
        if any(isinstance(leaf, Value) for leaf in leaves(self.formula)):
            false = scope.formula(condition, names, positive=False)
            neither = junction([negate(self.formula), negate(false)], True)
            self._find_undefined = finder(neither, unbound, unbound, scope)

    def bindings(self, state: State, binding: Binding) -> list[Binding]:
        """The extensions of `binding` under which the condition is true."""
        if self.formula == TRUE and not self._unbound:
            return [binding]
        for row in self._find_undefined(state, binding) if self._find_undefined else ():
            cause = why_not(self.formula, self.scope, state, bound_to(binding, self._unbound, row))
            raise Inapplicable(f"the condition of an effect is undefined: {cause}")
        return [bound_to(binding, self._unbound, row) for row in self._find(state, binding)]


class Effect:
    """One change, with its quantified variables and its conditions."""

    def __init__(self, effect: model.Effect, schema: Schema) -> None:
        scope = self.scope = schema.scope
        slots, names = scope.declare(effect.variables, schema.names)
        self.source, self.names, when = effect, names, effect.condition
        self.at_end = effect.at_end
        # Whether the variables are bound at the start. Otherwise that waits until the end.
        self.early = not effect.at_end or (when.at_start, when.over_all) != (model.TRUE, model.TRUE)
        self.first = Guard(when.at_start if self.early else when.at_end, names, slots, schema)
        if self.early and self.at_end:
            self.over_all = Guard(when.over_all, names, (), schema)
            self.last = Guard(when.at_end, names, (), schema)
        parts = [self.first.formula, TRUE, TRUE] if self.early else [TRUE, TRUE, self.first.formula]
        if self.early and self.at_end:
            parts[1:] = self.over_all.formula, self.last.formula
        # At start, over all and at end: its condition, for any binding of its variables.
        self.conditions = [Some(slots, p, True) if slots and p != TRUE else p for p in parts]

        change = effect.change
        self.amount: Quantity
        if isinstance(change, model.SetAtom):
            self.target = Value(change.atom.predicate, scope.slots(change.atom.terms, names))
            self.mode, self.amount = (
                Usage.ADD if change.value else Usage.DELETE,
                float(change.value),
            )
            self.reads = None
        else:
            self.target = Value(change.fluent.function, scope.slots(change.fluent.terms, names))
            operand = scope.quantity(change.value, names)
            self.mode, self.amount = _update(change.operator, self.target, operand)
            self.reads = schema.reads([operand], names.values())
        self._row, self._measure = picker(self.target.slots), measure(self.amount)

    def make(self, state: State, binding: Binding, footprint: Footprint) -> None:
        """Adds the change to the footprint of its event."""
        variable = Variable(self.target.name, self._row(binding), self.reads is not None)
        amount = self._measure(state, binding)
        if self.reads is not None:
            footprint.reads.append((self.reads, binding))
            increase = self.mode is Usage.INCREASE
            if not math.isfinite(amount + (state.value(*variable[:2]) if increase else 0)):
                result = Operation("+", self.target, self.amount) if increase else self.amount
                cause = _undefined(result, self.scope, state, binding)
                raise Inapplicable(f"the new value of {variable}, {cause}")
        footprint.writes.append(Write(variable, self.mode, amount))


def _update(operator: str, target: Value, operand: Quantity) -> tuple[Usage, Quantity]:
    if operator in ("increase", "decrease"):
        return Usage.INCREASE, operand if operator == "increase" else Operation("-", 0.0, operand)
    if operator == "assign":
        return Usage.ASSIGN, operand
    return Usage.ASSIGN, Operation("*" if operator == "scale-up" else "/", target, operand)


class Schema:
    """An operator, compiled."""

    def __init__(self, operator: model.Operator, types: Types, rules: Rules) -> None:
        self.operator, self._rules = operator, rules
        scope = self.scope = Scope(types)
        self._parameters, self.names = scope.declare(operator.parameters, {})
        self.at_start, self.over_all, self.at_end = (
            Requirement(label, scope.formula(condition, self.names), scope)
            for label, condition in (
                (
                    "its start condition" if operator.durative else "its precondition",
                    operator.condition.at_start,
                ),
                ("its over-all condition", operator.condition.over_all),
                ("its end condition", operator.condition.at_end),
            )
        )
        limits = [scope.quantity(limit.value, self.names) for limit in operator.duration]
        self._limits = [
            (Compare(limit.operator, model.Duration(), value, True), measure(value))
            for limit, value in zip(operator.duration, limits, strict=True)
        ]
        self._effects = [Effect(effect, self) for effect in operator.effects]
        self._start_reads = self.reads([self.at_start.formula, *limits], self._parameters)
        self._end_reads = self.reads([self.at_end.formula], self._parameters)

    @cached_property
    def over_all_reads(self) -> Reads:
        return self.reads([self.over_all.formula], self._parameters)

    @cached_property
    def conditions(self) -> list[list[Formula]]:
        """At start, over all and at end: its own condition, and those of its effects."""
        own = self.at_start, self.over_all, self.at_end
        return [
            [each.formula, *(e.conditions[k] for e in self._effects)] for k, each in enumerate(own)
        ]

    def reads(self, nodes: Iterable[Formula | Quantity], bound: Iterable[int]) -> Reads:
        return Reads(nodes, bound, self.scope, self._rules)

    def bind(self, arguments: Sequence[str], duration: float) -> Binding:
        parameters = self.operator.parameters
        if len(arguments) != len(parameters):
            count = f"{len(parameters)} argument{'s' * (len(parameters) != 1)}"
            raise Inapplicable(f"{self.operator.name} takes {count}, not {len(arguments)}")
        for (_, types), argument in zip(parameters, arguments, strict=True):
            if argument not in self.scope.types[types]:
                raise Inapplicable(f"there is no {' or '.join(types)} named {argument}")
        binding = bound_to(self.scope.blank, self._parameters, arguments)
        binding[TIME_SLOT] = duration
        return binding

    def start(self, state: State, binding: Binding, tolerance: float) -> tuple[Footprint, Pending]:
        self.at_start.enforce(state, binding)
        self._check_duration(state, binding, tolerance)
        footprint = Footprint([(self._start_reads, binding)], [])
        pending: Pending = []
        for effect in self._effects:
            for each in _pass(effect.first, state, binding, footprint) if effect.early else ():
                if effect.at_end:
                    pending.append((effect, each))
                else:
                    effect.make(state, each, footprint)
        return _settled(footprint), pending

    def end(self, state: State, binding: Binding, pending: Pending) -> Footprint:
        self.at_end.enforce(state, binding)
        footprint = Footprint([(self._end_reads, binding)], [])
        guarded = [(effect, effect.first, binding) for effect in self._effects if not effect.early]
        guarded += ((effect, effect.last, each) for effect, each in pending)
        for effect, guard, outer in guarded:
            for each in _pass(guard, state, outer, footprint):
                effect.make(state, each, footprint)
        return _settled(footprint)

    def takes_no_time(self, state: State, binding: Binding) -> bool:
        """Whether the duration must be 0, so that any other is only within the tolerance."""
        limits = (value for limit, value in self._limits if limit.operator != ">=")
        return any(value(state, binding) <= EQUAL_WITHIN for value in limits)

    def _check_duration(self, state: State, binding: Binding, tolerance: float) -> None:
        duration = binding[TIME_SLOT]
        for limit, evaluate in self._limits:
            value = evaluate(state, binding)
            if not math.isfinite(value):
                cause = _undefined(limit.right, self.scope, state, binding)
                raise Inapplicable(f"its duration, {cause}")
            excess = duration - value
            error = {"<=": excess, "=": abs(excess), ">=": -excess}[limit.operator]
            if error >= tolerance:
                bound = {"<=": "at most ", "=": "", ">=": "at least "}[limit.operator]
                raise Inapplicable(
                    f"its duration must be {bound}{format_number(value)}, "
                    f"not {format_number(duration)}"
                )


def _pass(guard: Guard, state: State, binding: Binding, footprint: Footprint) -> list[Binding]:
    """The bindings that satisfy a guard. As in VAL, only these count as reading it."""
    bindings = guard.bindings(state, binding)
    if guard.formula != TRUE:
        footprint.reads.extend((guard.reads, each) for each in bindings)
    return bindings


def _settled(footprint: Footprint) -> Footprint:
    """One write per variable: an add overrides a delete, and increases add up."""
    settled: dict[Variable, Write] = {}
    restored = []
    for write in footprint.writes:
        variable, mode, amount = write
        earlier = settled.get(variable)
        if earlier is not None and earlier.mode is not mode and not variable.numeric:
            restored.append(variable)
        if earlier is None or mode is Usage.ADD:
            settled[variable] = write
        elif Usage.ASSIGN in (mode, earlier.mode):
            raise Inapplicable(f"it gives {variable} two values at once")
        elif mode is Usage.INCREASE:
            settled[variable] = Write(variable, mode, earlier.amount + amount)
    return Footprint(footprint.reads, list(settled.values()), restored)


def _undefined(quantity: Quantity, scope: Scope, state: State, binding: Binding) -> str:
    values = "" if isinstance(quantity, Value) else with_values(quantity, scope, state, binding)
    return f"{show(quantity, scope, binding)}, is undefined{values}"
