"""Semi-naive evaluation of rules over relations: each instance of a rule is found exactly once."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from lpgtd import deadline
from lpgtd.grounding.core import limits
from lpgtd.grounding.core.relations import Database, Getter, Pattern, Row, Types, getter

Filter = tuple[Sequence[str], Callable[[], bool]]  # a test of the binding, with its variables

_FILTER_STEPS = 20  # a filter takes about as long as this many rows


class Rule:
    """Wherever the whole body holds and all filters pass, the heads hold too."""

    def __init__(
        self,
        name: str,
        variables: dict[str, Types],
        body: list[Pattern],
        filters: list[Filter],
        heads: list[Pattern],
    ) -> None:
        self.name = name
        self.variables = variables
        self.body = body
        self.filters = filters
        self.heads = heads
        self.found: list[str] = []  # the variables' objects, instance after instance
        self.count = 0
        self.objects = getter(list(variables))
        self.outputs: list[tuple[str, Getter, set[Row]]] = []
        self.plans: dict[tuple[str, ...], list[Step]] = {}  # by the variables that are bound
        # The patterns that the newest row has matched so far; they found their instances already.
        self.turn = -1
        self.matched: list[Getter] = []


class Step:
    """Extends a binding by the rows that match a pattern, or else applies a filter."""

    def __init__(self) -> None:
        self.test: Callable[[], bool] | None = None
        self.key = getter(())
        self.index: dict[Row, Any] = {}  # the whole relation if nothing is left to bind
        self.binds: list[tuple[int, str, dict[str, None]]] = []  # column, variable, its type
        self.repeats: list[tuple[int, str]] = []


class Solver:
    def __init__(self, database: Database, rules: list[Rule], most_instances: int) -> None:
        self.database = database
        self.binding = database.binding
        self.rules = rules
        self.queue: deque[tuple[str, Row]] = deque()
        self.newest: Row = ()
        self.instances, self.most_instances = 0, most_instances
        self.work = 0
        self.steps: dict[tuple[Pattern, tuple[tuple[str, Types], ...]], Step] = {}
        # Per relation that grows: its rows, those still in the queue included.
        self.seen: dict[str, set[Row]] = {}
        # Per relation, by columns that hold constants, by those constants: the patterns there.
        self.triggers: dict[str, dict[tuple[int, ...], dict[Row, list[tuple[Rule, Pattern]]]]] = {}
        for rule in rules:
            self._connect(rule)
        for rule in rules:
            for pattern in rule.body:
                if pattern.name in self.seen:
                    self._watch(rule, pattern)

    def _connect(self, rule: Rule) -> None:
        for name, terms in rule.heads:
            if name not in self.seen:
                self.seen[name] = set(self.database[name].rows)
            rule.outputs.append((name, getter(terms), self.seen[name]))

    def _watch(self, rule: Rule, pattern: Pattern) -> None:
        columns = tuple([c for c, term in enumerate(pattern.terms) if term not in rule.variables])
        constants = tuple([pattern.terms[column] for column in columns])
        by_constants = self.triggers.setdefault(pattern.name, {}).setdefault(columns, {})
        by_constants.setdefault(constants, []).append((rule, pattern))

    def run(self) -> None:
        for rule in self.rules:
            if all(self.database[pattern.name].rows for pattern in rule.body):
                self._extend(rule, self._plan(rule, ()), 0)
        turn = 0
        while self.queue:
            name, row = self.queue.popleft()
            self.database[name].add(row)
            self.newest = row
            turn += 1
            for columns, by_constants in self.triggers.get(name, {}).items():
                constants = tuple([row[column] for column in columns])
                for watcher, pattern in by_constants.get(constants, ()):
                    self._trigger(watcher, pattern, turn)

    def _trigger(self, rule: Rule, pattern: Pattern, turn: int) -> None:
        if rule.turn != turn:
            rule.turn, rule.matched = turn, []
        row = self.newest
        bound: list[str] = []
        for column, term in enumerate(pattern.terms):
            types = rule.variables.get(term)
            if types is not None and term not in bound:
                if row[column] not in self.database.members(types):
                    return
                self.binding[term] = row[column]
                bound.append(term)
            elif self.binding[term] != row[column]:
                return
        self._extend(rule, self._plan(rule, tuple(bound)), 0)
        rule.matched.append(getter(pattern.terms))

    def _extend(self, rule: Rule, plan: list[Step], depth: int) -> None:
        while depth < len(plan):
            step: Step = plan[depth]
            depth += 1
            if step.binds:
                for row in step.index.get(step.key(self.binding), ()):
                    if self._bind(step, row):
                        self._extend(rule, plan, depth)
                return
            if not self._passes(step):
                return
        self._emit(rule)

    def _passes(self, step: Step) -> bool:
        if step.test is None:
            return step.key(self.binding) in step.index
        self._spend(_FILTER_STEPS)
        return step.test()

    def _bind(self, step: Step, row: Row) -> bool:
        self._spend(1)
        for column, variable, members in step.binds:
            if row[column] not in members:
                return False
            self.binding[variable] = row[column]
        for column, variable in step.repeats:  # noqa: SIM110 (compiled code has no closures)
            if self.binding[variable] != row[column]:
                return False
        return True

    def _spend(self, steps: int) -> None:
        self.work += steps
        if self.work & 0xFFFF < steps:
            time.sleep(0)  # compiled code gives other threads no turn by itself
            deadline.check()
            if self.work > limits.MAX_JOIN_STEPS:
                raise limits.too_large(limits.MAX_JOIN_STEPS, "steps in matching parameters")

    def _emit(self, rule: Rule) -> None:
        for earlier in rule.matched:
            if earlier(self.binding) == self.newest:
                return
        rule.found.extend(rule.objects(self.binding))
        rule.count += 1
        self.instances += 1
        if self.instances > self.most_instances:
            what = f"actions and conditional effects, {rule.count:,} of them from {rule.name}"
            raise limits.too_large(self.most_instances, what)
        for name, objects, seen in rule.outputs:
            row = objects(self.binding)
            if row not in seen:
                seen.add(row)
                self.queue.append((name, row))

    def _plan(self, rule: Rule, bound: tuple[str, ...]) -> list[Step]:
        plan = rule.plans.get(bound)
        if plan is None:
            plan = rule.plans[bound] = self._order(rule, bound)
        return plan

    def _order(self, rule: Rule, bound: tuple[str, ...]) -> list[Step]:
        """Checks all that can be checked, and then takes the pattern with the fewest matches."""
        free = {name: types for name, types in rule.variables.items() if name not in bound}
        patterns, filters, plan = list(rule.body), rule.filters, []
        while True:
            unbound = free.keys()
            plan += [self._step(p, free) for p in patterns if unbound.isdisjoint(p.terms)]
            plan += [_filter(test) for names, test in filters if unbound.isdisjoint(names)]
            if not free:
                return plan
            patterns = [p for p in patterns if not unbound.isdisjoint(p.terms)]
            filters = [each for each in filters if not unbound.isdisjoint(each[0])]
            typed = [Pattern(self.database.typed(types), (name,)) for name, types in free.items()]
            best = min(patterns + typed, key=lambda pattern: self._matches(pattern, free))
            plan.append(self._step(best, free))
            patterns = [p for p in patterns if p is not best]
            free = {name: types for name, types in free.items() if name not in best.terms}

    def _matches(self, pattern: Pattern, free: dict[str, Types]) -> float:
        """An estimate, in which a relation that still grows is taken to become half full."""
        if pattern.name in self.seen:
            sizes = [len(self.database.members(free[t])) for t in pattern.terms if t in free]
            return math.prod(sizes) / 2
        columns = tuple([c for c, term in enumerate(pattern.terms) if term not in free])
        return self.database[pattern.name].fan_out(columns)

    def _step(self, pattern: Pattern, free: dict[str, Types]) -> Step:
        key = pattern, tuple([(term, free[term]) for term in pattern.terms if term in free])
        if key in self.steps:
            return self.steps[key]
        step = self.steps[key] = Step()
        columns = []
        for column, term in enumerate(pattern.terms):
            if term not in free:
                columns.append(column)
            elif term in pattern.terms[:column]:
                step.repeats.append((column, term))
            else:
                step.binds.append((column, term, self.database.members(free[term])))
        relation = self.database[pattern.name]
        step.key = getter([pattern.terms[column] for column in columns])
        step.index = relation.index(tuple(columns)) if step.binds else relation.rows
        return step


def _filter(test: Callable[[], bool]) -> Step:
    step = Step()
    step.test = test
    return step
