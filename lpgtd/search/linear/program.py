"""The linear program of a sequence (as in COLIN: Coles, Coles, Fox and Long 2012).

Each start, and each end of a split action, has a variable: how much later it is than in the
graph's schedule. A fluent that depends on chosen durations is a linear form of those variables.

A program may be centred on a known point instead. Its variables are then small near that point, and
so keep their precision however long the plan is.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.linear.forms import (
    FALSE,
    ROUNDING,
    ZERO,
    Condition,
    Form,
    compare,
    either,
    evaluate,
)
from lpgtd.task import FOREVER, TICKS_PER_UNIT, Exact, Kind, Part, Relation

MAKESPAN = 0  # the variable
MOST_WINDOWS = 16  # of one set, from the earliest that the graph's schedule allows


class Moment(NamedTuple):
    """A time: so many ticks, and a variable. Its differences are exact even where it is huge."""

    ticks: int
    variable: int

    def since(self, other: "Moment | int") -> Form:
        if isinstance(other, int):
            time = (self.ticks - other) / TICKS_PER_UNIT
            return Form(time, {self.variable: 1.0}, ROUNDING * abs(time))
        return self.since(other.ticks).minus(Form(0.0, {other.variable: 1.0}))

    def later(self, ticks: int) -> "Moment":
        return Moment(self.ticks + ticks, self.variable)


class Step(NamedTuple):
    """The times of a level's action. A START and its END share one."""

    start: Moment
    end: Moment
    duration: Form  # the value of ?duration


class Program:
    """For a graph of the optimistic Task, whose levels have no flaws."""

    def __init__(self, graph: ActionGraph, exact: Exact, centre: Sequence[int] = ()) -> None:
        """`centre` is what `centre_at` gave for a program of the same sequence."""
        self._graph, self._task, self._exact = graph, exact.task, exact
        self.lowest: list[float] = []  # per variable
        self.penalty = ZERO  # for the preferences that the graph counts as met, and are not
        self._centre = iter(centre)
        self._shifts: dict[int, int] = {}  # per variable of a Moment: ticks from its least value
        # Per preference, and level if each step pays: what it needs. None if the graph counts it.
        self._wishes: dict[tuple[int, int], Condition | None] = {}
        self.condition: Condition = []
        self.steps: list[Step] = []  # per level
        self.values = self._initial_values()
        self.makespan = self._new_moment(graph.makespan())
        self._running: list[int] = []  # levels
        # Per variable and mode: the levels of its last uses, each with when another may follow.
        self._uses: dict[int, dict[int, list[tuple[int, Moment]]]] = defaultdict(dict)
        for level in range(graph.size):
            self._add_level(level, graph.schedule.action[level])

    def require_goal(self) -> None:
        for fact in self._task.goal.tolist():
            self._require(self._graph.size, fact)
        preferences, size = self._task.preferences, self._graph.size
        for preference in range(len(preferences)):
            for fact in preferences.goal[preference].tolist():
                self._wish(preference, size, fact)
        for (preference, _), needs in self._wishes.items():
            if needs:
                violated = Form(0.0, {self._new_variable(): 1.0})
                self.condition += either([needs, [violated.minus(Form(1.0))]])
                self.penalty = self.penalty.plus(violated, float(preferences.weight[preference]))

    def centre_at(self, point: Sequence[float]) -> list[int]:
        return [shift + round(point[v] * TICKS_PER_UNIT) for v, shift in self._shifts.items()]

    def is_settled(self, fluent: int) -> bool:
        """Whether the fluent keeps its value until a later level changes it."""
        return True

    def objective(self, values: list[Form], makespan: Form) -> Form:
        """Without the actions' costs."""
        objective = self._task.objective
        rest = evaluate(self._task.numbers.expressions, objective.rest, values, makespan)
        return rest.plus(makespan, objective.time_weight)

    def _initial_values(self) -> list[Form]:
        return [Form(value) for value in self._task.numbers.initial.tolist()]

    def _reach(self, level: int, moment: Moment) -> None:
        """Lets time pass up to a level. Without continuous effects, that changes nothing."""

    def _wish(self, preference: int, row: int, fact: int) -> None:
        """What the graph counts as met, of a preference, must really be, or else be paid for."""
        key = preference, row if self._task.preferences.repeated[preference] else -1
        if not self._graph.states.holds(row, fact):
            self._wishes[key] = None
        elif self._exact.dependent[fact] and (needs := self._wishes.get(key, [])) is not None:
            self._wishes[key] = needs + self._meaning(row, fact)

    def _add_level(self, level: int, action: int) -> None:
        schedule, task = self._graph.schedule, self._task
        if (opener := schedule.opener[level]) >= 0:
            self.steps.append(self.steps[opener])
            self._reach(level, self.steps[opener].end)
            self._running.remove(opener)
        else:
            self.steps.append(self._new_step(level, action))
            self._running += [level] * int(task.kind[action] == Kind.START)
        self._order(level, action)
        if schedule.tied[level]:
            gap = self._moments(level)[0].since(self._moments(level - 1)[0])
            self.condition += compare(gap, Relation.EQUAL)
        for fact in task.pre[action].tolist():
            self._require(level, fact)
        checks = task.preferences.checks
        for k in range(*checks.start[action : action + 2]) if len(task.preferences) else ():
            self._wish(int(task.preferences.owner[k]), level, int(checks.items[k]))
        self._update(level, action)
        if not (level + 1 < self._graph.size and schedule.tied[level + 1]):
            for start in self._running:
                self._keep_invariants(level, schedule.action[start])

    def _keep_invariants(self, level: int, start: int) -> None:
        """The last level of a prefix may leave them to a step that is tied to it."""
        if level + 1 < self._graph.size or not self._task.timing.joint[start]:
            for fact in self._task.timing.invariant[start].tolist():
                self._keep_invariant(level + 1, fact)

    def _keep_invariant(self, row: int, fact: int) -> None:
        self._require(row, fact)

    def _moments(self, level: int) -> tuple[Moment, Moment]:
        """When the level's own accesses begin and end."""
        start, end, _ = self.steps[level]
        kind = self._task.kind[self._graph.schedule.action[level]]
        return (end if kind == Kind.END else start), (start if kind == Kind.START else end)

    def _new_step(self, level: int, action: int) -> Step:
        schedule, timing = self._graph.schedule, self._task.timing
        start = self._new_moment(schedule.start[level])
        self._reach(level, start)
        least = Form(int(timing.duration[action]) / TICKS_PER_UNIT)
        if timing.formula[action] >= 0:
            least = self._value(timing.formula[action], ZERO)
        if self._task.kind[action] == Kind.START:
            end = self._new_moment(schedule.start[level])
            duration = end.since(start)
            most = (
                least if timing.longest[action] < 0 else self._value(timing.longest[action], ZERO)
            )
            for gap in (duration.minus(least), most.minus(duration), duration):
                self.condition += compare(gap, Relation.AT_LEAST)
        else:
            end, duration = start.later(schedule.duration[level]), least
        if self._task.names.schema[action] >= 0:
            self.condition.append(self.makespan.since(end))
        windows = self._task.windows
        self._within(windows.during[action], start, end)
        self._within(windows.at_start[action], start, start)
        self._within(windows.at_end[action], end, end)
        return Step(start, end, duration)

    def _new_moment(self, ticks: int) -> Moment:
        shift = max(next(self._centre, 0), 0)
        variable = self._new_variable(-shift / TICKS_PER_UNIT)
        self._shifts[variable] = shift
        return Moment(ticks + shift, variable)

    def _new_variable(self, lowest: float = 0.0) -> int:
        self.lowest.append(lowest)
        return len(self.lowest) - 1

    def _within(self, number: int, start: Moment, end: Moment) -> None:
        if number < 0:
            return
        windows = self._task.windows
        first, last = windows.start[number : number + 2]
        first += windows.close[first:last].searchsorted(end.ticks - self._shifts[end.variable])
        span = slice(first, min(last, first + MOST_WINDOWS))
        opens, closes = windows.open[span].tolist(), windows.close[span].tolist()

        def inside(opening: int, closing: int) -> Condition:
            return [start.since(opening), *[end.since(closing).times(-1.0)] * (closing < FOREVER)]

        if len(opens) > 1:  # what holds in all of them, for the bounds that ignore disjunctions
            longest = max(close - opening for opening, close in zip(opens, closes, strict=True))
            self.condition += inside(opens[0], closes[-1])
            self.condition += compare(start.later(longest).since(end), Relation.AT_LEAST)
        self.condition += either(map(inside, opens, closes))

    def _order(self, level: int, action: int) -> None:
        """The ordering constraints of the Timeline, between variables instead of known times."""
        first, last = self._moments(level)
        epsilon = self._task.timing.epsilon
        accesses = [
            (a >> 4, a >> 2 & 3, a & 3) for a in self._task.timing.accesses[action].tolist()
        ]
        gaps, latest = set(), []
        for variable, part, mode in accesses:
            mine = last if part == Part.AT_END else first.later(epsilon * (part == Part.OVER_ALL))
            others = [use for m, uses in self._uses[variable].items() if m != mode for use in uses]
            gaps |= {(mine, free) for _, free in others}
            latest.append(max((earlier for earlier, _ in others), default=-1))
        for (variable, part, mode), separator in zip(accesses, latest, strict=True):
            # A use that precedes one in another mode, which precedes this one, is implied.
            kept = [use for use in self._uses[variable].get(mode, ()) if use[0] >= separator]
            free = first if part == Part.AT_START else last
            gapless = part == Part.OVER_ALL or variable >= self._task.timing.first_gapless
            kept.append((level, free if gapless else free.later(epsilon)))
            self._uses[variable][mode] = kept
        for mine, free in sorted(gaps):
            self.condition += compare(mine.since(free), Relation.AT_LEAST)

    def _update(self, level: int, action: int) -> None:
        task, states = self._task, self._graph.states
        effects = range(task.effects[action], task.effects[action + 1])
        values = self.values.copy()
        for operator in (action, *(each for each in effects if states.applicable(level, each))):
            for update in range(task.updates[operator], task.updates[operator + 1]):
                self._change(level, update, values)
        self.values = values

    def _change(self, level: int, update: int, values: list[Form]) -> None:
        numbers = self._task.numbers
        target = int(numbers.target[update])
        if self._exact.highest[target] < 0:
            values[target] = Form(self._graph.states.values[level + 1, target])
        else:
            amount = self._value(numbers.amount[update], self.steps[level].duration)
            values[target] = values[target].plus(amount) if numbers.additive[update] else amount

    def _value(self, expression: int, duration: Form) -> Form:
        return evaluate(self._task.numbers.expressions, expression, self.values, duration)

    def _require(self, row: int, fact: int) -> None:
        if self._exact.dependent[fact]:
            self.condition += self._meaning(row, fact)

    def _meaning(self, row: int, fact: int) -> Condition:
        """When the fact holds, given the present `values` and the graph's row of atoms."""
        task = self._task
        if not self._exact.dependent[fact]:
            return [] if self._graph.states.holds(row, fact) else FALSE
        if fact < task.first_derived:
            c = fact - task.first_comparison
            return compare(self._value(task.numbers.comparison[c], ZERO), task.numbers.relation[c])
        bodies = range(*task.rules.first[fact - task.first_derived :][:2])
        return either(
            [part for each in task.rules.bodies[b].tolist() for part in self._meaning(row, each)]
            for b in bodies
        )
