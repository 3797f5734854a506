"""The deadlines and resources without which some goals have a plan."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from lpgtd.deadline import Deadline
from lpgtd.errors import Position
from lpgtd.explain.analysis.borrowing import lost_atoms, unreturned
from lpgtd.explain.analysis.unreachable import Analysis
from lpgtd.explain.analysis.values import missing_by_function
from lpgtd.explain.analysis.wording import listed, show_spans
from lpgtd.explain.model.formulas import Literal, fluents, show
from lpgtd.explain.model.spans import ALWAYS
from lpgtd.explain.model.world import Goal, conditions_of
from lpgtd.explain.trials import variants
from lpgtd.explain.trials.planner import Planner, with_goals
from lpgtd.findings import Finding, Note
from lpgtd.pddl import lifted, model
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator import validate

MOST_REMEDIES = 4
MOST_WINDOWS = 3
SHORT = 0.01  # a duration that stands for next to none


class Remedy(NamedTuple):
    kind: str
    subject: str
    condition: str  # ends the sentence "there is a plan if ..."
    apply: Callable[[Problem], Problem]
    place: Callable[[], Position | None]
    milder: Remedy | None = None  # it is reported instead, if it is enough


class Remedies:
    def __init__(self, analysis: Analysis, goals: Sequence[Goal]) -> None:
        self._world, self._places, self._analysis = analysis.world, analysis.places, analysis
        self._problem = with_goals(analysis.problem, goals)
        whole = len(goals) == len(analysis.world.goals)
        self._subject = "there is a plan" if whole else "these goals have a plan"
        if len(goals) == 1 and not whole:
            self._subject = "this goal has a plan"

    def findings(self, planner: Planner, budget: Deadline) -> list[Finding]:
        """Tries the changes in turn, those first that most often undo a mistake."""
        found: dict[str, Finding] = {}
        for remedy in self._candidates():
            if len(found) == MOST_REMEDIES or not planner.can_run(budget):
                break
            if remedy.subject not in found and (finding := self._try(remedy, planner, budget)):
                found[remedy.subject] = finding
        return list(found.values())

    def _try(self, remedy: Remedy, planner: Planner, budget: Deadline) -> Finding | None:
        plan = planner.run(remedy.apply(self._problem), budget).plan
        if plan is None or not (notes := self._notes(remedy, plan)):
            return None
        milder = remedy.milder and self._try(remedy.milder, planner, budget)
        text = f"{self._subject} if {remedy.condition}"
        return milder or Finding(remedy.kind, text, remedy.place(), notes)

    def _candidates(self) -> Iterator[Remedy]:
        world = self._world
        for operator, effect, atom in unreturned(world):
            text = f"{operator.name} keeps {lifted.show(atom)} true: it takes that, and no action"
            text += " gives it back"
            apply = partial(
                variants.without_effects, predicate=atom.predicate, value=False, name=operator.name
            )
            place = partial(self._places.change, operator.name, effect)
            yield Remedy("never-returned", atom.predicate, text, apply, place)
        yield from self._values()
        static = [name for name in world.needed if world.is_static(name)]
        yield from (self._restriction(name) for name in static if name not in world.problem.atoms)
        yield from self._windows()
        yield from self._numbers()
        lost = {atom.predicate for _, _, atom in lost_atoms(world)}
        yield from sorted(self._resources(), key=lambda remedy: remedy.subject not in lost)
        yield from self._durations()
        yield from (self._restriction(name) for name in static if name in world.problem.atoms)

    def _restriction(self, name: str) -> Remedy:
        kind, text = "restriction", f"actions ignore their conditions on {name}"
        if name not in self._world.problem.atoms:
            kind, text = "never-added", f"{text}, which nothing adds and :init lacks"
        apply = partial(variants.without_conditions, name=name)
        return Remedy(kind, name, text, apply, partial(self._places.declaration, name))

    def _values(self) -> Iterator[Remedy]:
        missing = {} if self._analysis.coarse else missing_by_function(self._world)
        for name, cases in missing.items():
            text = f":init gives a value to {listed(list(map(show, cases)))}"
            apply = partial(variants.with_values, unset=cases)
            yield Remedy("missing-value", f"({name} ...)", text, apply, self._places.init)

    def _windows(self) -> Iterator[Remedy]:
        atoms = {atom.predicate: atom for atom in reversed(self._world.timed_atoms)}
        for name, atom in reversed(atoms.items()):
            if asked := self._world.needed.get(name):
                text = f"the time windows of {name} are always open"
                apply = partial(variants.without_windows, predicate=name, value=True in asked)
                always = Remedy("deadline", name, text, apply, partial(self._places.fact, atom))
                text = f"the last time window of {name} never closes"
                apply = partial(variants.without_deadlines, predicate=name, value=True in asked)
                yield always._replace(milder=always._replace(condition=text, apply=apply))

    def _numbers(self) -> Iterator[Remedy]:
        world = self._world
        changing = {*world.updaters, *(fluent.function for fluent in world.timed_values)}
        tests = [
            [fluent.function for side in (node.left, node.right) for fluent in fluents(side)]
            for operator in world.problem.operators
            for condition in conditions_of(operator)
            for node, _ in lifted.walk(condition)
            if isinstance(node, model.Comparison)
        ]
        names = [name for test in tests for name in test if name in changing]
        names += [test[0] for test in tests if test and changing.isdisjoint(test)]
        for name in dict.fromkeys(names):
            text = f"actions ignore their conditions on {name}"
            apply = partial(variants.without_conditions, name=name)
            yield Remedy("resource", name, text, apply, partial(self._places.declaration, name))

    def _resources(self) -> Iterator[Remedy]:
        for (name, value), effects in self._world.setters.items():
            if (not value) in self._world.needed.get(name, ()):
                names = listed(list(dict.fromkeys(operator.name for operator, _ in effects)))
                text = f"{name} is not {'added' if value else 'deleted'} by {names}"
                apply = partial(variants.without_effects, predicate=name, value=value)
                place = partial(self._places.change, effects[0][0].name, effects[0][1])
                yield Remedy("resource", name, text, apply, place)

    def _durations(self) -> Iterator[Remedy]:
        problem = self._world.problem
        for operator in (
            problem.operators if problem.timed or self._analysis.reach.envelopes else ()
        ):
            if values := [lifted.show(c.value) for c in operator.duration if c.operator != "<="]:
                text = f"{operator.name} lasts {SHORT}, and not {listed(values)}"
                apply = partial(variants.with_short_action, name=operator.name, duration=SHORT)
                place = partial(self._places.action, operator.name)
                yield Remedy("duration", f"({operator.name})", text, apply, place)

    def _notes(self, remedy: Remedy, plan: Plan) -> tuple[Note, ...]:
        """Where that plan fails in the problem as it is. Nothing if it does not fail."""
        failure = validate(self._problem, plan).failure
        if failure is None:
            return ()
        place = failure.step and self._places.action(failure.step.name)
        notes = [Note(f"in the problem as it is, that plan is invalid: {failure}", place or None)]
        if remedy.kind == "deadline":
            atoms = [atom for atom in self._world.timed_atoms if atom.predicate == remedy.subject]
            named = [atom for atom in atoms if show(atom) in failure.cause]
            notes += map(self._window, (named or atoms)[:MOST_WINDOWS])
        return tuple(notes)

    def _window(self, atom: Literal) -> Note:
        times = self._world.timeline(atom)
        when = "always" if times == ALWAYS else show_spans(times) if times else "never"
        return Note(f"by :init, {show(atom)} is true {when}", self._places.fact(atom))
