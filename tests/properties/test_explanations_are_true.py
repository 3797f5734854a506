"""Nothing that a valid plan does or reaches may be called impossible.

LPGTD_SEEDS=0:5000 runs other seeds than the usual few.
"""

import os
import random
from dataclasses import replace

import pytest

import lpgtd
from lpgtd.deadline import Deadline
from lpgtd.explain.analysis.unreachable import Analysis
from lpgtd.explain.failure import Explanation
from lpgtd.explain.model.formulas import junction
from lpgtd.explain.model.spans import ticks
from lpgtd.explain.trials.exhaustive import has_no_plan
from lpgtd.explain.trials.planner import Answer
from lpgtd.pddl import model
from support.oracle.exhaustive import Timeline
from support.problems.random_tasks import RandomTask, form

SEEDS = range(*map(int, os.environ.get("LPGTD_SEEDS", "0:40").split(":")))
NODES, GOALS = 120, 4


def description(timeline, state):
    """A goal that says all about a state's true atoms and values."""
    atoms = [model.Atom(name, tuple(terms)) for name, *terms in sorted(timeline.facts(state))]
    values = [
        model.Comparison("=", model.Fluent(name, tuple(terms)), model.Number(float(value)))
        for (name, *terms), value in sorted(state.values)
    ]
    return model.And((*atoms, *values))


@pytest.mark.parametrize("seed", SEEDS)
def test_what_a_plan_reaches_is_possible(seed):
    task = RandomTask(seed)
    problem = lpgtd.parse(task.domain, task.problem())
    timeline = Timeline(problem)
    reached = list(timeline.explore(NODES))
    for state, plan in [reached[-1], *random.Random(seed).choices(reached, k=GOALS - 1)]:
        wanted = replace(problem, goal=description(timeline, state))
        assert lpgtd.validate(wanted, plan).valid
        analysis = Analysis(wanted, Deadline(60))
        assert analysis.failed_goals == []
        starts = {str(action): start for action, (start, _) in analysis.reach.runs.items()}
        for step in plan.steps:
            assert starts[step.action] <= ticks(step.start)
        goal = junction(True, (each.formula for each in analysis.world.goals))
        assert not has_no_plan(analysis.reach, goal, Deadline(0.03))


@pytest.mark.parametrize("seed", SEEDS)
def test_any_goal_is_explained_in_words_with_places(seed):
    task = RandomTask(seed)
    goal = form("and", *task.several(lambda: task.condition([]), 2, 3))
    problem = lpgtd.parse(task.domain, task.problem(goal))
    explanation = Explanation(problem, Deadline(60))
    explanation.find_causes(lambda *_: Answer(), 0.0, Deadline(0.1), proved=False)
    findings = [*explanation.findings, *lpgtd.check(problem).findings]
    assert explanation.findings or not (explanation.proof or explanation.goals)
    assert all(finding.position for finding in findings)
