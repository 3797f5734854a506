"""Recognises time windows that are compiled into actions, and makes them timed literals again.

In that idiom one action starts a clock that all others need, and a chain
of actions without parameters then opens and closes the windows.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lpgtd.partial import FixedStep
from lpgtd.pddl.lifted import conjuncts
from lpgtd.pddl.model import (
    And,
    Atom,
    Condition,
    Number,
    Operator,
    Problem,
    SetAtom,
    TimedChange,
    TimedCondition,
)

DIGITS = 9  # of a time, so that sums of durations meet exactly


class Unwrapped(NamedTuple):
    problem: Problem
    steps: tuple[FixedStep, ...]  # with these, a plan for it is a plan for the original


class _Clock(NamedTuple):
    """An action without choices: no parameters, one duration, and only atoms."""

    name: str
    duration: float
    needs: tuple[set[Atom], ...]  # at start, over all, at end
    changes: tuple[list[SetAtom], ...]  # at start, at end


def unwrapped(problem: Problem, epsilon: float) -> Unwrapped | None:
    """The problem with its clock actions run as early as they can; None if it has no such chain."""
    clocks = _independent_clocks(problem)
    if not clocks:
        return None
    names = {clock.name for clock in clocks}
    others = tuple(op for op in problem.operators if op.name not in names)
    needed = {atom for clock in clocks for part in clock.needs for atom in part}
    initial = {atom for atom in needed if atom.terms in problem.atoms.get(atom.predicate, ())}
    timetable = _Timetable(clocks, initial, epsilon)
    if not timetable.run() or not all_wait(problem, others, timetable.changes):
        return None
    timed = sorted([*problem.timed, *timetable.changes], key=lambda change: change.time)
    settled = timetable.state & _own(clocks, others)
    goal = [part for part in conjuncts(problem.goal) if part not in settled]
    rest = replace(problem, operators=others, timed=timed, goal=And(tuple(goal)))
    return Unwrapped(rest, tuple(timetable.steps))


def _own(clocks: list[_Clock], others: tuple[Operator, ...]) -> set[Atom]:
    """The atoms that only the clocks change."""
    foreign = {atom.predicate for operator in others for atom in written(operator)}
    changed = {change.atom for clock in clocks for part in clock.changes for change in part}
    return {atom for atom in changed if atom.predicate not in foreign}


def written(operator: Operator) -> Iterator[Atom]:
    return (e.change.atom for e in operator.effects if isinstance(e.change, SetAtom))


def _independent_clocks(problem: Problem) -> list[_Clock]:
    """The actions without choices whose conditions nothing else changes."""
    clocks = [clock for clock in map(_clock, problem.operators) if clock]
    while clocks:
        names = {clock.name for clock in clocks}
        others = [operator for operator in problem.operators if operator.name not in names]
        foreign = {atom.predicate for operator in others for atom in written(operator)}
        foreign |= {rule.predicate for rule in problem.rules}
        foreign |= {c.atom.predicate for _, c in problem.timed if isinstance(c, SetAtom)}
        kept = [c for c in clocks if all(a.predicate not in foreign for p in c.needs for a in p)]
        if len(kept) == len(clocks):
            break
        clocks = kept
    return clocks


def _clock(operator: Operator) -> _Clock | None:
    if operator.parameters or [bound.operator for bound in operator.duration] != ["="]:
        return None
    duration, when = operator.duration[0].value, operator.condition
    parts = [conjuncts(part) for part in (when.at_start, when.over_all, when.at_end)]
    if not isinstance(duration, Number) or not all(isinstance(a, Atom) for p in parts for a in p):
        return None
    changes: tuple[list[SetAtom], ...] = ([], [])
    for effect in operator.effects:
        plain = not effect.variables and effect.condition == TimedCondition()
        if not (plain and isinstance(effect.change, SetAtom)):
            return None
        changes[effect.at_end].append(effect.change)
    return _Clock(operator.name, duration.value, tuple(map(_atoms, parts)), changes)


def _atoms(parts: list[Condition]) -> set[Atom]:
    return {part for part in parts if isinstance(part, Atom)}


def all_wait(problem: Problem, others: tuple[Operator, ...], changes: list[TimedChange]) -> bool:
    """Whether every other action needs the clock to have started, so nothing gains by a delay."""
    started = {
        change.atom
        for time, change in changes
        if time == 0 and isinstance(change, SetAtom) and change.value
        if change.atom.terms not in problem.atoms.get(change.atom.predicate, ())
    }
    return all(
        started & _atoms(conjuncts(op.condition.at_start) + conjuncts(op.condition.over_all))
        for op in others
    )


class _Timetable:
    """Runs each clock action once, as soon as its conditions hold."""

    def __init__(self, clocks: list[_Clock], initial: set[Atom], epsilon: float) -> None:
        self.state = set(initial)
        self.steps: list[FixedStep] = []
        self.changes: list[TimedChange] = []
        self._waiting = list(clocks)
        self._running: list[tuple[float, _Clock]] = []  # each with its end
        self._changed_at: dict[Atom, float] = {}
        self._epsilon = epsilon

    def run(self) -> bool:
        """False if an action never starts, or one of its later conditions fails."""
        now = 0.0
        while self._waiting or self._running:
            ready = [c for c in self._waiting if c.needs[0] | c.needs[1] <= self._after_start(c)]
            ready = [clock for clock in ready if clock.needs[0] <= self.state]
            if ready:
                self._start(ready[0], now)
                continue
            if not self._running:
                return False
            now = min(end for end, _ in self._running)
            if not self._end_all(now):
                return False
        return True

    def _after_start(self, clock: _Clock) -> set[Atom]:
        return self.state | {change.atom for change in clock.changes[0] if change.value}

    def _start(self, clock: _Clock, now: float) -> None:
        changed = self._changed_at
        times = [changed[atom] + self._epsilon for atom in clock.needs[0] & changed.keys()]
        times += [changed[atom] for atom in clock.needs[1] & changed.keys()]
        start = round(max([now, *times]), DIGITS)
        self._waiting.remove(clock)
        self._running.append((round(start + clock.duration, DIGITS), clock))
        self.steps.append(FixedStep(start, clock.name, clock.duration))
        self._apply(clock.changes[0], start)

    def _end_all(self, now: float) -> bool:
        ending = [clock for end, clock in self._running if end == now]
        holds = all(clock.needs[1] <= self.state for _, clock in self._running)
        holds = holds and all(clock.needs[2] <= self.state for clock in ending)
        self._running = [(end, clock) for end, clock in self._running if end > now]
        for clock in ending:
            self._apply(clock.changes[1], now)
        return holds

    def _apply(self, changes: list[SetAtom], time: float) -> None:
        added = {change.atom for change in changes if change.value}
        for change in changes:
            if change.value or change.atom not in added:
                (self.state.add if change.value else self.state.discard)(change.atom)
                self._changed_at[change.atom] = time
                self.changes.append(TimedChange(time, change))
