import numpy as np
import pytest

from lpgtd.grounding import ground
from lpgtd.search.core.best import Best
from lpgtd.search.core.search import Context
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward import budgeted
from lpgtd.search.forward.budgeted import PATIENCE_AHEAD, BudgetedForward
from lpgtd.search.forward.portfolio import FIRST_PATIENCE
from lpgtd.search.forward.search import ForwardSearch
from lpgtd.settings import Settings
from lpgtd.solution import Solution
from support.problems.kernel_tasks import couriers

WORK = 1_000_000
OUT_OF_REACH = 25.0  # a makespan for twelve parcels


def forward(parcels, limit=100, **settings):
    """The search, and the Best that it reads."""
    context = Context(TaskView(ground(couriers(parcels))), Settings(**settings), 1, Best())
    return BudgetedForward(context, limit), context.best


def note(best, cost):
    none = np.zeros(0, np.int64)
    best.note(Solution(none.astype(np.int32), none, none, cost), cost)


@pytest.mark.parametrize(
    ("limit", "settings", "expected"),
    [
        (1000, {}, [1000, 128]),
        (1000, {"forward_memory": 50}, [1000, 50]),
        (1000, {"search": "forward"}, [1000]),
        (20, {}, [20]),
    ],
)
def test_it_gives_memory_back_when_it_only_assists(monkeypatch, limit, settings, expected):
    budgets = []

    def recorded(task, seed, budget, *rest):
        budgets.append(budget)
        return ForwardSearch(task, seed, budget, *rest)

    monkeypatch.setattr("lpgtd.search.forward.search.ForwardSearch", recorded)
    search, best = forward(8, limit, **settings)
    search.run(WORK)
    search.run(WORK)
    for cost in (200.0, 150.0):
        note(best, cost)
        search.run(WORK)
    assert budgets == expected


def test_its_steps_still_count_after_it_has_started_anew():
    search, _ = forward(8)
    search.run(WORK)
    steps = search.steps
    search.reject()
    assert search.steps == steps > 0


@pytest.fixture
def inner(monkeypatch):
    """The search within any budgeted search, whose passes may not grow."""
    inner = ForwardSearch(TaskView(ground(couriers(12))), 1, 100)
    monkeypatch.setattr("lpgtd.search.forward.search.ForwardSearch", lambda *_: inner)
    monkeypatch.setattr(budgeted, "ASSISTING_PATIENCE", FIRST_PATIENCE)
    return inner


def most_patience_in_vain(search, best, inner):
    note(best, OUT_OF_REACH)
    patiences = []
    for _ in range(1000):
        assert search.run(WORK) is None
        patiences.append(inner.patience)
    return max(patiences)


def test_passes_that_assist_in_vain_do_not_grow(inner):
    assert most_patience_in_vain(*forward(12), inner) == FIRST_PATIENCE


def test_passes_grow_somewhat_beyond_one_that_found_a_plan(inner):
    search, best = forward(12)
    while search.run(WORK) is None:
        pass
    allowed = PATIENCE_AHEAD * inner.patience
    assert most_patience_in_vain(search, best, inner) == allowed


def test_passes_grow_freely_when_forward_search_is_alone(inner):
    most = most_patience_in_vain(*forward(12, search="forward"), inner)
    assert most > PATIENCE_AHEAD * FIRST_PATIENCE
