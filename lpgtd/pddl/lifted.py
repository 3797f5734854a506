"""Walks over the formulas of the lifted model."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from lpgtd.pddl.model import (
    And,
    Arithmetic,
    Atom,
    Comparison,
    Condition,
    Constraint,
    Equals,
    Exists,
    Expression,
    Fluent,
    Forall,
    Not,
    Number,
    Or,
    Parameter,
    TotalTime,
)

Node = Condition | Expression
N = TypeVar("N", bound=Node)
Leaf = Atom | Fluent | Equals


def conjuncts(condition: Condition) -> list[Condition]:
    """The parts of the top-level conjunction, seen through negations."""
    if isinstance(condition, And):
        return [conjunct for part in condition.parts for conjunct in conjuncts(part)]
    if isinstance(condition, Not):
        if isinstance(condition.part, Not):
            return conjuncts(condition.part.part)
        if isinstance(condition.part, Or):
            return conjuncts(And(tuple(map(Not, condition.part.parts))))
    return [condition]


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, (And, Or)):
        return node.parts
    if isinstance(node, (Not, Forall, Exists)):
        return (node.part,)
    return (node.left, node.right) if isinstance(node, (Comparison, Arithmetic)) else ()


def walk(
    node: Node, quantified: tuple[Parameter, ...] = ()
) -> Iterator[tuple[Node, tuple[Parameter, ...]]]:
    """Every subformula, with the variables that are quantified around it."""
    yield node, quantified
    if isinstance(node, (Forall, Exists)):
        quantified += node.variables
    for child in children(node):
        yield from walk(child, quantified)


def terms(leaf: Leaf) -> tuple[str, ...]:
    return (leaf.left, leaf.right) if isinstance(leaf, Equals) else leaf.terms


def free_variables(nodes: Iterable[Node]) -> tuple[str, ...]:
    free: dict[str, None] = {}
    for node in nodes:
        if isinstance(node, (Atom, Fluent, Equals)):
            names: Iterable[str] = (term for term in terms(node) if term[0] == "?")
        else:
            names = free_variables(children(node))
            if isinstance(node, (Forall, Exists)):
                bound = [variable.name for variable in node.variables]
                names = [name for name in names if name not in bound]
        free.update(dict.fromkeys(names))
    return tuple(free)


def renamed(node: N, names: Mapping[str, str]) -> N:
    """With these free variables replaced."""
    if isinstance(node, (Forall, Exists)):
        bound = [name for name, _ in node.variables]
        names = {old: new for old, new in names.items() if old not in bound}

    def rename(part: object) -> object:
        if isinstance(part, str):
            return names.get(part, part)
        if type(part) is tuple:
            return tuple(map(rename, part))
        return renamed(part, names) if isinstance(part, Node) else part

    return type(node)(*(rename(getattr(node, field.name)) for field in fields(node)))  # type: ignore[arg-type]


def show(node: Node) -> str:
    """PDDL for a message."""
    words: tuple[str, ...]
    if isinstance(node, Number):
        return f"{node.value:.12g}"
    if isinstance(node, Arithmetic) and _is_internal(node.right):
        return show(node.left)
    if isinstance(node, (Atom, Fluent)):
        words = (node.predicate if isinstance(node, Atom) else node.function, *node.terms)
    elif isinstance(node, Equals):
        words = ("=", *terms(node))
    elif isinstance(node, (Comparison, Arithmetic)):
        words = (node.operator,)
    elif isinstance(node, (Forall, Exists)):
        words = (type(node).__name__.lower(), f"({' '.join(v.name for v in node.variables)})")
    elif isinstance(node, (And, Or, Not)):
        words = (type(node).__name__.lower(),)
    else:
        return "(total-time)" if isinstance(node, TotalTime) else "?duration"
    return f"({' '.join((*words, *map(show, children(node))))})"


def _is_internal(node: Node) -> bool:
    """Whether it is a term that stands for continuous change. No name in PDDL has a bracket."""
    if isinstance(node, Arithmetic):
        return node.operator == "*" and _is_internal(node.left)
    return isinstance(node, Fluent) and node.function.startswith("(")


def show_constraint(constraint: Constraint, objects: Mapping[str, str]) -> str:
    """PDDL for a message, with these objects for the constraint's variables."""
    times = (f"{time:.12g}" for time in constraint.times)
    formulas = (show(renamed(formula, objects)) for formula in constraint.formulas)
    return f"({' '.join((constraint.operator, *times, *formulas))})"


def words(node: Any) -> Iterator[str]:
    """Every name in a part of the model."""
    if isinstance(node, str):
        yield node
    elif isinstance(node, tuple | list):
        for part in node:
            yield from words(part)
    elif is_dataclass(node):
        yield from words([getattr(node, field.name) for field in fields(node)])


def replaced(node: Any, new: Mapping[Any, Any]) -> Any:
    """A part of the model, with these parts in place of the old ones."""
    if type(node) is tuple:
        return tuple(replaced(part, new) for part in node)
    if not is_dataclass(node) or isinstance(node, type):
        return node
    if node in new:
        return new[node]
    return replace(node, **{f.name: replaced(getattr(node, f.name), new) for f in fields(node)})
