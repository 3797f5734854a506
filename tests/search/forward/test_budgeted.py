import math

import pytest

from lpgtd.grounding import ground
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward import budgeted
from lpgtd.search.forward.budgeted import ASSISTING_MB, PATIENCE_AHEAD, BudgetedForward
from lpgtd.search.forward.portfolio import FIRST_PATIENCE
from lpgtd.search.forward.search import ForwardSearch
from support.problems.kernel_tasks import couriers

WORK = 1_000_000
OUT_OF_REACH = 25.0  # a makespan for twelve parcels


@pytest.mark.parametrize(
    ("limit", "alone", "expected"),
    [(1000, False, [1000, ASSISTING_MB]), (1000, True, [1000]), (20, False, [20])],
)
def test_it_gives_memory_back_when_it_only_assists(monkeypatch, limit, alone, expected):
    budgets = []

    def recorded(task, seed, budget, focus):
        budgets.append(budget)
        return ForwardSearch(task, seed, budget, focus)

    monkeypatch.setattr("lpgtd.search.forward.search.ForwardSearch", recorded)
    search = BudgetedForward(TaskView(ground(couriers(8))), 1, limit)
    for bound in (math.inf, math.inf, 200.0, 150.0):
        search.run(WORK, bound, alone)
    assert budgets == expected


def test_its_steps_still_count_after_it_has_started_anew():
    search = BudgetedForward(TaskView(ground(couriers(8))), 1, 100)
    search.run(WORK, math.inf, alone=False)
    steps = search.steps
    search.forget()
    assert search.steps == steps > 0


@pytest.fixture
def watched(monkeypatch):
    """A budgeted search whose passes may not grow, and the search within it."""
    inner = ForwardSearch(TaskView(ground(couriers(12))), 1, 100)
    monkeypatch.setattr("lpgtd.search.forward.search.ForwardSearch", lambda *_: inner)
    monkeypatch.setattr(budgeted, "ASSISTING_PATIENCE", FIRST_PATIENCE)
    return BudgetedForward(None, 1, 100), inner


def most_patience_in_vain(search, inner, alone=False):
    patiences = []
    for _ in range(1000):
        assert search.run(WORK, OUT_OF_REACH, alone) is None
        patiences.append(inner.patience)
    return max(patiences)


def test_passes_that_assist_in_vain_do_not_grow(watched):
    assert most_patience_in_vain(*watched) == FIRST_PATIENCE


def test_passes_grow_somewhat_beyond_one_that_found_a_plan(watched):
    search, inner = watched
    while search.run(WORK, math.inf, alone=False) is None:
        pass
    allowed = PATIENCE_AHEAD * inner.patience
    assert most_patience_in_vain(search, inner) == allowed


def test_passes_grow_freely_when_forward_search_is_alone(watched):
    assert most_patience_in_vain(*watched, alone=True) > PATIENCE_AHEAD * FIRST_PATIENCE
