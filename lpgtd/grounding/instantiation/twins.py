"""Adds twins: actions with only runs of the user's, which search can take where those fail."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from lpgtd.grounding.instantiation.timing import NO_TIME, has_invariants, reads_duration
from lpgtd.pddl.model import TRUE, And, Condition, Forall, Not, Number, Operator, Parameter, Problem

TWINS = 2  # beside the action itself
MOST_GUARDS = 3  # of one action; each doubles its variants

Guard = tuple[tuple[Parameter, ...], Condition]  # a condition over all of conditional effects


def with_twins(problem: Problem) -> Problem:
    """Comes after `with_zero_durations`: an action with a twin's conditions must take time."""
    twins = [twin for operator in problem.operators for twin in _twins(operator)]
    return replace(problem, operators=(*problem.operators, *twins)) if twins else problem


def _twins(operator: Operator) -> Iterator[Operator]:
    if operator.zero is None:
        for number, twin in enumerate((*_copies(operator), *_decided(operator)), 1):
            yield replace(twin, twin=number)
    if operator.duration == NO_TIME and operator.zero != "chosen":
        for number, twin in enumerate(_without_effects(operator), 1):
            yield replace(twin, twin=number, zero="forced")


def _copies(operator: Operator) -> list[Operator]:
    """Counted copies of one action cannot be told apart, so they can keep nothing for their end."""
    varies = any(not isinstance(bound.value, Number) for bound in operator.duration)
    guards = (effect.condition for effect in operator.effects if effect.at_end)
    remembers = any((guard.at_start, guard.over_all) != (TRUE, TRUE) for guard in guards)
    return [operator] * TWINS if remembers or (varies and reads_duration(operator)) else []


def _decided(operator: Operator) -> Iterator[Operator]:
    """Variants in which each guard holds throughout, or is false just before the end.

    The action itself covers only the guards that its own start decides.
    """
    guarded = (each for each in operator.effects if each.condition.over_all != TRUE)
    guards = list(dict.fromkeys((each.variables, each.condition.over_all) for each in guarded))
    if 0 < len(guards) <= MOST_GUARDS:
        for truths in product((True, False), repeat=len(guards)):
            yield _given(operator, dict(zip(guards, truths, strict=True)))


def _given(operator: Operator, holds: dict[Guard, bool]) -> Operator:
    kept = (_for_all(variables, part) for (variables, part), true in holds.items() if true)
    lost = (_for_all(variables, Not(part)) for (variables, part), true in holds.items() if not true)
    needs = operator.condition
    needs = replace(needs, over_all=And((needs.over_all, *kept)), at_end=And((needs.at_end, *lost)))
    effects = (
        replace(effect, condition=replace(effect.condition, over_all=TRUE))
        for effect in operator.effects
        if holds.get((effect.variables, effect.condition.over_all), True)
    )
    return replace(operator, condition=needs, effects=tuple(effects))


def _without_effects(operator: Operator) -> Iterator[Operator]:
    """Variants of an action without duration in which some conditional effects do not fire.

    What those read and write would count in every state, and could make its start and end mutex.
    Both read the same state, so either may test the guards.
    """
    guards = list(
        dict.fromkeys((e.variables, e.condition) for e in operator.effects if e.conditional)
    )
    if len(guards) > MOST_GUARDS or has_invariants(operator):
        return
    needs = operator.condition
    for lost in (some for size in range(len(guards)) for some in combinations(guards, size + 1)):
        false = [_for_all(names, Not(And((each.at_start, each.at_end)))) for names, each in lost]
        effects = tuple(e for e in operator.effects if (e.variables, e.condition) not in lost)
        early = replace(needs, at_start=And((needs.at_start, *false)))
        late = replace(needs, at_end=And((needs.at_end, *false)))
        yield from (replace(operator, condition=each, effects=effects) for each in (early, late))


def _for_all(variables: tuple[Parameter, ...], part: Condition) -> Condition:
    return Forall(variables, part) if variables else part
