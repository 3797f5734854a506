"""Adds actions whose runs are all runs of the user's, but which search can take where those fail.

A twin's name has a suffix after a space, which plans leave out.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from lpgtd.grounding.instantiation.timing import CHOSEN_ZERO, FORCED_ZERO, reads_duration
from lpgtd.pddl.model import TRUE, And, Condition, Forall, Not, Number, Operator, Parameter, Problem

TWINS = 2  # beside the action itself
MOST_GUARDS = 3  # of one action; each doubles its variants

Guard = tuple[tuple[Parameter, ...], Condition]  # a condition over all of conditional effects


def with_twins(problem: Problem) -> Problem:
    """Comes after `with_zero_durations`: an action with a twin's conditions must take time."""
    twins = [
        replace(twin, name=f"{operator.name} twin {number}")
        for operator in problem.operators
        if not operator.name.endswith((FORCED_ZERO, CHOSEN_ZERO))
        for number, twin in enumerate((*_copies(operator), *_decided(operator)), 1)
    ]
    return replace(problem, operators=(*problem.operators, *twins)) if twins else problem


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


def _for_all(variables: tuple[Parameter, ...], part: Condition) -> Condition:
    return Forall(variables, part) if variables else part
