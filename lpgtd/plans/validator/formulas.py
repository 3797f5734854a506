"""Conditions and expressions in negation normal form, with every term replaced by a slot.

A binding is a list with one slot per parameter, quantified variable and constant, so that
evaluation needs no names. Slot 0 holds `?duration` or `total-time`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from lpgtd.pddl import model

Binding = list[Any]
Slots = tuple[int, ...]
Names = Mapping[str, int]  # the slots of the variables in scope
Objects = Mapping[str, None]  # an ordered set

TIME_SLOT = 0


class Value(NamedTuple):
    """A fluent."""

    name: str
    slots: Slots


class Operation(NamedTuple):
    operator: str
    left: Quantity
    right: Quantity


Quantity = float | Value | Operation | model.Duration | model.TotalTime


class Literal(NamedTuple):
    name: str
    slots: Slots
    positive: bool


class Same(NamedTuple):
    slots: Slots
    positive: bool


class Compare(NamedTuple):
    """Every operator is false of an undefined value, so `not <` is not the same as `>=`."""

    operator: str
    left: Quantity
    right: Quantity
    positive: bool


class Junction(NamedTuple):
    parts: tuple[Formula, ...]
    conjunctive: bool


class Some(NamedTuple):
    """`exists` if positive, else `not exists`, which is how `forall` is held."""

    slots: Slots
    part: Formula
    positive: bool


Formula = Literal | Same | Compare | Junction | Some
TRUE = Junction((), True)
FALSE = Junction((), False)

_OPPOSITE = {"<": ">=", "<=": ">", "=": "!=", ">=": "<", ">": "<="}


def bound_to(binding: Binding, slots: Slots, objects: Sequence[str]) -> Binding:
    extended = binding.copy()
    for slot, name in zip(slots, objects, strict=True):
        extended[slot] = name
    return extended


def junction(parts: Iterable[Formula], conjunctive: bool) -> Formula:
    """A flat conjunction or disjunction."""
    flat: list[Formula] = []
    for part in parts:
        if isinstance(part, Junction) and part.conjunctive == conjunctive:
            flat += part.parts
        else:
            flat.append(part)
    return flat[0] if len(flat) == 1 else Junction(tuple(flat), conjunctive)


def negate(formula: Formula) -> Formula:
    """The formula that is true exactly where this one is not."""
    if isinstance(formula, Junction):
        return Junction(tuple(map(negate, formula.parts)), not formula.conjunctive)
    return formula._replace(positive=not formula.positive)


def leaves(node: Formula | Quantity) -> Iterator[Literal | Same | Value]:
    """Everything in a formula or quantity that has terms."""
    if isinstance(node, Literal | Same | Value):
        yield node
    elif isinstance(node, Junction):
        for part in node.parts:
            yield from leaves(part)
    elif isinstance(node, Some):
        yield from leaves(node.part)
    elif isinstance(node, Compare | Operation):
        yield from leaves(node.left)
        yield from leaves(node.right)


def free_slots(formula: Formula) -> set[int]:
    if isinstance(formula, Some):
        return free_slots(formula.part).difference(formula.slots)
    if isinstance(formula, Junction):
        return set().union(*map(free_slots, formula.parts))
    return {slot for leaf in leaves(formula) for slot in leaf.slots}


class Types:
    """The objects of each type, or union of types."""

    def __init__(self, objects: Mapping[str, Sequence[str]]) -> None:
        self._objects = objects
        self._known: dict[tuple[str, ...], Objects] = {}

    def __getitem__(self, types: tuple[str, ...]) -> Objects:
        if types not in self._known:
            members = (name for each in types for name in self._objects.get(each, ()))
            self._known[types] = dict.fromkeys(members)
        return self._known[types]


class Scope:
    """Gives out the slots of one operator, rule or goal while it translates their parts."""

    def __init__(self, types: Types) -> None:
        self.types = types
        self.blank: Binding = [0.0]  # constants are filled in, and a variable holds its own name
        self.constants: dict[str, int] = {}
        self.variables: dict[int, model.Parameter] = {}

    def objects(self, slot: int) -> Objects:
        return self.types[self.variables[slot].types]

    def declare(self, variables: Sequence[model.Parameter], outer: Names) -> tuple[Slots, Names]:
        """New slots for `variables`, and the names in scope beneath them."""
        slots = tuple(range(len(self.blank), len(self.blank) + len(variables)))
        names = [variable.name for variable in variables]
        self.blank += names
        self.variables.update(zip(slots, variables, strict=True))
        return slots, {**outer, **dict(zip(names, slots, strict=True))}

    def slots(self, terms: Iterable[str], names: Names) -> Slots:
        return tuple([names[term] if term in names else self._constant(term) for term in terms])

    def _constant(self, name: str) -> int:
        if name not in self.constants:
            self.constants[name] = len(self.blank)
            self.blank.append(name)
        return self.constants[name]

    def formula(self, condition: model.Condition, names: Names, positive: bool = True) -> Formula:
        """Where `condition` is true, or where it is false. An undefined one is neither."""
        match condition:
            case model.Atom(predicate, terms):
                return Literal(predicate, self.slots(terms, names), positive)
            case model.Not(part):
                return self.formula(part, names, not positive)
            case model.And(parts) | model.Or(parts):
                conjunctive = isinstance(condition, model.And) == positive
                return junction([self.formula(p, names, positive) for p in parts], conjunctive)
            case model.Equals():
                return Same(self.slots((condition.left, condition.right), names), positive)
            case model.Comparison(operator, left, right):
                sides = self.quantity(left, names), self.quantity(right, names)
                return Compare(operator if positive else _OPPOSITE[operator], *sides, True)
            case model.Forall(variables, part) | model.Exists(variables, part):
                slots, inner = self.declare(variables, names)
                body = self.formula(part, inner, positive)
                existential = isinstance(condition, model.Exists) == positive
                return Some(slots, body if existential else negate(body), existential)

    def quantity(self, expression: model.Expression, names: Names) -> Quantity:
        match expression:
            case model.Number(value):
                return float(value)
            case model.Fluent(function, terms):
                return Value(function, self.slots(terms, names))
            case model.Arithmetic(operator, left, right):
                return Operation(operator, self.quantity(left, names), self.quantity(right, names))
            case _:
                return expression
