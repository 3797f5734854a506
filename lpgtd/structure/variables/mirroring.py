"""Reads a predicate that is written the other way round, such as `away`, as its negation."""

import math
from dataclasses import replace
from itertools import product

from lpgtd.pddl.lifted import conjuncts
from lpgtd.pddl.model import And, Atom, Condition, Not, Operator, SetAtom, TimedCondition
from lpgtd.structure.schemas import Row, Schemas


def mirrored(schemas: Schemas) -> tuple[Schemas, frozenset[str]]:
    """The schemas with those predicates negated that actions need only false, and that are
    mostly true. Only what `Schemas` reads is changed, so it is no problem to plan for.
    """
    problem = schemas.problem
    needed = {atom.predicate for schema in schemas for atom in schema.needs}
    lacking = {p: _lacking(schemas, p) for p in sorted(schemas.written - schemas.outside - needed)}
    lacking = {predicate: rows for predicate, rows in lacking.items() if rows}
    if not lacking:
        return schemas, frozenset()
    names = frozenset(lacking)
    operators = tuple(_operator(each, names) for each in problem.operators)
    return Schemas(replace(problem, operators=operators, atoms={**problem.atoms, **lacking})), names


def _lacking(schemas: Schemas, predicate: str) -> list[Row]:
    """The false ones of the atoms that actions change, if they are fewer than the true ones."""
    true = set(schemas.problem.atoms.get(predicate, ()))
    families = [
        schema.family(atom, effect.variables).columns
        for schema in (schemas if true else ())
        for value in (False, True)
        for effect, atom in schema.changes(value)
        if atom.predicate == predicate
    ]
    small = {columns for columns in families if math.prod(map(len, columns)) < 2 * len(true)}
    rows = sorted({row for columns in small for row in product(*columns)} - true)
    return rows if small.issuperset(families) and len(rows) < len(true) else []


def _operator(operator: Operator, names: frozenset[str]) -> Operator:
    when = operator.condition
    parts = (_condition(each, names) for each in (when.at_start, when.over_all, when.at_end))
    effects = (
        replace(effect, change=SetAtom(change.atom, not change.value))
        if isinstance(change := effect.change, SetAtom) and change.atom.predicate in names
        else effect
        for effect in operator.effects
    )
    return replace(operator, condition=TimedCondition(*parts), effects=tuple(effects))


def _condition(condition: Condition, names: frozenset[str]) -> Condition:
    def flipped(part: Condition) -> Condition:
        inner = part.part if isinstance(part, Not) else None
        return inner if isinstance(inner, Atom) and inner.predicate in names else part

    return And(tuple(map(flipped, conjuncts(condition))))
