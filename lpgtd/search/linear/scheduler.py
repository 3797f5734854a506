"""Decides the durations of a sequence together with its schedule."""

import math
from dataclasses import replace

import numpy as np

from lpgtd.search.core.extraction import solution_of
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.search.linear.flows import FlowProgram, Groups
from lpgtd.search.linear.forms import ZERO, Choice, Condition, Form, compare, is_met
from lpgtd.search.linear.program import MAKESPAN, Moment, Program
from lpgtd.search.linear.solver import Point, Solver
from lpgtd.solution import Solution
from lpgtd.task import TICKS_PER_UNIT, TOLERANCE, Floats, Ints, Kind, Relation

MOST_LEVELS = 4000
LEVEL_WORK = 60_000  # roughly nanoseconds, to write a level's conditions
_NOISE = 1e-12  # a solver's result that is this share away from a tick is that tick
_TICK_SLACK = 1e-4  # of a tick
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
        """Whether a prefix has a schedule. If so, it narrows the ranges in the state after it."""
        if (program := self._program(actions)) is None:
            return False
        self._solver.load(program.variables, program.condition)
        if self._solver.minimum(ZERO) is None:
            return False
        numbers, last = self._exact.task.numbers, int(actions[-1])
        changed = numbers.target[slice(*self._exact.task.updates[last : last + 2])]
        for fluent in changed[numbers.observed[changed] > 0].tolist():
            form, highest = program.values[fluent], self._exact.highest[fluent]
            known = program.is_settled(fluent) and not math.isnan(form.constant)
            if highest >= 0 and known and (form.factors or self._groups):
                low, high = (
                    self._solver.lower_bound(form),
                    -self._solver.lower_bound(form.times(-1)),
                )
                values[fluent] = max(values[fluent], round(low, 10))
                values[highest] = min(values[highest], round(high, 10))
        return True

    def solution(self, actions: Ints) -> Solution | None:
        """The best schedule of a whole plan; among equals, the earliest. None if there is none."""
        if (program := self._program(actions)) is None or self._graph.flaws() > 0:
            return None
        program.require_goal()
        self._solver.load(program.variables, program.condition)
        objective = self._objective(program)
        if (best := self._solver.minimum(objective)) is None:
            return None
        self._solver.require(
            [Form(objective.at(best)).minus(objective)] if objective.factors else []
        )
        lateness = Form(0.0, dict.fromkeys(range(program.variables), 1.0))
        earliest = self._solver.minimum(lateness)
        points = [_cleaned(earliest or best), _cleaned(best), best]
        if self._groups:
            points = self._on_ticks(program, points[0], objective.plus(lateness, _SLIGHTLY))
        for point in points:
            if is_met(program.condition, point, TOLERANCE / 2):
                return self._solution(program, point)
        return None

    def _on_ticks(self, program: Program, point: Point, objective: Form) -> list[Point]:
        """A near point whose starts are whole ticks, if there is one. Rounding would move flows."""
        starts = sorted({step.start.variable for step in program.steps})
        self._solver.load(program.variables, program.condition)
        for _ in starts:
            between = [v for v in starts if not _is_tick(point[v])]
            if not between:
                break
            below = math.floor(point[between[0]] * TICKS_PER_UNIT)
            gaps = (Form(-t / TICKS_PER_UNIT, {between[0]: 1.0}) for t in (below, below + 1))
            self._solver.require([Choice([[gap, gap.times(-1.0)] for gap in gaps])])
            if (found := self._solver.minimum(objective)) is None:
                return []
            point = found
            self._solver.require(_fixed(between[0], point))
        return [_cleaned(point), point]

    def _program(self, actions: Ints) -> Program | None:
        graph = self._graph
        if len(actions) > graph.capacity:
            return None
        graph.load(actions, len(actions))
        self._levels += len(actions)
        if graph.flaws_before[graph.size] > 0 or graph.lateness() > 0:
            return None
        if self._groups:
            return FlowProgram(graph, self._exact, self._groups)
        return Program(graph, self._exact)

    def _objective(self, program: Program) -> Form:
        """The makespan stands in for a metric that is not linear. No reward for time counts."""
        form = program.objective(program.values, program.makespan.since(0))
        if math.isnan(form.constant):
            return Form(0.0, {MAKESPAN: 1.0})
        return Form(0.0, {v: f for v, f in form.factors.items() if v != MAKESPAN or f > 0})

    def _solution(self, program: Program, point: Point) -> Solution:
        def ticks(moment: Moment) -> int:
            return moment.ticks + round(point[moment.variable] * TICKS_PER_UNIT)

        solution = solution_of(self._graph)
        kind, exact = self._task.kind[solution.actions], dict(solution.exact)
        starts = np.array([ticks(step.start) for step in program.steps], np.int64)
        ends = np.array([ticks(step.end) for step in program.steps], np.int64)
        for level in np.flatnonzero(kind == Kind.START).tolist():
            exact[level] = program.steps[level].duration.at(point)
        makespan = int(ends[kind != Kind.EVENT].max(initial=0)) / TICKS_PER_UNIT
        rest = program.objective([Form(form.at(point)) for form in program.values], Form(makespan))
        cost = float(self._task.objective.cost[solution.actions].sum()) + rest.constant
        if len(self._task.preferences):
            cost += self._graph.penalties.total(self._graph.size)
        starts = np.where(kind == Kind.END, ends, starts)
        return replace(solution, starts=starts, durations=ends - starts, cost=cost, exact=exact)


def _is_tick(time: float) -> bool:
    return abs(time * TICKS_PER_UNIT - round(time * TICKS_PER_UNIT)) <= _TICK_SLACK


def _fixed(variable: int, point: Point) -> Condition:
    return compare(Form(-round(point[variable], 6), {variable: 1.0}), Relation.EQUAL)


def _cleaned(point: Point) -> Point:
    return [round(x, 6) if abs(round(x, 6) - x) <= _NOISE * max(x, 1.0) else x for x in point]
