"""When each condition may hold, and when each action may run. Every real plan stays inside this.

A literal may hold where `:init` and the timed literals make it true, and from the first time at
which an action can. A fluent has a range. Separations are one tick, and actions may overlap.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from lpgtd.explain.model import spans
from lpgtd.explain.model.actions import NO_TIME, Action
from lpgtd.explain.model.formulas import Compare, Formula, Literal, conjuncts, fluents
from lpgtd.explain.model.instances import Exploration
from lpgtd.explain.model.ranges import evaluate, may_hold
from lpgtd.explain.model.spans import ALWAYS, END, NEVER, Span, Spans
from lpgtd.explain.model.world import World
from lpgtd.grounding.core.intervals import EVERYTHING, Range, hull
from lpgtd.pddl.model import Fluent, Update


class Envelope(NamedTuple):
    """An atom is true only while certain actions run. `action` is the one that may last longest."""

    action: Action
    longest: int


class Reach:
    """It begins with no action run. `fixpoint` fills it in."""

    def __init__(self, world: World, envelopes: Mapping[Literal, Envelope]) -> None:
        self.world = world
        self.envelopes = envelopes
        self.first: dict[Literal | Fluent, int] = {}  # when an action can first make or change it
        self.supporters: dict[Literal | Fluent, Action] = {}
        self.ranges: dict[Fluent, Range | None] = {}
        self.runs: dict[Action, Span] = {}  # the earliest start and end of those that can run

    def range(self, fluent: Fluent) -> Range | None:
        if fluent not in self.ranges:
            values = self.world.value(fluent)
            for _, value in self.world.timed_values.get(fluent, ()):
                values = hull(values, (value, value))
            self.ranges[fluent] = values
        return self.ranges[fluent]

    def first_change(self, variable: Literal | Fluent) -> int | None:
        return self.first.get(variable)

    def times(self, formula: Formula) -> Spans:
        if isinstance(formula, Literal):
            return self._literal_times(formula)
        if isinstance(formula, Compare):
            return self._comparison_times(formula)
        times = ALWAYS if formula.conjunctive else NEVER
        for part in formula.parts:
            if not formula.conjunctive:
                times = spans.union(times, self.times(part))
            elif not (times := spans.intersection(times, self.times(part))):
                break
        return times

    def may_hold_at_last(self, formula: Formula) -> bool:
        """Whether it may hold after the last timed literal, when the goal is checked."""
        return any(high == END for _, high in self.times(formula)[-1:])

    def fit(self, action: Action) -> Span | None:
        """The earliest start and end of the action, or None if it can never run."""
        start = spans.interior(self.times(action.at_start))
        duration = action.duration(self.range)
        if not start or duration is None or duration[0] > duration[1]:
            return None
        if action.contradicted or self.undefined(action):
            return None
        end = spans.interior(self.times(action.at_end))
        if duration[0] < NO_TIME:
            brief = spans.earliest_fit(start, ALWAYS, end, 0, min(duration[1], NO_TIME))
        else:
            brief = None
        if action.spoilt or self.outlasted(action, duration[0]):
            return brief
        long = spans.earliest_fit(start, self.times(action.over_all), end, *duration)
        return (min(brief[0], long[0]), min(brief[1], long[1])) if brief and long else brief or long

    def undefined(self, action: Action) -> bool:
        """Whether one of its sure effects never has a value."""
        return not all(map(self.range, action.values_needed)) or any(
            change.certain and not evaluate(change.result.value, self.range)
            for change in action.changes
            if isinstance(change.result, Update)
        )

    def outlasted(self, action: Action, least: int) -> list[Literal]:
        """The atoms that it needs over all, but that never stay true for so long."""
        return [
            need
            for need in conjuncts(action.over_all)
            if isinstance(need, Literal) and need in self.envelopes
            if self.envelopes[need].longest < least
        ]

    def _literal_times(self, literal: Literal) -> Spans:
        if literal.predicate in self.world.derived:
            given = NEVER if literal.positive and self.world.follows_rules else ALWAYS
        else:
            given = self.world.timeline(literal)
        if given is ALWAYS or (first := self.first_change(literal)) is None:
            return given
        made = ((first, END),) if first else ALWAYS
        return spans.union(given, made) if given else made

    def _comparison_times(self, test: Compare) -> Spans:
        world, operands = self.world, fluents(test)
        moments = {time for f in operands for time, _ in world.timed_values.get(f, ())}
        given = spans.where_true(
            (max(time, 0), may_hold(test, partial(world.value, time=time)))
            for time in (-1, *sorted(moments))
        )
        changes = [first for first in map(self.first_change, operands) if first is not None]
        if changes and may_hold(test, self.range):
            return spans.union(given, ((min(changes), END),))
        return given


class CoarseReach(Reach):
    """For a problem too large for a fixpoint: only the atoms are followed, and without times."""

    def __init__(self, world: World, exploration: Exploration) -> None:
        super().__init__(world, {})
        self._exploration = exploration

    def range(self, fluent: Fluent) -> Range | None:
        values = super().range(fluent)
        updates = [effect.change for _, effect in self.world.updaters.get(fluent.function, ())]
        assigned = any(isinstance(u, Update) and u.operator == "assign" for u in updates)
        return EVERYTHING if assigned or (updates and values) else values

    def first_change(self, variable: Literal | Fluent) -> int | None:
        world = self.world
        if isinstance(variable, Fluent):
            return 0 if variable.function in world.updaters else None
        predicate, terms, positive = variable
        if predicate in world.derived:
            return 0
        reached = not positive or self._exploration.reaches(predicate, terms)
        return 0 if reached and (predicate, positive) in world.setters else None
