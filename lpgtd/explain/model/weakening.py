"""Simpler problems that keep every plan of a given one."""

from dataclasses import replace

from lpgtd.grounding.instantiation import timing
from lpgtd.pddl.model import (
    TRUE,
    And,
    Arithmetic,
    Duration,
    Effect,
    Flow,
    Operator,
    Problem,
)

_UNCERTAIN = And((TRUE,))  # the analysis lets an effect with any condition over all happen or not


def without_flows(problem: Problem) -> Problem:
    """Each continuous effect becomes a change of any size in its direction, at the start."""

    def jump(flow: Flow) -> Effect:
        update = replace(flow.update, value=Arithmetic("*", flow.update.value, Duration()))
        return Effect(update, False, flow.variables, replace(flow.condition, over_all=_UNCERTAIN))

    operators = (
        replace(each, effects=(*each.effects, *map(jump, each.flows)), flows=())
        for each in problem.operators
    )
    return replace(problem, operators=tuple(operators)) if problem.continuous else problem


def without_vacuous_invariants(problem: Problem) -> Problem:
    """Actions that may take no time lose their conditions over all."""
    names = {each.name for each in timing.with_zero_durations(problem).operators if each.zero}

    def weakened(operator: Operator) -> Operator:
        if operator.name not in names:
            return operator
        effects = (
            replace(effect, condition=replace(effect.condition, over_all=_UNCERTAIN))
            if effect.condition.over_all != TRUE
            else effect
            for effect in operator.effects
        )
        condition = replace(operator.condition, over_all=TRUE)
        return replace(operator, condition=condition, effects=tuple(effects))

    return replace(problem, operators=tuple(map(weakened, problem.operators)))
