"""Short runs of the planner on variants of a problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from lpgtd.deadline import Deadline
from lpgtd.explain.model.world import Goal
from lpgtd.pddl import model
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan

FAILURES = 14  # about so many runs that find nothing fit into the budget
SHORTEST_RUN, LONGEST_RUN = 0.08, 1.0


class Answer(NamedTuple):
    plan: Plan | None = None  # validated
    unsolvable: bool = False  # proved


Solve = Callable[[Problem, float], Answer]  # within so many seconds


class Planner:
    """`ground_seconds` is what the whole problem took, and so the least that a run needs."""

    def __init__(self, solve: Solve, budget: Deadline, ground_seconds: float) -> None:
        self._solve = solve
        self._least = 2 * ground_seconds
        self.seconds = min(max(SHORTEST_RUN, budget.left / FAILURES), LONGEST_RUN) + self._least

    def can_run(self, budget: Deadline) -> bool:
        return budget.left > max(self._least, self.seconds / 2)

    def run(self, problem: Problem, budget: Deadline) -> Answer:
        if not self.can_run(budget):
            return Answer()
        return self._solve(problem, min(self.seconds, budget.left))


def with_goals(problem: Problem, goals: Sequence[Goal]) -> Problem:
    """The problem with these goals and constraints alone."""
    constraints = tuple(goal.constraint for goal in goals if goal.constraint)
    conditions = tuple(goal.condition for goal in goals if not goal.constraint)
    return replace(problem, goal=model.And(conditions), constraints=constraints)
