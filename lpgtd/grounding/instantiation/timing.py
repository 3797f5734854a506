"""Rewrites the lifted problem where its times are very large, or an action may take no time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from decimal import Decimal
from typing import Any, Literal

from lpgtd.grounding.instantiation.clauses import Statics
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    TRUE,
    And,
    Arithmetic,
    Atom,
    Comparison,
    Condition,
    Duration,
    DurationConstraint,
    Expression,
    Flow,
    Fluent,
    Number,
    Operator,
    Or,
    Problem,
    SetAtom,
    TimedCondition,
    TotalTime,
)

FINE_TIMES = 1e10  # up to here a tick is a millionth, and sums of times stay far below FOREVER
COARSE_UNIT = 100
NO_TIME = (DurationConstraint("=", Number(0.0)),)

_Use = tuple[Atom | Fluent, Literal["read", "add", "delete", "increase", "assign"]]


def largest_time(problem: Problem) -> float:
    """A bound on the timed changes' times, and on the least durations in the initial state."""
    bounds = [bound for operator in problem.operators for bound in operator.duration]
    durations = [_magnitudes(b.value, problem)[1] for b in bounds if b.operator != "<="]
    return max([0.0, *durations, *(change.time for change in problem.timed[-1:])])


def _magnitudes(node: Expression, problem: Problem) -> tuple[float, float]:
    """Roughly the least absolute value other than 0, and a bound on the greatest."""
    if isinstance(node, Arithmetic):
        (low, high), (least, most) = (_magnitudes(n, problem) for n in (node.left, node.right))
        if node.operator == "*":
            return low * least or 1.0, high * most
        if node.operator == "/":
            return low / (most or 1.0) or 1.0, high / least
        return min(low, least), high + most
    if isinstance(node, Fluent):
        sizes = set(map(abs, problem.values.get(node.function, {}).values()))
    else:
        sizes = {abs(node.value)} if isinstance(node, Number) else set()
    return min(sizes - {0.0}, default=1.0), max(sizes, default=0.0)


def in_coarse_unit(problem: Problem) -> Problem:
    """The same problem with its times counted in hundreds, so that their ticks fit 64 bits."""
    unit = Number(float(COARSE_UNIT))

    def scaled(node: Any) -> Any:
        if isinstance(node, Duration | TotalTime):
            return Arithmetic("*", unit, node)
        if isinstance(node, DurationConstraint):
            return replace(node, value=Arithmetic("/", node.value, unit))
        if isinstance(node, Flow):
            rate = Arithmetic("*", unit, scaled(node.update.value))
            change = replace(node.update, value=rate)
            return replace(node, change=change, condition=scaled(node.condition))
        if is_dataclass(node) and not isinstance(node, type):
            return replace(node, **{f.name: scaled(getattr(node, f.name)) for f in fields(node)})
        return tuple(map(scaled, node)) if type(node) is tuple else node

    return replace(
        problem,
        operators=scaled(problem.operators),
        metric=scaled(problem.metric),
        timed=[change._replace(time=coarse(change.time)) for change in problem.timed],
        time_unit=COARSE_UNIT,
    )


def coarse(time: float) -> float:
    """A time in the coarse unit, with its decimal digits kept."""
    return float(Decimal(repr(time)) / COARSE_UNIT)


def least_epsilon(largest: float) -> float:
    """The separation that a plan's floating-point times can still show, up to the usual one."""
    return min(4 * math.ulp(largest), 0.001)


def with_zero_durations(problem: Problem) -> Problem:
    """Adds a copy that takes no time of each action that may, if it has conditions over all.

    Those conditions hold of an empty interval, so the copy has none. Nothing flows in no time
    either, so an action with flows gets a copy without them for where its duration must be 0.
    """
    guarded = [operator for operator in problem.operators if has_invariants(operator)]
    changing = Statics(problem).functions if guarded or problem.continuous else set()
    changing = {*changing, *(f.update.fluent.function for o in problem.operators for f in o.flows)}

    def positive(node: Expression) -> bool:
        if isinstance(node, Arithmetic) and node.operator == "@":
            return True  # a partial Task may do without the copy
        if isinstance(node, Arithmetic):
            return node.operator != "-" and positive(node.left) and positive(node.right)
        if isinstance(node, Fluent) and node.function not in changing:
            return min(problem.values.get(node.function, {}).values(), default=1) > 0
        return isinstance(node, Number) and node.value > 0

    copies = [
        _in_no_time(operator)
        for operator in guarded
        if not any(bound.operator != "<=" and positive(bound.value) for bound in operator.duration)
        and not _surely_interferes(operator)
    ]
    operators = list(problem.operators)
    for place, operator in enumerate(problem.operators):
        limits = [
            b.value for b in operator.duration if b.operator != ">=" and not positive(b.value)
        ]
        if operator.flows and limits:
            lasts = (Comparison(">", limit, Number(0.0)) for limit in limits)
            operators[place] = _needing(operator, *lasts)
            copies.append(_without_flows(operator, limits))
    return replace(problem, operators=(*operators, *copies)) if copies else problem


def has_invariants(operator: Operator) -> bool:
    conditions = [operator.condition, *(effect.condition for effect in operator.effects)]
    conditions += (soft.condition for soft in operator.preferences)
    return any(condition.over_all != TRUE for condition in conditions)


def _needing(operator: Operator, *at_start: Condition) -> Operator:
    needs = And((operator.condition.at_start, *at_start))
    return replace(operator, condition=replace(operator.condition, at_start=needs))


def _timeless(operator: Operator) -> Operator:
    """With a duration of 0, where its bounds allow that."""
    allowed = (Comparison(bound.operator, Number(0.0), bound.value) for bound in operator.duration)
    return replace(_needing(operator, *allowed), duration=NO_TIME, flows=())


def _without_flows(operator: Operator, limits: list[Expression]) -> Operator:
    forced = Or(tuple(Comparison("<=", limit, Number(0.0)) for limit in limits))
    return replace(_timeless(_needing(operator, forced)), zero="flowless")


def _in_no_time(operator: Operator) -> Operator:
    forced = any(bound.operator == "=" for bound in operator.duration)
    operator = _timeless(operator)
    effects = (replace(e, condition=replace(e.condition, over_all=TRUE)) for e in operator.effects)
    soft = (p._replace(condition=replace(p.condition, over_all=TRUE)) for p in operator.preferences)
    return replace(
        operator,
        zero="forced" if forced else "chosen",
        condition=replace(operator.condition, over_all=TRUE),
        effects=tuple(effects),
        preferences=tuple(soft),
    )


def _surely_interferes(operator: Operator) -> bool:
    """Whether the start and end of every instance conflict, so that they cannot coincide."""
    return any(
        first == last and (early != late or early == "assign")
        for first, early in _uses(operator, at_end=False)
        for last, late in _uses(operator, at_end=True)
    )


def _uses(operator: Operator, at_end: bool) -> Iterator[_Use]:
    """What the start or end reads and writes in any case."""
    read: list[lifted.Node] = [operator.condition.at_end if at_end else operator.condition.at_start]
    read += [] if at_end else [bound.value for bound in operator.duration]
    for leaf, quantified in (each for node in read for each in lifted.walk(node)):
        if isinstance(leaf, Atom | Fluent) and not quantified:
            yield leaf, "read"
    effects = [effect for effect in operator.effects if effect.at_end == at_end]
    changes = (effect.change for effect in effects)
    added = {c.atom.predicate for c in changes if isinstance(c, SetAtom) and c.value}
    for effect in effects:
        change = effect.change
        if effect.variables or effect.condition != TimedCondition():
            continue
        if not isinstance(change, SetAtom):
            additive = change.operator in ("increase", "decrease")
            yield change.fluent, "increase" if additive else "assign"
        elif change.value or change.atom.predicate not in added:  # an add overrides a delete
            yield change.atom, "add" if change.value else "delete"


def reads_duration(operator: Operator) -> bool:
    """Whether ?duration is in one of its conditions or effects."""
    conditions = (operator.condition, *(effect.condition for effect in operator.effects))
    nodes: list[lifted.Node] = [p for c in conditions for p in (c.at_start, c.over_all, c.at_end)]
    nodes += [e.change.value for e in operator.effects if not isinstance(e.change, SetAtom)]
    return any(isinstance(leaf, Duration) for node in nodes for leaf, _ in lifted.walk(node))
