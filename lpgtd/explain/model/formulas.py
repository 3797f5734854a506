"""Ground conditions in negation normal form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from lpgtd.pddl import lifted
from lpgtd.pddl.model import Arithmetic, Expression, Fluent

Row = tuple[str, ...]
Binding = Mapping[str, str]

NEGATED = {"<": ">=", "<=": ">", "=": "!=", ">=": "<", ">": "<="}
LONGEST_TEXT = 160


class Literal(NamedTuple):
    predicate: str  # "=" for two objects that are, or are not, the same
    terms: Row
    positive: bool = True

    @property
    def opposite(self) -> Literal:
        return Literal(self.predicate, self.terms, not self.positive)

    @property
    def atom(self) -> Literal:
        return self if self.positive else self.opposite


class Compare(NamedTuple):
    operator: str  # one of PDDL's, or "!="
    left: Expression
    right: Expression


@dataclass(frozen=True, slots=True)
class Junction:
    conjunctive: bool
    parts: tuple[Formula, ...]


Formula = Literal | Compare | Junction
TRUE, FALSE = Junction(True, ()), Junction(False, ())


def junction(conjunctive: bool, parts: Iterable[Formula]) -> Formula:
    """Flattened, and without repeats. It stops at a part that decides it."""
    kept: dict[Formula, None] = {}
    for part in parts:
        if not isinstance(part, Junction) or (part.parts and part.conjunctive != conjunctive):
            kept[part] = None
        elif part.conjunctive == conjunctive:
            kept.update(dict.fromkeys(part.parts))
        else:
            return part
    return next(iter(kept)) if len(kept) == 1 else Junction(conjunctive, tuple(kept))


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and formula.conjunctive else (formula,)


def leaves(formula: Formula) -> Iterator[Literal | Compare]:
    if isinstance(formula, Junction):
        for part in formula.parts:
            yield from leaves(part)
    else:
        yield formula


def fluents(node: Expression | Compare) -> list[Fluent]:
    if isinstance(node, Arithmetic | Compare):
        return list(dict.fromkeys(fluents(node.left) + fluents(node.right)))
    return [node] if isinstance(node, Fluent) else []


def operands(formula: Formula) -> Iterator[Literal | Fluent]:
    """The literals and fluents on which its truth depends."""
    for leaf in leaves(formula):
        yield from (leaf,) if isinstance(leaf, Literal) else fluents(leaf)


def bound_terms(terms: Row, binding: Binding) -> Row:
    return tuple(map(binding.get, terms, terms))


def bound_fluent(fluent: Fluent, binding: Binding) -> Fluent:
    return Fluent(fluent.function, bound_terms(fluent.terms, binding)) if fluent.terms else fluent


def bound(node: Expression, binding: Binding) -> Expression:
    if isinstance(node, Arithmetic):
        return Arithmetic(node.operator, bound(node.left, binding), bound(node.right, binding))
    return bound_fluent(node, binding) if isinstance(node, Fluent) else node


def show(node: Formula | Expression) -> str:
    """PDDL for a message."""
    text = _text(node)
    return text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]} ..."


def _text(node: Formula | Expression) -> str:
    if isinstance(node, Literal):
        atom = f"({' '.join((node.predicate, *node.terms))})"
        return atom if node.positive else f"(not {atom})"
    if isinstance(node, Compare):
        sides = f"{lifted.show(node.left)} {lifted.show(node.right)}"
        return f"(not (= {sides}))" if node.operator == "!=" else f"({node.operator} {sides})"
    if isinstance(node, Junction):
        return f"({' '.join(('and' if node.conjunctive else 'or', *map(_text, node.parts)))})"
    return lifted.show(node)
