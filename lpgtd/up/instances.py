"""The operators for one of the library's actions.

There is one for each value of its integer and Boolean parameters, and for each of its segments.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from unified_planning.model import Action, DurativeAction, FNode, Parameter

from lpgtd.errors import UnsupportedError
from lpgtd.pddl import model
from lpgtd.up import actions
from lpgtd.up.formulas import MOST_VALUES, Formulas, values_of
from lpgtd.up.segments import segments

JOINT = 1.5  # separations, within which a segment follows the one before


class Instance(NamedTuple):
    action: Action
    values: dict[Parameter, FNode]  # of the parameters that are not objects
    operators: list[model.Operator]  # its segments, in order
    joints: list[model.Constraint]


def instances(action: Action, formulas: Formulas, epsilon: Fraction) -> Iterator[Instance]:
    plain = [each for each in action.parameters if not each.type.is_user_type()]
    ranges = [values_of(each.type, f"the parameter {each.name}") for each in plain]
    if prod(map(len, ranges)) > MOST_VALUES:
        raise UnsupportedError(f"the parameters of {action.name} have over {MOST_VALUES:,} values")
    parts = segments(action) if isinstance(action, DurativeAction) else [action]
    for row in product(*ranges):
        constants = action.environment.expression_manager.auto_promote(row)
        formulas.values = dict(zip(plain, constants, strict=True))
        operators = [actions.operator(part, formulas, epsilon) for part in parts]
        for k, operator in enumerate(operators):
            kind = ("action", row, k) if row or k else "action"
            operators[k] = replace(operator, name=formulas.name(kind, action.name))
        joints = [_join(operators, k, formulas, epsilon) for k in range(1, len(operators))]
        yield Instance(action, formulas.values, operators, joints)
    formulas.values = {}


def _join(
    operators: list[model.Operator], k: int, formulas: Formulas, epsilon: Fraction
) -> model.Constraint:
    """Lets segment k take a token from the one before. Its predicate is the constraint's first."""
    before, after = operators[k - 1 : k + 1]
    terms = tuple(each.name for each in after.parameters)
    token = model.Atom(formulas.name("own", f"due-{after.name}"), terms)
    given, taken = (
        model.Effect(model.SetAtom(token, True), True),
        model.Effect(model.SetAtom(token, False)),
    )
    needs = replace(after.condition, at_start=model.And((token, after.condition.at_start)))
    operators[k - 1] = replace(before, effects=(*before.effects, given))
    operators[k] = replace(after, condition=needs, effects=(*after.effects, taken))
    times = (JOINT * float(epsilon),)
    return model.Constraint("always-within", times, (token, model.Not(token)), after.parameters)
