"""From a native file to PDDL, and from a specialist's solution to a plan for that."""

import gzip

import pytest

import lpgtd
from lpgtd.errors import InputError
from lpgtd.pddl import parse
from lpgtd.plans.format import parse_plan
from models import native, projects
from models.idioms import project_invariants
from models.plants import SIDE_CONSTRAINTS, plant
from models.routing.idioms import IDIOMS
from specialist import SEPARATION, plan_text

PROJECT = """PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 2 2 3
2 1 1 4
3 1 1 5
4 1 1 5
5 1 0
****
REQUESTS/DURATIONS:
jobnr. mode duration R 1
----
1 1 0 0
2 1 3 2
3 1 4 1
4 1 2 1
5 1 0 0
****
RESOURCEAVAILABILITIES:
R 1
2
****
"""
VANS = """TWO
VEHICLE
NUMBER CAPACITY
2 10
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 100 0
1 3 4 6 0 50 5
2 1 1 6 20 50 5
"""
# By family: a file, and its optimum.
FILES = {
    "job-shop": ("2 2\n0 3 1 2\n1 4 0 1\n", 6),
    "flexible-shop": ("2 2 1.5\n1 2 1 3 2 5\n1 1 1 4\n", 5),
    "project": (PROJECT, 7),
    "vehicle-routing": (VANS, 2 * 50 + 2 * 14),  # one van has no room for both
    "tour": ("3\n0 1 5\n9 0 1\n1 2 0\n0 100\n7 50\n0 6\n", 5 + 2 + 9),  # the windows turn it round
}


def read(folder, family, text):
    path = folder / family / f"small{native.FAMILIES[family].suffix}"
    path.parent.mkdir()
    path.write_bytes(gzip.compress(text.encode()) if path.suffix == ".gz" else text.encode())
    return native.read(folder, family, "small")


def in_pddl(family, model):
    if family in ("vehicle-routing", "tour"):
        return parse(IDIOMS["visits"].domain, IDIOMS["visits"].problem(model))
    return parse(*(project_invariants if family == "project" else plant)(model))


def specialists_metric(model, problem):
    is_shop = isinstance(model, projects.Project)
    solver = pytest.importorskip("specialists.cpsat" if is_shop else "specialists.routes")
    steps = solver.solve(model, lambda: 30 if is_shop else 0.05, 1)
    verdict = lpgtd.validate(problem, parse_plan(plan_text(steps)), SEPARATION)
    assert verdict.valid, verdict.failure
    return verdict.metric


def reached(problem, metric):
    """Our first metric that is no worse."""
    plans = lpgtd.iter_plans(problem, time_limit=20)
    return next(plan.metric for plan in plans if plan.metric < metric + 0.5)


@pytest.mark.parametrize("family", FILES)
def test_a_native_file_keeps_its_optimum_in_pddl(tmp_path, family):
    text, optimum = FILES[family]
    problem = in_pddl(family, read(tmp_path, family, text))
    assert reached(problem, optimum) == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize("family", FILES)
def test_a_specialist_writes_an_optimal_plan_for_that_pddl(tmp_path, family):
    text, optimum = FILES[family]
    model = read(tmp_path, family, text)
    assert specialists_metric(model, in_pddl(family, model)) == pytest.approx(optimum, abs=0.01)


def test_a_specialists_plan_may_end_as_a_window_opens_and_have_a_leg_of_no_length(tmp_path):
    tour = read(tmp_path, "tour", "3\n0 2 9\n9 0 0\n2 9 0\n0 50\n5 9\n0 50\n")
    assert specialists_metric(tour, in_pddl("tour", tour)) == 4


@pytest.mark.parametrize("family", SIDE_CONSTRAINTS)
def test_we_reach_the_optimum_that_cp_sat_proves_with_side_constraints(family):
    shop = SIDE_CONSTRAINTS[family](projects.random_shop(4, 3, seed=2), 350)
    problem = parse(*plant(shop))
    optimum = specialists_metric(shop, problem)
    assert reached(problem, optimum) == pytest.approx(optimum, abs=0.5)


@pytest.mark.parametrize("family", FILES)
def test_a_wrong_file_is_named(tmp_path, family):
    with pytest.raises(InputError, match=f"small.*no {family} in its usual format"):
        read(tmp_path, family, "some words\nand more\n")
    with pytest.raises(InputError, match=f"collect it from {native.FAMILIES[family].repository}"):
        native.read(tmp_path, family, "absent")
