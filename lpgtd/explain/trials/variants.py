"""Problems that are easier than a given one in a single respect."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from statistics import median_low

from lpgtd.explain.model.formulas import Literal
from lpgtd.pddl import lifted, model
from lpgtd.pddl.model import TRUE, Condition, Effect, Operator, Problem, SetAtom, TimedCondition


def with_fact(problem: Problem, literal: Literal) -> Problem:
    """The literal holds at first."""
    rows = [row for row in problem.atoms.get(literal.predicate, ()) if row != literal.terms]
    rows += [literal.terms] * literal.positive
    atoms = {**problem.atoms, literal.predicate: tuple(rows)}
    return replace(problem, atoms={name: rows for name, rows in atoms.items() if rows})


def with_values(problem: Problem, unset: Iterable[model.Fluent]) -> Problem:
    """Each of the fluents has the middle value of its function, or 1 if that has none."""
    values = {function: dict(known) for function, known in problem.values.items()}
    middles = {function: median_low(known.values()) for function, known in values.items() if known}
    for fluent in unset:
        values.setdefault(fluent.function, {})[fluent.terms] = middles.get(fluent.function, 1.0)
    return replace(problem, values=values)


def without_windows(problem: Problem, predicate: str, value: bool) -> Problem:
    """What timed literals give the predicate holds from the start, and they never undo it."""
    timed = []
    given: dict[tuple[str, ...], None] = {}
    for each in problem.timed:
        if not isinstance(each.change, SetAtom) or each.change.atom.predicate != predicate:
            timed.append(each)
        elif each.change.value == value:
            given[each.change.atom.terms] = None
    old = problem.atoms.get(predicate, ())
    rows = tuple(dict.fromkeys(old) | given) if value else tuple(r for r in old if r not in given)
    atoms = {name: each for name, each in {**problem.atoms, predicate: rows}.items() if each}
    return replace(problem, atoms=atoms, timed=tuple(timed))


def without_deadlines(problem: Problem, predicate: str, value: bool) -> Problem:
    """Each atom of the predicate keeps that value once its last window has opened."""
    kept, opened = [], set()
    for each in reversed(problem.timed):
        change = each.change
        if isinstance(change, SetAtom) and change.atom.predicate == predicate:
            if change.value == value:
                opened.add(change.atom)
            elif change.atom not in opened:
                continue
        kept.append(each)
    return replace(problem, timed=tuple(reversed(kept)))


def without_effects(problem: Problem, predicate: str, value: bool, name: str = "") -> Problem:
    """No action, or not the one of that name, gives the predicate that value."""

    def stays(effect: Effect) -> bool:
        change = effect.change
        return not isinstance(change, SetAtom) or (change.atom.predicate, change.value) != (
            predicate,
            value,
        )

    operators = (
        replace(each, effects=tuple(filter(stays, each.effects)))
        if name in ("", each.name)
        else each
        for each in problem.operators
    )
    return replace(problem, operators=tuple(operators))


def with_short_action(problem: Problem, name: str, duration: float) -> Problem:
    bounds = (model.DurationConstraint("=", model.Number(duration)),)
    operators = (replace(o, duration=bounds) if o.name == name else o for o in problem.operators)
    return replace(problem, operators=tuple(operators))


def without_conditions(problem: Problem, name: str) -> Problem:
    """Actions ignore the atoms of that predicate, or the comparisons that read that function."""

    def relaxed(operator: Operator) -> Operator:
        timed = operator.condition
        parts = (_ignoring(part, name) for part in (timed.at_start, timed.over_all, timed.at_end))
        return replace(operator, condition=TimedCondition(*parts))

    return replace(problem, operators=tuple(map(relaxed, problem.operators)))


def reads(node: lifted.Node, name: str) -> bool:
    if isinstance(node, model.Atom | model.Fluent):
        return name == (node.predicate if isinstance(node, model.Atom) else node.function)
    return any(reads(child, name) for child in lifted.children(node))


def _ignoring(node: Condition, name: str, positive: bool = True) -> Condition:
    match node:
        case model.Not(part):
            return model.Not(_ignoring(part, name, not positive))
        case model.And(parts) | model.Or(parts):
            return replace(node, parts=tuple(_ignoring(part, name, positive) for part in parts))
        case model.Forall(_, part) | model.Exists(_, part):
            return replace(node, part=_ignoring(part, name, positive))
    return (TRUE if positive else model.Or(())) if reads(node, name) else node
