"""A seed gives one worker the same plans, however fast the clock runs."""

import itertools
import time
from pathlib import Path

import pytest

import lpgtd
from lpgtd.grounding.partial import ladder
from lpgtd.solving import diagnosis, groundings, growth
from lpgtd.solving.loop import Loop
from lpgtd_ray.options import Options
from lpgtd_ray.run.driver import Driver
from support.problems.workloads import couriers

SURVEY = Path(__file__).parents[2] / "examples" / "survey"
LIMIT = 1e6
TICKS = (0.0, 1e-4, 0.3)  # seconds from one look at the clock to the next


def survey():
    return lpgtd.load(SURVEY / "domain.pddl", SURVEY / "problem.pddl")


def on_one_core(problem, solutions):
    return lpgtd.Run(problem, time_limit=LIMIT, solutions=solutions)


def by_one_worker(problem, solutions):
    return Driver(Options(LIMIT, solutions, workers=1)).plans(problem)


@pytest.fixture
def courses(monkeypatch):
    """Gives, for each speed of the clock, the plans and the work at which each Task began."""
    set_up = Loop._set_up

    def course(plans, count, tick):
        events, looks = [], itertools.count()

        def noted(loop, problem, task):
            events.append(loop.clock.now())
            return set_up(loop, problem, task)

        monkeypatch.setattr(Loop, "_set_up", noted)
        monkeypatch.setattr(time, "monotonic", lambda: tick * next(looks))
        return list(itertools.islice(plans(), count)), events

    return lambda plans, count: [course(plans, count, tick) for tick in TICKS]


@pytest.mark.parametrize("run", [on_one_core, by_one_worker])
def test_tasks_take_their_turns_by_work(run, courses, monkeypatch):
    monkeypatch.setattr(groundings, "FIRST_PATIENCE_SECONDS", 0.0005)
    first, *others = courses(lambda: run(survey(), 2), 2)
    assert len(first[0]) == 2 and len(first[1]) > 1
    assert others == [first, first]


@pytest.mark.parametrize("run", [on_one_core, by_one_worker])
def test_the_same_plans_wait_for_validation(run, courses, monkeypatch):
    monkeypatch.setattr("lpgtd.solving.incumbent.FREE_SECONDS", 0.0)
    monkeypatch.setattr("lpgtd.solving.incumbent.VALIDATION_SHARE", 0.02)
    problem = lpgtd.parse(*couriers())
    every = list(on_one_core(problem, 2))
    first, *others = courses(lambda: run(problem, None), 2)
    assert first[0] != every  # some were skipped
    assert others == [first, first]


def test_a_partial_task_grows_by_work(courses, monkeypatch):
    monkeypatch.setattr(ladder, "LARGE", 10)
    monkeypatch.setattr(growth, "LEAST_SECONDS", 0.005)
    monkeypatch.setattr(growth, "GROUNDINGS", 0)
    first, *others = courses(lambda: on_one_core(lpgtd.parse(*couriers()), 3), 3)
    assert len(first[1]) > 1
    assert others == [first, first]


def test_a_diagnosis_does_not_change_the_plans(monkeypatch):
    problem, pauses = lpgtd.parse(*couriers(60)), []
    undisturbed = list(lpgtd.Run(problem, solutions=2, explain=False))
    monkeypatch.setattr("lpgtd.solving.loop.SLICE_SECONDS", 0.001)
    monkeypatch.setattr(diagnosis.Diagnosis, "due", lambda *_: not pauses)
    monkeypatch.setattr(diagnosis.Diagnosis, "_prove", lambda *_: pauses.append(True))
    assert list(lpgtd.Run(problem, solutions=2)) == undisturbed
    assert pauses
