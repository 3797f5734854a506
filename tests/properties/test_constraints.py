"""Random tasks with trajectory constraints, preferences and continuous effects.

LPGTD_SEEDS=0:1000 runs other seeds than the usual few.
"""

import math
import os

import pytest

from lpgtd import parse, validate
from lpgtd.pddl.model import TimedCondition
from support.oracle.claims import Claims
from support.oracle.exhaustive import Timeline
from support.oracle.known_tasks import cost
from support.oracle.trajectories import satisfied, trajectory
from support.problems.random_constraints import Constrained, constrained_task

RARE = (400188, 400683, 501009)  # a timer outlasts the plan, or fits no window
SEEDS = (*range(*map(int, os.environ.get("LPGTD_SEEDS", "0:12").split(":"))), *RARE)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_validator_names_the_preferences_that_the_definitions_call_violated(seed):
    source = Constrained(seed)
    soft = [source.quantified(source.preference) for _ in range(12)]
    problem = parse(source.domain, source.problem([], soft))
    timeline, names = Timeline(problem), {each.name for each in problem.preferences}
    for plan in source.plans(seed):
        if timeline.execute(plan) is None:  # it has a duration that the plain semantics round
            continue
        states = trajectory(timeline, plan)
        expected = {
            (each.name, tuple(binding.values()))
            for each in problem.preferences
            for binding in timeline.bindings(each.variables, {})
            if not all(satisfied(timeline, states, c, binding) for c in each.constraints)
        }
        found = {each[:2] for each in validate(problem, plan).violations if each.name in names}
        assert found == expected


class SoftClaims(Claims):
    def _is_matched(self):
        """Monitors and flows may lose plans, so no plan is owed."""
        return self.best is not None or self.witness is None

    def _judge(self, who, plan, claimed, bound):
        """With real time, search may miss that a plan happens to keep a preference."""
        if not self._counts_exactly() and (actual := cost(self.problem, plan)) is not None:
            claimed, bound = actual, math.inf
        super()._judge(who, plan, claimed, bound)

    def _counts_exactly(self):
        """Whether time plays no part in any preference."""
        problem = self.problem
        conditions = [soft.condition for each in problem.operators for soft in each.preferences]
        at_start = all(each == TimedCondition(each.at_start) for each in conditions)
        return not problem.temporal or (
            at_start and not (problem.preferences or problem.continuous)
        )

    def wrongs(self):
        wrongs = [text for kind, text in self.faults() if kind in ("invalid", "false claim")]
        return [*wrongs, *self.false_reports()]


@pytest.mark.parametrize("flows", [False, True], ids=["constraints", "flows"])
@pytest.mark.parametrize("seed", SEEDS)
def test_plans_are_valid_and_proofs_are_true(seed, flows):
    task = constrained_task(seed, flows)
    faults = SoftClaims(task, seed).wrongs()
    assert not faults, "\n\n".join([*faults, task.domain_text, task.problem_text])
