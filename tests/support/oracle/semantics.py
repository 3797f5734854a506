"""PDDL's semantics written as plainly as possible. It shares only the parser with the product."""

import itertools
import operator
from functools import cache
from typing import NamedTuple

from lpgtd.pddl import model

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
UPDATES = {"scale-up": "*", "scale-down": "/"}


class Illegal(Exception):
    pass


class State(NamedTuple):
    atoms: frozenset
    values: frozenset  # of (fluent, value)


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
            kind = "add" if change.value else "delete"
            both = writes.get(key, (kind, False)) != (kind, False)
            writes[key] = ("add" if both else kind, both)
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
    clash |= any(w == ("add", True) == other_writes.get(key) for key, w in writes.items())
    return clash or reads & other_writes.keys() or other_reads & writes.keys()


def changed(state, all_writes):
    atoms, values = set(state.atoms), dict(state.values)
    for key, (kind, amount) in (write for writes in all_writes for write in writes.items()):
        if kind in ("add", "delete"):
            (atoms.add if kind == "add" else atoms.discard)(key)
        else:
            values[key] = amount + (values[key] if kind == "increase" else 0)
    return State(frozenset(atoms), frozenset(values.items()))
