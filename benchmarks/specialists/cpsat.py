"""A shop or a project as CP-SAT's usual model: intervals, no-overlap and cumulative constraints."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ortools.sat.python import cp_model

from lpgtd.plans.plan import Step
from models.projects import Project

WORKERS = 8  # its full portfolio, which does better than one worker even on one core


class Choice(NamedTuple):
    """One way to do an operation."""

    name: str
    uses: dict[str, int]
    present: cp_model.IntVar
    span: cp_model.IntervalVar


class Model(cp_model.CpModel):
    def __init__(self, project: Project) -> None:
        super().__init__()
        self.project, horizon = project, project.horizon
        self.starts = {name: self.new_int_var(0, horizon, "") for name in project.operations}
        self.ends = {
            name: self.new_int_var(0, project.deadlines.get(name, horizon), "")
            for name in project.operations
        }
        self.choices = [each for name in project.operations for each in self._operation(name)]
        for resource, capacity in project.capacities.items():
            self._resource(resource, capacity)
        if project.crew:
            spans = [choice.span for choice in self.choices]
            self.add_cumulative(spans, [1] * len(spans), project.crew)
        self.minimize(self._tardiness() if project.due else self._latest(*self.ends.values()))

    def _operation(self, name: str) -> list[Choice]:
        operation, start, choices = self.project.operations[name], self.starts[name], []
        for way in operation.ways:
            present = self.new_bool_var("")
            span = self.new_optional_interval_var(start, way.duration, self.ends[name], present, "")
            choices.append(Choice(name, way.uses, present, span))
        self.add_exactly_one(choice.present for choice in choices)
        for earlier in operation.after:
            self.add(self.ends[earlier] <= start)
            if self.project.longest_wait is not None:
                self.add(start <= self.ends[earlier] + self.project.longest_wait)
        return choices

    def _resource(self, resource: str, capacity: int) -> None:
        users = [choice for choice in self.choices if choice.uses.get(resource)]
        loans = [(choice.span, choice.uses[resource]) for choice in users]
        for start, end in self.project.breaks.get(resource, ()):
            loans.append((self.new_fixed_size_interval_var(start, end - start, ""), capacity))
        spans, amounts = [span for span, _ in loans], [amount for _, amount in loans]
        if capacity == 1:
            self.add_no_overlap(spans)
        else:
            self.add_cumulative(spans, amounts, capacity)
        if self.project.changeovers:
            self._changeovers(users)

    def _changeovers(self, users: list[Choice]) -> None:
        """A gap between every two operations is exact, since no detour is quicker."""
        times = self.project.changeovers
        for choice in users:
            first = times[0][family_of(self.project, choice.name)]
            self.add(self.starts[choice.name] >= first).only_enforce_if(choice.present)
        for one, other in itertools.combinations(users, 2):
            leads = self.new_bool_var("")
            for a, b, order in ((one.name, other.name, leads), (other.name, one.name, ~leads)):
                gap = times[family_of(self.project, a)][family_of(self.project, b)]
                follows = self.add(self.ends[a] + gap <= self.starts[b])
                follows.only_enforce_if([order, one.present, other.present])

    def _latest(self, *times: cp_model.LinearExprT) -> cp_model.IntVar:
        latest = self.new_int_var(0, self.project.horizon, "")
        self.add_max_equality(latest, times)
        return latest

    def _tardiness(self) -> cp_model.LinearExprT:
        terms = self.project.due.items()
        return sum(weight * self._latest(0, self.ends[o] - due) for o, (due, weight) in terms)


def family_of(project: Project, name: str) -> int:
    return project.families[project.operations[name].job]


def _steps(model: Model, solver: cp_model.CpSolver) -> Iterator[Step]:
    """In the words of models/plants.py for a shop, and else of a project's idioms."""
    project, tools = model.project, defaultdict(int)
    if project.due:
        yield Step(0, "run-clock", (), project.horizon + 1)
        yield from (Step(solver.value(model.ends[o]), "ship", (o,)) for o in project.due)
    chosen = [choice for choice in model.choices if solver.value(choice.present)]
    for name, uses, *_ in sorted(chosen, key=lambda each: solver.value(model.starts[each.name])):
        start, end = solver.value(model.starts[name]), solver.value(model.ends[name])
        arguments = (name, *uses) if project.operations[name].job else (name,)
        if project.changeovers:
            (machine,) = uses
            old, new = tools[machine], family_of(project, name)
            tools[machine], arguments = new, (*arguments, f"f{new}")
            if time := project.changeovers[old][new]:
                yield Step(start - time, "retool", (machine, f"f{old}", f"f{new}"), time)
        yield Step(start, "run", arguments, end - start)


def solve(project: Project, seconds_left: Callable[[], float], seed: int) -> list[Step]:
    model, solver = Model(project), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds_left()
    solver.parameters.num_workers, solver.parameters.random_seed = WORKERS, seed
    solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return list(_steps(model, solver)) if solved else []
