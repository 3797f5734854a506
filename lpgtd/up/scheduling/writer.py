"""One action for each activity of a scheduling problem.

Times are whole there, and a step may start as another ends. Here steps keep small separations,
which rounding removes. So what closes at a time does so a little after it.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import Any

from unified_planning.model import (
    DurativeAction,
    Effect,
    EndTiming,
    Fluent,
    FNode,
    GlobalStartTiming,
    Problem,
    StartTiming,
    TimeInterval,
    Timepoint,
    TimepointKind,
    Timing,
)
from unified_planning.model.scheduling import Activity, SchedulingProblem

from lpgtd.errors import UnsupportedError
from lpgtd.up.scheduling.relations import Lag, conjuncts, has_times, lags_of, leaves, unsupported

CLOSING = Fraction(2, 5)
ALL_SEPARATIONS = 0.02  # of a unit of time: no chain of steps adds up to more
THROUGHOUT = TimeInterval(StartTiming(), EndTiming(), True, True)


class _Problem(Problem):  # type: ignore[misc]
    def has_name(self, name: str) -> bool:
        """In a scheduling problem, a type, a fluent and an activity may have one name."""
        return False


class Writer:
    """`problem` is the result. `waits` has each two facts that follow within a time, and that."""

    def __init__(self, source: SchedulingProblem) -> None:
        if source.base_variables:
            raise UnsupportedError(
                f"the variable {source.base_variables[0]} belongs to no activity"
            )
        self._source, self._manager = source, source.environment.expression_manager
        self.problem = _Problem(source.name, source.environment)
        self.epsilon = max(
            round(min(0.001, ALL_SEPARATIONS / (len(source.activities) + 1)), 6), 1e-6
        )
        self.waits: list[tuple[FNode, FNode, int]] = []
        self._flags: dict[Any, FNode] = {}
        self._calendars: dict[Fluent, Fluent] = {}  # what timed effects have added to a number
        self.problem.add_objects(source.all_objects)
        self._add_fluents()
        self._add_timeline()
        self._actions = {each.name: self._action(each) for each in source.activities}
        for constraint, _ in source.all_constraints():
            for part in conjuncts(constraint):
                self._constrain(part)
        self.problem.add_actions(self._actions.values())
        for metric in source.quality_metrics:
            self.problem.add_quality_metric(metric)

    def _flag(self, key: Any, initially: bool = False) -> FNode:
        if key not in self._flags:
            fluent = Fluent(f"(flag {len(self._flags)})", environment=self._source.environment)
            self._flags[key] = self.problem.add_fluent(fluent, default_initial_value=initially)()
        return self._flags[key]

    def _add_fluents(self) -> None:
        for fluent in self._source.fluents:
            self.problem.add_fluent(
                fluent, default_initial_value=self._source.fluents_defaults.get(fluent)
            )
        for node, value in self._source.explicit_initial_values.items():
            self.problem.set_initial_value(node, value)

    def _add_timeline(self) -> None:
        """A timed change of a resource goes into a second number, so that no step must make it."""
        for interval, condition in self._source.base_conditions:
            self.problem.add_timed_goal(interval, condition)
        added: dict[FNode, dict[Fraction, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        for timing, effect in self._source.base_effects:
            if effect.is_assignment():
                self.problem._add_effect_instance(timing, effect)
            elif (
                effect.is_conditional()
                or not effect.value.is_constant()
                or not timing.is_from_start()
            ):
                raise UnsupportedError(
                    f"the timed effect {effect} is not by a fixed amount and time"
                )
            else:
                amount = effect.value.constant_value() * (1 if effect.is_increase() else -1)
                added[effect.fluent][Fraction(timing.delay)] += amount
        for node, changes in added.items():
            total, calendar = Fraction(0), self._calendar(node.fluent())(*node.args)
            for time, amount in sorted(changes.items()):
                total += amount
                when = GlobalStartTiming(time + CLOSING * (amount < 0))
                self.problem.add_timed_effect(when, calendar, total)

    def _calendar(self, fluent: Fluent) -> Fluent:
        if fluent not in self._calendars:
            environment = self._source.environment
            real = environment.type_manager.RealType()
            calendar = Fluent(f"(added to {fluent.name})", real, fluent.signature, environment)
            self._calendars[fluent] = self.problem.add_fluent(calendar, default_initial_value=0)
        return self._calendars[fluent]

    def _value(self, node: FNode) -> FNode:
        """The formula, with what the timed effects have added to its numbers."""
        if node.is_fluent_exp() and node.fluent() in self._calendars:
            return node + self._calendars[node.fluent()](*node.args)
        if (parts := tuple(map(self._value, node.args))) == node.args:
            return node
        quantified = tuple(node.variables()) if node.is_exists() or node.is_forall() else None
        return self._manager.create_node(node.node_type, parts, quantified)

    def _action(self, activity: Activity) -> DurativeAction:
        parameters = {each.name: each.type for each in activity.parameters}
        action = DurativeAction(activity.name, parameters, self._source.environment)
        action.set_duration_constraint(activity.duration)
        waiting, done = self._flag((activity.name, "waits"), True), self._flag(activity.end)
        action.add_condition(StartTiming(), waiting)
        action.add_effect(StartTiming(), waiting, False)
        action.add_effect(EndTiming(), done, True)
        self.problem.add_goal(done)
        for span, conditions in activity.conditions.items():
            ends = (_own(each, activity) for each in (span.lower, span.upper))
            interval = TimeInterval(*ends, span.is_left_open(), span.is_right_open())
            for condition in conditions:
                action.add_condition(interval, self._value(condition))
        effects = [(_own(t, activity), e) for t, own in activity.effects.items() for e in own]
        for timing, effect in effects:
            action._add_effect_instance(timing, effect)
            self._keep_bounds(action, timing, effect, [each for _, each in effects])
        return action

    def _keep_bounds(
        self, action: DurativeAction, timing: Timing, effect: Effect, all_own: list[Effect]
    ) -> None:
        """What an activity only gives back needs no test."""
        node, kind = effect.fluent, effect.fluent.type
        if effect.is_assignment() or effect.is_conditional():
            return
        alike = (each for each in all_own if (each.fluent, each.value) == (node, effect.value))
        opposite = any(each.kind != effect.kind for each in alike)
        if opposite and timing == EndTiming():
            return
        value = self._value(node)
        if effect.is_decrease() and kind.lower_bound is not None:
            action.add_condition(
                timing, self._manager.GE(value, (effect.value + kind.lower_bound).simplify())
            )
            if opposite and value != node:
                action.add_condition(THROUGHOUT, self._manager.GE(value, kind.lower_bound))
        if effect.is_increase() and kind.upper_bound is not None:
            action.add_condition(timing, self._manager.LE(value + effect.value, kind.upper_bound))

    def _constrain(self, node: FNode) -> None:
        if not has_times(node):
            self._restrict(node)
        elif node.is_or():
            self._choose(node)
        else:
            for lag in lags_of(node):
                self._add_lag(lag)

    def _restrict(self, node: FNode) -> None:
        used = {leaf.parameter() for leaf in leaves(node) if leaf.is_parameter_exp()}
        owners = (each for each in self._actions.values() if used <= {*each.parameters})
        if (owner := next(owners, None)) is None:
            raise unsupported(node)
        owner.add_condition(StartTiming(), node)

    def _choose(self, node: FNode) -> None:
        """Each precedence that holds reaches one goal."""
        met = self._flag(node)
        self.problem.add_goal(met)
        for option in node.args:
            lag, *more = lags_of(option) if has_times(option) else [None]
            if lag is None or more or not lag.is_precedence:
                raise unsupported(node)
            action, timing = self._happening(lag.after)
            action.add_effect(timing, met, True, self._passed(lag.before))

    def _happening(self, point: Timepoint) -> tuple[DurativeAction, Timing]:
        if point.container not in self._actions:
            raise UnsupportedError(f"{point} belongs to no activity of the problem")
        return self._actions[
            point.container
        ], EndTiming() if point.kind == TimepointKind.END else StartTiming()

    def _passed(self, point: Timepoint) -> FNode:
        is_new = point not in self._flags
        action, timing = self._happening(point)
        if is_new:
            action.add_effect(timing, self._flag(point), True)
        return self._flag(point)

    def _add_lag(self, lag: Lag) -> None:
        before, after, length = lag
        if before is None and length > 0:
            self._need(after, self._window(Fraction(length), True))
        elif after is None:
            self._need(before, self._window(max(CLOSING - length, Fraction(0)), False))
        elif before is None:
            return
        elif lag.is_precedence:
            self._need(after, self._passed(before))
        elif length > 0:
            self._need(after, self._timer(before, length))
        else:
            self.waits.append((self._passed(after), self._passed(before), -length))

    def _need(self, point: Timepoint, fact: FNode) -> None:
        action, timing = self._happening(point)
        action.add_condition(timing, fact)

    def _window(self, time: Fraction, opens: bool) -> FNode:
        if (time, opens) not in self._flags:
            self.problem.add_timed_effect(
                GlobalStartTiming(time), self._flag((time, opens), not opens), opens
            )
        return self._flag((time, opens))

    def _timer(self, point: Timepoint, length: int) -> FNode:
        if (point, length) not in self._flags:
            timer = DurativeAction(f"(timer {len(self._flags)})", _env=self._source.environment)
            timer.set_fixed_duration(length)
            timer.add_condition(StartTiming(), self._passed(point))
            timer.add_effect(EndTiming(), self._flag((point, length)), True)
            self.problem.add_action(timer)
        return self._flag((point, length))


def _own(timing: Timing, activity: Activity) -> Timing:
    if timing.is_global() or timing.timepoint.container not in (None, activity.name):
        raise UnsupportedError(f"the timing {timing} is not one of the activity {activity.name}")
    return Timing(timing.delay, Timepoint(timing.timepoint.kind))
