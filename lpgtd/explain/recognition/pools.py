"""The resources and the stocks that a user would know, apart from what grounding has made."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from lpgtd.pddl.model import Update
from lpgtd.structure.schemas import Schemas
from lpgtd.structure.times.reading import leaves, name_of, parts_of
from lpgtd.structure.variables import StateVariable
from lpgtd.task import Role, Task, Term

_OPPOSITE: dict[str, Literal["increase", "decrease"]] = {
    "increase": "decrease",
    "decrease": "increase",
}


class Pool(NamedTuple):
    kind: Literal["lock", "pool", "stock"]  # a lock has one user at a time
    term: Term
    size: float  # at first


def pools_of(schemas: Schemas, variables: list[StateVariable], task: Task | None) -> list[Pool]:
    """An atom that is borrowed but is a place, a set-up or cargo is told of as that."""
    told = [each for each in variables if each.role not in (Role.STAGE, Role.LEVEL)]
    values = {name for variable in told for name in variable.group.parts}
    lent = [pool for pool in _lent(task) if is_declared(schemas, pool.term.name)] if task else []
    found = {pool.term.name for pool in lent}
    others = [pool for pool in (*_locks(schemas), *_stocks(schemas)) if pool.term.name not in found]
    return [pool for pool in (*lent, *others) if pool.term.name not in values]


def is_declared(schemas: Schemas, name: str) -> bool:
    return name in schemas.problem.predicates or name in schemas.problem.functions


def _lent(task: Task) -> Iterator[Pool]:
    """An atom counts too if one action takes it and another gives it back."""
    resources = task.resources
    for (terms, numeric, size), lent in zip(resources.subjects, resources.is_lent, strict=True):
        if terms and (lent or not numeric):
            yield Pool("pool" if numeric and size != 1 else "lock", terms[0], size)


def _locks(schemas: Schemas) -> Iterator[Pool]:
    """The Task needs no resource for a lock with one user, or with users that keep their order."""
    durative = (schema for schema in schemas if schema.operator.durative)
    for name in dict.fromkeys(atom.predicate for schema in durative for atom in schema.borrows):
        yield from (Pool("lock", Term(name, row), 1) for row in dict.fromkeys(schemas.given(name)))


def _stocks(schemas: Schemas) -> Iterator[Pool]:
    """The numbers that one action both tests and uses up or fills, and does not just borrow."""
    names: dict[str, None] = {}
    for operator in schemas.problem.operators:
        tested = set(map(name_of, leaves(parts_of(operator.condition))))
        changes = (effect.change for effect in (*operator.effects, *operator.flows))
        updates = [change for change in changes if isinstance(change, Update)]
        for update in updates:
            back = _OPPOSITE.get(update.operator)
            if (
                back
                and update.fluent.function in tested
                and replace(update, operator=back) not in updates
            ):
                names[update.fluent.function] = None
    for name in names:
        for row, value in schemas.problem.values.get(name, {}).items():
            yield Pool("stock", Term(name, row), value)
