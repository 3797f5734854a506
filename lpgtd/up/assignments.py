"""The library lets an action assign one value to a fluent twice, which is a clash in PDDL.

So an assignment is made only if no earlier one of its happening gives that fluent the same value.
Two different values still clash.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lpgtd.pddl import model
from lpgtd.pddl.lifted import renamed
from lpgtd.pddl.model import Condition, Effect, Operator, Update

RANK = "(rank)"  # a function that numbers the objects, and so orders the bindings of a `forall`


def without_repeats(operator: Operator, across_effects: bool) -> Operator:
    """Unless `across_effects`, only a quantified effect's instances may repeat each other."""
    effects: list[Effect] = []
    earlier: dict[tuple[str, bool], list[Effect]] = {}  # by function and moment
    for effect in operator.effects:
        repeats: list[Condition] = []
        if isinstance(update := effect.change, Update) and update.operator == "assign":
            rivals = earlier.setdefault((update.fluent.function, effect.at_end), [])
            repeats += _repeats(effect, rivals if across_effects else [])
            rivals.append(effect)
        effects.append(_unless(effect, repeats) if repeats else effect)
    return replace(operator, effects=tuple(effects))


def _repeats(effect: Effect, rivals: Sequence[Effect]) -> Iterator[Condition]:
    """The conditions under which an earlier assignment has the same fluent and value."""
    for rival in rivals:
        yield from _repeating(effect, rival, model.TRUE)
    terms = _update(effect).fluent.terms
    if spare := [name for name, _ in effect.variables if name not in terms]:
        yield from _repeating(effect, effect, _precedes(spare))


def _repeating(effect: Effect, rival: Effect, order: Condition) -> Iterator[Condition]:
    """Nothing if the two plainly differ. The rival's variables are primed."""
    primed = {name: _primed(name) for name, _ in rival.variables}
    mine, theirs = _update(effect), _update(rival)
    value, terms = renamed(theirs.value, primed), renamed(theirs.fluent, primed).terms
    pairs = [pair for pair in zip(mine.fluent.terms, terms, strict=True) if pair[0] != pair[1]]
    if any(not (one.startswith("?") or other.startswith("?")) for one, other in pairs):
        return
    same: list[Condition] = [model.Equals(*pair) for pair in pairs]
    if value != mine.value:
        if isinstance(value, model.Number) and isinstance(mine.value, model.Number):
            return
        same.append(model.Comparison("=", value, mine.value))
    variables = tuple(model.Parameter(primed[name], types) for name, types in rival.variables)
    yield model.Exists(variables, model.And((order, renamed(_when(rival), primed), *same)))


def _precedes(variables: Sequence[str]) -> Condition:
    """The condition that the primed variables come before the others in lexical order."""
    if not variables:
        return model.Or(())
    first, *rest = variables
    ranks = (model.Fluent(RANK, (name,)) for name in (_primed(first), first))
    tied = model.And((model.Equals(_primed(first), first), _precedes(rest)))
    return model.Or((model.Comparison("<", *ranks), tied))


def _unless(effect: Effect, repeats: list[Condition]) -> Effect:
    when = model.And((_when(effect), *map(model.Not, repeats)))
    timed = model.TimedCondition(at_end=when) if effect.at_end else model.TimedCondition(when)
    return replace(effect, condition=timed)


def _when(effect: Effect) -> Condition:
    return effect.condition.at_end if effect.at_end else effect.condition.at_start


def _update(effect: Effect) -> Update:
    assert isinstance(effect.change, Update)
    return effect.change


def _primed(variable: str) -> str:
    return f"{variable}'"
