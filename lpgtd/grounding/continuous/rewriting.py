"""What both ways of rewriting continuous effects share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    And,
    Arithmetic,
    Comparison,
    Condition,
    Duration,
    Effect,
    Expression,
    Flow,
    Fluent,
    Number,
    Operator,
    Parameter,
    Problem,
    SetAtom,
    TimedCondition,
    Update,
)

T = TypeVar("T")
Reading = Callable[[Fluent], Expression]

PARTS = ("at_start", "over_all", "at_end")
_CLOSED = {"<": "<=", ">": ">="}


def rate(flow: Flow) -> Expression:
    """With its sign."""
    update = flow.update
    return (
        update.value
        if update.operator == "increase"
        else Arithmetic("-", Number(0.0), update.value)
    )


def amount(flow: Flow) -> Expression:
    """What it adds over the whole action."""
    return Arithmetic("*", rate(flow), Duration())


def reading(node: T, read: Reading) -> T:
    """Any part of the model, with `read(fluent)` wherever it reads a fluent."""

    def mapped(part: Any) -> Any:
        if isinstance(part, Fluent):
            return read(part)
        if isinstance(part, Update):
            return replace(part, value=mapped(part.value))
        if is_dataclass(part) and not isinstance(part, type):
            return replace(part, **{f.name: mapped(getattr(part, f.name)) for f in fields(part)})
        if isinstance(part, tuple):
            items = map(mapped, part)
            return tuple(items) if type(part) is tuple else type(part)(*items)
        return part

    result: T = mapped(node)
    return result


def functions_read(node: object) -> set[str]:
    found: set[str] = set()

    def note(fluent: Fluent) -> Fluent:
        found.add(fluent.function)
        return fluent

    reading(node, note)
    return found


def mentions(
    nodes: Iterable[lifted.Node], functions: Set[str]
) -> Iterator[tuple[Fluent, tuple[Parameter, ...]]]:
    """The fluents of these functions, each with the variables that are quantified around it."""
    for leaf, quantified in (each for node in nodes for each in lifted.walk(node)):
        if isinstance(leaf, Fluent) and leaf.function in functions:
            yield leaf, quantified


def updates(effects: Iterable[Effect]) -> list[Update]:
    return [effect.change for effect in effects if not isinstance(effect.change, SetAtom)]


def _discrete_changes(problem: Problem) -> list[Update]:
    changes = updates(effect for operator in problem.operators for effect in operator.effects)
    return changes + [change for _, change in problem.timed if isinstance(change, Update)]


def changing_functions(problem: Problem) -> set[str]:
    """Those that discrete effects or timed values change."""
    return {change.fluent.function for change in _discrete_changes(problem)}


def assigned_functions(problem: Problem) -> set[str]:
    """Those that they change other than by adding."""
    changes = _discrete_changes(problem)
    return {c.fluent.function for c in changes if c.operator not in ("increase", "decrease")}


def flowing_functions(problem: Problem) -> set[str]:
    return {flow.update.fluent.function for each in problem.operators for flow in each.flows}


def closed(comparison: Comparison) -> Comparison:
    """The comparison as it holds at the bounds of an open interval in which it holds."""
    operator: Any = _CLOSED.get(comparison.operator, comparison.operator)
    return replace(comparison, operator=operator)


def without_scaling(effect: Effect, functions: Set[str]) -> Effect:
    """`scale-up` and `scale-down` of these functions as assignments, which show what they read."""
    change = effect.change
    if isinstance(change, SetAtom) or change.fluent.function not in functions:
        return effect
    if not change.operator.startswith("scale"):
        return effect
    value = Arithmetic("*" if change.operator == "scale-up" else "/", change.fluent, change.value)
    return replace(effect, change=Update("assign", change.fluent, value))


def with_conditions(operator: Operator, more: Iterable[Iterable[Condition]]) -> Operator:
    """With further conditions at start, over all and at end."""
    old = (getattr(operator.condition, part) for part in PARTS)
    parts = (And((own, *dict.fromkeys(new))) for own, new in zip(old, more, strict=True))
    return replace(operator, condition=TimedCondition(*parts))


def without_sums(problem: Problem) -> Problem:
    """Turns into plain effects at end the flows into functions that only the goal and metric read.

    No step can tell when such a sum grows, if its rate is constant and nothing assigns it.
    """
    read = functions_read((problem.operators, problem.rules))
    read |= functions_read(tuple(c for c in problem.all_constraints if c.operator != "at end"))
    read |= assigned_functions(problem)
    changing = changing_functions(problem)
    flows = [flow for operator in problem.operators for flow in operator.flows]
    read.update(f.update.fluent.function for f in flows if functions_read(f.update) & changing)

    def rewritten(operator: Operator) -> Operator:
        kept = tuple(flow for flow in operator.flows if flow.update.fluent.function in read)
        sums = (at_end(f, f.update.fluent, amount(f)) for f in operator.flows if f not in kept)
        return replace(operator, effects=(*operator.effects, *sums), flows=kept)

    return replace(problem, operators=tuple(map(rewritten, problem.operators)))


def at_end(flow: Flow, target: Fluent, value: Expression) -> Effect:
    """An increase at the end, for each binding for which the flow began."""
    return Effect(Update("increase", target, value), True, flow.variables, flow.condition)
