"""Normalises action schemas into clauses, which are the units of exploration and instantiation."""

from __future__ import annotations

import math
from dataclasses import dataclass

from lpgtd.grounding.core.relations import Database
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    And,
    Arithmetic,
    Atom,
    Comparison,
    Condition,
    Duration,
    Effect,
    Fluent,
    Forall,
    Not,
    Number,
    Operator,
    Or,
    Parameter,
    Problem,
    SetAtom,
    TimedCondition,
    Update,
)
from lpgtd.task import Part

ByPart = tuple[list[Condition], ...]  # conjuncts at start, over all and at end
_ALWAYS = TimedCondition()


@dataclass
class Clause:
    """An action schema with its plain effects, or its effects under one forall and when."""

    operator: Operator
    parameters: tuple[Parameter, ...]  # the schema's, then the quantified ones
    conditions: ByPart
    effects: list[Effect]
    parent: Clause | None = None
    has_children: bool = False


class Statics:
    """Tells the predicates and functions that never change from the others."""

    def __init__(self, problem: Problem) -> None:
        changes = [effect.change for operator in problem.operators for effect in operator.effects]
        changes += problem.timed_changes()
        self.derived = {rule.predicate for rule in problem.rules}
        self.predicates = {c.atom.predicate for c in changes if isinstance(c, SetAtom)}
        self.functions = {c.fluent.function for c in changes if isinstance(c, Update)}

    def changes(self, node: lifted.Node) -> bool:
        """Whether the value of a formula can depend on anything but its variables."""
        if isinstance(node, Atom):
            return node.predicate in self.predicates or node.predicate in self.derived
        if isinstance(node, Fluent):
            return node.function in self.functions
        return isinstance(node, Duration) or any(map(self.changes, lifted.children(node)))


def normalise(problem: Problem, database: Database) -> list[Clause]:
    """The clauses of all actions, followed by those of their effects."""
    partial = {
        function
        for function, parameters in problem.functions.items()
        if len(problem.values.get(function, ()))
        < math.prod(len(database.members(parameter.types)) for parameter in parameters)
    }
    actions, effects = [], []
    for operator in problem.operators:
        plain, groups = _grouped(operator.effects)
        action = Clause(operator, operator.parameters, _by_part(operator.condition), plain)
        actions.append(action)
        for (variables, condition), group in groups.items():
            parameters = operator.parameters + variables
            effects.append(Clause(operator, parameters, _by_part(condition), group, action))
            action.has_children = True
            for part, conjuncts in zip(Part, effects[-1].conditions, strict=True):
                action.conditions[part].extend(_decided(And(tuple(conjuncts)), variables, partial))
    return actions + effects


def _grouped(
    effects: tuple[Effect, ...],
) -> tuple[list[Effect], dict[tuple[tuple[Parameter, ...], TimedCondition], list[Effect]]]:
    plain = []
    groups: dict[tuple[tuple[Parameter, ...], TimedCondition], list[Effect]] = {}
    for effect in effects:
        if effect.variables or effect.condition != _ALWAYS:
            groups.setdefault((effect.variables, effect.condition), []).append(effect)
        else:
            plain.append(effect)
    return plain, groups


def _by_part(condition: TimedCondition) -> ByPart:
    return tuple(map(lifted.conjuncts, (condition.at_start, condition.over_all, condition.at_end)))


def _decided(
    when: Condition, variables: tuple[Parameter, ...], partial: set[str]
) -> list[Condition]:
    """A step is inapplicable if an undefined value leaves a `when` neither true nor false."""
    defined = tuple(
        Forall(quantified, Comparison("=", side, side))
        for node, quantified in lifted.walk(when)
        if isinstance(node, Comparison)
        for side in (node.left, node.right)
        if any(_doubtful(each, partial) for each, _ in lifted.walk(side))
    )
    return [Forall(variables, Or((And(defined), when, Not(when))))] if defined else []


def _doubtful(node: lifted.Node, partial: set[str]) -> bool:
    if isinstance(node, Arithmetic) and node.operator == "/":
        return not isinstance(node.right, Number) or node.right.value == 0
    return isinstance(node, Fluent) and node.function in partial
