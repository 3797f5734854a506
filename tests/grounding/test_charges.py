"""Costs that read a clock or a timed value: their curves, and the plans that search finds."""

import math
from itertools import permutations
from pathlib import Path
from random import Random
from typing import NamedTuple

import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.grounding.partial.ladder import ground_part
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.scheduling.model.suitability import roles_in_shop
from lpgtd.search.scheduling.model.urgency import latest_starts
from lpgtd.solving.incumbent import validator
from lpgtd.task import Kind
from lpgtd.task_checks import check_task

DAY = 60
CLOCK = """(:durative-action clock :parameters () :duration {duration}
  :condition (at start (dawn))
  :effect (and (at start (not (dawn))) (increase (now) (* #t {rate}))))"""
DOMAIN = """(define (domain press) (:types job)
  (:predicates (dawn) (idle) (todo ?j - job) (done ?j - job) (sent ?j - job))
  (:functions (now) (price) (bill) (length ?j - job) (due ?j - job) (weight ?j - job)
    (finish ?j - job))
  (:durative-action run :parameters (?j - job) :duration (= ?duration (length ?j))
    :condition (and (at start (idle)) (at start (todo ?j)) {condition})
    :effect (and (at start (not (idle))) (at start (not (todo ?j)))
                 (at end (idle)) (at end (done ?j)) {effect}))
  {more})"""
LATE = "(increase (bill) (* (weight ?j) (- (now) (due ?j))))"
EARLY = "(increase (bill) (* 2 (- (due ?j) (now))))"
TARDY = f"(when (at end (> (now) (due ?j))) (at end {LATE}))"
SHIPPING = f"""(:action ship :parameters (?j - job)
    :precondition (and (done ?j) (<= (now) (due ?j))) :effect (sent ?j))
  (:action ship-late :parameters (?j - job)
    :precondition (and (done ?j) (>= (now) (due ?j))) :effect (and (sent ?j) {LATE}))"""
# Prices fall on the grid of half units and rise between, so separations change none.
PRICES = {0: 9, 6.5: 4, 12.25: 12, 20.5: 2, 25.25: 7}


class Job(NamedTuple):
    length: int
    due: int
    weight: int


def some_jobs(seed, count=5):
    draw = Random(seed).randint
    return [Job(draw(2, 7), draw(5, 30), draw(1, 5)) for _ in range(count)]


def press(jobs, effect="", condition="", more="", metric="(bill)", goal="done", **clock):
    """One machine. It has a clock if anything reads `now`, and else a tariff."""
    init = "(idle) (dawn) (at 0.01 (not (dawn))) (= (now) 0) (= (bill) 0)"
    if "(now)" in effect + condition + more:
        more += CLOCK.format(**{"duration": f"(= ?duration {DAY})", "rate": 1, **clock})
    for time, price in PRICES.items():
        init += f" (at {time} (= (price) {price}))" if time else f" (= (price) {price})"
    for k, job in enumerate(jobs):
        init += f" (todo j{k}) (= (finish j{k}) 0)"
        init += "".join(f" (= ({name} j{k}) {value})" for name, value in job._asdict().items())
    objects = " ".join(f"j{k}" for k in range(len(jobs)))
    return lpgtd.parse(
        DOMAIN.format(effect=effect, condition=condition, more=more),
        f"(define (problem p) (:domain press) (:objects {objects} - job) (:init {init})"
        f" (:goal (forall (?j - job) ({goal} ?j))) (:metric minimize {metric}))",
    )


def optimum(jobs, cost, step=1.0):
    """Over all orders, and all ends on a grid. `cost` takes a job and its end."""
    slots, best = int(DAY / step), math.inf
    costs = {job: [cost(job, slot * step) for slot in range(slots)] for job in jobs}
    for order in permutations(jobs):
        by = [0.0] * slots  # the least cost of the jobs so far, if they end by then
        for job in order:
            span, least, later = int(job.length / step), math.inf, []
            for end in range(slots):
                least = min(least, by[end - span] + costs[job][end]) if end >= span else least
                later.append(least)
            by = later
        best = min(best, by[-1])
    return best


def searched(problem, target, settings=None):
    """The metric that search reaches. Each plan must be valid, and cost what search predicts."""
    task = ground_part(problem, 0.001)
    check_task(task)
    searcher, check, metric = Searcher(task, settings), validator(problem, task), math.inf
    while metric > target and searcher.work < 1e9 and not searcher.stopped:
        if solution := searcher.run(0):
            metric = check(solution).metric
            assert solution.cost == pytest.approx(metric, abs=1e-6)
    return metric


def tardiness(job, end):
    return job.weight * max(end - job.due, 0)


def energy(job, end):
    return job.length * PRICES[max(time for time in PRICES if time <= max(end - job.length, 0))]


FINISHES = "(+ (finish j0) (+ (finish j1) (+ (finish j2) (+ (finish j3) (finish j4)))))"
FORMS = {
    "tardiness": ({"effect": TARDY}, tardiness),
    "two ways to ship": ({"more": SHIPPING, "goal": "sent"}, tardiness),
    "a clock of any length": ({"effect": TARDY, "duration": f"(<= ?duration {DAY})"}, tardiness),
    "a fast clock": ({"effect": TARDY, "rate": 2}, lambda job, end: tardiness(job, 2 * end)),
    "late orders": (
        {"effect": "(when (at end (> (now) (- (due ?j) 5.5))) (at end (increase (bill) 10)))"},
        lambda job, end: 10 * (end > job.due - 5.5),
    ),
    "flow time": (
        {"effect": "(at end (increase (bill) (* (weight ?j) (now))))"},
        lambda job, end: job.weight * end,
    ),
    "completion times": (
        {"effect": "(at end (assign (finish ?j) (now)))", "metric": FINISHES},
        lambda job, end: end,
    ),
    "earliness": (
        {"effect": f"{TARDY} (when (at end (< (now) (due ?j))) (at end {EARLY}))"},
        lambda job, end: tardiness(job, end) + 2 * max(job.due - end, 0),
    ),
    "a tariff": ({"effect": "(at start (increase (bill) (* ?duration (price))))"}, energy),
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("form", FORMS)
def test_search_reaches_the_optimum_and_predicts_the_metric(form, seed):
    (parts, cost), jobs = FORMS[form], some_jobs(seed)
    best = optimum(jobs, cost, 0.5 if cost is energy else 1.0)
    assert searched(press(jobs, **parts), best + 0.25) == pytest.approx(best, abs=0.25)


@pytest.mark.parametrize("form", ["tardiness", "two ways to ship"])
def test_walkplan_alone_lowers_the_cost_of_time(form):
    jobs = some_jobs(4)
    best, alone = optimum(jobs, tardiness), lpgtd.Settings(search="walkplan")
    assert searched(press(jobs, **FORMS[form][0]), best + 0.25, alone) == pytest.approx(
        best, abs=0.25
    )


@pytest.mark.parametrize("form", ["tardiness", "earliness"])
def test_the_dispatch_rule_reads_due_dates_from_the_curves(form):
    jobs = some_jobs(5)
    task = ground_part(press(jobs, **FORMS[form][0]), 0.001)
    latest = sorted(map(task.timing.time, latest_starts(roles_in_shop(task))))
    assert latest == pytest.approx(sorted(job.due - job.length for job in jobs), abs=0.01)


def test_a_clock_is_a_fixed_step_that_splits_nothing_and_proves_nothing():
    problem = press(some_jobs(1), TARDY)
    task = ground_part(problem, 0.001)
    assert task.fixed == ((0, "clock", DAY),)
    assert task.kind.tolist() == [Kind.WHOLE] * 5
    assert task.exact is None
    assert len(task.numbers.initial) == 0
    assert not task.exhaustive
    assert task.objective.lower_bound == -math.inf
    assert ground_part(problem, 0.001, task.level + 1) is None
    assert len(ground(problem).objective.curves) == 0


@pytest.mark.parametrize("part", ["at start", "over all", "at end"])
def test_a_comparison_with_the_clock_is_a_window(part):
    jobs = [Job(4, 20, 1), Job(3, 10, 1)]
    flow = "(at end (increase (bill) (now)))"
    problem = press(jobs, flow, f"({part} (>= (now) (due ?j)))")
    best = 30 if part == "at end" else 37
    assert searched(problem, best + 0.01) == pytest.approx(best, abs=0.01)


def test_the_end_of_a_split_action_has_its_curve():
    inside = """(:durative-action watch :parameters (?j - job) :duration (= ?duration 1)
      :condition (over all (not (idle))) :effect (at end (sent ?j)))"""
    problem = press([Job(4, 1, 2)], TARDY, more=inside, goal="sent")
    assert Kind.END in ground_part(problem, 0.001).kind
    assert searched(problem, 6.01) == pytest.approx(6, abs=0.01)


def test_the_makespan_is_the_length_of_the_clock():
    jobs = some_jobs(3)
    best = DAY + optimum(jobs, tardiness)
    problem = press(jobs, TARDY, metric="(+ (bill) (total-time))")
    assert searched(problem, best + 0.25) == pytest.approx(best, abs=0.25)


@pytest.mark.parametrize(
    "parts",
    [
        {"effect": "(at end (increase (bill) (* (now) (now))))"},
        {"effect": "(when (at end (> (now) 9)) (at end (sent ?j)))", "goal": "sent"},
        {"effect": TARDY, "condition": "(at start (<= (bill) 5))"},
        {"effect": f"{TARDY} (at start (assign (now) 0))"},
        {"effect": TARDY, "metric": "(+ (bill) (now))"},
        {"effect": "(at end (assign (bill) (now)))"},
    ],
)
def test_a_clock_that_is_more_than_a_price_or_a_window_is_left_alone(parts):
    assert ground_part(press(some_jobs(1, 2), **parts), 0.001) is None


def test_a_run_goes_on_to_the_plans_that_a_fixed_clock_rules_out():
    """The job must end before the clock shows 3.995, so that must start a little late."""
    problem = press([Job(4, 0, 0)], condition="(at end (and (> (now) 1) (<= (now) 3.995)))")
    assert ground_part(problem, 0.001) is None
    plan = lpgtd.plan(problem, first=True, time_limit=10)
    assert next(step.start for step in plan.steps if step.name == "clock") >= 0.005


def test_the_example_of_lateness_gets_its_optimum():
    """The best of all pairs of orders on the two machines."""
    folder = Path(__file__).parents[2] / "examples" / "printshop"
    problem = lpgtd.parse(*((folder / f"{n}.pddl").read_text() for n in ("domain", "problem")))
    orders = [(20, 35, 120, 1), (45, 10, 90, 2), (60, 15, 150, 1), (30, 50, 100, 5)]
    orders.append((70, 60, 210, 3))

    def fines(printing, binding):
        printed = {each: sum(o[0] for o in printing[: k + 1]) for k, each in enumerate(printing)}
        end = total = 0
        for each in binding:
            end = max(end, printed[each]) + each[1]
            total += each[3] * max(end - each[2], 0)
        return total

    best = min(fines(one, two) for one in permutations(orders) for two in permutations(orders))
    assert searched(problem, best + 0.25) == pytest.approx(best, abs=0.25)
