"""A run that revises a plan: what it searches, and how it ranks what it finds."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from lpgtd.errors import InputError
from lpgtd.pddl.model import Problem, TotalTime
from lpgtd.plans.changes import Changes, changes
from lpgtd.plans.checked import TOLERANCE, InvalidPlanError, checked
from lpgtd.plans.network.uses import Uses
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import recorded
from lpgtd.plans.validator.execution import Execution
from lpgtd.plans.validator.schemas import Inapplicable
from lpgtd.replanning.actuals import Actuals
from lpgtd.replanning.anchors import cost_of, with_price
from lpgtd.replanning.old_plan import happenings_of, still_valid
from lpgtd.replanning.past import as_it_happened, paused
from lpgtd.replanning.rest import Rest
from lpgtd.replanning.snapping import snapped
from lpgtd.task import Task

log = logging.getLogger(__name__)

SHARES = 3  # of one step in the cost of the rest: what a change costs by default
FEW_STEPS = 20  # with no more left, a change costs as much as they all do


class Revision:
    """Raises InputError if the past cannot be valid. Without a `price`, nothing moves in a plan
    that is still valid, and else the price follows from the cost of the rest.
    """

    def __init__(
        self,
        problem: Problem,
        old: Plan,
        now: float,
        actuals: Actuals,
        pinned: Sequence[str],
        price: float | None,
        epsilon: float,
    ) -> None:
        self.now, self.price = now, math.inf if price is None else price
        self._lacks_price, self._has_warned = price is None, False
        self._epsilon, self._tolerance = epsilon, min(epsilon, TOLERANCE)
        self.whole = as_it_happened(problem, actuals, now, epsilon)
        self._old, failed = actuals.applied(old, now)
        self.size, self._has_failed = len(old.steps), bool(failed)
        self._past = [step for step in self._old.steps if step.start < now and step not in failed]
        self._future = [step for step in self._old.steps if step.start >= now or step in failed]
        announced = {(step.action, step.start) for step in actuals.steps if step.start >= now}
        pins = [step for step in self._future if (step.action, step.start) in announced]
        pins += (step for text in pinned for step in self._named(text))
        execution = paused(self.whole, self._past, now, epsilon, self._tolerance)
        self._pins = list(dict.fromkeys(pins))
        self._check_pins(execution)
        self.keeps_proofs = not (self._past or pins or now or actuals.observed)
        rest = self._rest = Rest(
            execution, now if problem.temporal else len(self._past), self._pins, epsilon
        )
        self.problem, self.draft = rest.problem, rest.own_steps(self._future)

    def _named(self, text: str) -> list[Step]:
        """The steps still to come that have all these words."""
        words = set(re.findall(r"[^\s()]+", text.lower()))
        named = [step for step in self._old.steps if words <= {step.name, *step.arguments}]
        if not (named and words and self.whole.temporal):
            why = (
                "the old plan has no such step"
                if self.whole.temporal
                else "the problem has no time"
            )
            raise InputError(f"cannot pin {text}: {why}")
        return [step for step in named if step.start >= self.now]

    def _check_pins(self, execution: Execution) -> None:
        for step in self._pins:
            try:
                execution.world.schema(step.name).bind(step.arguments, 0.0)
            except Inapplicable as cause:
                raise InputError(f"cannot pin {step.action}: {cause}") from None

    def old_plan(self) -> Plan | None:
        """The old plan, if it is still valid. Nothing is then to move without a given price."""
        plan = None if self._has_failed else still_valid(self.whole, self._old, self._epsilon)
        self._lacks_price &= plan is None
        return plan

    def priced(self, task: Task, no_sooner: bool) -> Task:
        """A Task of `problem` with the price of change. Search needs a finite one."""
        if not self.price:
            return task
        actions, starts = happenings_of(self.draft, task)
        cost, steps = cost_of(task, actions), len(self.draft.steps)
        if self._lacks_price:
            self.price, self._lacks_price = (
                cost * (SHARES / steps if steps > FEW_STEPS else 1),
                False,
            )
        return with_price(task, actions, starts, min(self.price, cost), no_sooner)

    def changes(self, plan: Plan) -> Changes:
        return changes(self._old, plan, self.now, self.whole.temporal)

    def rank(self, plan: Plan) -> tuple[float, float]:
        """The lower, the better."""
        sign, count = -1 if self.whole.metric.maximize else 1, self.changes(plan).count
        cost = math.inf if plan.metric is None else sign * plan.metric
        return (count, cost) if math.isinf(self.price) else (cost + self.price * count, count)

    def is_final(self, plan: Plan) -> bool:
        """Whether no plan can rank higher: nothing has changed, and no further step would help."""
        found = self.changes(plan)
        is_same = not (found.count or found.added or found.removed)
        return is_same and math.isinf(self.price) and self.whole.metric.expression == TotalTime()

    def improvement(self, rest: Plan, best: Plan | None) -> Plan | None:
        """The whole plan with this plan for the rest, if it is valid and ranks above the best."""
        try:
            plan = self._completed(rest)
        except InvalidPlanError as error:
            if not self._has_warned:
                log.warning("%s (a bug in the planner; that plan is dropped)", error)
            self._has_warned = True
            return None
        return plan if best is None or self.rank(plan) < self.rank(best) else None

    def _completed(self, rest: Plan) -> Plan:
        steps = [*self._past, *self._rest.real_steps(rest)]
        if not self.whole.temporal:
            first = max([self.now, *(step.start + 1 for step in self._past)])
            steps = [*self._past, *(replace(s, start=first + k) for k, s in enumerate(rest.steps))]
        plan = checked(
            self.whole, Plan(tuple(sorted(steps, key=lambda s: s.start))), self._tolerance
        )
        return min([plan, *self._snapped(plan)], key=self.rank)

    def _snapped(self, plan: Plan) -> Iterator[Plan]:
        """Search starts each step as early as it can."""
        found = self.changes(plan)
        if not (self.price and any(each.shift < 0 for each in found.moved)):
            return
        old = {each.new: each.old.start for each in found.moved}
        old |= {step: step.start for step in found.unchanged}
        wanted = {k: old[step] for k, step in enumerate(plan.steps) if step in old}
        uses = Uses(recorded(self.whole, plan, self._tolerance)[0])
        for apart in (False, True):  # the second is sure, but may move fewer
            with suppress(InvalidPlanError):
                moved = snapped(uses, wanted, self.now, self._epsilon, apart)
                yield checked(self.whole, moved, self._tolerance)
                return
