"""Small problems from text to best plan.

Each file here holds a domain and a problem. Its `; expect:` line gives the best metric without
epsilons, or `unsolvable`, or `error` with a line and a word that the message must name, or
`solvable` for a problem that is beyond the planner.
"""

import json
import re
from functools import partial
from pathlib import Path

import pytest

import lpgtd
from lpgtd.errors import InputError, UnsolvableError
from lpgtd.solving.outcome import Status
from lpgtd.solving.run import Run

FILES = sorted(Path(__file__).parent.glob("*/*.pddl"))
EPSILONS = 0.05
PATIENCE = 20  # seconds; each case needs a small part of one


def read(path):
    """Blank lines stand for the domain, so that the problem keeps its line numbers."""
    domain, start, rest = path.read_text().partition("(define (problem")
    return lpgtd.parse(domain, "\n" * domain.count("\n") + start + rest)


def assert_reaches(problem, best):
    metrics = []
    for plan in lpgtd.iter_plans(problem, time_limit=PATIENCE):
        metrics.append(plan.metric)
        shortfall = best - plan.metric if problem.metric.maximize else plan.metric - best
        assert shortfall > -1e-6, "this plan is better than is possible"
        if shortfall < EPSILONS:
            return
    pytest.fail(f"the best metric is {best}, but the plans had {metrics}")


def assert_unsolvable(problem):
    with pytest.raises(UnsolvableError):
        lpgtd.plan(problem, time_limit=PATIENCE)


def assert_refused(load, line, word):
    with pytest.raises(InputError, match=word) as caught:
        load()
    assert caught.value.position.line == line


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_own_case(path):
    match re.search(r"^; expect: (.*)", path.read_text(), re.MULTILINE)[1].split():
        case ["error", line, word]:
            assert_refused(lambda: read(path), int(line), word)
        case ["unsolvable"]:
            assert_unsolvable(read(path))
        case ["solvable"]:
            outcome = Run(read(path), time_limit=0.3).finish()
            assert outcome.status in (Status.SOLVED, Status.GAVE_UP, Status.OUT_OF_TIME)
        case [best]:
            assert_reaches(read(path), float(best))
        case other:
            pytest.fail(f"unknown expectation {other}")


def test_shared_cases(shared, subtests):
    expectations = sorted(shared.glob("cases/*/expect.json"))
    assert expectations
    for path in expectations:
        expected = json.loads(path.read_text())
        files = path.with_name("domain.pddl"), path.with_name("problem.pddl")
        with subtests.test(path.parent.name):
            if expected["outcome"] == "plan":
                assert_reaches(lpgtd.load(*files), expected["best_metric"])
            elif expected["outcome"] == "unsolvable":
                assert_unsolvable(lpgtd.load(*files))
            else:
                load = partial(lpgtd.load, *files)
                assert_refused(load, expected["line"], expected["mentions"])
