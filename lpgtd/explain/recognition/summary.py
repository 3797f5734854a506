"""What `check` says about a model's structure."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from lpgtd.explain.model.formulas import Literal
from lpgtd.explain.model.places import EFFECT, Places
from lpgtd.explain.recognition.equipment import Equipment
from lpgtd.explain.recognition.items import Recognised
from lpgtd.explain.recognition.pools import is_declared, pools_of
from lpgtd.explain.recognition.times import Times
from lpgtd.explain.recognition.work import work_of
from lpgtd.findings import Finding
from lpgtd.pddl import lifted
from lpgtd.pddl.model import Problem
from lpgtd.structure.schemas import Schemas
from lpgtd.structure.variables import StateVariable, find_variables
from lpgtd.structure.variables.near_misses import find_near_vehicles
from lpgtd.task import Kind, NearMiss, Role, Task


@dataclass(frozen=True)
class Structure:
    """`near_misses` say why something that nearly is a resource or a vehicle is not."""

    recognised: tuple[Recognised, ...]
    near_misses: tuple[Finding, ...]

    def record(self) -> dict[str, Any]:
        """The structure as `--json` gives it."""
        return {
            "recognised": [each._asdict() for each in self.recognised],
            "near_misses": [each.record() for each in self.near_misses],
        }


def describe(problem: Problem, task: Task | None) -> Structure:
    """Without a Task there are no jobs and no resources to tell of."""
    schemas, places = Schemas(problem), Places(problem)
    variables, times = find_variables(schemas), Times(schemas)
    equipment = Equipment(schemas, variables, pools_of(schemas, variables, task))
    windows = [times.window(each) for each in times.calendars() if not equipment.add_shifts(each)]
    found = (*work_of(schemas, variables, task), *equipment.lines(), *windows, *times.lines())
    misses = list(_near_vehicles(schemas, variables, places))
    if task:
        misses += (*_split_moves(variables, task, places), *_near_resources(schemas, task, places))
    return Structure(found, tuple(misses))


def _near_vehicles(
    schemas: Schemas, variables: list[StateVariable], places: Places
) -> Iterator[Finding]:
    for move, reason, culprit, action in find_near_vehicles(schemas, variables):
        fact = Literal(culprit.predicate, culprit.terms, True)
        position = places.within(action, EFFECT, culprit) if action else places.fact(fact)
        text = f"{lifted.show(move.new)} is not taken for a vehicle's place: {reason}"
        yield Finding("no-vehicle", text, position)


def _split_moves(variables: list[StateVariable], task: Task, places: Places) -> Iterator[Finding]:
    split = {task.names.schemas[k] for k in task.names.schema[task.kind == Kind.START] if k >= 0}
    vehicles = (each for each in variables if each.role == Role.PLACE and each.proved)
    moves = (move for vehicle in vehicles for move in vehicle.moves)
    for name in dict.fromkeys(move.schema.operator.name for move in moves):
        if name in split:
            text = f"{name} is not taken for a vehicle's move: it is planned in two steps, since"
            text += " other actions must start or end while it runs"
            yield Finding("no-vehicle", text, places.action(name))


def _near_resources(schemas: Schemas, task: Task, places: Places) -> Iterator[Finding]:
    """One for each predicate or function."""
    firsts: dict[str, NearMiss] = {}
    for miss in task.resources.near_misses:
        if is_declared(schemas, miss.term.name):
            firsts.setdefault(miss.term.name, miss)
    for miss in firsts.values():
        culprit = f" in {miss.action}" if miss.action else ""
        text = f"{miss.term} is not shared as a resource{culprit}: {miss.reason}"
        yield Finding("no-resource", text, places.near_miss(miss))
