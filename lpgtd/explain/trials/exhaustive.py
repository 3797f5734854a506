"""Proves that a small temporal problem has no plan, by trying all orders of starts and ends.

The search is that of a timed automaton: a state has a zone of clock values, with one clock for each
running action. It allows more than a real plan may do, so only its failure means anything:
happenings need no separation, and further runs of a running action have no clock.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections import deque
from collections.abc import Iterator
from functools import reduce
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.explain.analysis.reach import Reach
from lpgtd.explain.model.actions import NO_TIME
from lpgtd.explain.model.formulas import Formula
from lpgtd.explain.model.ranges import ANY_DURATION
from lpgtd.explain.model.spans import END
from lpgtd.explain.trials import zones
from lpgtd.explain.trials.automaton import Automaton, Beyond, Effect, Numbers, Step
from lpgtd.explain.trials.zones import Zone
from lpgtd.grounding.core.intervals import Range
from lpgtd.task import TICKS_PER_UNIT

MOST_ACTIONS = 300
TIME, FIRST_CLOCK = 1, 2


class Running(NamedTuple):
    step: int
    least: int
    most: float
    repeated: bool = False  # whether it was started again meanwhile


class State(NamedTuple):
    atoms: int
    numbers: Numbers
    running: tuple[Running, ...]  # by step, which is also the order of their clocks
    loose: frozenset[int]  # the steps that may end at any time, however often
    passed: int  # timed changes


def has_no_plan(reach: Reach, goal: Formula, budget: Deadline) -> bool:
    """True is a proof. The Reach must come from a fixpoint."""
    if len(reach.runs) > MOST_ACTIONS:
        return False
    try:
        return _Search(Automaton(reach, goal)).runs_out(budget)
    except (Beyond, OutOfTime):
        return False


class _Search:
    def __init__(self, automaton: Automaton) -> None:
        self._automaton, self._steps = automaton, automaton.steps
        self._mendable = reduce(or_, (step.writes for step in self._steps), 0)  # by a start
        adds = (effect.add for _, effect in reversed(automaton.timed))
        self._coming = list(accumulate(adds, or_))[::-1]  # by the timed changes that have passed
        # Of a step's conditions over all, those that no start can supply at the same instant.
        self._later_needs = [
            (step, 0 if step.brief else step.over_all.true & ~self._mendable)
            for step in self._steps
        ]
        self._dead_ends: dict[int, bool] = {}
        self._seen: dict[State, list[Zone]] = {}
        self._queue: deque[tuple[State, Zone, int]] = deque()

    def runs_out(self, budget: Deadline) -> bool:
        automaton = self._automaton
        self._enter(State(automaton.atoms, automaton.numbers, (), frozenset(), 0), zones.ORIGIN)
        while self._queue:
            budget.check()
            state, zone, unmet = self._queue.popleft()
            if not any(zone is kept for kept in self._seen[state]):
                continue
            over = not state.running and state.passed == len(automaton.timed) - 1
            if over and not automaton.unmet(automaton.goal, state.atoms, state.numbers):
                return False
            for successor in self._successors(state, zone, unmet):
                self._enter(*successor)
        return True

    def _enter(self, state: State, zone: Zone) -> None:
        """Lets time pass, unless a condition over all is false."""
        if self._is_dead_end(state):
            return
        unmet = next(filter(None, (self._broken(state, run) for run in state.running)), 0)
        if not unmet:
            zone = zones.delayed(zone)
        upcoming = self._automaton.timed[state.passed][0]
        if upcoming == math.inf:
            zone = zones.with_free_clock(zone, TIME)
        for clock, most in enumerate((upcoming, *(run.most for run in state.running)), TIME):
            zone = zones.constrained(zone, clock, 0, most) or zone
        known = self._seen.setdefault(state, [])
        if not any(zones.includes(other, zone) for other in known):
            known[:] = [*(other for other in known if not zones.includes(zone, other)), zone]
            self._queue.append((state, zone, unmet))

    def _broken(self, state: State, run: Running) -> int:
        """The variables of a false condition over all. A run that may be one happening has none."""
        condition = self._steps[run.step].over_all
        return 0 if run.most < NO_TIME else self._automaton.unmet(condition, *state[:2])

    def _successors(self, state: State, zone: Zone, unmet: int) -> Iterator[tuple[State, Zone]]:
        """Simultaneous happenings commute, so their starts can come last. While a condition over
        all is false, only the starts that may mend it need to be tried.
        """
        time, effect = self._automaton.timed[state.passed]
        if time < math.inf and (then := zones.constrained(zone, 0, TIME, -time)):
            yield from self._after(state._replace(passed=state.passed + 1), then, effect)
        for place in range(len(state.running)):
            yield from self._ends(state, zone, place)
        for number in state.loose:
            if not self._automaton.unmet(self._steps[number].at_end, *state[:2]):
                yield from self._after(state, zone, self._steps[number].last)
        for number, step in enumerate(self._steps):
            needs = step.at_start
            if needs.true & ~state.atoms or (unmet and not step.writes & unmet):
                continue
            if not self._is_idle(step, state) and not self._automaton.unmet(needs, *state[:2]):
                yield from self._starts(state, zone, number)

    def _is_idle(self, step: Step, state: State) -> bool:
        """Whether all that it would do is done for good."""
        return step.gains is not None and not self._automaton.unmet(step.gains, *state[:2])

    def _is_dead_end(self, state: State) -> bool:
        """Whether the goal's atoms are out of reach, even if nothing more were deleted."""
        steps, atoms = self._steps, state.atoms | self._coming[state.passed]
        for number in (*state.loose, *(run.step for run in state.running)):
            atoms |= steps[number].last.add
        if atoms not in self._dead_ends:
            reached, before = atoms, -1
            while reached != before:
                before = reached
                for step, later in self._later_needs:
                    if not step.at_start.true & ~reached and not later & ~reached:
                        reached |= step.first.add | step.last.add
            self._dead_ends[atoms] = bool(self._automaton.goal.true & ~reached)
        return self._dead_ends[atoms]

    def _starts(self, state: State, zone: Zone, number: int) -> Iterator[tuple[State, Zone]]:
        step = self._steps[number]
        duration = step.action.duration(self._automaton.values(state.numbers))
        if duration is None or duration[0] > duration[1]:
            return
        run = Running(number, duration[0], duration[1] if duration[1] < END else math.inf)
        running = list(state.running)
        place = bisect([each.step for each in running], number)
        if not step.action.operator.durative:
            yield from self._after(state, zone, step.first)
        elif not place or running[place - 1].step != number:
            for variant in _variants(run):
                started = state._replace(running=(*running[:place], variant, *running[place:]))
                then = zones.with_clock(zone, FIRST_CLOCK + place)
                for after in self._after(started, then, step.first, _lasting(variant)):
                    if not (unmet := self._broken(after[0], variant)) or unmet & self._mendable:
                        yield after
        elif step.fixed and not step.once:  # then it cannot end before the run that has the clock
            running[place - 1] = running[place - 1]._replace(repeated=True)
            yield from self._after(state._replace(running=tuple(running)), zone, step.first)
        elif not step.once:
            yield from self._after(state._replace(loose=state.loose | {number}), zone, step.first)

    def _ends(self, state: State, zone: Zone, place: int) -> Iterator[tuple[State, Zone]]:
        run, clock = state.running[place], FIRST_CLOCK + place
        step = self._steps[run.step]
        then = zones.constrained(zone, 0, clock, -run.least)
        if then and not self._automaton.unmet(step.at_end, *state[:2]):
            running = state.running[:place] + state.running[place + 1 :]
            loose = state.loose | {run.step} if run.repeated else state.loose
            ended = state._replace(running=running, loose=loose)
            yield from self._after(
                ended, zones.without_clock(then, clock), step.last, _lasting(run)
            )

    def _after(
        self, state: State, zone: Zone, effect: Effect, duration: Range = ANY_DURATION
    ) -> Iterator[tuple[State, Zone]]:
        numbers = self._automaton.updated(effect, state.numbers, duration)
        if numbers is not None:
            yield State(state.atoms & ~effect.delete | effect.add, numbers, *state[2:]), zone


def _variants(run: Running) -> Iterator[Running]:
    """A run that may be one happening, and one that is not."""
    if run.least < NO_TIME:
        yield run._replace(most=min(run.most, NO_TIME - 1))
    if run.most >= NO_TIME:
        yield run._replace(least=max(run.least, NO_TIME))


def _lasting(run: Running) -> Range:
    return run.least / TICKS_PER_UNIT, run.most / TICKS_PER_UNIT
