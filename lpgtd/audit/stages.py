"""Grounds a problem, and runs a valid plan on the result of each stage."""

import math
from dataclasses import replace
from operator import attrgetter, is_
from weakref import WeakKeyDictionary

import numpy as np

from lpgtd.audit.replay import Cut, Origins, Replay, Sequencer, Slack, origins_of
from lpgtd.audit.report import Fault, Report
from lpgtd.errors import UnsolvableError
from lpgtd.grounding import ground
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.stages import watching
from lpgtd.grounding.trajectories.weakening import weakened
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import validate
from lpgtd.task import TICKS_PER_UNIT, Ints, Task
from lpgtd.task_checks import check_task

# From these on, a Model need not keep every plan.
FIRST_SHAPING = "take_at_start", "choose_durations", "compress"
FIRST_MONITORING = "meet_deadlines"  # likewise, with trajectory operators in real time
MUTEXES = "prune_by_mutexes"
RELEVANCE = "prune_irrelevant"  # it may drop steps that the plan can do without


class StageAudit:
    """Its methods raise Fault."""

    def __init__(self, problem: Problem, plan: Plan, tolerance: float, report: Report) -> None:
        self._problem, self._tolerance, self._report = problem, tolerance, report
        durative = {operator.name for operator in problem.operators if operator.durative}
        self._steps = [
            replace(step, duration=(step.duration or 0.0) if step.name in durative else None)
            for step in plan.steps
        ]
        self._cost = self._cost_of(self._steps, problem)
        grain = max(tolerance / 10, 2 * math.ulp(max((s.end for s in plan.steps), default=0.0)))
        self._slack = Slack(grain * 1.001, tolerance, tolerance * (len(plan.steps) + 1))
        self._origins: Origins = {}
        self._monitored = problem.temporal and _has_trajectories(problem)
        # The Models that claim to keep every plan, each with the steps that are left of this one.
        self._complete: WeakKeyDictionary[Model, list[Step]] = WeakKeyDictionary()
        self._sequence: list[int] | None = None

    def ground(self, split_all: bool) -> Task:
        try:
            with watching(self._see):
                task = ground(self._problem, self._separation(), split_all)
        except UnsolvableError as claim:
            raise Fault("unsolvable", str(claim)) from None
        try:
            check_task(task)
        except AssertionError as error:
            raise Fault("assemble", str(error)) from None
        if task.objective.lower_bound > self.cost_limit(task):
            bound = task.objective.lower_bound
            raise Fault("lower bound", f"it is {bound}, and the plan's objective is {self._cost}")
        self._report.passed("lower bound")
        return task

    def cost_limit(self, task: Task) -> float:
        """The plan's objective, and what the rounding of its durations may have saved."""
        rounding = abs(task.objective.time_weight) * self._slack.total / task.timing.unit
        return self._cost + rounding + 1e-6 * (1 + min(abs(self._cost), 1e3))

    def sequence(self, task: Task) -> Ints | None:
        """The plan as a sequence of the Task's actions, if it is one."""
        if self._sequence is None and task.exhaustive:
            raise Fault("exhaustive", "the Task claims to hold every plan, and lacks this one")
        return None if self._sequence is None else np.array(self._sequence, np.int32)

    def _separation(self) -> float:
        """The least gap between two happenings, or the usual epsilon."""
        times = [time for step in self._steps for time in (step.start, step.end)]
        gaps = np.diff(np.sort([*times, *(change.time for change in self._problem.timed)]))
        least = gaps[gaps > self._slack.grain].min(initial=0.001)
        return max(round(least * TICKS_PER_UNIT), 1) / TICKS_PER_UNIT

    def _cost_of(self, steps: list[Step], problem: Problem) -> float:
        """The objective: infinite if it is undefined, NaN if the plan is invalid."""
        verdict = validate(problem, Plan(tuple(steps)), self._tolerance)
        if verdict.metric is None:
            return math.inf if verdict.valid else math.nan
        return -verdict.metric if self._problem.metric.maximize else verdict.metric

    def _see(self, stage: str, before: Model | None, model: Model | None) -> None:
        """A stage has given this Model, or found that there is no plan.

        Grounding may turn to a weaker problem for a bound and come back, so each Model is traced
        to the one that it was made from.
        """
        if stage == "instantiate" and model is not None:
            self._origins = origins_of(model, self._steps)
        if stage == MUTEXES and before is not None:
            self._check_pruning(before, model)
        elif model is not None and self._keeps_every_plan(stage, before):
            steps = self._steps if before is None else self._complete[before]
            same = before is not None and _is_same(before, model)
            self._complete[model] = steps if same else self._replay(stage, model, steps)
            self._report.passed(stage)

    def _keeps_every_plan(self, stage: str, before: Model | None) -> bool:
        if before is None:
            return not self._problem.continuous
        if stage == FIRST_MONITORING and self._monitored:
            return False
        return before in self._complete and stage not in FIRST_SHAPING

    def _replay(self, stage: str, model: Model, steps: list[Step]) -> list[Step]:
        """Returns the steps, without those that the stage has rightly dropped."""
        replay = Replay(model, self._origins, self._slack)
        if stage == RELEVANCE and len(kept := list(filter(replay.has, steps))) < len(steps):
            self._check_relevance(steps, kept)
            steps = kept
        try:
            replay.run(steps, self._problem.timed)
        except Cut as cut:
            raise Fault(stage, str(cut)) from None
        return steps

    def _check_relevance(self, steps: list[Step], kept: list[Step]) -> None:
        """Past monitors, only the weakened problem is replayed, and it may need fewer steps."""
        problem = weakened(self._problem) if self._monitored else self._problem
        if not self._cost_of(kept, problem) <= self._cost + 1e-9 * (1 + abs(self._cost)):
            dropped = next(step for step in steps if step not in kept)
            raise Fault(RELEVANCE, f"the plan needs what it drops, such as {dropped.action}")
        if not self._monitored:
            self._steps = kept

    def _check_pruning(self, before: Model, after: Model | None) -> None:
        """A plan that is a sequence of the steps must stay one, perhaps without useless steps."""
        self._sequence = None
        for by_ends in (False, True):
            if Sequencer(before, self._origins, self._slack).sequence(self._steps, by_ends) is None:
                continue
            if after is None:
                raise Fault(MUTEXES, "they rule out the goal, which the plan's sequence reaches")
            sequencer = Sequencer(after, self._origins, self._slack)
            kept = [step for step in self._steps if sequencer.has(step)]
            self._sequence = sequencer.sequence(kept, by_ends)
            if self._sequence is None:
                lost = [step.action for step in self._steps if step not in kept] or ["an effect"]
                raise Fault(MUTEXES, f"the plan needs what it drops, such as {lost[0]}")
            self._report.passed(MUTEXES)
            return


def _is_same(before: Model, after: Model) -> bool:
    """Whether a replay would see no difference."""
    parts = attrgetter("operators", "definitions", "goals", "origins.windows", "origins.earliest")
    return all(map(is_, parts(before), parts(after)))


def _has_trajectories(problem: Problem) -> bool:
    return any(each.operator != "at end" for each in problem.all_constraints)
