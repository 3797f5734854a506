"""What the formulas of a problem mention, for the finders of lags, windows and costs of time."""

from collections.abc import Iterable, Iterator
from itertools import product

from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Condition, Constraint, Fluent, TimedCondition
from lpgtd.structure.schemas import Schemas


def parts_of(condition: TimedCondition) -> tuple[Condition, Condition, Condition]:
    return condition.at_start, condition.over_all, condition.at_end


def leaves(nodes: Iterable[lifted.Node]) -> list[Atom | Fluent]:
    found = (leaf for node in nodes for leaf, _ in lifted.walk(node))
    return list(dict.fromkeys(leaf for leaf in found if isinstance(leaf, Atom | Fluent)))


def name_of(leaf: Atom | Fluent) -> str:
    return leaf.predicate if isinstance(leaf, Atom) else leaf.function


def instances(schemas: Schemas, constraint: Constraint) -> Iterator[tuple[Condition, ...]]:
    """The constraint's formulas for each binding that the first one's static atoms allow."""
    ranges = {name: schemas.members(types) for name, types in constraint.variables}
    bindings: list[dict[str, str]] = [{}]
    for atom in lifted.conjuncts(constraint.formulas[0]):
        if isinstance(atom, Atom) and atom.predicate not in schemas.changing:
            rows = schemas.problem.atoms.get(atom.predicate, ())
            bindings = [
                known | {term: name for term, name in pairs if term in ranges}
                for known in bindings
                for pairs in (list(zip(atom.terms, row, strict=True)) for row in rows)
                if all(
                    name in ranges.get(t, (t,)) and known.get(t, name) == name for t, name in pairs
                )
            ]
    for known in bindings:
        free = [name for name in ranges if name not in known]
        for names in product(*(sorted(ranges[name]) for name in free)):
            binding = known | dict(zip(free, names, strict=True))
            yield tuple(lifted.renamed(formula, binding) for formula in constraint.formulas)
