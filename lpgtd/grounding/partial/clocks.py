"""Prepares a problem whose costs read the time, so that grounding can turn them into curves.

The action that runs a clock becomes a fixed step at time 0. Its effects become timed changes, and
the clock glides between two timed values.
"""

from dataclasses import replace

from lpgtd.grounding.partial.envelopes import Unwrapped, all_wait, written
from lpgtd.partial import FixedStep
from lpgtd.pddl.lifted import Node, conjuncts, walk
from lpgtd.pddl.model import (
    TRUE,
    Arithmetic,
    Atom,
    Condition,
    Expression,
    Fluent,
    Not,
    Number,
    Operator,
    Problem,
    SetAtom,
    TimedChange,
    TotalTime,
    Update,
)

PROMPT = 0.01  # of its duration: an action that must start by then has no real choice


def with_clocks_fixed(problem: Problem, epsilon: float) -> Unwrapped | None:
    """None unless clocks are all that flows, and there is one or a cost reads a timed value."""
    runners = [operator for operator in problem.operators if operator.flows]
    if not runners:
        priced = replace(problem, clocks=frozenset())
        return Unwrapped(priced, ()) if _reads_timed_values(problem) else None
    others = tuple(operator for operator in problem.operators if not operator.flows)
    runner, rest = runners[0], replace(problem, operators=others)
    duration = _duration(runner, rest)
    if len(runners) > 1 or not duration or not _starts_at_once(runner, rest, epsilon):
        return None
    changes = _timed_changes(runner, rest, duration, epsilon)
    if not changes or not (all_wait(rest, others, changes) or _is_pinned(runner, rest, duration)):
        return None
    rest = replace(
        rest,
        timed=sorted([*problem.timed, *changes], key=lambda change: change.time),
        metric=replace(problem.metric, expression=_lasting(problem.metric.expression, duration)),
        clocks=frozenset(flow.update.fluent.function for flow in runner.flows),
    )
    return Unwrapped(rest, (FixedStep(0.0, runner.name, duration),))


def _timed_functions(problem: Problem) -> set[str]:
    return {c.fluent.function for c in problem.timed_changes() if isinstance(c, Update)}


def _updated_functions(problem: Problem) -> set[str]:
    changes = (effect.change for operator in problem.operators for effect in operator.effects)
    return {change.fluent.function for change in changes if isinstance(change, Update)}


def _functions(*nodes: Node) -> set[str]:
    return {leaf.function for node in nodes for leaf, _ in walk(node) if isinstance(leaf, Fluent)}


def _reads_timed_values(problem: Problem) -> bool:
    """Whether an effect on a fluent of the metric does."""
    if not (passive := _timed_functions(problem) - _updated_functions(problem)):
        return False
    priced = _functions(problem.metric.expression)
    return any(
        passive & _functions(each.change.value, each.condition.at_start, each.condition.at_end)
        for operator in problem.operators
        for each in operator.effects
        if isinstance(each.change, Update) and each.change.fluent.function in priced
    )


def _constant(node: Expression, problem: Problem) -> float | None:
    if isinstance(node, Arithmetic):
        left, right = _constant(node.left, problem), _constant(node.right, problem)
        if left is None or right is None:
            return None
        quotient = left / right if right else None
        results = {"+": left + right, "-": left - right, "*": left * right, "/": quotient}
        return results[node.operator]
    if isinstance(node, Fluent):
        changes = node.function in _timed_functions(problem) | _updated_functions(problem)
        return None if changes else problem.values.get(node.function, {}).get(node.terms)
    return node.value if isinstance(node, Number) else None


def _duration(runner: Operator, rest: Problem) -> float | None:
    """The longest that it may run. None if a shorter run may be better for the metric."""
    bounds = [(each.operator, _constant(each.value, rest)) for each in runner.duration]
    known = [(operator, value) for operator, value in bounds if value is not None]
    least = max([0.0, *(value for operator, value in known if operator != "<=")])
    most = min((value for operator, value in known if operator != ">="), default=-1.0)
    is_timed = _lasting(rest.metric.expression, 0.0) != rest.metric.expression
    return None if len(known) < len(bounds) or most < least or (is_timed and most > least) else most


def _literal(part: Condition) -> SetAtom | None:
    """The change that makes the condition true, if it is a literal."""
    atom = part.part if isinstance(part, Not) else part
    return SetAtom(atom, atom is part) if isinstance(atom, Atom) else None


def _starts_at_once(runner: Operator, rest: Problem, epsilon: float) -> bool:
    """Whether the runner can start at 0 and run to its end, whatever the other actions do."""
    when = runner.condition
    if runner.parameters or runner.preferences or (when.over_all, when.at_end) != (TRUE, TRUE):
        return False
    foreign = {atom.predicate for operator in rest.operators for atom in written(operator)}
    foreign |= {rule.predicate for rule in rest.rules}
    early = (change for time, change in rest.timed if time < epsilon)
    foreign |= {change.atom.predicate for change in early if isinstance(change, SetAtom)}
    return all(
        need is not None
        and need.atom.predicate not in foreign
        and (need.atom.terms in rest.atoms.get(need.atom.predicate, ())) == need.value
        for need in map(_literal, conjuncts(when.at_start))
    )


def _is_pinned(runner: Operator, rest: Problem, duration: float) -> bool:
    """Whether a timed literal soon takes away for good what the runner needs to start."""
    last = {c.atom: (time, c.value) for time, c in rest.timed if isinstance(c, SetAtom)}
    return any(
        last[need.atom][0] <= PROMPT * duration and last[need.atom][1] != need.value
        for need in map(_literal, conjuncts(runner.condition.at_start))
        if need is not None and need.atom in last
    )


def _timed_changes(
    runner: Operator, rest: Problem, duration: float, epsilon: float
) -> list[TimedChange] | None:
    """All that the runner does, if that is plain, and if nothing else sets its clocks."""
    effects, clocks = runner.effects, [flow.update.fluent.function for flow in runner.flows]
    is_plain = not any(each.variables or each.conditional for each in (*effects, *runner.flows))
    if not is_plain or any(isinstance(effect.change, Update) for effect in effects):
        return None
    changes = [TimedChange(duration * effect.at_end, effect.change) for effect in effects]
    near = (c for time, c in rest.timed if min(time, abs(time - duration)) < epsilon)
    timed = {change.atom for change in near if isinstance(change, SetAtom)}
    if len(set(clocks)) < len(clocks) or not timed.isdisjoint(written(runner)):
        return None
    for flow in runner.flows:
        clock = flow.update.fluent
        first, speed = _constant(clock, rest), _constant(flow.update.value, rest)
        if first is None or speed is None or _functions(flow.update.value).intersection(clocks):
            return None
        speed *= 1 if flow.update.operator == "increase" else -1
        for time in (0.0, duration):
            changes.append(TimedChange(time, Update("assign", clock, Number(first + speed * time))))
    return changes


def _lasting(node: Expression, duration: float) -> Expression:
    """The metric of a plan that ends with the clock."""
    if isinstance(node, Arithmetic):
        left, right = _lasting(node.left, duration), _lasting(node.right, duration)
        return Arithmetic(node.operator, left, right)
    return Number(duration) if isinstance(node, TotalTime) else node
