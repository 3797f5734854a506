"""The library's names, expressions and effects in the terms of our model."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, Literal

from unified_planning.model import Effect, EffectKind, FNode, OperatorKind

from lpgtd.errors import UnsupportedError
from lpgtd.pddl import model

_ARITHMETIC: dict[OperatorKind, Literal["+", "-", "*", "/"]] = {
    OperatorKind.PLUS: "+",
    OperatorKind.MINUS: "-",
    OperatorKind.TIMES: "*",
    OperatorKind.DIV: "/",
}
_RELATIONS: dict[OperatorKind, Literal["<", "<=", "="]] = {
    OperatorKind.LT: "<",
    OperatorKind.LE: "<=",
    OperatorKind.EQUALS: "=",
}
_UPDATES: dict[EffectKind, Literal["assign", "increase", "decrease"]] = {
    EffectKind.ASSIGN: "assign",
    EffectKind.INCREASE: "increase",
    EffectKind.DECREASE: "decrease",
}
MOST_VALUES = 10_000
_LEAST, _GREATEST = 1e-8, 2**53  # past these, the planner cannot tell a number from its neighbours


class Formulas:
    """Translates the parts of one problem, and gives each of its items a name of its own."""

    def __init__(self) -> None:
        self._names: dict[Hashable, str] = {}
        self._taken = {"object"}
        self.values: dict[Any, FNode] = {}  # of the integer and Boolean parameters at hand
        self.precise = True  # no constant so far is too small or too large for floating point

    def name(self, kind: Hashable, wanted: str) -> str:
        """The library allows any text as a name, and tells "A" from "a". A plan file does not."""
        if (kind, wanted) not in self._names:
            name = re.sub(r"[^a-z0-9_-]", "_", wanted.lower()) or "_"
            while name in self._taken:
                name += f"-{len(self._names)}"
            self._names[kind, wanted] = name
            self._taken.add(name)
        return self._names[kind, wanted]

    def parameters(self, items: Iterable[Any]) -> tuple[model.Parameter, ...]:
        """Of an action, a fluent or a quantifier."""
        return tuple(map(self._parameter, items))

    def _parameter(self, item: Any) -> model.Parameter:
        name = self.name((type(item).__name__, item.type), item.name)
        return model.Parameter(f"?{name}", (self.type_name(item.type),))

    def type_name(self, type_: Any) -> str:
        return (
            self.name("type", type_.name)
            if type_.is_user_type()
            else self.name("range", str(type_))
        )

    def value_name(self, value: int | bool) -> str:
        """Of the object that stands for an integer or a truth value among a fluent's arguments."""
        return self.name("value", f"v{value}")

    def _bound(self, node: FNode) -> FNode:
        return self.values.get(node.parameter(), node) if node.is_parameter_exp() else node

    def term(self, node: FNode) -> str:
        if not node.type.is_user_type() and (value := self._constant(node)) is not None:
            return self.value_name(value)
        if node.is_object_exp():
            return self.name("object", node.object().name)
        if node.is_parameter_exp():
            return self._parameter(node.parameter()).name
        if node.is_variable_exp():
            return self._parameter(node.variable()).name
        raise UnsupportedError(f"{node} is neither an object nor a variable")

    def _constant(self, node: FNode) -> Any:
        node = (node.substitute(self.values) if self.values else node).simplify()
        return node.constant_value() if node.is_constant() else None

    def application(self, node: FNode) -> tuple[str, tuple[str, ...]]:
        """The name and the terms of a fluent, Boolean or numeric."""
        if not node.is_fluent_exp():
            raise UnsupportedError(f"the expression {node} is not supported")
        return self.name("fluent", node.fluent().name), tuple(map(self.term, node.args))

    def number(self, constant: FNode) -> float:
        value = constant.constant_value()
        self.precise &= value == 0 or _LEAST <= abs(value) <= _GREATEST
        return float(value)

    def expression(self, node: FNode) -> model.Expression:
        node = self._bound(node)
        if node.is_int_constant() or node.is_real_constant():
            return model.Number(self.number(node))
        if operator := _ARITHMETIC.get(node.node_type):
            operands = map(self.expression, node.args)
            return reduce(lambda left, right: model.Arithmetic(operator, left, right), operands)
        return model.Fluent(*self.application(node))

    def conjunction(self, nodes: Iterable[FNode]) -> model.Condition:
        return model.And(tuple(map(self.condition, nodes)))

    def condition(self, node: FNode) -> model.Condition:
        node = self._bound(node)
        if node.is_bool_constant():
            return model.TRUE if node.is_true() else model.Or(())
        if node.is_equals() and node.arg(0).type.is_user_type():
            return model.Equals(*map(self.term, node.args))
        if relation := _RELATIONS.get(node.node_type):
            return model.Comparison(relation, *map(self.expression, node.args))
        if node.is_fluent_exp() or not node.args:
            return model.Atom(*self.application(node))
        return self._connective(node, tuple(map(self.condition, node.args)))

    def _connective(self, node: FNode, parts: tuple[model.Condition, ...]) -> model.Condition:
        match node.node_type:
            case OperatorKind.AND:
                return model.And(parts)
            case OperatorKind.OR:
                return model.Or(parts)
            case OperatorKind.NOT:
                return model.Not(*parts)
            case OperatorKind.IMPLIES:
                return implication(*parts)
            case OperatorKind.IFF:
                return model.And((implication(*parts), implication(*reversed(parts))))
            case OperatorKind.FORALL:
                return model.Forall(self.parameters(node.variables()), *parts)
            case OperatorKind.EXISTS:
                return model.Exists(self.parameters(node.variables()), *parts)
        raise UnsupportedError(f"the expression {node} is not supported")

    def effects(self, effects: Iterable[Effect], at_end: bool = False) -> Iterator[model.Effect]:
        for effect in effects:
            for change, conditions in self._changes(effect):
                when = self.conjunction(each for each in conditions if not each.is_true())
                timed = model.TimedCondition(at_end=when) if at_end else model.TimedCondition(when)
                yield model.Effect(change, at_end, self.parameters(effect.forall), timed)

    def _changes(
        self, effect: Effect
    ) -> Iterator[tuple[model.SetAtom | model.Update, list[FNode]]]:
        """The changes with their conditions. A formula assigned to an atom makes two."""
        target, value = self.application(effect.fluent), self._bound(effect.value)
        if not value.type.is_bool_type():
            amount = self.expression(value)
            update = model.Update(_UPDATES[effect.kind], model.Fluent(*target), amount)
            yield update, [effect.condition]
        elif value.is_bool_constant():
            yield model.SetAtom(model.Atom(*target), value.is_true()), [effect.condition]
        else:
            yield model.SetAtom(model.Atom(*target), True), [effect.condition, value]
            yield model.SetAtom(model.Atom(*target), False), [effect.condition, value.Not()]


def values_of(type_: Any, what: str) -> Sequence[int | bool]:
    """Of a type that is not a user's."""
    if type_.is_bool_type():
        return False, True
    if not type_.is_int_type() or None in (type_.lower_bound, type_.upper_bound):
        raise UnsupportedError(f"{what} is neither an object, a Boolean nor a bounded integer")
    if type_.upper_bound - type_.lower_bound >= MOST_VALUES:
        raise UnsupportedError(f"{what} has over {MOST_VALUES:,} values")
    return range(type_.lower_bound, type_.upper_bound + 1)


def implication(premise: model.Condition, consequence: model.Condition) -> model.Condition:
    return consequence if premise == model.TRUE else model.Or((model.Not(premise), consequence))
