import itertools
from dataclasses import replace

import numpy as np
import pytest

from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control.recombination import recombiner
from lpgtd.search.control.recombination.crossover import Parents
from lpgtd.search.control.recombination.milestones import counterparts, milestones
from lpgtd.search.control.recombination.pairing import Origin, Pairing
from lpgtd.search.control.searcher import Searcher
from lpgtd.settings import Settings
from support.problems.kernel_tasks import couriers, graph_of
from support.problems.parents import job_shop, next_plan, plan_after


def family(problem, turns=8):
    task = ground(problem)
    return task, plan_after(task, turns, seed=1), plan_after(task, turns, seed=2)


def steps_of(task, actions):
    """The job and the step of each action, whatever its machine."""
    return [tuple(task.names.arguments[action][:2]) for action in actions]


def test_the_same_step_on_another_machine_is_a_counterpart():
    task, first, second = family(job_shop(8, 6, choices=3))
    assert set(first.actions) != set(second.actions)
    theirs = second.actions[counterparts(task, first, second)]
    assert steps_of(task, theirs) == steps_of(task, first.actions)


def test_only_different_schedules_are_apart():
    task, first, second = family(job_shop(12, 8))
    backward = {name: getattr(first, name)[::-1] for name in ("actions", "starts", "durations")}
    ours, same, other = (milestones(task, p) for p in (first, replace(first, **backward), second))
    assert ours.distance(same) == 0 < ours.distance(other) == other.distance(ours) < 1


@pytest.mark.parametrize("crossover", [Parents.relink, Parents.splice])
@pytest.mark.parametrize("choices", [1, 3])
def test_a_child_of_two_schedules_is_a_new_plan_with_each_step_once(crossover, choices):
    task, first, second = family(job_shop(12, 8, choices))
    rng, parents = np.random.default_rng(1), Parents(task, first, second)
    children = {tuple(crossover(parents, rng)) for _ in range(10)}
    assert parents.have_same_jobs
    assert len(children - {tuple(first.actions), tuple(second.actions)}) >= 8
    for child in children:
        assert sorted(steps_of(task, child)) == sorted(steps_of(task, first.actions))
        assert graph_of(task, child).flaws() == 0


def test_relinking_keeps_every_order_that_the_parents_agree_on():
    task, first, second = family(job_shop(12, 8))
    child = Parents(task, first, second).relink(np.random.default_rng(1)).tolist()
    starts = [dict(zip(p.actions.tolist(), p.starts, strict=True)) for p in (first, second)]
    for earlier, later in itertools.combinations(child, 2):
        assert not all(start[later] < start[earlier] for start in starts)


@pytest.mark.parametrize("origin", Origin)
def test_a_search_that_starts_over_gives_valid_plans_above_the_bound_too(origin):
    problem = couriers(12)
    task, first, second = family(problem, turns=30)
    searcher = Searcher(task, seed=3)
    searcher.set_bound(task.objective.lower_bound + 0.5)
    for _ in range(5):
        searcher.start_over(Pairing(origin, (first, second)))
        assert not searcher.can_start_over
        child = next_plan(searcher)
        assert checked(problem, child.plan(task)).metric == pytest.approx(child.cost)
        assert searcher.bound < searcher.own_bound == child.cost
        assert searcher.can_start_over


def test_a_copy_is_its_first_parent():
    task, first, second = family(couriers(12), turns=30)
    searcher = Searcher(task, seed=3)
    searcher.start_over(Pairing(Origin.COPY, (second, first)))
    assert searcher.run(0).cost <= second.cost
    assert (searcher.steps, searcher.counts()["copy"].tries) == (0, 1)


def test_a_search_that_only_goes_forward_takes_no_parents():
    task, first, second = family(couriers(12), turns=30)
    searcher = Searcher(task, Settings("forward"))
    own = next_plan(searcher)
    searcher.start_over(Pairing(Origin.COPY, (first, second)))
    assert searcher.own_bound == own.cost
    assert "copy" not in searcher.counts()


def test_a_child_that_is_not_repaired_in_time_gives_way_to_its_parent(monkeypatch):
    monkeypatch.setattr(recombiner, "LEAST_REPAIR_WORK", 0)
    monkeypatch.setattr(recombiner, "REPAIR_WORK", 0)
    task, first, _ = family(couriers(12), turns=30)
    searcher = Searcher(task, seed=3)
    searcher.start_over(Pairing(Origin.FRESH, (first,)))
    assert searcher.run(0).cost <= first.cost
    assert searcher.steps == 0


def test_forward_searches_with_another_focus_begin_with_another_strategy():
    task = ground(couriers(24))
    searchers = [Searcher(task, Settings("forward"), focus=focus) for focus in range(5)]
    for searcher in searchers:
        searcher.run(0)
    assert len({next(iter(searcher.counts())) for searcher in searchers}) == 5
