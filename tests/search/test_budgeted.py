import math

import pytest

from kernel_tasks import couriers
from lpgtd.grounding import ground
from lpgtd.search.forward import budgeted
from lpgtd.search.forward.budgeted import ASSISTING_MB, BudgetedForward
from lpgtd.search.forward.search import ForwardSearch
from lpgtd.search.view import TaskView

WORK = 1_000_000


@pytest.mark.parametrize(
    ("limit", "alone", "expected"),
    [(1000, False, [1000, ASSISTING_MB]), (1000, True, [1000]), (20, False, [20])],
)
def test_it_gives_memory_back_when_it_only_assists(monkeypatch, limit, alone, expected):
    budgets = []

    def recorded(task, seed, budget):
        budgets.append(budget)
        return ForwardSearch(task, seed, budget)

    monkeypatch.setattr(budgeted, "ForwardSearch", recorded)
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
