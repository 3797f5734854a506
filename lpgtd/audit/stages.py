"""Grounds a problem, and runs a valid plan on the result of each stage."""

import math
from dataclasses import replace
from operator import attrgetter, is_

import numpy as np

from lpgtd.audit.replay import Cut, Origins, Replay, Sequencer, Slack, origins_of
from lpgtd.audit.report import Fault, Report
from lpgtd.errors import UnsolvableError
from lpgtd.grounding import ground
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.stages import watching
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import validate
from lpgtd.task import TICKS_PER_UNIT, Ints, Task
from lpgtd.task_checks import check_task

FIRST_SHAPING = "choose_durations", "compress"  # from these on, a Model need not keep every plan
FIRST_MONITORING = "meet_deadlines"  # likewise, if there are trajectory constraints
MUTEXES = "prune_by_mutexes"
DROP_USELESS = ("prune_irrelevant", MUTEXES)  # they may drop steps that the plan can do without


class StageAudit:
    """Its methods raise Fault."""

    def __init__(self, problem: Problem, plan: Plan, tolerance: float, report: Report) -> None:
        self._problem, self._tolerance, self._report = problem, tolerance, report
        durative = {operator.name for operator in problem.operators if operator.durative}
        self._steps = [
            replace(step, duration=(step.duration or 0.0) if step.name in durative else None)
            for step in plan.steps
        ]
        self._cost = self._cost_of(self._steps)
        grain = max(tolerance / 10, 2 * math.ulp(max((s.end for s in plan.steps), default=0.0)))
        self._slack = Slack(grain * 1.001, tolerance, tolerance * (len(plan.steps) + 1))
        self._origins: Origins = {}
        self._last: Model | None = None  # of the last stage
        self._shaping = False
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

    def _cost_of(self, steps: list[Step]) -> float:
        """The objective: infinite if it is undefined, NaN if the plan is invalid."""
        verdict = validate(self._problem, Plan(tuple(steps)), self._tolerance)
        if verdict.metric is None:
            return math.inf if verdict.valid else math.nan
        return -verdict.metric if self._problem.metric.maximize else verdict.metric

    def _see(self, stage: str, model: Model | None) -> None:
        """A stage has given this Model, or found that there is no plan."""
        before, self._last = self._last, model or self._last
        if stage == "instantiate" and model is not None:
            self._origins, self._shaping = origins_of(model, self._steps), self._problem.continuous
        monitored = stage == FIRST_MONITORING and bool(self._problem.constraints)
        self._shaping |= stage in FIRST_SHAPING or monitored
        if stage == MUTEXES and before is not None:
            self._check_pruning(before, model)
        elif model is not None and not self._shaping:
            if before is None or not _is_same(before, model):
                self._replay(stage, model)
            self._report.passed(stage)

    def _replay(self, stage: str, model: Model) -> None:
        replay = Replay(model, self._origins, self._slack)
        if stage in DROP_USELESS:
            self._drop_useless(stage, [step for step in self._steps if replay.has(step)])
        try:
            replay.run(self._steps, self._problem.timed)
        except Cut as cut:
            raise Fault(stage, str(cut)) from None

    def _drop_useless(self, stage: str, kept: list[Step]) -> None:
        if len(kept) < len(self._steps):
            if not self._cost_of(kept) <= self._cost + 1e-9 * (1 + abs(self._cost)):
                dropped = next(step for step in self._steps if step not in kept)
                raise Fault(stage, f"the plan needs what it drops, such as {dropped.action}")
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
