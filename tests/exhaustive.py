"""PDDL's semantics written as plainly as possible, and an exhaustive search over them.

It shares only the parser with the planner and the validator. Time moves in whole units, so every
plan that it finds is valid, but a task that it cannot solve may have a plan with finer timing.
"""

import heapq
import itertools
import math
import operator
from functools import cache
from typing import NamedTuple

from lpgtd.pddl import model
from lpgtd.plans.plan import Plan, Step

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
UPDATES = {"scale-up": "*", "scale-down": "/"}
LONGEST = 8  # duration that the search tries
MOST_RUNNING = 3


class Illegal(Exception):
    pass


class State(NamedTuple):
    atoms: frozenset
    values: frozenset  # of (fluent, value)


class Running(NamedTuple):
    left: int
    step: tuple  # name, arguments, duration
    effects: tuple  # of (effect number, objects) whose conditions have held so far


class Node(NamedTuple):
    time: int  # stops counting after the last timed change
    state: State
    running: tuple


def ground(name, terms, binding):
    return (name, *(binding.get(term, term) for term in terms))


class Semantics:
    """Conditions, expressions and events. None stands for undefined."""

    def __init__(self, problem):
        self.problem = problem
        self.operators = {each.name: each for each in problem.operators}
        self.facts, self.values = cache(self._facts), cache(lambda state: dict(state.values))
        self.event, self.watch = cache(self._event), cache(self._watch)

    def bindings(self, variables, outer):
        ranges = [sorted({o for t in v.types for o in self.problem.objects[t]}) for v in variables]
        names = [variable.name for variable in variables]
        return [outer | dict(zip(names, each, strict=True)) for each in itertools.product(*ranges)]

    def value(self, node, binding, values):
        match node:
            case model.Number(value):
                return value
            case model.Fluent(function, terms):
                return values.get(ground(function, terms, binding))
            case model.Arithmetic(symbol, left, right):
                sides = self.value(left, binding, values), self.value(right, binding, values)
                undefined = None in sides or (symbol == "/" and sides[1] == 0)
                return None if undefined else ARITHMETIC[symbol](*sides)
        return binding["time"]

    def parts(self, node, binding):
        if isinstance(node, model.Forall | model.Exists):
            return [(node.part, each) for each in self.bindings(node.variables, binding)]
        return [(part, binding) for part in node.parts]

    def truth(self, node, binding, facts, values):
        match node:
            case model.Atom(predicate, terms):
                return ground(predicate, terms, binding) in facts
            case model.Equals(left, right):
                return binding.get(left, left) == binding.get(right, right)
            case model.Comparison(symbol, left, right):
                gap = self.value(model.Arithmetic("-", left, right), binding, values)
                return None if gap is None else COMPARE[symbol](round(gap, 9), 0)
            case model.Not(part):
                inner = self.truth(part, binding, facts, values)
                return None if inner is None else not inner
        found = {self.truth(part, each, facts, values) for part, each in self.parts(node, binding)}
        decisive = isinstance(node, model.Or | model.Exists)
        return decisive if decisive in found else None if None in found else not decisive

    def holds(self, node, binding, state):
        return self.truth(node, binding, self.facts(state), self.values(state))

    def _facts(self, state):
        facts = set(state.atoms)
        for stratum in sorted({rule.stratum for rule in self.problem.rules}):
            size = None
            while size != len(facts):
                size = len(facts)
                facts |= {
                    (rule.predicate, *binding.values())
                    for rule in self.problem.rules
                    for binding in self.bindings(rule.parameters, {})
                    if rule.stratum == stratum
                    and self.truth(rule.body, binding, facts, self.values(state))
                }
        return facts

    def mention(self, node, binding, found):
        """Adds every atom and fluent in the node to `found`."""
        match node:
            case model.Fluent(name, terms) | model.Atom(name, terms):
                key = ground(name, terms, binding)
                rules = [] if key in found else self.problem.rules
                found.add(key)
                for rule in (rule for rule in rules if rule.predicate == name):
                    names = [parameter.name for parameter in rule.parameters]
                    self.mention(rule.body, dict(zip(names, key[1:], strict=True)), found)
            case model.Arithmetic(_, left, right) | model.Comparison(_, left, right):
                self.mention(left, binding, found)
                self.mention(right, binding, found)
            case model.Not(part):
                self.mention(part, binding, found)
            case model.And() | model.Or() | model.Forall() | model.Exists():
                for part, each in self.parts(node, binding):
                    self.mention(part, each, found)

    def bind(self, step):
        name, arguments, duration = step
        action = self.operators[name]
        names = [parameter.name for parameter in action.parameters]
        return action, dict(zip(names, arguments, strict=True), time=duration)

    def passing(self, step, effects, part, state, reads):
        """Those of the effects whose condition in this part of the action is true."""
        action, _ = self.bind(step)
        passed = []
        for number, items in effects:
            condition = getattr(action.effects[number].condition, part)
            truth = self.holds(condition, dict(items), state)
            if truth is None:
                raise Illegal
            if truth:
                self.mention(condition, dict(items), reads)
                passed.append((number, items))
        return tuple(passed)

    def _event(self, step, waiting, state):
        """(reads, writes, waiting effects) of an end, or of a start if `waiting` is None."""
        action, binding = self.bind(step)
        part, reads, writes = "at_start" if waiting is None else "at_end", set(), {}
        if not self.holds(getattr(action.condition, part), binding, state):
            return None
        self.mention(getattr(action.condition, part), binding, reads)
        if waiting is None:
            for limit in action.duration:
                bound = model.Comparison(limit.operator, model.Duration(), limit.value)
                self.mention(bound, binding, reads)
                if not self.holds(bound, binding, state):
                    return None
            waiting = [
                (number, tuple(each.items()))
                for number, effect in enumerate(action.effects)
                for each in self.bindings(effect.variables, binding)
            ]
        try:
            waiting = self.passing(step, waiting, part, state, reads)
            for number, items in waiting:
                if action.effects[number].at_end == (part == "at_end"):
                    self.write(action.effects[number].change, dict(items), state, reads, writes)
        except Illegal:
            return None
        return reads, writes, tuple(each for each in waiting if action.effects[each[0]].at_end)

    def write(self, change, binding, state, reads, writes):
        if isinstance(change, model.SetAtom):
            key = ground(change.atom.predicate, change.atom.terms, binding)
            added = change.value or writes.get(key) == ("add", 0)
            writes[key] = ("add" if added else "delete", 0)
            return
        key = ground(change.fluent.function, change.fluent.terms, binding)
        self.mention(change.value, binding, reads)
        result = change.value
        if change.operator in UPDATES:
            result = model.Arithmetic(UPDATES[change.operator], change.fluent, result)
        amount = self.value(result, binding, self.values(state))
        sign = {"increase": 1, "decrease": -1}.get(change.operator)
        kind, before = writes.get(key, (None, 0))
        if amount is None or kind == "assign" or (key not in self.values(state) if sign else kind):
            raise Illegal
        writes[key] = ("increase", before + sign * amount) if sign else ("assign", amount)

    def _watch(self, step, waiting, state):
        """The effects that still wait, or None if an over-all condition fails."""
        action, binding = self.bind(step)
        try:
            if self.holds(action.condition.over_all, binding, state):
                return self.passing(step, waiting, "over_all", state, set())
        except Illegal:
            pass
        return None


def mutex(one, other):
    (reads, writes), (other_reads, other_writes) = one[:2], other[:2]
    kinds = [{writes[key][0], other_writes[key][0]} for key in writes.keys() & other_writes.keys()]
    clash = any(len(pair) > 1 or "assign" in pair for pair in kinds)
    return clash or reads & other_writes.keys() or other_reads & writes.keys()


def changed(state, all_writes):
    atoms, values = set(state.atoms), dict(state.values)
    for key, (kind, amount) in (write for writes in all_writes for write in writes.items()):
        if kind in ("add", "delete"):
            (atoms.add if kind == "add" else atoms.discard)(key)
        else:
            values[key] = amount + (values[key] if kind == "increase" else 0)
    return State(frozenset(atoms), frozenset(values.items()))


class Timeline(Semantics):
    """Happenings at whole times."""

    def __init__(self, problem):
        super().__init__(problem)
        atoms = {(name, *row) for name, rows in problem.atoms.items() for row in rows}
        values = {((n, *row), v) for n, rows in problem.values.items() for row, v in rows.items()}
        self.root = Node(0, State(frozenset(atoms), frozenset(values)), ())
        self.timed = [{} for _ in range(int(problem.timed[-1].time) + 1 if problem.timed else 0)]
        for time, change in problem.timed:
            self.write(change, {}, self.root.state, set(), self.timed[int(time)])
        self.applicable = cache(self._applicable)
        self.actions = [
            (action.name, tuple(binding.values()))
            for action in problem.operators
            for binding in self.bindings(action.parameters, {})
        ]

    def durations(self, name, arguments, state):
        """The whole durations that the action may have, or [None] if it is instantaneous."""
        action, binding = self.bind((name, arguments, None))
        durations = range(LONGEST + 1) if action.durative else [None]
        for limit in action.duration:
            bound = self.value(limit.value, binding, self.values(state))
            allowed = COMPARE[limit.operator]
            durations = [each for each in durations if bound is not None and allowed(each, bound)]
        return durations

    def _applicable(self, state):
        steps = [(*each, d) for each in self.actions for d in self.durations(*each, state)]
        return [step for step in steps if self.event(step, None, state)]

    def advance(self, node, starts):
        """The node one unit later, with these steps starting now. None if that is illegal."""
        events = [self.event(step, None, node.state) for step in starts]
        if None in events:
            return None
        begun = zip(starts, events, strict=True)
        running = [*node.running, *(Running(s[2], s, e[2]) for s, e in begun if s[2] is not None)]
        events += [self.event(r.step, r.effects, node.state) for r in running if r.left == 0]
        events += [(set(), writes) for writes in self.timed[node.time : node.time + 1]]
        if None in events or any(mutex(*pair) for pair in itertools.combinations(events, 2)):
            return None
        state = changed(node.state, [event[1] for event in events])
        running = [
            Running(left - 1, step, self.watch(step, effects, state))
            for left, step, effects in running
            if left
        ]
        if any(each.effects is None for each in running):
            return None
        return Node(min(node.time + 1, len(self.timed)), state, tuple(sorted(running)))

    def final(self, node):
        return changed(node.state, self.timed[node.time :])

    def metric(self, state, plan):
        ends = [step.end for step in plan.steps]
        time = max(ends, default=0) if self.problem.temporal else len(ends)
        return self.value(self.problem.metric.expression, {"time": time}, self.values(state))

    def execute(self, plan):
        """The final state of a plan whose times are whole, or None if it cannot be executed."""
        node = self.root
        for time in range(int(max((step.end for step in plan.steps), default=0)) + 1):
            starts = [(s.name, s.arguments, s.duration) for s in plan.steps if s.start == time]
            node = self.advance(node, starts)
            if node is None:
                return None
        return self.final(node)

    def explore(self, limit=math.inf):
        """Yields (final state, plan), until all of at most `limit` nodes are expanded.

        Nodes with atoms that have been seen least come first, so that a limit costs little.
        """
        seen, visits, order = {self.root}, {}, itertools.count()
        frontier = [(0, 0, next(order), self.root, ())]
        while frontier and limit > 0:
            _, time, _, node, steps = heapq.heappop(frontier)
            limit -= 1
            if not node.running:
                yield self.final(node), Plan(steps)
            room = len(node.running) < MOST_RUNNING
            for starts in [(), *zip(self.applicable(node.state) if room else ())]:
                child = self.advance(node, starts)
                if child is not None and child not in seen:
                    seen.add(child)
                    key = child.state.atoms, len(child.running)
                    visits[key] = visits.get(key, 0) + 1
                    rank = visits[key] * (1 + len(child.running))
                    longer = (*steps, *(Step(time, *step) for step in starts))
                    heapq.heappush(frontier, (rank, time + 1, next(order), child, longer))
