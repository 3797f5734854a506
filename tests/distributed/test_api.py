"""The Python API, and what lies between it and the Searcher."""

import pickle
from dataclasses import replace
from itertools import islice, pairwise

import pytest

import lpgtd
import lpgtd_ray
from lpgtd.grounding import ground
from lpgtd.plans.checked import InvalidPlanError
from lpgtd.replanning.old_plan import actions_of
from lpgtd.solving import groundings, incumbent
from lpgtd.solving.outcome import Outcome, Status
from lpgtd.task import Kind
from support.problems.workloads import couriers, swapped_tiles

KILN = """
(define (domain kiln)
  (:predicates (hot) (fired) (clay))
  (:durative-action heat :parameters () :duration (= ?duration 10)
    :effect (and (at start (hot)) (at end (not (hot)))))
  (:durative-action fire :parameters () :duration (= ?duration 4)
    :condition (and (at start (clay)) (over all (hot)))
    :effect (and (at start (not (clay))) (at end (fired)))))
"""
ONE_POT = """
(define (problem pot) (:domain kiln) (:init (clay) (at 7 (clay))) (:goal (fired)))
"""


def one_core(problem, solutions):
    return list(islice(lpgtd.iter_plans(problem), solutions))


def one_worker(problem, solutions):
    return list(lpgtd_ray.iter_plans(problem, lpgtd_ray.Options(solutions=solutions, workers=1)))


def hopeless_task(rows, columns):
    """A temporal Task without a plan, which does not claim to hold all plans."""
    domain, puzzle = swapped_tiles(rows, columns)
    temporal = puzzle.replace("(:init", "(:init (at 1 (beside c0 c0))")
    return replace(ground(lpgtd.parse(domain, temporal)), exhaustive=False)


both = pytest.mark.parametrize("plans", [one_core, one_worker])


@pytest.fixture(scope="module")
def problem():
    return lpgtd.parse(*couriers())


@pytest.mark.parametrize("package", [lpgtd, lpgtd_ray])
def test_every_public_name_exists_and_no_other(package):
    assert all(getattr(package, name) for name in package.__all__)
    assert not hasattr(package, "no_such_name")


@both
def test_each_plan_is_valid_and_better_than_the_last(problem, plans):
    found = plans(problem, 3)
    assert [lpgtd.validate(problem, plan).metric for plan in found] == [p.metric for p in found]
    assert [a.metric > b.metric for a, b in pairwise(found)] == [True, True]


def test_one_worker_is_the_one_core_search(problem):
    assert one_worker(problem, 3) == list(lpgtd.Run(problem, solutions=3))


@both
def test_an_invalid_plan_is_dropped_with_a_warning_and_search_goes_on(
    problem, plans, monkeypatch, caplog
):
    seen, checked = [], incumbent.checked

    def doubt_the_first(problem, plan, tolerance):
        seen.append(checked(problem, plan, tolerance))
        if len(seen) == 1:
            raise InvalidPlanError("step 1 fails")
        return seen[-1]

    monkeypatch.setattr(incumbent, "checked", doubt_the_first)
    (plan,) = plans(problem, 1)
    assert plan is seen[1]
    assert "step 1 fails" in caplog.text


@both
def test_a_proof_raises_unsolvable(plans):
    with pytest.raises(lpgtd.UnsolvableError):
        plans(lpgtd.parse(*swapped_tiles(2, 3)), 1)


def test_a_run_that_finds_nothing_says_so():
    outcome = lpgtd.Run(lpgtd.parse(*swapped_tiles(4, 4)), time_limit=0.3).finish()
    assert (outcome.status, outcome.plan) == (Status.OUT_OF_TIME, None)


@both
def test_an_exhausted_task_is_grounded_again_with_actions_split(problem, plans, monkeypatch):
    hopeless, asked = hopeless_task(2, 3), []

    def ground_again(problem, epsilon, split_all, free_durations):
        asked.append(split_all)
        return ground(problem) if split_all else hopeless

    monkeypatch.setattr(groundings, "ground", ground_again)
    assert len(plans(problem, 1)) == 1
    assert asked == [False, True]


@both
def test_so_is_a_tiny_task_that_has_had_no_plan_for_a_while(problem, plans, monkeypatch):
    monkeypatch.setattr(groundings, "SMALL_ACTIONS", 1000)
    monkeypatch.setattr(groundings, "MOST_PATIENCE_SECONDS", 0.1)
    endless = hopeless_task(4, 4)
    monkeypatch.setattr(
        groundings, "ground", lambda p, _, split, free: ground(p) if split else endless
    )
    assert len(plans(problem, 1)) == 1


@pytest.mark.parametrize(("exhaustive", "rejections"), [(False, 0), (True, 1)])
def test_exhaustion_without_a_proof_gives_up(problem, exhaustive, rejections):
    source = groundings.Groundings(problem, 0.001, Outcome())
    task = replace(source.first(), exhaustive=exhaustive)
    assert source.after(task, rejections) is not None
    with pytest.raises(groundings.NothingLeft):
        source.after(task, rejections)


def test_all_arrays_of_a_task_travel_beside_its_pickle(problem):
    """Only such arrays are read from Ray's object store without a copy."""
    small, large = ground(lpgtd.parse(*couriers(parcels=4, vans=1))), ground(problem)
    sizes = [len(pickle.dumps(task, 5, buffer_callback=lambda _: None)) for task in (small, large)]
    assert sizes[1] - sizes[0] < 1000


def test_an_old_plan_becomes_actions_without_the_steps_that_are_gone(problem):
    task = ground(problem)
    old = lpgtd.plan(problem, first=True)
    gone = [
        lpgtd.Step(0, "fly", ("v0",), 1),
        lpgtd.Step(0, "drive", ("v9", "t0", "t1"), 1),
        lpgtd.Step(0, "drive", ("v0", "t0"), 1),
        lpgtd.Step(0, "drive", ("v0", "t0", "t0"), 1),
    ]
    actions = actions_of(lpgtd.Plan((*gone, *old.steps)), task)
    names = task.names
    assert [
        (names.schemas[names.schema[a]], tuple(names.objects[o] for o in names.arguments[a]))
        for a in actions
    ] == [(step.name, step.arguments) for step in old.steps]


def test_starts_ends_and_events_of_an_old_plan_are_in_time_order():
    task = ground(lpgtd.parse(KILN, ONE_POT), split_all=True)
    old = lpgtd.Plan((lpgtd.Step(0, "heat", (), 10), lpgtd.Step(1, "fire", (), 4)))
    actions = actions_of(old, task)
    assert task.kind[actions].tolist() == [Kind.START, Kind.START, Kind.END, Kind.EVENT, Kind.END]
    assert task.timing.partner[actions[:2]].tolist() == [actions[4], actions[2]]


def test_changes_count_repeated_steps():
    a, b, c = (lpgtd.Step(0, name, ()) for name in "abc")
    found = lpgtd.diff(lpgtd.Plan((a, a, b)), lpgtd.Plan((replace(a, start=5), b, c)))
    assert found.by_action() == {"kept": ["(b)", "(a)"], "removed": ["(a)"], "added": ["(c)"]}
