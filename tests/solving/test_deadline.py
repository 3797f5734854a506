"""The time limit holds in every phase, by every way of planning, and costs no plan."""

import time
from pathlib import Path

import pytest

import lpgtd
import lpgtd_ray
from lpgtd import deadline
from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.grounding import driver, ground
from lpgtd.search.scheduling.sequencing.sequencer import Sequencer
from lpgtd.solving import incumbent, run
from lpgtd_ray.sweep import work
from lpgtd_ray.sweep.record import Limits
from support.problems.workloads import couriers

HARBOUR = Path(__file__).parents[2] / "examples" / "harbour"
FILES = str(HARBOUR / "domain.pddl"), str(HARBOUR / "problem.pddl")


def endless(*_):
    while True:
        deadline.check()


@pytest.fixture
def endless_grounding(monkeypatch):
    work._warm_up()
    monkeypatch.setattr(driver, "explore", endless)


@pytest.fixture
def now(monkeypatch):
    """A clock that moves only when the test moves it."""
    seconds = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: seconds[0])
    return seconds


def slow_validations(monkeypatch, now, *seconds):
    """Makes the validations take so long, one after another."""
    checked, lengths = incumbent.checked, iter(seconds)

    def slowly(*arguments):
        now[0] += next(lengths)
        return checked(*arguments)

    monkeypatch.setattr(incumbent, "checked", slowly)


def test_grounding_ends_on_one_core(endless_grounding):
    outcome = lpgtd.Run(lpgtd.load(*FILES), time_limit=0.1).finish()
    assert outcome.status is lpgtd.Status.OUT_OF_TIME
    assert "while grounding" in outcome.reason


def test_grounding_ends_with_the_options_of_many_workers(endless_grounding):
    assert lpgtd_ray.plan(lpgtd.load(*FILES), lpgtd_ray.Options(time_limit=0.1, workers=1)) is None


def test_grounding_ends_in_a_sweep(endless_grounding):
    record, grounded = work.prepare(work.Texts(*couriers(), "d", "p"), Limits(seconds=0.1))
    assert (record.status, grounded) == ("out_of_time", None)
    assert "killed" not in record.cause


def test_grounding_ends_in_unified_planning(endless_grounding):
    from unified_planning.io import PDDLReader

    from lpgtd_ray.up import LpgtdEngine

    result = LpgtdEngine().solve(PDDLReader().parse_problem(*FILES), timeout=0.2)
    assert result.status.name == "TIMEOUT"


def test_the_setting_up_of_a_search_ends(monkeypatch):
    monkeypatch.setattr(run, "Searcher", endless)
    assert lpgtd.plan(lpgtd.load(*FILES), time_limit=0.2) is None


@pytest.mark.parametrize("phase", ["reading", "grounding", "validation", "check"])
def test_each_phase_checks_the_deadline(phase):
    problem = lpgtd.load(*FILES)
    plan = lpgtd.plan(problem, first=True)
    call = {
        "reading": lambda: lpgtd.load(*FILES),
        "grounding": lambda: ground(problem),
        "validation": lambda: lpgtd.validate(problem, plan),
        "check": lambda: lpgtd.check(problem),
    }[phase]
    with Deadline(0).enforced(), pytest.raises(OutOfTime):
        call()


@pytest.mark.parametrize(
    ("seconds", "plans"), [([10.8], 1), ([11], 0), ([0, 10.8], 2), ([0, 100], 1)], ids=str
)
def test_a_validation_has_a_short_grace(monkeypatch, now, seconds, plans):
    slow_validations(monkeypatch, now, *seconds)
    assert len(list(lpgtd.iter_plans(lpgtd.parse(*couriers()), time_limit=10))) == plans


def test_a_solution_that_waits_at_the_limit_is_validated(monkeypatch, now):
    submit, costs = incumbent.Incumbent.submit, []

    def submit_and_age(self, solution):
        submit(self, solution)
        costs.append(solution.cost)
        now[0] += 3.5

    monkeypatch.setattr(incumbent.Incumbent, "submit", submit_and_age)
    monkeypatch.setattr(incumbent.Incumbent, "due", lambda self: self.waiting and not self.best)
    plans = list(lpgtd.iter_plans(lpgtd.parse(*couriers()), time_limit=10))
    assert [plan.metric for plan in plans] == pytest.approx([costs[0], costs[2]])


def test_a_first_plan_is_kept_if_the_time_ends_while_it_is_refined(monkeypatch):
    turns = []

    def interrupted(*_):
        turns.append(1)
        raise OutOfTime

    monkeypatch.setattr(Sequencer, "run", interrupted)
    folder = HARBOUR.with_name("workshop")
    assert lpgtd.plan(lpgtd.load(folder / "domain.pddl", folder / "problem.pddl"), first=True)
    assert turns
