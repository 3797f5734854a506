"""A Task for a part of a problem."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lpgtd.plans.plan import Plan, Step
from lpgtd.task import Task

HUB = "(hub)"  # the place of a vehicle between its departure and its move


class FixedStep(NamedTuple):
    """An action without parameters that every plan has, at this time."""

    start: float
    name: str
    duration: float


class Departure(NamedTuple):
    """The action that goes before a move whose map is a table. The move lacks its origin."""

    name: str
    terms: tuple[str, ...]  # its arguments, in the terms of the whole move
    column: int  # of the origin among them
    parameters: tuple[str, ...]  # of the whole move

    @property
    def position(self) -> int:
        """Of the origin among the arguments of the whole move."""
        return self.parameters.index(self.terms[self.column])

    def before(self, move: Step) -> Step:
        objects = dict(zip(self.parameters, move.arguments, strict=True))
        return Step(move.start, self.name, tuple(objects.get(term, term) for term in self.terms))

    def from_origin(self, move: Step, origin: str) -> Step:
        at = self.position
        return replace(move, arguments=(*move.arguments[:at], origin, *move.arguments[at:]))

    def vehicle(self, departure: Step) -> tuple[str, ...]:
        objects = departure.arguments
        return self.name, *objects[: self.column], *objects[self.column + 1 :]


@dataclass(frozen=True, eq=False, repr=False)
class PartialTask(Task):
    """`whole_plan` makes its plans into plans of the whole problem. It proves nothing."""

    level: int = 0  # a higher one leaves out less
    estimate: float = 0.0  # of the next Task's size, in plain actions; 0 if it is no larger
    fixed: tuple[FixedStep, ...] = ()
    priced: bool = False  # its clocks and timed prices are windows and curves
    departures: Mapping[str, Departure] = field(default_factory=dict)  # by the name of the move

    def whole_plan(self, plan: Plan) -> Plan:
        fixed = [Step(start, name, (), duration) for start, name, duration in self.fixed]
        steps = sorted([*fixed, *self._whole_moves(plan.steps)], key=lambda step: step.start)
        if not self.temporal:
            steps = [replace(step, start=float(k)) for k, step in enumerate(steps)]
        return Plan(tuple(steps))

    def _whole_moves(self, steps: Iterable[Step]) -> Iterator[Step]:
        named = {each.name: each for each in self.departures.values()}
        origins = {}
        for step in steps:
            if departure := named.get(step.name):
                origins[departure.vehicle(step)] = step.arguments[departure.column]
            elif departure := self.departures.get(step.name):
                vehicle = departure.vehicle(departure.before(departure.from_origin(step, HUB)))
                yield departure.from_origin(step, origins[vehicle])
            else:
                yield step

    def own_steps(self, plan: Plan) -> Iterator[Step]:
        """The steps of a plan of the whole problem, in this Task's names."""
        for step in plan.steps:
            departure = self.departures.get(step.name)
            if departure and len(step.arguments) == len(departure.parameters):
                yield departure.before(step)
                at = departure.position
                step = replace(step, arguments=step.arguments[:at] + step.arguments[at + 1 :])
            yield step
