"""The interface of searches, and which of them take part."""

import numpy as np
import pytest

from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control import searcher as control
from lpgtd.search.control.recombination.pairing import Origin, Pairing
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.search import Proposal, Search
from lpgtd.settings import Settings
from lpgtd.task import TICKS_PER_UNIT, Kind
from support.problems import oversubscribed
from support.problems.ground_tasks import durative, find, problem
from support.problems.kernel_tasks import couriers
from support.problems.parents import next_plan, plan_after
from support.problems.routing import idiom_problem
from support.problems.schedules import shop


class Scripted(Search):
    """Makes the given proposals, one in each turn."""

    name = "scripted"
    work = 0

    def __init__(self, *proposals):
        self.proposals, self.heard, self.parents = list(proposals), [], ()

    def bid(self, now):
        return Bid() if self.proposals else None

    def run(self, work):
        return self.proposals.pop(0)

    def counts(self):
        return {}

    def start_from(self, plan):
        self.heard.append(plan)

    def descend_from(self, parents):
        self.parents = parents

    def recombine(self, first, second):
        return second.actions


@pytest.fixture
def beside_walkplan(monkeypatch):
    def searcher(task, search):
        monkeypatch.setattr(control, "searches_for", lambda _, walkplan, *rest: [search, walkplan])
        return Searcher(task)

    return searcher


def two_steps():
    actions = durative("heat", 2, "", "(at end (p))")
    actions += durative("roll", 3, "(at start (p))", "(at end (g))")
    model = problem(actions, metric="minimize (total-time)")
    task = ground(model)
    return model, task, np.array([find(task, "heat"), find(task, "roll")], np.int32)


def test_a_search_may_build_the_first_plan(beside_walkplan):
    model, task, actions = two_steps()
    searcher = beside_walkplan(task, Scripted(Proposal(actions)))
    assert checked(model, searcher.run(0).plan(task)).metric == pytest.approx(5.001)
    assert searcher.steps == 0


def test_start_times_that_gain_nothing_are_dropped(beside_walkplan):
    _, task, actions = two_steps()
    late = Proposal(actions, np.array([4, 9]) * TICKS_PER_UNIT)
    assert beside_walkplan(task, Scripted(late)).run(0).cost == pytest.approx(5.001)


def test_start_times_hold_a_step_back_until_a_resource_is_wanted(beside_walkplan):
    """The earliest schedule lends the crane to the first step, and the second misses its window."""

    def lift(name, condition, fact):
        effects = f"(at start (decrease (x) 1)) (at end (increase (x) 1)) (at end ({fact}))"
        return durative(name, 5, f"(at start (>= (x) 1)) {condition}", effects)

    actions = lift("free", "", "g") + lift("urgent", "(at start (p))", "h")
    init = "(= (x) 1) (at 2 (p)) (at 3 (not (p)))"
    model = problem(actions, init, "(and (g) (h))", "minimize (total-time)")
    task = ground(model)
    assert set(task.kind) == {Kind.WHOLE}
    sequence = np.array([find(task, "free"), find(task, "urgent")], np.int32)
    assert beside_walkplan(task, Scripted(Proposal(sequence))).run(0) is None
    timed = Proposal(sequence, np.array([8, 0]) * TICKS_PER_UNIT)
    plan = beside_walkplan(task, Scripted(timed)).run(0)
    assert checked(model, plan.plan(task)).metric == plan.cost == 13


def test_a_proposal_with_flaws_is_no_plan_and_walkplan_repairs_it(beside_walkplan):
    model, task, actions = two_steps()
    search = Scripted(Proposal(actions[1:]))
    searcher = beside_walkplan(task, search)
    assert searcher.run(0) is None
    plan = next_plan(searcher)
    assert checked(model, plan.plan(task)).metric == pytest.approx(5.001)
    assert search.heard == [plan]


def test_a_search_gets_a_teams_plans_and_may_make_their_child(beside_walkplan):
    task = ground(couriers(8))
    parents = plan_after(task, 3, seed=1), plan_after(task, 3, seed=2)
    search = Scripted()
    searcher = beside_walkplan(task, search)
    searcher.start_over(Pairing(Origin.CHILD, parents))
    assert search.parents == parents
    assert sorted(searcher.run(0).actions) == sorted(parents[1].actions)
    assert searcher.counts()["scripted: exchange"].tries == 1


def charging():
    """Only a linear program can tell how long to charge."""
    busy = "(at start (not (q))) (at end (q))"
    gain = f"{busy} (at end (increase (x) (* 2 ?duration)))"
    use = f"{busy} (at start (decrease (x) (size ?x))) (at end (done ?x))"
    actions = durative("charge", "(<= ?duration 100)", "(at start (q)) (over all (p))", gain)
    actions += durative("spend", 3, "(at start (q)) (at start (>= (x) (size ?x)))", use, "?x")
    init = "(p) (q) (at 12 (not (p))) (= (x) 0) (= (size a) 7) (= (size b) 12) (= (size c) 4)"
    return ground(problem(actions, init, "(and (done a) (done b) (done c))"), free_durations=True)


TASKS = {
    "forward": lambda: ground(couriers(4)),
    "sequencing": lambda: ground(shop(4, 3)[0]),
    "reselection": lambda: ground(oversubscribed.shop(6, 3, 3)[0]),
    "routes": lambda: ground(idiom_problem("stock", 1)),
    "linear": charging,
}


def at_work(task, **settings):
    searcher = Searcher(task, Settings(**settings))
    for _ in range(60):
        searcher.run(0)
    return {name for name, search in searcher.searches.items() if search.work}


@pytest.mark.parametrize("name", TASKS)
def test_a_search_takes_part_unless_it_is_switched_off(name):
    task = TASKS[name]()
    assert {name, "walkplan"} <= at_work(task)
    assert name not in at_work(task, **{f"{name}_share": 0})
    assert at_work(task, search="walkplan") == {"walkplan"}


def test_a_linear_program_leaves_the_other_searches_on():
    assert {"walkplan", "forward", "linear"} <= at_work(charging())
