"""What `check` finds, apart from the goals that can never hold."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from lpgtd.deadline import Deadline
from lpgtd.explain.analysis.borrowing import unreturned, unreturned_numbers
from lpgtd.explain.analysis.unreachable import Analysis
from lpgtd.explain.analysis.wording import counted, listed, show_spans
from lpgtd.explain.model.actions import NO_TIME, Action
from lpgtd.explain.model.formulas import Literal, conjuncts, operands, show
from lpgtd.explain.model.places import CONDITION, Places
from lpgtd.explain.model.spans import show_time
from lpgtd.explain.model.world import World, conditions_of, signed_atoms
from lpgtd.findings import Finding, Note
from lpgtd.pddl import lifted, model
from lpgtd.pddl.leniency import MOST_OF_A_KIND


def first_few(findings: Iterable[Finding]) -> list[Finding]:
    """A generated model repeats its faults, so the rest are only counted."""
    rest = iter(findings)
    kept = list(islice(rest, MOST_OF_A_KIND))
    if more := sum(1 for _ in rest):
        kept[-1] = replace(kept[-1], message=f"{kept[-1].message} (and {more} more of this kind)")
    return kept


def idle_actions(analysis: Analysis, budget: Deadline) -> list[Finding]:
    """The actions that can never run. Those with one cause share a finding."""
    groups: dict[str, tuple[Finding, list[str]]] = {}
    idle = deque(analysis.idle_operators)
    while idle and len(groups) < MOST_OF_A_KIND and (budget.left > 0 or not groups):
        finding = analysis.about_operator(operator := idle.popleft(), budget.share(0.4))
        groups.setdefault(finding.message.partition(" can never run")[2], (finding, []))[1].append(
            operator.name
        )
    findings = [
        replace(finding, message=f"{counted('the action', names)} can never run{cause}")
        for cause, (finding, names) in groups.items()
    ]
    if idle:
        note = Note(f"{listed([operator.name for operator in idle])} can never run either")
        findings[-1] = replace(findings[-1], notes=(*findings[-1].notes, note))
    return findings


def self_defeating(world: World, places: Places) -> Iterator[Finding]:
    """The operators that undo their own condition over all, whatever the objects."""
    for operator in world.problem.operators:
        starts = [e.change for e in operator.effects if e == model.Effect(e.change)]
        adds = (e.change for e in operator.effects if not e.at_end)
        added = {c.atom.predicate for c in adds if isinstance(c, model.SetAtom) and c.value}
        for part in lifted.conjuncts(operator.condition.over_all):
            for atom, true in signed_atoms(part):
                plain = part == (atom if true else model.Not(atom))
                restored = true and atom.predicate in added
                if plain and not restored and model.SetAtom(atom, not true) in starts:
                    text = f"{operator.name} needs {lifted.show(part)} over all"
                    place = places.within(operator.name, CONDITION, part, "over all")
                    yield Finding(
                        "deleted-invariant", f"{text}, but its own start undoes it", place
                    )


def only_from_init(world: World) -> list[str]:
    """The predicates that are needed true, but that no action adds and no rule derives."""
    needed = (name for name, asked in world.needed.items() if True in asked)
    return [
        name for name in needed if (name, True) not in world.setters and name not in world.derived
    ]


def never_added(world: World, places: Places) -> Iterator[Finding]:
    timed = {atom.predicate for atom, states in world.timed_atoms.items() if any(states.values())}
    for name in only_from_init(world):
        if name not in world.problem.atoms and name not in timed:
            text = f"the predicate {name} is needed, but nothing adds it and :init lacks it"
            yield Finding("never-added", text, places.declaration(name))


def never_returned(world: World, places: Places) -> Iterator[Finding]:
    for operator, effect, atom in unreturned(world):
        text = f"{operator.name} takes {lifted.show(atom)}, and no action gives it back"
        yield Finding("never-returned", text, places.change(operator.name, effect))
    for operator, effect, update in unreturned_numbers(world):
        text = f"{operator.name} takes from {lifted.show(update.fluent)} and does not give it back"
        yield Finding(
            "never-returned", f"{text}, as others do", places.change(operator.name, effect)
        )


def short_windows(analysis: Analysis) -> Iterator[Finding]:
    """The windows of conditions that actions need only over all, and that none of them fits."""
    world, users = analysis.world, defaultdict(list)
    others = {v for goal in world.goals for v in operands(goal.formula)}
    for action in analysis.actions:
        others.update(operands(action.at_start), operands(action.at_end))
        others.update(v for change in action.changes for v in operands(change.condition))
        for need in conjuncts(action.over_all):
            if isinstance(need, Literal) and need.atom in world.timed_atoms:
                users[need].append(action)
            else:
                others.update(operands(need))
    for need, actions in users.items():
        if need not in others and (need.predicate, need.positive) not in world.setters:
            yield from _short_windows(analysis, need, actions)


def _short_windows(analysis: Analysis, need: Literal, actions: list[Action]) -> Iterator[Finding]:
    durations = {a: span[0] for a in actions if (span := a.duration(analysis.reach.range))}
    shortest = min(durations, key=durations.__getitem__, default=None)
    for low, high in analysis.world.timeline(need) if shortest else ():
        if shortest and max(high - low, NO_TIME) < durations[shortest]:
            text = f"the window of {show(need)} {show_spans(((low, high),))} lasts"
            text += f" {show_time(high - low)}, too short for any action that needs it:"
            text += f" {shortest} lasts {analysis.wording.duration(shortest)}"
            yield Finding("short-window", text, analysis.places.timed(need, high))


def unused_objects(analysis: Analysis) -> Iterator[Finding]:
    """One finding for the objects that no action can take and no formula names or ranges over."""
    world, problem = analysis.world, analysis.world.problem
    used = _named_or_quantified(world)
    if analysis.actions:
        used.update(name for action in analysis.reach.runs for name in action.arguments)
    for operator in () if analysis.actions else problem.operators:
        for name, _ in operator.parameters:
            used.update(row[0] for row in analysis.exploration.rows(operator, (name,)))
    if unused := [name for name in problem.objects.get("object", ()) if name not in used]:
        text = f"no action that can run uses {counted('the object', unused, 6)}"
        yield Finding("unused-object", text, analysis.places.object(unused[0]))


def _named_or_quantified(world: World) -> set[str]:
    problem = world.problem
    nodes: list[lifted.Node] = [problem.goal, problem.metric.expression]
    nodes += (rule.body for rule in problem.rules)
    nodes += (formula for each in problem.all_constraints for formula in each.formulas)
    variables = [variable for rule in problem.rules for variable in rule.parameters]
    variables += (v for each in problem.all_constraints for v in each.variables)
    variables += (v for each in problem.preferences for v in each.variables)
    for operator in problem.operators:
        nodes += (*conditions_of(operator), *(bound.value for bound in operator.duration))
        for effect in operator.effects:
            change = effect.change
            nodes += (
                [change.atom]
                if isinstance(change, model.SetAtom)
                else [change.fluent, change.value]
            )
            variables += effect.variables
    names: set[str] = set()
    for node, quantified in (pair for each in nodes for pair in lifted.walk(each)):
        variables += quantified
        if isinstance(node, model.Atom | model.Fluent | model.Equals):
            names.update(lifted.terms(node))
    return names.union(*(world.members(types) for types in {v.types for v in variables}))
