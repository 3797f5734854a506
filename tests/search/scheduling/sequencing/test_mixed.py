"""Resources together with other things: capacities that change, stocks, costs and set-ups."""

import pytest

from lpgtd.grounding import ground
from support.problems.kernel_tasks import durative, problem_of, windows
from support.problems.searching import best_plan

TAKE = "(at start (increase (used) (need ?j))) (at end (decrease (used) (need ?j)))"
ONCE = "(at start (not (todo ?j))) (at end (done ?j))"


def jobs(sizes, actions, init, functions="", predicates="", objects="", metric=""):
    """Each size is a duration and a need."""
    names = [f"j{k}" for k in range(len(sizes))]
    facts = (
        f"(todo {j}) (= (time {j}) {time}) (= (need {j}) {need})"
        for j, (time, need) in zip(names, sizes, strict=True)
    )
    return problem_of(
        f"(todo ?j) (done ?j) {predicates}",
        actions,
        f"{' '.join(facts)} {init}",
        " ".join(f"(done {j})" for j in names),
        f"(time ?j) (need ?j) {functions}",
        f"{' '.join(names)} {objects}",
        metric and f"(:metric minimize {metric})",
    )


def job(condition, effect, duration="(time ?j)", name="run", parameters="?j"):
    return durative(
        name, duration, f"(at start (todo ?j)) {condition}", f"{ONCE} {effect}", parameters
    )


def reaches(problem, best):
    return best_plan(problem, best + 0.05).metric == pytest.approx(best, abs=0.05)


AT_START = "(at start (<= (+ (used) (need ?j)) (limit)))"
OVER_ALL = "(over all (<= (used) (limit)))"
SHIFTS = "(= (used) 0) (= (limit) 4) (at 5 (= (limit) 1)) (at 10 (= (limit) 6))"


@pytest.mark.parametrize(("check", "best"), [(AT_START, 14), (OVER_ALL, 18)])
def test_a_use_runs_across_a_drop_in_capacity_only_if_nothing_checks_it_then(check, best):
    sizes = [(8, 2), (8, 2), (4, 3), (4, 2), (4, 1)]
    assert reaches(jobs(sizes, [job(check, TAKE)], SHIFTS, "(used) (limit)"), best)


def test_a_capacity_that_falls_for_good_is_a_deadline():
    init = "(= (used) 0) (= (limit) 4) (at 6.5 (= (limit) 1))"
    sizes = [(6, 1), (6, 1), (3, 4), (3, 2), (3, 2)]
    assert reaches(jobs(sizes, [job(OVER_ALL, TAKE)], init, "(used) (limit)"), 18)


def test_timed_values_may_set_the_borrowed_number_itself():
    take = "(at start (decrease (free) (need ?j))) (at end (increase (free) (need ?j)))"
    run = job("(at start (>= (free) (need ?j)))", take)
    problem = jobs([(4, 2)] * 6, [run], "(= (free) 4) (at 5 (= (free) 8))", "(free)")
    assert reaches(problem, 9)


def test_hiring_raises_the_capacity_where_that_pays():
    hire = durative(
        "hire",
        1,
        "(at start (spare))",
        "(at start (not (spare))) (at end (increase (limit) 4)) (at end (increase (paid) 3))",
    )
    init = "(spare) (= (used) 0) (= (limit) 2) (= (paid) 0)"
    problem = jobs(
        [(10, 2)] * 6,
        [job(AT_START, TAKE), hire],
        init,
        "(used) (limit) (paid)",
        "(spare)",
        metric="(+ (total-time) (paid))",
    )
    assert reaches(problem, 24)


def test_a_budget_limits_the_fast_ways():
    slow = job(AT_START, TAKE, name="slow")
    paying = f"{TAKE} (at start (decrease (money) 1))"
    fast = job(f"{AT_START} (at start (>= (money) 1))", paying, "(/ (time ?j) 2)", "fast")
    sizes = [(20, 1), (16, 1), (12, 1), (8, 1), (4, 1), (2, 1)]
    init = "(= (used) 0) (= (limit) 2) (= (money) 2)"
    assert reaches(jobs(sizes, [slow, fast], init, "(used) (limit) (money)"), 22)


def on_machine(condition="", effect="", duration="(* (time ?j) (pace ?m))"):
    borrow = "(at start (not (idle ?m))) (at end (idle ?m))"
    return job(
        f"(at start (idle ?m)) {condition}", f"{borrow} {effect}", duration, parameters="?j ?m"
    )


@pytest.mark.parametrize(("price", "best"), [(0.1, 22), (5, 30)])
def test_a_dear_machine_is_used_as_far_as_time_is_worth_it(price, best):
    run = on_machine(effect="(at end (increase (paid) (* (time ?j) (price ?m))))")
    init = (
        f"(idle a) (idle b) (= (pace a) 1) (= (pace b) 2) (= (price a) 0) (= (price b) {2 * price})"
    )
    problem = jobs(
        [(t, 0) for t in (2, 3, 5, 8, 12)],
        [run],
        f"{init} (= (paid) 0)",
        "(pace ?m) (price ?m) (paid)",
        "(idle ?m)",
        "a b",
        "(+ (total-time) (paid))",
    )
    assert reaches(problem, best)


def test_machines_are_started_before_work_is_spread_over_them():
    start = durative(
        "start", 3, "(at start (off ?m))", "(at start (not (off ?m))) (at end (idle ?m))", "?m"
    )
    init = " ".join(f"(off {m}) (= (pace {m}) 1)" for m in "abc")
    sizes = [(t, 0) for t in (9, 8, 7, 6, 5, 4, 3, 2, 1)]
    assert reaches(
        jobs(sizes, [on_machine(), start], init, "(pace ?m)", "(idle ?m) (off ?m)", "a b c"), 18
    )


def test_an_open_shop_reorders_jobs_and_machines_together():
    """Its best schedule keeps one job or machine busy throughout."""
    visit = durative(
        "visit",
        "(time ?j ?m)",
        "(at start (todo ?j ?m)) (at start (free ?j)) (at start (= (taken ?m) 0))",
        "(at start (not (todo ?j ?m))) (at start (not (free ?j))) (at start (assign (taken ?m) 1))"
        " (at end (free ?j)) (at end (assign (taken ?m) 0)) (at end (done ?j ?m))",
        "?j ?m",
    )
    pairs = [(j, m) for j in range(5) for m in range(5)]
    times = {(j, m): 1 + (7 * j * j + 11 * m + 5 * j * m) % 13 for j, m in pairs}
    init = [f"(todo j{j} m{m}) (= (time j{j} m{m}) {times[j, m]})" for j, m in pairs]
    init += [f"(free j{k}) (= (taken m{k}) 0)" for k in range(5)]
    goal = " ".join(f"(done j{j} m{m})" for j, m in pairs)
    objects = " ".join(f"j{k} m{k}" for k in range(5))
    problem = problem_of(
        "(todo ?j ?m) (done ?j ?m) (free ?j)",
        [visit],
        " ".join(init),
        goal,
        "(time ?j ?m) (taken ?m)",
        objects,
    )
    loads = (sum(times[p] for p in pairs if p[side] == k) for side in (0, 1) for k in range(5))
    assert reaches(problem, max(loads))


@pytest.mark.parametrize("others", ["(on ?k ?m)", "(and (not (= ?k ?j)) (on ?k ?m))"])
def test_a_machine_on_which_no_other_job_may_be_is_a_resource(others):
    free = f"(at start (not (exists (?k) {others})))"
    run = job(
        free,
        "(at start (on ?j ?m)) (at end (not (on ?j ?m)))",
        "(* (time ?j) (pace ?m))",
        parameters="?j ?m",
    )
    sizes = [(t, 0) for t in (9, 8, 7, 6, 5, 4, 3, 2, 1)]
    problem = jobs(sizes, [run], "(= (pace a) 1) (= (pace b) 2)", "(pace ?m)", "(on ?j ?m)", "a b")
    assert len(ground(problem).resources.gap) == 2
    assert reaches(problem, 30)


def test_calendars_under_a_quantifier_are_windows():
    calendar = "(at start (forall (?m) (imply (uses ?j ?m) (open ?m))))"
    hours = f"{windows('(open a)', (6, 7))} {windows('(open b)', (1, 2))}"
    init = f"(= (used) 0) (= (limit) 2) (uses j0 a) (uses j1 b) (uses j2 b) {hours}"
    problem = jobs(
        [(3, 1), (4, 1), (9, 1), (1, 1)],
        [job(f"{AT_START} {calendar}", TAKE)],
        init,
        "(used) (limit)",
        "(uses ?j ?m) (open ?m)",
        "a b",
    )
    assert reaches(problem, 10)
