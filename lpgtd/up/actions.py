"""The library's actions as operators."""

from collections.abc import Iterator
from fractions import Fraction

from unified_planning.model import Action, DurativeAction, Timing

from lpgtd.errors import UnsupportedError
from lpgtd.pddl import model
from lpgtd.up.formulas import Formulas


def operator(action: Action, formulas: Formulas, epsilon: Fraction) -> model.Operator:
    name = formulas.name("action", action.name)
    parameters = formulas.parameters(each for each in action.parameters if each.type.is_user_type())
    if not isinstance(action, DurativeAction):
        condition = model.TimedCondition(formulas.conjunction(action.preconditions))
        effects = tuple(formulas.effects(action.effects))
        return model.Operator(name, parameters, False, (), condition, effects)
    effects = tuple(
        effect
        for timing, simultaneous in action.effects.items()
        for effect in formulas.effects(simultaneous, _at_end(timing))
    )
    duration = tuple(_duration(action, formulas, epsilon))
    condition, flows = _condition(action, formulas), tuple(_flows(action, formulas))
    return model.Operator(name, parameters, True, duration, condition, effects, flows=flows)


def _flows(action: DurativeAction, formulas: Formulas) -> Iterator[model.Flow]:
    for interval, effects in action.continuous_effects.items():
        if _at_end(interval.lower) or not _at_end(interval.upper):
            raise UnsupportedError(
                f"a continuous effect over {interval} is not over its whole action"
            )
        for effect in effects:
            if effect.is_conditional() or effect.is_forall():
                raise UnsupportedError(
                    f"the continuous effect {effect} has a condition or a forall"
                )
            target = model.Fluent(*formulas.application(effect.fluent))
            rate = formulas.expression(effect.value)
            rises = effect.is_continuous_increase()
            yield model.Flow(model.Update("increase" if rises else "decrease", target, rate))


def _at_end(timing: Timing) -> bool:
    if timing.delay != 0 or timing.is_global():
        raise UnsupportedError(f"the timing {timing} is neither an action's start nor its end")
    return bool(timing.is_from_end())


def _condition(action: DurativeAction, formulas: Formulas) -> model.TimedCondition:
    at_start, over_all, at_end = [], [], []
    for interval, conditions in action.conditions.items():
        begins_at_end, ends_at_end = _at_end(interval.lower), _at_end(interval.upper)
        lasts = ends_at_end and not begins_at_end
        if lasts:
            over_all += conditions
        if not begins_at_end and not (lasts and interval.is_left_open()):
            at_start += conditions
        if ends_at_end and not (lasts and interval.is_right_open()):
            at_end += conditions
    return model.TimedCondition(*map(formulas.conjunction, (at_start, over_all, at_end)))


def _duration(
    action: DurativeAction, formulas: Formulas, epsilon: Fraction
) -> Iterator[model.DurationConstraint]:
    """An open bound becomes a closed one, epsilon further in."""
    interval = action.duration
    low = interval.lower + epsilon if interval.is_left_open() else interval.lower
    high = interval.upper - epsilon if interval.is_right_open() else interval.upper
    if low == high:
        yield model.DurationConstraint("=", formulas.expression(low))
    else:
        yield model.DurationConstraint(">=", formulas.expression(low))
        yield model.DurationConstraint("<=", formulas.expression(high))
