"""Steps that share a supply, a setting or an envelope."""

import random

import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control.searcher import Searcher
from lpgtd.task import Kind
from support.problems.ground_tasks import split_actions
from support.problems.kernel_tasks import durative, graph_of, number, problem_of


def reaches(problem, best):
    return any(plan.metric < best + 0.05 for plan in lpgtd.iter_plans(problem, time_limit=20))


def pumps(check, loads=4, lengths=(5, 2)):
    """A pump runs for a while once the one operator has started it. Loads need some pressure."""
    run = durative(
        "run",
        lengths[0],
        "(at start (free)) (at start (>= (fuel) 1))",
        "(at start (decrease (fuel) 1))"
        " (at start (increase (pressure) 1)) (at end (decrease (pressure) 1))",
    )
    fill = durative(
        "fill",
        lengths[1],
        f"(at start (free)) {check}",
        "(at start (not (free))) (at end (free)) (at end (increase (filled) 1))",
    )
    init = f"(free) (= (fuel) {loads}) (= (pressure) 0) (= (filled) 0)"
    goal = f"(>= (filled) {loads})"
    return problem_of("(free)", [run, fill], init, goal, "(fuel) (pressure) (filled)")


@pytest.mark.parametrize(
    "check",
    ["(at start (> (pressure) 0)) (at end (> (pressure) 0))", "(over all (>= (pressure) 1))"],
)
def test_one_supplier_takes_over_from_another_while_a_reader_runs(check):
    problem = pumps(check)
    task = ground(problem)
    start, end = (number(task, "run", kind) for kind in (Kind.START, Kind.END))
    graph = graph_of(task, [start, "fill", "fill", end] * 2)
    assert graph.cost() == pytest.approx(4 + 5, abs=0.02)
    assert reaches(problem, 9)


def test_a_number_that_can_also_be_too_high_is_ordered_both_ways():
    check = "(over all (>= (pressure) 1)) (over all (<= (pressure) 1))"
    assert not len(ground(pumps(check)).timing.one_way)


@pytest.mark.parametrize("seed", range(15))
def test_plans_on_a_supply_are_valid(seed):
    rng = random.Random(seed)
    parts = rng.sample(["at start", "over all", "at end"], rng.randint(1, 3))
    check = " ".join(f"({part} (>= (pressure) {rng.choice([1, 1, 2])}))" for part in parts)
    problem = pumps(check, rng.randint(2, 6), (rng.choice([4, 5, 6]), rng.choice([1, 2, 3])))
    task = ground(problem)
    assert len(task.timing.one_way) == 2
    searcher = Searcher(task, seed=seed)
    found = [solution for _ in range(20) if (solution := searcher.run(0))]
    for solution in found:
        assert checked(problem, solution.plan(task)).metric == pytest.approx(solution.cost)


def ovens(condition, effect, goal):
    """Taking a tray out lets the heat escape."""
    bake = durative(
        "bake",
        10,
        f"(at start (hot)) (at start (raw ?t)) {condition}",
        f"(at start (not (raw ?t))) (at end (not (hot))) {effect}",
        "?t",
    )
    heat = durative("heat", 8, "", "(at end (hot))")
    init = "(hot) (door) (raw a) (raw b) (raw c)"
    return problem_of(
        "(hot) (door) (fed) (raw ?t) (baked ?t)", [bake, heat], init, goal, "", "a b c"
    )


ALL_BAKED = "(baked a) (baked b) (baked c)"


def test_steps_overlap_on_what_they_read_at_start_and_undo_at_end():
    problem = ovens("", "(at end (baked ?t))", ALL_BAKED)
    assert split_actions(ground(problem)) == ["bake a", "bake b", "bake c"]
    assert reaches(problem, 10)


def test_they_stay_whole_if_they_exclude_each_other_or_achieve_the_same():
    door = "(at start (not (door))) (at end (door)) (at end (baked ?t))"
    assert split_actions(ground(ovens("(at start (door))", door, ALL_BAKED))) == []
    assert split_actions(ground(ovens("", "(at end (fed))", "(fed)"))) == []


def test_steps_that_count_towards_the_end_of_their_envelope_stay_whole():
    shift = durative(
        "shift",
        9,
        "(at end (forall (?t) (= (coats ?t) 3)))",
        "(at start (on)) (at end (not (on))) (at end (over))",
    )
    coat = durative(
        "coat",
        2,
        "(at start (on)) (at start (dry ?t))",
        "(at start (not (dry ?t))) (at end (dry ?t)) (at end (increase (coats ?t) 1))",
        "?t",
    )
    init = "(dry a) (dry b) (= (coats a) 0) (= (coats b) 0)"
    problem = problem_of("(on) (over) (dry ?t)", [shift, coat], init, "(over)", "(coats ?t)", "a b")
    task = ground(problem)
    assert split_actions(task) == ["shift"]
    assert reaches(problem, 9)
