"""The benchmark harness. Tests that need the judges skip without them."""

import random
import sys

import pytest

import lpgtd
from harness import disruptions, downward
from harness.judge import Judge
from harness.runs import run_job
from harness.summary import summary
from harness.tools import program
from lpgtd.errors import PlannerError
from lpgtd.pddl import parse
from lpgtd_ray.planners.process import run
from lpgtd_ray.report.results import Results
from lpgtd_ray.sweep.problems import find_problems
from lpgtd_ray.sweep.record import Job, Limits
from lpgtd_ray.sweep.store import read_runs
from support.problems.sweep_samples import DOMAIN, made_up, problem_text, store_rows, write_problems
from windows import timed_problem

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks need Linux")


@pytest.fixture
def two_lamps(tmp_path):
    try:
        program("Validate"), program("kairos")
    except PlannerError as missing:
        pytest.skip(str(missing))
    return find_problems([write_problems(tmp_path / "lamps", 2)])[1]


def test_a_program_is_killed_at_its_limits(tmp_path):
    sleeper = [sys.executable, "-c", "import time; a = b'x' * (80 << 20); time.sleep(60)"]
    assert run(sleeper, tmp_path, 0.05, 4096).killed == "out_of_time"
    assert run(sleeper, tmp_path, 60, 50).killed == "out_of_memory"


@pytest.mark.parametrize("undeclared", ["", ":durative-actions"])
def test_the_judge_reads_lpgs_plans_and_rejects_bad_ones(two_lamps, tmp_path, undeclared):
    two_lamps.domain.write_text(DOMAIN.replace(undeclared, ""))
    good = "; Seed 1\n5.0: (LIGHT L0) [2.0])\n7.5: (LIGHT L1) [2.0])\n"
    verdicts = Judge(two_lamps, tmp_path).verdicts([good, good.replace("5.0", "1.0")], [0.001])
    assert [(v.judge, v.metric) for v in verdicts] == [("VAL", 9.5), ("VAL", None)]


WIRES = """(define (domain wires) (:requirements :adl :derived-predicates)
  (:predicates (source ?a) (wire ?a ?b) (closed ?a) (live ?a))
  (:derived (live ?b) (or (source ?b) (exists (?a) (and (wire ?a ?b) (closed ?a) (live ?a)))))
  (:action close :parameters (?a) :precondition (live ?a) :effect (closed ?a)))"""
LINE = """(define (problem line) (:domain wires) (:objects a b c)
  (:init (source a) (wire a b) (wire b c)) (:goal (live c)))"""


@pytest.mark.parametrize(
    ("order", "valid"), [("ab", True), ("aab", True), ("ba", False), ("a", False), ("abz", False)]
)
def test_fast_downward_accepts_only_steps_that_reach_the_goal_in_order(tmp_path, order, valid):
    try:
        program("downward")
    except PlannerError as missing:
        pytest.skip(str(missing))
    (tmp_path / "d").write_text(WIRES)
    (tmp_path / "p").write_text(LINE)
    plan = "".join(f"(close {name})\n" for name in order)
    assert downward.accepts(tmp_path, "d", "p", plan) is valid


def test_our_own_command_is_run_and_judged(two_lamps):
    record = run_job(Job(two_lamps, None, 1, Limits(60, solutions=1), "ours"))
    assert (record.status, record.cause) == ("solved", None)
    assert record.metric == pytest.approx(9, abs=0.01)
    assert record.search_seconds < record.first_plan_seconds


def test_ratios_leave_out_unsolved_and_unmeasurable_problems(tmp_path):
    def rows(problem, ours, lpg):
        for planner, trace in (("ours", ours), ("lpg", lpg)):
            searched = {"search_seconds": trace[0][0] if trace else 20, "solutions_limit": 1}
            yield made_up(problem, *trace, planner=planner) | searched | {"memory_mb": 1}

    runs = [
        *rows("d/p1", [(1, 10)], [(2, 20)]),
        *rows("d/p2", [(1, -40)], [(8, -20)]),
        *rows("d/p3", [(1, 5)], [(0.05, 10)]),
        *rows("d/p4", [(1, 5)], []),
    ]
    tables = {t.title: t for t in summary(Results(read_runs(store_rows(tmp_path, runs))))}
    assert tables["Search time by track"].rows[-1] == ("all", "0.250 (2)")
    assert tables["Metric against LPG-td by domain"].rows[0] == ("d", "0.500 (3)")


def test_an_earlier_version_and_a_peer_are_compared_where_they_solve(tmp_path):
    def rows(problem, **traces):
        for planner, trace in traces.items():
            took = {"total_seconds": trace[0][0] if trace else 20, "solutions_limit": 1}
            yield made_up(problem, *trace, planner=planner) | took | {"memory_mb": 1}

    runs = [
        *rows("d/p1", ours=[(1, 10)], before=[(4, 20)], enhsp=[(1, 40)]),
        *rows("d/p2", ours=[(0.6, 10)], before=[(0.5, 20)], enhsp=[]),
    ]
    tables = {t.title: t for t in summary(Results(read_runs(store_rows(tmp_path, runs))))}
    assert tables["Time as a whole process by track"].rows[-1] == ("all", "0.250 (1)", "1.200 (1)")
    assert tables["Metric against the earlier version by domain"].rows[0] == ("d", "0.500 (2)")
    assert tables["IPC quality on the problems that a peer solves"].rows == [
        ("enhsp", "ours", "1", "1.00", "0.25")
    ]


def test_generated_windows_are_the_odd_intervals():
    text = "(define (problem p) (:domain lamps) (:init (dusk) (free)) (:goal (free)))"
    problem = parse(DOMAIN, timed_problem(text, ["(dusk)"], 2, 1.5))
    assert "dusk" in problem.atoms
    assert [(t, c.value) for t, c in problem.timed] == [(1.5, False), (3, True), (4.5, False)]


def test_disruptions_change_one_thing():
    problem, rng = parse(DOMAIN, problem_text(3)), random.Random(1)
    plan = lpgtd.plan(problem, first=True)
    dropped = disruptions.without_a_goal(problem, rng)
    assert len(set(problem.goal.parts) - set(dropped.goal.parts)) == 1
    broken = disruptions.breakdown(problem, plan, 0, rng).problem
    assert not lpgtd.validate(broken, plan).valid
