"""The two functions that most programs need."""

from collections.abc import Iterator
from typing import Unpack

from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.settings import Settings
from lpgtd.solving.run import Run
from lpgtd.solving.wishes import Wishes


def iter_plans(
    problem: Problem,
    *,
    time_limit: float = 30.0,
    seed: int = 1,
    settings: Settings | None = None,
    epsilon: float = 0.001,
    **wishes: Unpack[Wishes],
) -> Iterator[Plan]:
    """Validated plans, each better than the last, until the time is up or one is proved optimal.

    Raises UnsolvableError if it is proved that there is no plan.
    """
    run = Run(problem, None, time_limit, seed, settings or Settings(), epsilon, **wishes)
    yield from run
    run.outcome.raise_if_unsolvable()


def plan(
    problem: Problem,
    *,
    first: bool = False,
    time_limit: float = 30.0,
    seed: int = 1,
    settings: Settings | None = None,
    epsilon: float = 0.001,
    **wishes: Unpack[Wishes],
) -> Plan | None:
    """The best plan found within the time limit, or the `first` one. None if none was found.

    Raises UnsolvableError if it is proved that there is no plan.
    """
    run = Run(problem, None, time_limit, seed, settings or Settings(), epsilon, **wishes)
    run.solutions = 1 if first else None
    run.finish().raise_if_unsolvable()
    return run.outcome.plan
