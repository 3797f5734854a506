"""Decides the durations of a sequence together with its schedule."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.search.linear.flows import FlowProgram, Groups
from lpgtd.search.linear.forms import Form, is_met
from lpgtd.search.linear.grid import Grid, cleaned, spacing
from lpgtd.search.linear.program import MAKESPAN, Moment, Program
from lpgtd.search.linear.solver import Point, Solver
from lpgtd.solution import Solution
from lpgtd.task import TICKS_PER_UNIT, TOLERANCE, Floats, Ints, Kind

MOST_LEVELS = 4000
LEVEL_WORK = 150_000  # roughly nanoseconds, to write a level's conditions
_PRECISE = 1e4  # up to here, the rounding of a term stays far below TOLERANCE
_SLIGHTLY = 1e-4  # the weight of early times, which only break ties


class LinearScheduler:
    """For a Task that has `exact`."""

    def __init__(self, task: TaskView) -> None:
        assert task.source.exact is not None
        self._task, self._exact = task.source, task.source.exact
        self._graph = ActionGraph(task, MOST_LEVELS)
        self._solver = Solver()
        self._groups = Groups(self._exact) if len(self._exact.flows) else None
        self._levels = 0

    @property
    def work(self) -> int:
        """Roughly the nanoseconds that it has used."""
        return self._solver.work + LEVEL_WORK * self._levels

    def narrow(self, actions: Ints, values: Floats) -> bool:
        """Whether a prefix may have a schedule. If so, it narrows the ranges of its last state."""
        if not self._load(actions):
            return False
        program = self._program()
        self._solver.load(program.lowest, program.condition)
        if self._solver.is_infeasible():
            return False
        numbers, last = self._exact.task.numbers, int(actions[-1])
        changed = numbers.target[slice(*self._exact.task.updates[last : last + 2])]
        for fluent in changed[numbers.observed[changed] > 0].tolist():
            form, highest = program.values[fluent], self._exact.highest[fluent]
            known = program.is_settled(fluent) and not math.isnan(form.constant)
            if highest >= 0 and known and (form.factors or self._groups):
                values[fluent] = max(values[fluent], self._least(form))
                values[highest] = min(values[highest], -self._least(form.times(-1)))
        return True

    def _least(self, form: Form) -> float:
        """A lower bound without its uncertain digits, so that equal ranges give equal states."""
        value, error = self._solver.lower_bound(form)
        if error < TOLERANCE / 10:
            return round(value, 10)
        digits = -math.ceil(math.log10(10 * error))
        return round(value, digits) - 10.0**-digits

    def solution(self, actions: Ints) -> Solution | None:
        """The best schedule of a whole plan; among equals, the earliest. None if none is found."""
        if not self._load(actions) or self._graph.flaws() > 0:
            return None
        program = self._program(whole=True)
        points = self._optima(program)
        if points and max(points[0]) * self._solver.scale > _PRECISE:
            program = self._program(program.centre_at(points[0]), whole=True)
            points = self._optima(program)
        candidates: Iterable[Point] = (f(point) for point in points for f in (cleaned, list))
        if points and self._groups:
            objective = self._objective(program)
            weight = _SLIGHTLY * min(map(abs, objective.factors.values()), default=1.0)
            aim = objective.plus(_lateness(program), weight)
            candidates = Grid(self._solver, program, self._printed(program)).near(points[0], aim)
        for point in candidates:
            if is_met(program.condition, point, lambda _: TOLERANCE / 2):
                return self._solution(program, point)
        return None

    def _optima(self, program: Program) -> list[Point]:
        """The earliest of the best points, and another of them."""
        self._solver.load(program.lowest, program.condition)
        objective = self._objective(program)
        if (best := self._solver.minimum(objective)) is None:
            return []
        if objective.factors:
            self._solver.require([Form(objective.at(best)).minus(objective)])
        return [self._solver.minimum(_lateness(program)) or best, best]

    def _printed(self, program: Program) -> dict[Moment, int]:
        """The starts that the plan prints, each with the ticks between two times that it can."""
        timing, schema = self._task.timing, self._task.names.schema
        return {
            step.start: spacing(step.start.ticks, timing)
            for level, step in enumerate(program.steps)
            if schema[self._graph.schedule.action[level]] >= 0
        }

    def _load(self, actions: Ints) -> bool:
        """Whether the graph holds the sequence, and sees no flaw before the goal."""
        graph = self._graph
        if len(actions) > graph.capacity:
            return False
        graph.load(actions, len(actions))
        self._levels += len(actions)
        return not (graph.flaws_before[graph.size] > 0 or graph.lateness() > 0)

    def _program(self, centre: Sequence[int] = (), whole: bool = False) -> Program:
        self._levels += self._graph.size * bool(centre)
        if self._groups:
            program: Program = FlowProgram(self._graph, self._exact, self._groups, centre)
        else:
            program = Program(self._graph, self._exact, centre)
        if whole:
            program.require_goal()
        return program

    def _objective(self, program: Program) -> Form:
        """The makespan stands in for a metric that is not linear. No reward for time counts."""
        form = program.objective(program.values, program.makespan.since(0))
        if math.isnan(form.constant):
            form = Form(0.0, {MAKESPAN: 1.0})
        factors = {v: f for v, f in form.factors.items() if v != MAKESPAN or f > 0}
        return Form(0.0, factors).plus(program.penalty)

    def _solution(self, program: Program, point: Point) -> Solution:
        def ticks(moment: Moment) -> int:
            return moment.ticks + round(point[moment.variable] * TICKS_PER_UNIT)

        solution = solution_of(self._graph)
        kind, exact = self._task.kind[solution.actions], dict(solution.exact)
        starts = np.array([ticks(step.start) for step in program.steps], np.int64)
        ends = np.array([ticks(step.end) for step in program.steps], np.int64)
        for level in np.flatnonzero(kind == Kind.START).tolist():
            exact[level] = program.steps[level].duration.at(point)
        printed = self._task.names.schema[solution.actions] >= 0
        makespan = int(ends[printed].max(initial=0)) / TICKS_PER_UNIT
        rest = program.objective([Form(form.at(point)) for form in program.values], Form(makespan))
        cost = float(self._task.objective.cost[solution.actions].sum()) + rest.constant
        if len(self._task.preferences):
            cost += self._graph.penalties.total(self._graph.size) + program.penalty.at(point)
        starts = np.where(kind == Kind.END, ends, starts)
        return replace(solution, starts=starts, durations=ends - starts, cost=cost, exact=exact)


def _lateness(program: Program) -> Form:
    return Form(0.0, dict.fromkeys(range(len(program.lowest)), 1.0))
