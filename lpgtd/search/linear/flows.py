"""The linear program of a sequence with continuous effects.

Flowing fluents that any condition links form a group. The happenings that concern a group keep the
order of the sequence. Between two of them each fluent is linear in time, so a comparison holds
throughout if it holds at both.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.linear.forms import (
    FALSE,
    ZERO,
    Choice,
    Condition,
    Form,
    compare,
    either,
    evaluate,
)
from lpgtd.search.linear.program import Moment, Program
from lpgtd.task import Exact, Kind, Relation

Values = Sequence[Form]


class Groups:
    """The groups of a Task. Each is named by one of its members, a row of `Exact.flows`."""

    def __init__(self, exact: Exact) -> None:
        self._task = exact.task
        rows = exact.flows.tolist()
        self.row = {fluent: k for k, row in enumerate(rows) for fluent in row if fluent >= 0}
        self._leader = list(range(len(rows)))
        beneath = self._beneath(np.flatnonzero(exact.dependent).tolist())
        for fluents, _ in beneath.values():
            for row in (linked := self._rows(fluents))[1:]:
                self._leader[self.of_row(row)] = self.of_row(linked[0])
        self.of_fact = {
            fact: self.of_row(self._rows(fluents)[0])
            for fact, (fluents, _) in beneath.items()
            if self._rows(fluents)
        }
        # Per fluent, and per literal: the groups that its changes concern.
        self._by_fluent: dict[int, set[int]] = defaultdict(set)
        self._by_literal: dict[int, set[int]] = defaultdict(set)
        for fact, group in self.of_fact.items():
            for members, table in zip(
                beneath[fact], (self._by_fluent, self._by_literal), strict=True
            ):
                for member in members:
                    table[member].add(group)
        self._note_rates()
        self._concerned: dict[int, set[int]] = {}

    def of_row(self, row: int) -> int:
        while self._leader[row] != row:
            row = self._leader[row]
        return row

    def concerning(self, action: int) -> set[int]:
        """The groups that the action reads, or in which it changes anything."""
        if action not in self._concerned:
            self._concerned[action] = self._find(action)
        return self._concerned[action]

    def _rows(self, fluents: Iterable[int]) -> list[int]:
        return [self.row[fluent] for fluent in fluents if fluent in self.row]

    def _fluents(self, expression: int) -> list[int]:
        return (
            self._task.numbers.expressions.fluents(expression).tolist() if expression >= 0 else []
        )

    def _beneath(self, dependent: list[int]) -> dict[int, tuple[set[int], set[int]]]:
        """The fluents and the literals on which each of these facts depends."""
        task, found = self._task, {}
        for fact in dependent:
            fluents, literals, seen, pending = set[int](), set[int](), {fact}, [fact]
            for each in pending:  # grows, as a queue
                if each < task.first_comparison:
                    literals.add(each)
                elif each < task.first_derived:
                    fluents.update(
                        self._fluents(task.numbers.comparison[each - task.first_comparison])
                    )
                else:
                    bodies = range(*task.rules.first[each - task.first_derived :][:2])
                    fresh = {f for body in bodies for f in task.rules.bodies[body].tolist()} - seen
                    seen |= fresh
                    pending += fresh
            found[fact] = fluents, literals
        return found

    def _note_rates(self) -> None:
        numbers = self._task.numbers
        for target, amount in set(
            zip(numbers.target.tolist(), numbers.amount.tolist(), strict=True)
        ):
            for fluent in (target, *self._fluents(amount)) if target in self.row else ():
                self._by_fluent[fluent].add(self.of_row(self.row[target]))

    def _find(self, action: int) -> set[int]:
        task, timing = self._task, self._task.timing
        facts = timing.invariant[action].tolist()
        facts += task.preferences.checks[action].tolist() if len(task.preferences) else []
        read = self._fluents(timing.formula[action]) + self._fluents(timing.longest[action])
        groups: set[int] = set()
        for operator in (action, *range(task.effects[action], task.effects[action + 1])):
            facts += task.pre[operator].tolist()
            for literal in (*task.add[operator].tolist(), *task.delete[operator].tolist()):
                groups |= self._by_literal.get(literal, set())
            for update in range(task.updates[operator], task.updates[operator + 1]):
                groups |= self._by_fluent.get(int(task.numbers.target[update]), set())
                read += self._fluents(task.numbers.amount[update])
        groups.update(self.of_fact[fact] for fact in facts if fact in self.of_fact)
        return groups.union(map(self.of_row, self._rows(read)))


class _Flow(NamedTuple):
    level: int  # of its START
    row: int
    rate: int  # an expression


class FlowProgram(Program):
    def __init__(
        self, graph: ActionGraph, exact: Exact, groups: Groups, centre: Sequence[int] = ()
    ) -> None:
        self._groups = groups
        self._flows: list[_Flow] = []  # those under way
        self._last: dict[int, tuple[int, Moment]] = {}  # per group: its latest level, and its time
        super().__init__(graph, exact, centre)

    def is_settled(self, fluent: int) -> bool:
        return all(flow.row != self._groups.row.get(fluent) for flow in self._flows)

    def _initial_values(self) -> list[Form]:
        values = super()._initial_values()
        for outlook in self._exact.flows[:, 2].tolist():
            if outlook >= 0:
                values[outlook] = ZERO
        return values

    def _reach(self, level: int, moment: Moment) -> None:
        """Lets the groups that the level concerns flow up to its time."""
        for group in sorted(self._groups.concerning(self._graph.schedule.action[level])):
            if group in self._last:
                since, before = self._last[group], self.values
                elapsed = moment.since(since[1])
                self.condition += compare(elapsed, Relation.AT_LEAST)
                self.values = self._flowed(before, group, elapsed)
                for start in self._running:
                    self._keep_between(start, group, (since[0], level), before, (since[1], moment))
            self._last[group] = level, moment

    def _flowed(self, before: Values, group: int, elapsed: Form) -> list[Form]:
        values = list(before)
        for level, row, expression in self._flows:
            if self._groups.of_row(row) == group:
                rate = self._value(expression, self.steps[level].duration)
                flowed = int(self._exact.flows[row, 1])
                if rate.factors or math.isnan(rate.constant):
                    self.condition += FALSE
                values[flowed] = values[flowed].plus(elapsed, rate.constant)
        return values

    def _keep_between(
        self,
        start: int,
        group: int,
        levels: tuple[int, int],
        before: Values,
        moments: tuple[Moment, Moment],
    ) -> None:
        """Requires a running action's invariants between two levels. Its own ends are left out.

        One alternative of a disjunction may take over from another, once.
        """
        schedule = self._graph.schedule
        facts = self._task.timing.invariant[schedule.action[start]].tolist()
        facts = [fact for fact in facts if self._groups.of_fact.get(fact) == group]
        is_own = levels[0] == start, schedule.opener[levels[1]] == start
        for fact in facts:
            whole = self._throughout(levels[1], fact, (before, self.values), is_own)
            if any(isinstance(part, Choice) and part.alternatives for part in whole):
                cut = Form(0.0, {self._new_variable(): 1.0})
                midway = self._flowed(before, group, cut)
                halves: Condition = [moments[1].since(moments[0]).minus(cut)]
                halves += self._throughout(levels[1], fact, (before, midway), (is_own[0], False))
                halves += self._throughout(
                    levels[1], fact, (midway, self.values), (False, is_own[1])
                )
                whole = either([whole, halves])
            self.condition += whole
        if facts and not is_own[1]:  # which is true anyway, but prunes a prefix sooner
            self.condition += compare(self.steps[start].end.since(moments[1]), Relation.AT_LEAST)

    def _throughout(
        self, row: int, fact: int, values: tuple[Values, Values], is_own: tuple[bool, bool]
    ) -> Condition:
        """One alternative of a disjunction must last the whole interval."""
        task = self._task
        if fact not in self._groups.of_fact:
            return self._meaning(row, fact)
        if fact >= task.first_derived:
            bodies = range(*task.rules.first[fact - task.first_derived :][:2])
            return either(
                [
                    part
                    for each in task.rules.bodies[body].tolist()
                    for part in self._throughout(row, each, values, is_own)
                ]
                for body in bodies
            )
        c = fact - task.first_comparison
        expression, relation = task.numbers.comparison[c], task.numbers.relation[c]
        forms = [evaluate(task.numbers.expressions, expression, each, ZERO) for each in values]
        if relation == Relation.UNEQUAL:
            return either(_above([f.times(sign) for f in forms], is_own) for sign in (1.0, -1.0))
        if relation == Relation.ABOVE:
            return _above(forms, is_own)
        return [part for form in forms for part in compare(form, relation)]

    def _require(self, row: int, fact: int) -> None:
        """An END also needs its action's invariants, but these hold in an open interval."""
        schedule = self._graph.schedule
        start = schedule.opener[row] if row < self._graph.size else -1
        invariants = self._task.timing.invariant[schedule.action[start]] if start >= 0 else ()
        if not (fact in self._groups.of_fact and fact in invariants):
            super()._require(row, fact)

    def _keep_invariant(self, row: int, fact: int) -> None:
        if fact not in self._groups.of_fact:
            super()._keep_invariant(row, fact)

    def _change(self, level: int, update: int, values: list[Form]) -> None:
        """The updates that stand for a flow only begin or end it."""
        numbers, schedule = self._task.numbers, self._graph.schedule
        target = int(numbers.target[update])
        row = self._groups.row.get(target)
        if row is None or not numbers.additive[update]:
            super()._change(level, update, values)
        elif target == self._exact.flows[row, 0]:
            if self._task.kind[schedule.action[level]] == Kind.START:
                self._flows.append(_Flow(level, row, int(numbers.amount[update])))
            else:
                self._flows = [flow for flow in self._flows if flow.level != schedule.opener[level]]


def _above(forms: list[Form], is_own: tuple[bool, bool]) -> Condition:
    """At an action's own start or end it may be 0, as the interval is open."""
    relations = (Relation.AT_LEAST if own else Relation.ABOVE for own in is_own)
    ends = [part for pair in zip(forms, relations, strict=True) for part in compare(*pair)]
    return ends + compare(forms[0].plus(forms[1]), Relation.ABOVE)
