"""Continuous effects that may overlap, in the form in which the linear scheduler takes them.

A flowing fluent is read as the sum of three. The fluent itself takes the discrete changes. `flowed`
gets each flow's whole amount at its end. `rate` rises by the flow's rate at its start, and falls at
its end. The scheduler integrates the rates into `flowed` instead, and reads `rate` as 0. Search
reads it as the range of what the running flows may have added so far.

Since `rate` can take any value as far as grounding can tell, what grounding proves of this problem
holds of the real one.
"""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import replace
from functools import partial
from itertools import product

from lpgtd.grounding.continuous import rewriting
from lpgtd.grounding.continuous.rewriting import functions_read, reading
from lpgtd.grounding.core.flows import FLOWED, OUTLOOK, RATE
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    Arithmetic,
    Comparison,
    Condition,
    Effect,
    Expression,
    Fluent,
    Number,
    Operator,
    Problem,
    TimedChange,
    Update,
)


def overlapping(problem: Problem) -> Problem:
    flowing = rewriting.flowing_functions(problem)
    meanwhile, finally_ = partial(_value, flowing, True), partial(_value, flowing, False)
    reset = rewriting.assigned_functions(problem)
    helpers = {
        name + function: dict.fromkeys(_rows(problem, function), float(name == OUTLOOK))
        for function in flowing
        for name in (FLOWED, RATE, OUTLOOK)
    }
    return replace(
        problem,
        operators=tuple(_operator(each, flowing, reset) for each in problem.operators),
        rules=reading(problem.rules, meanwhile),
        values={**problem.values, **helpers},
        timed=[*_timed(problem, flowing)],
        goal=reading(problem.goal, finally_),
        metric=reading(problem.metric, finally_),
        constraints=reading(problem.constraints, meanwhile),
        preferences=reading(problem.preferences, meanwhile),
    )


def _rows(problem: Problem, function: str) -> Iterator[tuple[str, ...]]:
    parameters = problem.functions[function]
    return product(
        *([o for t in types for o in problem.objects.get(t, ())] for _, types in parameters)
    )


def _helper(name: str, fluent: Fluent) -> Fluent:
    return Fluent(name + fluent.function, fluent.terms)


def _value(flowing: Set[str], running: bool, fluent: Fluent) -> Expression:
    """`running` says whether any flow can be under way."""
    if fluent.function not in flowing:
        return fluent
    ended = Arithmetic("+", fluent, _helper(FLOWED, fluent))
    return Arithmetic("+", ended, _helper(RATE, fluent)) if running else ended


def _timed(problem: Problem, flowing: Set[str]) -> Iterator[TimedChange]:
    for time, change in problem.timed:
        yield TimedChange(time, change)
        if isinstance(change, Update) and change.fluent.function in flowing:
            yield TimedChange(time, Update("assign", _helper(FLOWED, change.fluent), Number(0.0)))


def _operator(operator: Operator, flowing: Set[str], reset: Set[str]) -> Operator:
    effects = tuple(rewriting.without_scaling(each, flowing) for each in operator.effects)
    operator = replace(operator, effects=effects)
    outlook = list(_outlook(operator, flowing, reset))
    operator = _apart_at_end(reading(operator, partial(_value, flowing, True)))
    effects = (*operator.effects, *_resets(operator, flowing), *_flow_effects(operator))
    return rewriting.with_conditions(
        replace(operator, effects=effects, flows=()), ((), (), outlook)
    )


def _apart_at_end(operator: Operator) -> Operator:
    """Counts `rate` twice at end, so that no condition there is the same fact as one over all.

    The scheduler, to which `rate` is 0, spares an end its invariants, as their interval is open.
    """
    condition = operator.condition
    rates = {name for name in functions_read(condition.over_all) if name.startswith(RATE)}

    def doubled(fluent: Fluent) -> Expression:
        return Arithmetic("*", Number(2.0), fluent) if fluent.function in rates else fluent

    at_end = reading(condition.at_end, doubled)
    return replace(operator, condition=replace(condition, at_end=at_end))


def _resets(operator: Operator, flowing: Set[str]) -> Iterator[Effect]:
    """An assignment also replaces all that has flowed."""
    for effect in operator.effects:
        for update in rewriting.updates([effect]):
            if update.operator == "assign" and update.fluent.function in flowing:
                reset = Update("assign", _helper(FLOWED, update.fluent), Number(0.0))
                yield replace(effect, change=reset)


def _flow_effects(operator: Operator) -> Iterator[Effect]:
    late = rewriting.updates(e for e in operator.effects if e.at_end and not e.conditional)
    assigned = {update.fluent for update in late if update.operator == "assign"}
    for flow in operator.flows:
        target, rate = flow.update.fluent, rewriting.rate(flow)
        begin = Update("increase", _helper(RATE, target), rate)
        touch = Update("increase", _helper(OUTLOOK, target), Number(0.0))  # or it is folded away
        yield from (Effect(each, False, flow.variables, flow.condition) for each in (begin, touch))
        yield rewriting.at_end(flow, begin.fluent, Arithmetic("-", Number(0.0), rate))
        if target not in assigned:
            yield rewriting.at_end(flow, _helper(FLOWED, target), rewriting.amount(flow))


def _outlook(operator: Operator, flowing: Set[str], reset: Set[str]) -> Iterator[Condition]:
    """Conditions at end that tell search what an action of known duration is going to use up.

    The amounts are multiplied by a fluent that is 1 for search, and 0 for the linear scheduler.
    The `reset` functions have no outlook, since an assignment midway would undo part of the flow.
    """
    plain = [flow for flow in operator.flows if not (flow.variables or flow.conditional)]
    plain = [flow for flow in plain if flow.update.fluent.function not in reset]

    def last(fluent: Fluent) -> Expression:
        value = _value(flowing, True, fluent)
        for flow in (flow for flow in plain if flow.update.fluent == fluent):
            expected = Arithmetic("*", _helper(OUTLOOK, fluent), rewriting.amount(flow))
            value = Arithmetic("+", value, expected)
        return value

    own = {flow.update.fluent for flow in plain}
    known = all(bound.operator == "=" for bound in operator.duration)
    if known and not functions_read(operator.duration) & flowing:
        for part in lifted.conjuncts(operator.condition.over_all):
            read = (fluent for fluent, _ in rewriting.mentions([part], flowing))
            if isinstance(part, Comparison) and not own.isdisjoint(read):
                yield reading(rewriting.closed(part), last)
