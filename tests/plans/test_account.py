"""Explaining a plan, and handing it on."""

import json
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

import icalendar
import pandas
import pytest

import lpgtd
from lpgtd.plans.export.table import as_text
from lpgtd.plans.format import parse_plan
from support.problems.tours import tour, vans_problem
from support.processes.commands import run

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*/domain.pddl"))
# How a step takes its machine and gives it back.
IDIOMS = {
    "flag": ("(free ?m)", "(not (free ?m))", "(free ?m)"),
    "negated flag": ("(not (busy ?m))", "(busy ?m)", "(not (busy ?m))"),
    "stock": ("(>= (units ?m) 1)", "(decrease (units ?m) 1)", "(increase (units ?m) 1)"),
    "counter": ("(< (used ?m) 1)", "(increase (used ?m) 1)", "(decrease (used ?m) 1)"),
}


def line(idiom="flag", slow=1, tail=""):
    """Four jobs pass three machines, of which one is slow."""
    test, take, give = IDIOMS[idiom]
    domain = f"""(define (domain line) (:requirements :adl :durative-actions :fluents :constraints)
      (:types job machine)
      (:functions (takes ?m - machine) (units ?m - machine) (used ?m - machine))
      (:predicates (before ?j - job ?m - machine) (next ?m ?n - machine)
                   (free ?m - machine) (busy ?m - machine))
      (:durative-action work :parameters (?j - job ?m ?n - machine)
        :duration (= ?duration (takes ?m))
        :condition (and (at start (before ?j ?m)) (at start (next ?m ?n)) (at start {test}))
        :effect (and (at start (not (before ?j ?m))) (at start {take})
                     (at end {give}) (at end (before ?j ?n)))))"""
    init = [f"(before {job} m0)" for job in "abcd"]
    for k in range(3):
        init.append(f"(next m{k} m{k + 1}) (free m{k}) (= (units m{k}) 1) (= (used m{k}) 0)")
        init.append(f"(= (takes m{k}) {10 if k == slow else 3})")
    return lpgtd.parse(
        domain,
        f"""(define (problem p) (:domain line) (:objects a b c d - job m0 m1 m2 m3 - machine)
        (:init {" ".join(init)}) (:goal (forall (?j - job) (before ?j m3))) {tail})""",
    )


def best(problem):
    return lpgtd.plan(problem, time_limit=5, patience=0.2)


@pytest.mark.parametrize("slow", range(3))
@pytest.mark.parametrize("idiom", IDIOMS)
def test_the_planted_bottleneck_is_named(idiom, slow):
    problem = line(idiom, slow)
    account = lpgtd.explain_plan(problem, best(problem))
    assert (account.bottleneck.kind, account.bottleneck.name) == ("machine", f"m{slow}")
    assert account.bottleneck.busy == pytest.approx(40)
    assert account.why().totals()[f"resource: machine m{slow}"] == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("domain", EXAMPLES, ids=lambda path: path.parent.name)
def test_terms_waits_and_times_add_up(domain):
    problem = lpgtd.load(domain, domain.with_name("problem.pddl"))
    plan = lpgtd.plan(problem, first=True)
    account = lpgtd.explain_plan(problem, plan)
    assert sum(term.value for term in account.terms) == pytest.approx(plan.metric)
    for number, step in enumerate(plan.steps, 1):
        waits = account.why(number).waits
        assert sum(wait.end - wait.start for wait in waits) == pytest.approx(step.start, abs=1e-5)
        assert all(one.end == other.start for one, other in pairwise(waits))
    for each in account.resources:
        assert min(each.busy, each.changing, each.idle, each.closed) >= 0


def test_several_deadlines_for_one_thing_give_one_lateness():
    problem = line(
        tail="""(:constraints (and (preference soon (within 5 (before a m3)))
                                   (preference later (within 9 (before a m3)))))
        (:metric minimize (+ (* 2 (total-time)) (* 7 (is-violated soon)) (is-violated later)))"""
    )
    plan = best(problem)
    account = lpgtd.explain_plan(problem, plan)
    (late,) = account.late
    end = account.why("(before a m3)").step.end
    assert (late.what, late.due, late.cost) == ("(before a m3)", 5, 8)
    assert late.by == pytest.approx(end - 5)
    assert [(t.kind, t.weight) for t in account.terms] == [
        ("makespan", 2),
        ("preference", 7),
        ("preference", 1),
    ]


@pytest.mark.parametrize(
    "cost",
    [
        "(when (> (now) 4) (increase (fine) (* 2 (- (now) 4))))",
        "(when (not (timely)) (increase (fine) 6))",
    ],
)
def test_lateness_by_a_clock_or_by_a_timed_fact(cost):
    problem = lpgtd.parse(
        f"""(define (domain d) (:predicates (sent) (timely)) (:functions (now) (fine))
        (:durative-action tick :parameters () :duration (= ?duration 20) :condition (and)
          :effect (increase (now) (* #t 1)))
        (:action send :parameters () :effect (and (sent) {cost})))""",
        """(define (problem p) (:domain d) (:init (= (now) 0) (= (fine) 0) (timely)
        (at 4 (not (timely)))) (:goal (sent)) (:metric minimize (fine)))""",
    )
    (late,) = lpgtd.explain_plan(problem, parse_plan("0: (tick) [20]\n7: (send)")).late
    assert (late.what, late.due, late.by, late.cost) == ("(send)", 4, 3, 6)


def test_the_stages_of_a_job_are_no_travel():
    problem = lpgtd.load(
        *(EXAMPLES[0].parents[1] / "printshop" / f"{n}.pddl" for n in ("domain", "problem"))
    )
    resources = lpgtd.explain_plan(problem, lpgtd.plan(problem, first=True)).resources
    assert {(each.kind, each.changing) for each in resources} == {("machine", 0)}


def test_a_second_van_must_come_home_too():
    problem = vans_problem({(0, 1): 5, (1, 0): 50}, {1: (9, 99)}, back=True)
    tried = lpgtd.what_if(problem, lpgtd.plan(problem, first=True), time_limit=0.6)
    assert {each.change: each.metric for each in tried}["a second van like v0"] == 110


def test_a_van_travels_serves_and_waits_for_windows():
    account = lpgtd.explain_plan(*tour(4))
    (van,) = account.resources
    assert (van.kind, van.name, van.busy, van.changing) == ("van", "v0", 20, 20)
    assert account.terms[0].by_action == {"drive": 40}
    assert "window: (open c1)" in account.why("served c4").totals()
    with pytest.raises(lpgtd.InputError, match="no step"):
        account.why("c9")


@pytest.mark.parametrize("idiom", ["stock", "counter"])
def test_one_more_unit_of_the_bottleneck_helps_most(idiom):
    problem = line(idiom)
    same, first, *_ = lpgtd.what_if(problem, best(problem), time_limit=1, most=2)
    assert "m1" in first.change
    assert first.metric < same.metric - 10


def test_what_if_there_were_a_second_van_or_no_window():
    tried = {each.change: each for each in lpgtd.what_if(*tour(3), time_limit=0.6)}
    assert tried["a second van like v0"].metric == tried["(open c1) all the time"].metric == 30


def test_a_part_of_the_goals_is_offered_without_a_plan(tmp_path):
    (tmp_path / "d").write_text(
        """(define (domain d) (:predicates (token) (has ?x) (cheap ?x))
        (:action buy :parameters (?x) :precondition (token) :effect (and (has ?x) (not (token))))
        (:action beg :parameters (?x) :precondition (cheap ?x) :effect (has ?x)))"""
    )
    (tmp_path / "p").write_text(
        """(define (problem p) (:domain d) (:objects a b c d) (:init (token) (cheap c) (cheap d))
        (:goal (and (has a) (has b) (has c) (has d))))"""
    )
    arguments = ("plan", tmp_path / "d", tmp_path / "p", "--workers", "1")
    plain, partial = run(*arguments), json.loads(run(*arguments, "--json").stdout)["partial"]
    assert (plain.status, plain.stdout) == (11, "")
    assert "; PARTIAL PLAN, not a solution. It leaves out (has " in plain.stderr
    assert (len(partial["left_out"]), len(partial["plan"])) == (1, 3)


def test_exports_are_read_back_across_a_change_of_the_clocks(tmp_path):
    problem, plan = tour(3)
    dates = lpgtd.Dates.of("2027-03-27 12:00", "hours", "Europe/Rome")
    for name in ("plan.csv", "plan.ics"):
        lpgtd.export_plan(problem, plan, tmp_path / name, dates)
    table = pandas.read_csv(tmp_path / "plan.csv")
    assert list(table.columns)[5:] == ["start_date", "end_date", "v", "a", "b", "p"]
    assert (table.start_date[0], table.start_date[5][-6:]) == (
        "2027-03-27 12:00:00+01:00",
        "+02:00",
    )
    starts = pandas.to_datetime(table.start_date, utc=True)
    hours = (starts - datetime(2027, 3, 27, 11, tzinfo=UTC)).dt.total_seconds() / 3600
    assert list(hours) == pytest.approx(list(table.start), abs=1e-3)
    events = icalendar.Calendar.from_ical((tmp_path / "plan.ics").read_bytes()).walk("VEVENT")
    assert [event.decoded("dtstart") for event in events] == list(starts)
    assert len({event["uid"] for event in events}) == 6


def test_names_stay_text():
    odd = ["=1+1", "@x", "-a", "007", "1e5", "mar-1", "sept2", "true", "1/2"]
    assert [as_text(name) for name in odd] == [f"'{name}" for name in odd]
    assert [as_text(name) for name in ("e1", "m0", "market", "")] == ["e1", "m0", "market", ""]


@pytest.mark.parametrize(
    ("origin", "unit", "zone", "cause"),
    [
        ("2027-10-31 02:30", "min", "Europe/Rome", "the clocks change"),
        ("22/03/2027", "min", None, "not a date"),
        ("2027-03-22", "ms", None, "the unit ms"),
        ("2027-03-22", "15 min", "Rome", "no time zone"),
    ],
)
def test_unclear_dates_are_refused(origin, unit, zone, cause):
    with pytest.raises(ValueError, match=cause):
        lpgtd.Dates.of(origin, unit, zone)
