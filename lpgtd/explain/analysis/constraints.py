"""Trajectory constraints and preferences that no plan can meet, and preferences without weight."""

from __future__ import annotations

from collections.abc import Iterator

from lpgtd.explain.analysis.reach import Reach
from lpgtd.explain.model.places import Places
from lpgtd.explain.model.spans import END, show_time, ticks
from lpgtd.explain.model.world import World, signed_atoms
from lpgtd.findings import Finding
from lpgtd.pddl import lifted, model

_SEPARATIONS = 100  # ticks that the analysis may have put between happenings


def unmet_constraints(reach: Reach, places: Places) -> Iterator[Finding]:
    for source in reach.world.problem.constraints:
        for constraint in reach.world.instances(source):
            if cause := _obstacle(constraint, reach):
                text = f"the constraint {lifted.show_constraint(constraint, {})} can never be met"
                yield Finding("unmet-constraint", f"{text}: {cause}", places.constraint(source))


def lost_preferences(reach: Reach, places: Places) -> Iterator[Finding]:
    for name, outer, sources in reach.world.problem.preferences:
        parts = (each._replace(variables=outer + each.variables) for each in sources)
        causes = (_obstacle(each, reach) for part in parts for each in reach.world.instances(part))
        if cause := next(filter(None, causes), None):
            text = f"every plan violates the preference {name}: {cause}"
            yield Finding("lost-preference", text, places.preference(name))


def unweighted_preferences(world: World, places: Places) -> Iterator[Finding]:
    nodes = (node for node, _ in lifted.walk(world.problem.metric.expression))
    counted = {
        n.terms for n in nodes if isinstance(n, model.Fluent) and n.function == model.VIOLATIONS
    }
    for name in world.problem.preference_names:
        if (name,) not in counted:
            text = f"the metric has no (is-violated {name}), so the planner ignores that preference"
            yield Finding("unweighted-preference", text, places.preference(name))


def _obstacle(constraint: model.Constraint, reach: Reach) -> str | None:
    """Why a constraint fails in every plan, if the times at which its formulas hold show it."""
    operator, times, (first, *others), variables = constraint
    if variables or operator == "at-most-once" or (len(times) == 2 and times[0] == times[1]):
        return None
    if others:
        return _owed(constraint, reach)
    text, spans = lifted.show(first), reach.times(reach.world.formula(first, {}))
    if not spans:
        return f"{text} can never hold"
    if operator == "always" and _initially(first, reach.world) is False:
        return f"{text} is false in the initial state"
    if times and reach.world.problem.temporal and spans[0][0] > ticks(times[0]) + _SEPARATIONS:
        return f"{text} cannot hold before {show_time(spans[0][0])}"
    if operator in ("at end", "always", "hold-after") and spans[-1][1] != END:
        return f"a timed literal makes {text} false at {show_time(spans[-1][1])}, and it stays so"
    return None


def _owed(constraint: model.Constraint, reach: Reach) -> str | None:
    """For an operator with two formulas, of which the first may hold from the start."""
    first, second = constraint.formulas
    if not _initially(first, reach.world):
        return None
    if constraint.operator == "sometime-before":
        return f"{lifted.show(first)} holds in the initial state, and nothing comes before that"
    if not reach.times(reach.world.formula(second, {})):
        return f"{lifted.show(first)} holds at first, and {lifted.show(second)} can never hold"
    return None


def _initially(condition: model.Condition, world: World) -> bool | None:
    """None if it depends on rules, or on timed literals at time 0."""
    derived = any(atom.predicate in world.derived for atom, _ in signed_atoms(condition))
    if derived or any(change.time == 0 for change in world.problem.timed[:1]):
        return None
    spans = Reach(world, {}).times(world.formula(condition, {}))
    return bool(spans) and spans[0][0] == 0
