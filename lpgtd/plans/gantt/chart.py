"""All that a chart shows of a plan, whether it becomes a picture or a page."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from lpgtd.pddl.model import Problem
from lpgtd.plans.changes import Changes
from lpgtd.plans.export.dates import Dates
from lpgtd.plans.format import format_number
from lpgtd.plans.gantt.bars import Bar, Interval, bars_of
from lpgtd.plans.gantt.critical import History
from lpgtd.plans.gantt.lanes import Grouping, groupings_of, natural
from lpgtd.plans.gantt.numbers import Track, tracks_of
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import execution_of
from lpgtd.plans.validator.execution import Execution, Flow
from lpgtd.plans.validator.verdict import Failure, Rejection, Verdict
from lpgtd.plans.validator.world import World

# Light enough for dark text.
COLOURS = (
    *("#9ecae1", "#fdc086", "#c7b8e8", "#f4a6b7", "#8fd3c8", "#e6d67a"),
    *("#c9ab94", "#a9b8f5", "#c5dd8a", "#e3a8de", "#bfc7cf", "#f7b099"),
)
_IDLE_SHARE = 0.95  # of a plan's length; the axis leaves out a longer pause
_MARGIN = 0.02  # of the axis, on either side


@dataclass(frozen=True)
class Chart:
    title: str
    temporal: bool
    verdict: Verdict
    bars: list[Bar]
    groupings: list[Grouping]  # the first is the default
    tracks: list[Track]
    execution: Execution | None  # of a valid plan
    dates: Dates | None = None
    now: float | None = None
    changes: Changes | None = None  # from an old plan

    @cached_property
    def changed(self) -> dict[Step, str]:
        """The steps that are not as in the old plan, each with what has become of it."""
        if self.changes is None:
            return {}
        found = dict.fromkeys(self.changes.added, "added")
        found |= {each.new: f"moved: {each}" for each in self.changes.moved}
        return found | {each.new: f"reassigned: {each}" for each in self.changes.reassigned}

    @property
    def failure(self) -> Failure | None:
        return self.verdict.failure

    @property
    def failure_time(self) -> float | None:
        """A goal fails at the end of the plan."""
        if self.failure is None or self.failure.time is not None:
            return self.failure.time if self.failure else None
        return max((bar.end for bar in self.bars), default=0.0)

    @property
    def facts(self) -> str:
        makespan, metric = self.verdict.makespan, self.verdict.metric
        facts = [f"{len(self.bars):,} step{'s' * (len(self.bars) != 1)}"]
        if self.temporal and makespan is not None:
            facts.append(f"makespan {format_number(makespan)}")
        if metric is not None and metric != makespan:
            facts.append(f"metric {format_number(metric)}")
        return ", ".join(facts) + (f"; {self.changes.counts()}" if self.changes else "")

    @property
    def windows(self) -> dict[str, list[Interval]]:
        """When each timed condition of the steps is true."""
        found = {name: intervals for bar in self.bars for name, intervals in bar.windows}
        return {name: found[name] for name in sorted(found, key=natural)}

    @property
    def colouring(self) -> Grouping:
        """The grouping whose lanes give the colours: one that the default lanes do not show."""
        others = [grouping for grouping in self.groupings[1:] if len(grouping.lanes) > 1]
        return min(others, key=lambda each: each.name != "action", default=self.groupings[0])

    @property
    def axis(self) -> Interval:
        """The times to show. Where a pause is nearly all of the plan, those on its busier side.

        With windows in epoch seconds, steps that need no window still start at 0.
        """
        bars = sorted(self.bars, key=lambda bar: bar.step.start)
        ends = list(accumulate((bar.end for bar in bars), max))
        for place in range(1, len(bars)):
            pause = bars[place].step.start - ends[place - 1]
            if pause > _IDLE_SHARE * (ends[-1] - bars[0].step.start):
                return span_of(max(bars[place:], bars[:place], key=len))
        return span_of(bars)


def span_of(bars: Sequence[Bar]) -> Interval:
    """From the first start to the last end, with a margin."""
    start = min((bar.step.start for bar in bars), default=0.0)
    length = max((bar.end for bar in bars), default=0.0) - start or 1.0
    return start - _MARGIN * length, start + (1 + _MARGIN) * length


def chart_of(problem: Problem, plan: Plan, tolerance: float) -> Chart:
    """An invalid plan has no critical path, and its numbers end where it fails."""
    history: History = []
    flows: list[Flow] = []
    try:
        execution = execution_of(problem, plan, tolerance, record=True)
        history, flows = execution.history, execution.flows
        verdict = execution.run()
    except Rejection as rejection:
        verdict = Verdict(failure=rejection.failure)
    world = World.of(problem)
    bars = bars_of(world, plan, history, verdict.valid)
    groupings, tracks = groupings_of(problem, bars), tracks_of(world, history, flows)
    return Chart(
        problem.name,
        problem.temporal,
        verdict,
        bars,
        groupings,
        tracks,
        execution if verdict.valid else None,
    )


def colours_of(grouping: Grouping) -> dict[int, str]:
    """By the place of a bar. One in several lanes has the colour of the first."""
    return {
        place: COLOURS[number % len(COLOURS)]
        for number, lane in reversed(list(enumerate(grouping.lanes)))
        for row in lane.rows
        for place in row
    }
