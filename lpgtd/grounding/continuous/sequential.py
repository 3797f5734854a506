"""Continuous effects as effects at end, for plans in which nothing else touches a flowing fluent.

An atom locks the fluent while it flows. Its value is then linear in time and only the action itself
can see it, so a condition over all holds throughout if it holds for the first and the last value.
Walkplan and the moves on resources and routes work on the result as on any problem.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from functools import reduce

from lpgtd.grounding.continuous import rewriting
from lpgtd.grounding.continuous.rewriting import PARTS, functions_read, reading
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    And,
    Arithmetic,
    Atom,
    Comparison,
    Condition,
    Effect,
    Exists,
    Expression,
    Fluent,
    Forall,
    Not,
    Operator,
    Or,
    Parameter,
    Problem,
    SetAtom,
    Update,
)
from lpgtd.task import Part

_OPPOSITES = {"<": ">=", "<=": ">", ">=": "<", ">": "<="}


def is_exact(problem: Problem) -> bool:
    """Whether the locks keep out everything that could see or change a fluent while it flows."""
    flowing = rewriting.flowing_functions(problem)
    watchers = [c for c in problem.all_constraints if c.operator != "at end"]
    seen = functions_read((*watchers, *problem.rules, *(o.preferences for o in problem.operators)))
    seen.update(change.fluent.function for _, change in problem.timed if isinstance(change, Update))
    return seen.isdisjoint(flowing) and all(map(_has_plain_flows, problem.operators))


def _has_plain_flows(operator: Operator) -> bool:
    own = {flow.update.fluent.function for flow in operator.flows}
    early = rewriting.updates(effect for effect in operator.effects if not effect.at_end)
    late = rewriting.updates(e for e in operator.effects if e.at_end and e.conditional)
    guards = functions_read(tuple(effect.condition.over_all for effect in operator.effects))
    return (
        not any(flow.variables or flow.conditional for flow in operator.flows)
        and functions_read(operator.flows).isdisjoint(each.fluent.function for each in early)
        and own.isdisjoint([*guards, *(each.fluent.function for each in late)])
    )


def sequential(problem: Problem) -> Problem:
    """A problem without continuous effects, whose plans are plans of this one if it `is_exact`."""
    flowing, changing = rewriting.flowing_functions(problem), rewriting.changing_functions(problem)
    operators = tuple(_Rewriter(each, flowing, changing).operator() for each in problem.operators)
    return replace(problem, operators=operators)


def _lock(fluent: Fluent) -> Atom:
    return Atom(f"(flowing {fluent.function})", fluent.terms)


class _Rewriter:
    def __init__(self, operator: Operator, flowing: Set[str], changing: Set[str]) -> None:
        effects = tuple(rewriting.without_scaling(each, flowing) for each in operator.effects)
        self._operator = replace(operator, effects=effects)
        self._flowing, self._changing = flowing, changing
        amounts: dict[Fluent, list[Expression]] = {}
        for flow in (flow for flow in operator.flows if not (flow.variables or flow.conditional)):
            amounts.setdefault(flow.update.fluent, []).append(rewriting.amount(flow))
        self._own: Mapping[Fluent, Expression] = {
            fluent: reduce(lambda left, right: Arithmetic("+", left, right), parts)
            for fluent, parts in amounts.items()
        }

    def operator(self) -> Operator:
        old = self._operator
        condition = replace(
            old.condition,
            over_all=self._throughout(old.condition.over_all, True),
            at_end=reading(old.condition.at_end, self._last),
        )
        memories, unchanged = self._rate_memories()
        effects = (*map(self._effect, old.effects), *self._flow_effects(), *memories)
        new = replace(old, condition=condition, effects=effects, flows=())
        start, over_all, end = map(self._unlocked, Part)
        return rewriting.with_conditions(new, (start, [*over_all, *unchanged], end))

    def _last(self, fluent: Fluent) -> Expression:
        """Its value just before the end."""
        return Arithmetic("+", fluent, self._own[fluent]) if fluent in self._own else fluent

    def _throughout(self, condition: Condition, positive: bool) -> Condition:
        """In negation normal form, with each comparison for both the first and the last value."""
        if not any(
            fluent in self._own for fluent, _ in rewriting.mentions([condition], self._flowing)
        ):
            return condition if positive else Not(condition)
        if isinstance(condition, Not):
            return self._throughout(condition.part, not positive)
        if isinstance(condition, And | Or):
            parts = tuple(self._throughout(part, positive) for part in condition.parts)
            return And(parts) if isinstance(condition, And) == positive else Or(parts)
        if isinstance(condition, Forall | Exists):
            quantifier = Forall if isinstance(condition, Forall) == positive else Exists
            return quantifier(condition.variables, self._throughout(condition.part, positive))
        assert isinstance(condition, Comparison)
        operators = [condition.operator] if positive else _negated(condition.operator)
        firsts = [replace(condition, operator=operator) for operator in operators]  # type: ignore[arg-type]
        return Or(tuple(And((c, reading(rewriting.closed(c), self._last))) for c in firsts))

    def _effect(self, effect: Effect) -> Effect:
        if not effect.at_end:
            return effect
        guard = replace(effect.condition, at_end=reading(effect.condition.at_end, self._last))
        return replace(effect, change=reading(effect.change, self._last), condition=guard)

    def _flow_effects(self) -> Iterator[Effect]:
        late = rewriting.updates(effect for effect in self._operator.effects if effect.at_end)
        assigned = {update.fluent for update in late if update.operator == "assign"}
        for flow in self._operator.flows:
            target = flow.update.fluent
            if target not in assigned:
                yield rewriting.at_end(flow, target, rewriting.amount(flow))
            yield Effect(SetAtom(_lock(target), True), False, flow.variables)
            yield Effect(SetAtom(_lock(target), False), True, flow.variables)

    def _rate_memories(self) -> tuple[list[Effect], list[Condition]]:
        """A rate that other steps could change is noted at the start, and must stay the same."""
        effects: list[Effect] = []
        conditions: list[Condition] = []
        for number, flow in enumerate(self._operator.flows):
            if functions_read(flow) & self._changing:
                target, rate = flow.update.fluent, flow.update.value
                memory = Fluent(f"(pace {number} {target.function})", target.terms)
                effects.append(Effect(Update("assign", memory, rate), False, flow.variables))
                conditions.append(Forall(flow.variables, Comparison("=", memory, rate)))
        return effects, conditions

    def _unlocked(self, part: Part) -> list[Condition]:
        """That no other action has locked what this part reads or writes."""
        return [
            Forall(quantified, Not(_lock(fluent))) if quantified else Not(_lock(fluent))
            for fluent, quantified in self._touched(part)
            if part == Part.AT_START or fluent not in self._own
        ]

    def _touched(self, part: Part) -> Iterator[tuple[Fluent, tuple[Parameter, ...]]]:
        operator = self._operator
        nodes: list[lifted.Node] = [getattr(operator.condition, PARTS[part])]
        nodes += [bound.value for bound in operator.duration if part == Part.AT_START]
        yield from rewriting.mentions(nodes, self._flowing)
        for effect in (*operator.effects, *operator.flows):
            nodes = [getattr(effect.condition, PARTS[part])]
            if part == (Part.AT_END if effect.at_end else Part.AT_START):
                nodes += [each for u in rewriting.updates([effect]) for each in (u.fluent, u.value)]
            for fluent, quantified in rewriting.mentions(nodes, self._flowing):
                yield fluent, effect.variables + quantified


def _negated(operator: str) -> list[str]:
    return ["<", ">"] if operator == "=" else [_OPPOSITES[operator]]
