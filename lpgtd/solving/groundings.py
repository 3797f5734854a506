"""The Tasks that a run tries, and what it may conclude when they hold no plan."""

from __future__ import annotations

import math
from typing import NamedTuple

from lpgtd.errors import InputError, UnsolvableError
from lpgtd.grounding import ground
from lpgtd.grounding.instantiation.timing import reads_duration
from lpgtd.grounding.partial.ladder import ground_part
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.solving.outcome import Outcome
from lpgtd.task import Task


class Width(NamedTuple):
    """The arguments of `ground` that let a Task hold more plans, and make its search slower."""

    split_all: bool
    free_durations: bool


USUAL = Width(False, False)
WIDTHS = (USUAL, Width(False, True), Width(True, True), Width(True, False))

# Up to so many actions, a Task with all of them split gets turns before the usual one is exhausted.
TINY_ACTIONS = 48
SMALL_ACTIONS = 256  # likewise, while there is no plan
MOST_FREE_ACTIONS = 5000  # and for a Task with free durations
FIRST_PATIENCE_SECONDS = 0.15  # for a tiny Task; it doubles with each round of turns
FAVOUR = 4  # times the patience, for the Task that gave the best plan
MOST_PATIENCE_SECONDS = 10.0
CREEPING = 0.005  # a gain of less than this share


class NothingLeft(Exception):
    """Search has run out of every Task, which does not prove that there is no plan."""


class Groundings:
    """Grounds the problem as usual and, when search on that Task stalls, at each Width in turn.

    If there is no Task to search, the methods raise UnsolvableError or NothingLeft.
    """

    def __init__(
        self, problem: Problem, epsilon: float, outcome: Outcome, old: Plan | None = None
    ) -> None:
        """`old` is the plan to repair, whose actions every partial Task must have."""
        self._problem = problem
        self._epsilon = epsilon
        self._outcome = outcome
        self._kept = [(step.name, step.arguments) for step in old.steps] if old else []
        self._width = USUAL
        self._finder: Width | None = None  # of the best plan
        self._tasks: dict[Width, Task] = {}
        self._spent: set[Width] = set()  # search has run out of sequences there
        self._useless = _useless_widths(problem)
        self._rounds = 0

    def first(self) -> Task:
        return self._ground()

    def from_level(self, level: int) -> Task:
        """The next partial Task, or else the whole one."""
        return ground_part(self._problem, self._epsilon, level, self._kept) or self.first()

    def patience(self, task: Task, time_limit: float) -> float:
        """The seconds of work without a new plan after which another Task gets its turn.

        With an unbounded fluent, search never runs out of sequences, however few actions there are.
        """
        if self._width is USUAL:
            self._tasks[USUAL] = task
        if task.exhaustive or self._next_width(exhausted=False) is None:
            return math.inf
        seconds = FIRST_PATIENCE_SECONDS * 2**self._rounds * max(task.actions / TINY_ACTIONS, 1)
        favoured = self._width == (self._finder or USUAL)
        if self._problem.continuous and self._outcome.plan:  # only there can flows overlap
            favoured = self._width.free_durations
        return min(seconds * (FAVOUR if favoured else 1), time_limit / 4, MOST_PATIENCE_SECONDS)

    def note_plan(self) -> bool:
        """The present Task has given a better plan, which the others may now improve.

        Returns whether that earns it more time. Fixed durations creep towards those of a flow.
        """
        self._spent = {width for width in self._spent if not width.free_durations}
        if self._problem.continuous and self._finder and not self._width.free_durations:
            last = [each.metric or 0.0 for each in self._outcome.improvements[-2:]]
            if math.isclose(last[0], last[-1], rel_tol=CREEPING):
                return False
        self._finder = self._width
        return True

    def after(self, task: Task, rejections: int, exhausted: bool = True) -> Task:
        """The Task to try after search has run out of sequences, or else of patience."""
        # A search that produced an invalid plan proves nothing.
        if exhausted and task.exhaustive and not rejections:
            raise UnsolvableError("no reachable state satisfies the goal")
        self._tasks[self._width], present = task, self._width
        if exhausted:
            self._spent |= {present, present._replace(split_all=False)}
        reason = "search ran out of plans to try, which does not prove that there is none"
        while (width := self._next_width(exhausted)) is not None:
            self._rounds += WIDTHS.index(width) < WIDTHS.index(self._width)
            self._width = width
            try:
                if self._is_new(self._tasks.get(width) or self._ground()):
                    return self._tasks[width]
            except InputError as past_limit:
                reason += f"; with starts and ends apart, {past_limit}"
            self._useless.add(width)
        if not exhausted:
            self._width = present
            return task
        raise NothingLeft(reason)

    def _is_new(self, task: Task) -> bool:
        """Whether the Task differs from the one without free durations."""
        if self._width.free_durations and task.exact is None:
            return False
        self._tasks[self._width] = task
        return True

    def _next_width(self, exhausted: bool) -> Width | None:
        """The next in turn that is still worth a search."""
        actions = self._tasks[USUAL].actions
        small = actions <= (TINY_ACTIONS if self._outcome.plan else SMALL_ACTIONS)
        after = WIDTHS.index(self._width) + 1
        for width in (*WIDTHS[after:], *WIDTHS[: after - 1]):
            narrower = {USUAL, width._replace(split_all=False)}
            needed = not self._outcome.plan and (exhausted or narrower <= self._spent)
            if width in self._spent or width in self._useless:
                continue
            if width.free_durations and actions > MOST_FREE_ACTIONS and not needed:
                continue
            if not width.split_all or small or needed:
                return width
        return None

    def _ground(self) -> Task:
        return ground(self._problem, self._epsilon, *self._width)


def _useless_widths(problem: Problem) -> set[Width]:
    """Those that can only give a Task that another width gives too."""
    durative = [operator for operator in problem.operators if operator.durative]
    flexible = (each for each in durative if all(bound.operator != "=" for bound in each.duration))
    chooses = problem.continuous or any(map(reads_duration, flexible))
    return {w for w in WIDTHS if w.free_durations > chooses or w.split_all > problem.temporal}
