"""Values that actions or the metric read, but that `:init` lacks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from lpgtd.explain.analysis.wording import listed
from lpgtd.explain.model.formulas import Row, bound_fluent, fluents, show
from lpgtd.explain.model.instances import Exploration
from lpgtd.explain.model.places import DURATION, Places
from lpgtd.explain.model.weakening import without_vacuous_invariants
from lpgtd.explain.model.world import World
from lpgtd.findings import Finding, Note
from lpgtd.pddl import lifted, model
from lpgtd.pddl.model import Fluent, Operator, Problem, TimedCondition, Update

Missing = dict[Fluent, tuple[Operator, Fluent, Row]]  # each with a reader, its text and its objects


def missing_by_function(world: World) -> dict[str, Missing]:
    """The fluents that never get a value, although an action would need it.

    Only actions count that could run if there were no numbers. A value between an object and
    itself, such as a distance, is left out on purpose so often that it does not count.
    """
    problem = without_vacuous_invariants(world.problem)
    partial = {name for name in problem.functions if _is_partial(world, name)}
    reads = [(o, f) for o in problem.operators for f in _read(o) if f.function in partial]
    missing: dict[str, Missing] = {}
    if reads:
        exploration = Exploration(_without_numbers(problem))
        for operator, written in reads:
            for fluent, row in _unset(world, exploration, operator, written):
                missing.setdefault(fluent.function, {}).setdefault(fluent, (operator, written, row))
    return missing


def missing_values(world: World, places: Places) -> Iterator[Finding]:
    """One finding for each function with such fluents, and for each that the metric lacks."""
    yield from (about_missing(cases, places) for cases in missing_by_function(world).values())
    for fluent in fluents(world.problem.metric.expression):
        declared = fluent.function in world.problem.functions
        if declared and _is_partial(world, fluent.function) and _is_unset(world, fluent):
            text = f"the metric reads {show(fluent)}, which has no value in :init"
            yield Finding("missing-value", text, places.metric(fluent))


def about_missing(cases: Missing, places: Places) -> Finding:
    operator, written, row = next(iter(cases.values()))
    verb = "have" if len(cases) > 1 else "has"
    text = f"{listed(list(map(show, cases)))} {verb} no value in :init"
    text += f", so ({' '.join((operator.name, *row))}) can never run"
    note = Note(
        f"{operator.name} reads {show(written)}", places.within(operator.name, DURATION, written)
    )
    return Finding("missing-value", text, places.init(), (note,))


def _unset(
    world: World, exploration: Exploration, operator: Operator, written: Fluent
) -> Iterator[tuple[Fluent, Row]]:
    """The instances of a fluent that lack a value, each with the arguments of an action."""
    names = [parameter.name for parameter in operator.parameters]
    columns = [names.index(term) for term in written.terms if term in names]
    rows = {tuple(row[k] for k in columns): row for row in exploration.rows(operator)}
    for row in rows.values():
        fluent = bound_fluent(written, dict(zip(names, row, strict=True)))
        if _is_unset(world, fluent) and len(set(fluent.terms)) == len(fluent.terms):
            yield fluent, row


def _is_unset(world: World, fluent: Fluent) -> bool:
    return world.value(fluent) is None and fluent not in world.timed_values


def _is_partial(world: World, function: str) -> bool:
    """Whether some of its fluents have no value at first, and no action can give them one."""
    updates = (effect.change for _, effect in world.updaters.get(function, ()))
    if any(isinstance(update, Update) and update.operator == "assign" for update in updates):
        return False
    count = math.prod(len(world.members(p.types)) for p in world.problem.functions[function])
    return len(world.problem.values.get(function, ())) < count


def _read(operator: Operator) -> list[Fluent]:
    """The fluents that every run of the operator reads."""
    nodes = [bound.value for bound in operator.duration]
    for part in _parts(operator):
        for test in lifted.conjuncts(part):
            nodes += (test.left, test.right) if isinstance(test, model.Comparison) else ()
    for effect in operator.effects:
        if isinstance(update := effect.change, Update):
            sure = effect == model.Effect(update, effect.at_end)
            nodes += (update.value, update.fluent) if sure else ()
    return list(dict.fromkeys(fluent for node in nodes for fluent in fluents(node)))


def _parts(operator: Operator) -> tuple[model.Condition, ...]:
    timed = operator.condition
    return timed.at_start, timed.over_all, timed.at_end


def _without_numbers(problem: Problem) -> Problem:
    def plain(condition: model.Condition) -> model.Condition:
        parts = lifted.conjuncts(condition)
        return model.And(tuple(part for part in parts if not isinstance(part, model.Comparison)))

    unit = (model.DurationConstraint("=", model.Number(1.0)),)
    operators = (
        replace(
            operator,
            duration=unit * operator.durative,
            condition=TimedCondition(*map(plain, _parts(operator))),
            effects=tuple(e for e in operator.effects if isinstance(e.change, model.SetAtom)),
        )
        for operator in problem.operators
    )
    return replace(problem, operators=tuple(operators))
