"""The list of all searches. A module is imported only if the Task needs it, to start quickly."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from lpgtd.search.core.search import Context, ExactScheduler, Search
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.budgeted import BudgetedForward
from lpgtd.search.scheduling.routes.search import Routes
from lpgtd.search.scheduling.routes.traffic.search import Traffic, may_have_traffic
from lpgtd.search.scheduling.search import MOST_ACTIONS, ShopSearch, may_be_shop
from lpgtd.search.scheduling.simplification.negligible import (
    has_goals_without_vehicles,
    has_short_changeovers,
    has_short_claims,
)
from lpgtd.search.walkplan.search import LocalSearch
from lpgtd.task import Task

if TYPE_CHECKING:
    from lpgtd.search.scheduling.simplification.simplified import Stage


def searches_for(
    context: Context,
    walkplan: LocalSearch,
    scheduler: ExactScheduler | None,
    memory_mb: float,
    focus: int | None,
) -> Iterator[Search]:
    """The searches that suit the Task and that the settings allow. The first wins a tie."""
    settings = context.settings
    if context.view.source.names.twins:
        from lpgtd.search.scheduling.routes.twins import Twins

        yield Twins(context)
        return
    if settings.search != "forward":
        yield walkplan
    if settings.search == "walkplan":
        return
    if settings.searches_forward:
        yield BudgetedForward(context, memory_mb, focus)
    if scheduler is not None and settings.linear_share > 0:
        from lpgtd.search.linear.search import LinearSearch

        yield LinearSearch(context, scheduler)
    if settings.search == "auto":
        yield from _for_structure(context, walkplan)


def _for_structure(context: Context, walkplan: LocalSearch) -> Iterator[Search]:
    task, settings = context.view.source, context.settings
    has_resources = len(task.resources.gap) > 0
    stages = _short_steps(task)
    yield from _simplified(_on_resources, context, stages if may_be_shop(task) else [])
    if has_resources and len(task.preferences) and settings.reselection_share > 0:
        from lpgtd.search.scheduling.sequencing.reselection import Reselection

        yield Reselection(context, walkplan.near_misses())
    if settings.routes_share > 0:
        yield from _simplified(_on_maps, context, _with_asides(task, stages))
    if len(task.preferences) and _is_timeless(task) and settings.editing_share > 0:
        from lpgtd.search.editing.search import Editing

        yield Editing(context)


def _is_timeless(task: Task) -> bool:
    """Whether a sequence of actions has its cost without a schedule."""
    timed = task.temporal or task.objective.time_weight != 0 or len(task.windows.open) > 0
    return task.actions > 0 and not timed


def _short_steps(task: Task) -> list[Stage]:
    is_small = task.temporal and task.actions <= MOST_ACTIONS
    if not (is_small and (has_short_claims(task) or has_short_changeovers(task))):
        return []
    from lpgtd.search.scheduling.simplification.simplified import without_short_steps

    return without_short_steps(task)


def _with_asides(task: Task, stages: list[Stage]) -> list[Stage]:
    task = stages[-1].task if stages else task
    if not has_goals_without_vehicles(task):
        return stages
    from lpgtd.search.scheduling.simplification.asides import SetAside

    aside = SetAside(task)
    return [*stages, aside] if aside.hidden else stages


def _simplified(
    searches: Callable[[Context], Iterator[Search]], context: Context, stages: list[Stage]
) -> Iterator[Search]:
    """The searches, on the Task that the stages leave."""
    if not stages:
        return searches(context)
    from lpgtd.search.scheduling.simplification.simplified import Simplification, Simplified

    simple = Simplification(stages)
    return (Simplified(each, simple) for each in searches(context._replace(view=simple.view)))


def _on_maps(context: Context) -> Iterator[Search]:
    yield Routes(context)
    if may_have_traffic(context.view.source):
        yield Traffic(context)


def _on_resources(context: Context) -> Iterator[Search]:
    task, settings = context.view.source, context.settings
    if len(task.resources.gap) > 0 and settings.sequencing_share > 0:
        from lpgtd.search.scheduling.sequencing.sequencer import Sequencer

        yield Sequencer(context)
    if settings.shop_share > 0 and may_be_shop(task):
        yield ShopSearch(context)


def exact_scheduler(view: TaskView) -> ExactScheduler | None:
    """Linear programs, if the Task's numbers are optimistic. Forward search gets them by `view`."""
    if view.source.exact is None:
        return None
    from lpgtd.search.linear.check import LinearCheck
    from lpgtd.search.linear.scheduler import LinearScheduler

    view.linear = LinearCheck(view)
    return LinearScheduler(view)
