"""Time by counted work. A run decides by it, so that a seed gives the same plans under any load."""

from lpgtd.pddl.model import Problem
from lpgtd.solution import Solution
from lpgtd.task import Task

WORK_PER_SECOND = 1e9  # a Searcher counts rough nanoseconds

# About what grounding takes, for each action or else for each of their conditions and effects.
SECONDS_PER_ACTION, SECONDS_PER_ENTRY = 5e-6, 1.5e-6
# About what validation takes. Each step may read all rules and preferences again.
SECONDS_PER_STEP, SECONDS_PER_CONSTRAINT, SECONDS_PER_LITERAL = 7e-5, 3e-5, 1e-6
SECONDS_PER_READ = 1e-7


class WorkClock:
    """The seconds that a run's work so far takes on a typical idle core."""

    def __init__(self) -> None:
        self._seconds = 0.0

    def now(self) -> float:
        return self._seconds

    def advance(self, seconds: float) -> None:
        self._seconds += seconds


def grounding_seconds(task: Task) -> float:
    entries = len(task.pre.items) + len(task.add.items) + len(task.delete.items)
    return max(SECONDS_PER_ACTION * task.actions, SECONDS_PER_ENTRY * entries)


def validation_seconds(problem: Problem, task: Task, solution: Solution) -> float:
    reads = len(task.rules.bodies.items) + len(task.preferences.goal.items)
    return (
        (SECONDS_PER_STEP + SECONDS_PER_READ * reads) * len(solution.actions)
        + SECONDS_PER_CONSTRAINT * len(problem.all_constraints)
        + SECONDS_PER_LITERAL * len(problem.timed)
    )
