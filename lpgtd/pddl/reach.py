"""Whether one more object, which no fact names, could make a difference to a problem.

No atom of such an object is true at first, and none of its fluents has a value. The object stays
that way if every variable is guarded: bound to the object, the variable's action cannot run, or
its quantifier's body has the neutral truth value.
"""

from collections.abc import Iterator

from lpgtd.pddl import model
from lpgtd.pddl.model import Condition, Expression, Parameter


def reaches_a_new_object(problem: model.Problem) -> bool:
    """False only if an unnamed object of any type changes neither the plans nor their costs."""
    return next(_Reach(problem).unguarded(), None) is not None


class _Reach:
    def __init__(self, problem: model.Problem) -> None:
        self._problem = problem
        self._derived = {rule.predicate for rule in problem.rules}
        # Concurrent actions may give these to each other, in time for a condition over all.
        self._early = self._derived | {
            effect.change.atom.predicate
            for operator in problem.operators
            for effect in operator.effects
            if isinstance(effect.change, model.SetAtom)
            and effect.change.value
            and not effect.at_end
        }

    def unguarded(self) -> Iterator[Parameter]:
        problem = self._problem
        for operator in problem.operators:
            yield from self._in_operator(operator)
        for preference in problem.preferences:
            yield from preference.variables
        for constraint in problem.all_constraints:
            yield from constraint.variables
            for formula in constraint.formulas:
                yield from self._in_condition(formula)
        for condition in (problem.goal, *(rule.body for rule in problem.rules)):
            yield from self._in_condition(condition)

    def _in_operator(self, operator: model.Operator) -> Iterator[Parameter]:
        for parameter in operator.parameters:
            undefined = any(_reads(bound.value, parameter.name) for bound in operator.duration)
            if not undefined and not self._fails(operator.condition, parameter.name):
                yield parameter
        conditions = [operator.condition]
        for effect in (*operator.effects, *operator.flows):
            yield from (v for v in effect.variables if not self._fails(effect.condition, v.name))
            conditions.append(effect.condition)
        for preference in operator.preferences:
            yield from preference.variables
            conditions.append(preference.condition)
        for each in conditions:
            yield from self._in_condition(model.And((each.at_start, each.over_all, each.at_end)))

    def _in_condition(self, condition: Condition) -> Iterator[Parameter]:
        match condition:
            case model.Forall(variables, part) | model.Exists(variables, part):
                neutral = isinstance(condition, model.Forall)
                for variable in variables:
                    if _truth(part, variable.name, self._derived) is not neutral:
                        yield variable
                yield from self._in_condition(part)
            case model.Not(part):
                yield from self._in_condition(part)
            case model.And(parts) | model.Or(parts):
                for part in parts:
                    yield from self._in_condition(part)

    def _fails(self, condition: model.TimedCondition, variable: str) -> bool:
        later = model.And((condition.over_all, condition.at_end))
        return (
            _truth(condition.at_start, variable, self._derived) is False
            or _truth(later, variable, self._early) is False
        )


def _truth(condition: Condition, variable: str, unknown: set[str]) -> bool | None:
    """The value with the new object for `variable`, or None. `unknown` predicates may hold."""
    match condition:
        case model.Atom(predicate, terms) if variable in terms and predicate not in unknown:
            return False
        case model.Not(part):
            value = _truth(part, variable, unknown)
            return None if value is None else not value
        case model.And(parts) | model.Or(parts):
            deciding = isinstance(condition, model.Or)
            values = [_truth(part, variable, unknown) for part in parts]
            return deciding if deciding in values else None if None in values else not deciding
    return None


def _reads(expression: Expression, variable: str) -> bool:
    if isinstance(expression, model.Arithmetic):
        return _reads(expression.left, variable) or _reads(expression.right, variable)
    return isinstance(expression, model.Fluent) and variable in expression.terms
