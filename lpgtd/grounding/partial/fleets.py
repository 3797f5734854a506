"""Keeps one of each kind of vehicle. Its **twins** are those that nothing tells apart from it."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

from lpgtd.pddl import lifted
from lpgtd.pddl.model import And, Parameter, Problem
from lpgtd.structure.schemas import Objects, Row, Schemas
from lpgtd.structure.variables import find_variables
from lpgtd.task import Role

T = TypeVar("T")

LEAST_SAVING = 2  # vehicles for each kind


class Fleet(NamedTuple):
    problem: Problem
    twins: dict[str, tuple[str, ...]]  # of each vehicle that is left, itself first


def with_one_of_a_kind(schemas: Schemas) -> Fleet | None:
    """None if that saves little, or if vehicles work together."""
    problem = schemas.problem
    moving = (each.group for each in find_variables(schemas) if each.role <= Role.SETUP)
    vehicles: Objects = frozenset().union(*(g.owners[0] for g in moving if len(g.owners) == 1))
    if not vehicles or not _work_apart(schemas, vehicles):
        return None
    traits: dict[str, set[Hashable]] = {
        v: set() for v in problem.objects["object"] if v in vehicles
    }
    for vehicle, trait in _traits(problem, vehicles):
        traits[vehicle].add(trait)
    kinds = defaultdict(list)
    for vehicle, own in traits.items():
        kinds[frozenset(own)].append(vehicle)
    if len(vehicles) < LEAST_SAVING * len(kinds):
        return None
    twins = {alike[0]: tuple(alike) for alike in kinds.values()}
    return Fleet(_without(problem, vehicles - twins.keys()), twins)


def _work_apart(schemas: Schemas, vehicles: Objects) -> bool:
    """Whether each action is about one vehicle at most."""
    for schema in schemas:
        effects, own = schema.operator.effects, schema.ranges
        nodes = (
            node
            for c in (schema.operator.condition, *(e.condition for e in effects))
            for node in (c.at_start, c.over_all, c.at_end)
        )
        inner = {v for node in nodes for _, around in lifted.walk(node) for v in around}
        inner.update(variable for effect in effects for variable in effect.variables)
        if any(not vehicles.isdisjoint(schemas.members(each.types)) for each in inner):
            return False
        if sum(not vehicles.isdisjoint(objects) for objects in own.values()) > 1:
            return False
    return True


def _traits(problem: Problem, vehicles: Objects) -> Iterator[tuple[str, Hashable]]:
    """All that the problem says of each vehicle, in words that do not name it."""
    for name, objects in problem.objects.items():
        yield from ((vehicle, name) for vehicle in vehicles.intersection(objects))
    for name, rows in _about(problem, vehicles, problem.predicates, problem.atoms):
        yield from ((v, (name, _blank(row, v))) for row in rows for v in vehicles & {*row})
    for name, table in _about(problem, vehicles, problem.functions, problem.values):
        yield from (
            (v, (name, _blank(row, v), table[row])) for row in table for v in vehicles & {*row}
        )
    for part in [*problem.timed, *lifted.conjuncts(problem.goal)]:
        words = tuple(lifted.words(part))
        for vehicle in vehicles.intersection(words):
            yield vehicle, repr(part).replace(repr(vehicle), "?")
    named = [problem.operators, problem.rules, problem.metric, problem.all_constraints]
    yield from ((vehicle, (vehicle,)) for vehicle in vehicles.intersection(lifted.words(named)))


def _about(
    problem: Problem,
    objects: Objects,
    symbols: Mapping[str, tuple[Parameter, ...]],
    facts: Mapping[str, T],
) -> Iterator[tuple[str, T]]:
    """The relations whose types allow one of the objects."""
    types = {name for name, members in problem.objects.items() if not objects.isdisjoint(members)}
    for name, rows in facts.items():
        if name not in symbols or any(types.intersection(each.types) for each in symbols[name]):
            yield name, rows


def _blank(row: Row, vehicle: str) -> Row:
    return tuple("?" if term == vehicle else term for term in row)


def _without(problem: Problem, gone: Objects) -> Problem:
    atoms = {
        name: [row for row in rows if gone.isdisjoint(row)]
        for name, rows in _about(problem, gone, problem.predicates, problem.atoms)
    }
    values = {
        name: {row: value for row, value in table.items() if gone.isdisjoint(row)}
        for name, table in _about(problem, gone, problem.functions, problem.values)
    }
    goals = lifted.conjuncts(problem.goal)
    return replace(
        problem,
        objects={
            name: [o for o in objects if o not in gone] for name, objects in problem.objects.items()
        },
        atoms={**problem.atoms, **atoms},
        values={**problem.values, **values},
        timed=[change for change in problem.timed if gone.isdisjoint(lifted.words(change))],
        goal=And(tuple(part for part in goals if gone.isdisjoint(lifted.words(part)))),
    )
