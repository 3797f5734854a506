"""Replanning in the middle of a plan."""

import json
from pathlib import Path

import pytest

import lpgtd
from lpgtd import Actuals, InputError, Plan, Step
from lpgtd.grounding import ground
from lpgtd.grounding.partial.clocks import with_clocks_fixed
from lpgtd.replanning.revision import Revision
from lpgtd.search.control.searcher import Searcher
from models import projects
from models.plants import plant
from support.processes.commands import run

DOMAIN = """(define (domain shop)
  (:requirements :typing :durative-actions :fluents :timed-initial-literals)
  (:types job machine)
  (:predicates (todo ?j - job) (done ?j - job) (free ?m - machine) (up ?m - machine))
  (:functions (length ?j - job))
  (:durative-action run :parameters (?j - job ?m - machine) :duration (= ?duration (length ?j))
    :condition (and (at start (todo ?j)) (at start (free ?m)) (over all (up ?m)))
    :effect (and (at start (not (todo ?j))) (at start (not (free ?m)))
                 (at end (free ?m)) (at end (done ?j)))))"""
OLD = Plan(
    tuple(
        Step(start, "run", (job, machine), 10.0)
        for start, job, machine in [
            (0.0, "a", "left"), (0.0, "b", "right"), (10.001, "c", "left"), (20.002, "d", "left"),
        ]
    )
)  # fmt: skip


def shop_text(init="", jobs="abcd"):
    facts = " ".join(f"(todo {j}) (= (length {j}) 10)" for j in jobs)
    return f"""(define (problem day) (:domain shop)
      (:objects {" ".join(jobs)} - job left right - machine)
      (:init (free left) (free right) (up left) (up right) {facts} {init})
      (:goal (and {" ".join(f"(done {j})" for j in jobs)})))"""


def replanned(init="", jobs="abcd", now=5, **wishes):
    problem = lpgtd.parse(DOMAIN, shop_text(init, jobs))
    return lpgtd.Run(problem, from_plan=OLD, now=now, time_limit=5, patience=0.4, **wishes).finish()


def step_of(outcome, job):
    return [step for step in outcome.plan.steps if step.arguments[0] == job][-1]


def test_a_valid_plan_stays_although_there_is_a_shorter_one():
    outcome = replanned()
    assert outcome.plan.steps == OLD.steps
    assert (len(outcome.changes.running), len(outcome.changes.unchanged)) == (2, 2)
    assert not outcome.optimal


def test_a_low_price_buys_the_shorter_one():
    outcome = replanned(change_price=1)
    assert outcome.plan.metric == pytest.approx(20, abs=0.01)
    assert (len(outcome.changes.reassigned), outcome.changes.count) == (1, 1)


def test_a_pin_holds_whatever_the_price():
    outcome = replanned(change_price=0, pinned=["d"])
    assert step_of(outcome, "d") == OLD.steps[3]


def test_a_rush_order_goes_into_a_gap_after_now():
    outcome = replanned(jobs="abcde", now=12)
    assert outcome.changes.count == 0
    assert step_of(outcome, "e").start >= 12
    assert outcome.plan.metric == pytest.approx(30.002)


def test_a_breakdown_reassigns_only_what_it_hits():
    outcome = replanned("(at 21 (not (up left)))")
    assert [each.new.action for each in outcome.changes.reassigned] == ["(run d right)"]
    assert outcome.changes.count == 1


def test_a_step_that_lasts_longer_keeps_its_machine():
    outcome = replanned(actuals=Actuals([Step(0.0, "run", ("a", "left"), 17.0)]))
    assert step_of(outcome, "a").end == 17
    assert all(s.start > 17 for s in outcome.plan.steps[2:] if s.arguments[1] == "left")


def test_a_failed_step_is_done_again_and_an_observation_holds():
    seen = Actuals(failed=["(run b right)"], observed=["(not (up right))"])
    assert step_of(outcome := replanned(actuals=seen), "b").arguments == ("b", "left")
    assert step_of(outcome, "b").start > 10


def test_a_past_that_cannot_be_names_its_step():
    with pytest.raises(InputError, match=r"\(run b right\), begun at 0.*\(up right\)"):
        replanned("(at 3 (not (up right)))")


def test_a_door_is_not_locked_on_a_robot():
    problem = lpgtd.parse(
        """(define (domain d) (:predicates (open) (through) (locked))
        (:durative-action pass :parameters () :duration (= ?duration 10)
          :condition (over all (open)) :effect (at end (through)))
        (:durative-action lock :parameters () :duration (= ?duration 1)
          :condition (and) :effect (and (at start (not (open))) (at end (locked)))))""",
        "(define (problem p) (:domain d) (:init (open)) (:goal (and (through) (locked))))",
    )
    plan = lpgtd.plan(problem, from_plan=Plan((Step(0.0, "pass", (), 10.0),)), now=4, first=True)
    assert [(step.name, round(step.start)) for step in plan.steps] == [("pass", 0), ("lock", 10)]


def test_the_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {
        "d.pddl": DOMAIN,
        "p.pddl": shop_text(),
        "old.plan": lpgtd.format_plan(OLD),
        "seen.txt": "0: (run a left) [17]  ; slow\r\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    facts = ("--now", "5", "--actuals", "seen.txt")
    flags = ("--from-plan", "old.plan", "--out", "new.plan", "--patience", "0.3", "--workers", "1")
    planned = run("plan", "d.pddl", "p.pddl", *facts, *flags, "--json")
    record = json.loads(planned.stdout)
    assert len(record["changes"]["running"]) == 2
    assert len(record["network"]["latest"]) == 4
    assert run("validate", "d.pddl", "p.pddl", "new.plan", *facts).status == 0
    assert run("validate", "d.pddl", "p.pddl", "new.plan").status == 1
    assert "Moved: (run a left), lasting 17" in run("diff", "old.plan", "new.plan").stdout
    (tmp_path / "seen.txt").write_text("\nobserved (up middle)\n")
    refused = run("plan", "d.pddl", "p.pddl", *facts, *flags)
    assert "seen.txt:2:1" in refused.stderr
    assert "no machine named middle" in refused.stderr


def test_slack_and_its_reasons():
    network = lpgtd.network(lpgtd.parse(DOMAIN, shop_text()), OLD)
    assert network.earliest == (0, 0, 10.001, 20.002)
    assert network.latest == (0, 20.002, 10.001, 20.002)
    assert (0, 2, 10.001, "(free left)", "end-start", False) in network.orderings


def test_a_run_ends_when_its_gap_is_small_enough():
    outcome = lpgtd.Run(lpgtd.parse(DOMAIN, shop_text()), gap=0.99, time_limit=60).finish()
    assert len(outcome.improvements) == 1


def test_running_steps_that_share_a_crew_leave_a_task_with_a_plan():
    folder = Path(__file__).parents[2] / "examples/workshop"
    problem = lpgtd.load(folder / "domain.pddl", folder / "problem.pddl")
    old = lpgtd.read_plan(Path(__file__).with_name("workshop.plan"))
    rest = Revision(problem, old, 90, Actuals(), (), None, 0.001).problem
    assert Searcher(ground(rest)).run(5) is not None


def test_a_running_clock_stays_a_cost_of_time_beside_steps_that_borrow_from_a_crew():
    shop = projects.with_due_dates(projects.with_crew(projects.random_shop(5, 5, seed=1)))
    problem = lpgtd.parse(*plant(shop))
    old = lpgtd.plan(problem, first=True)
    now = next(t for t in range(50, 500) if sum(s.start < t < s.end for s in old.steps) == 4)
    revision = Revision(problem, old, now, Actuals(), (), 0, 0.001)
    assert with_clocks_fixed(revision.problem, 0.001)
    assert lpgtd.validate(revision.problem, revision.draft).metric == pytest.approx(old.metric)
