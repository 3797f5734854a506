"""The linear solver's use of HiGHS."""

import math

import highspy
import pytest
from highspy import HighsModelStatus as Status

from lpgtd.errors import PlannerError
from lpgtd.search.linear import solver as solver_module
from lpgtd.search.linear.forms import Choice, Form
from lpgtd.search.linear.solver import Solver

X = Form(0.0, {0: 1.0})


def at_least(value, size=1.0):
    return X.minus(Form(value)).times(size)


def loaded(*condition):
    solver = Solver()
    solver.load([0.0], list(condition))
    return solver


@pytest.mark.parametrize("size", [1e-12, 1.0, 1e7, 1e16])
def test_rows_and_objectives_may_have_any_size(size):
    third = at_least(10 / 3, size), at_least(10 / 3, -3.7 * size)
    assert loaded(*third).minimum(X.times(size)) == pytest.approx([10 / 3])
    assert loaded(at_least(1.000001, size), at_least(1, -size)).is_infeasible()


@pytest.mark.parametrize(
    "status", [Status.kUnknown, Status.kSolveError, Status.kIterationLimit, Status.kInterrupt]
)
def test_a_program_that_highs_leaves_unsolved_is_not_called_infeasible(status, monkeypatch):
    solver = loaded(at_least(2))
    with monkeypatch.context() as patch:
        patch.setattr(highspy.Highs, "getModelStatus", lambda _: status)
        assert not solver.is_infeasible()
        assert solver.lower_bound(X)[0] == -math.inf
    assert solver.minimum(X) == [2]


@pytest.mark.parametrize(
    ("status", "error"), [(Status.kModelError, PlannerError), (Status.kMemoryLimit, MemoryError)]
)
def test_a_failure_of_highs_is_raised(status, error, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)
    with pytest.raises(error):
        loaded(at_least(2)).minimum(X)


def test_branching_that_is_cut_short_shows_no_infeasibility(monkeypatch):
    monkeypatch.setattr(solver_module, "MOST_SOLVES", 2)
    choice = Choice([[at_least(9)], [at_least(8)], [at_least(1)]])
    assert not loaded(at_least(5, -1), choice).is_infeasible()


def callers_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addVariable(lb=1))
    return highs.getModelStatus()


def test_a_caller_may_use_highs_with_its_own_threads_before_and_after():
    solver = loaded(at_least(2))
    for threads in (2, 3, 1):
        assert solver.minimum(X) == [2]
        assert callers_solve(threads) == Status.kOptimal
    assert solver.minimum(X) == [2]
