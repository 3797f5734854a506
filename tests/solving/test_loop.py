"""A run goes on to the next Task, although a better plan is validated as a turn ends."""

import io
import pickle
from dataclasses import replace

import pytest

from lpgtd.grounding import ground
from lpgtd.partial import PartialTask
from lpgtd.plans.plan import Plan
from lpgtd.solving import growth
from lpgtd.solving.incumbent import Candidate, Ruling
from lpgtd.solving.loop import Loop
from lpgtd.solving.task_search import Stop
from support.problems.kernel_tasks import durative, problem_of


class LateSearch:
    """Its one plan waits for validation until the turn is over."""

    steps = restarts = open_goals = 0
    work = staticmethod(lambda seconds: seconds)
    counts = dict

    def __init__(self, stop):
        self.stop = stop
        self.rulings = [Ruling(Candidate(None, 0), Plan((), metric=1.0))]

    def settle(self, now):
        return self.rulings.pop() if now and self.rulings else Ruling()


class TwoTurns(Loop):
    turns = 0

    def _start_search(self, task, incumbent):
        self.turns += 1
        return LateSearch(None if self.turns == 1 else Stop.OUT_OF_MEMORY)


def reading_by_a_lamp():
    """Its usual Task may lack plans, so that a wider one gets turns."""
    actions = [
        durative("burn", 5, "(at start (new))", "(at start (lit)) (at end (not (lit)))"),
        durative("read", 2, "(over all (lit))", "(at end (known))"),
    ]
    return problem_of("(new) (lit) (known)", actions, "(new)", "(known)")


@pytest.mark.parametrize("partial", [False, True])
def test_a_plan_at_the_end_of_a_turn_does_not_end_the_run(partial, monkeypatch):
    monkeypatch.setattr(growth, "LEAST_SECONDS", 0.1)
    problem = reading_by_a_lamp()
    task = ground(problem)
    if partial:
        task = PartialTask(**vars(task))
    loop = TwoTurns(time_limit=60, epsilon=0.001, solutions=None, wishes={})
    assert len(list(loop.plans(problem, task))) == 1
    assert loop.turns == 2


def test_a_task_can_be_sent_while_a_search_fills_its_caches():
    resources = replace(ground(reading_by_a_lamp()).resources)

    class Interrupted(pickle.Pickler):
        def reducer_override(self, value):
            if value is resources.gap:
                assert resources.is_lent is not None
            return NotImplemented

    Interrupted(stream := io.BytesIO()).dump(resources)
    assert len(pickle.loads(stream.getvalue()).gap) == len(resources.gap)
