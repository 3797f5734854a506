"""Computes a Reach from the ground actions."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from heapq import heappop, heappush
from itertools import count

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.explain.analysis.locks import Guards
from lpgtd.explain.analysis.reach import CoarseReach, Envelope, Reach
from lpgtd.explain.model import spans
from lpgtd.explain.model.actions import Action, Change
from lpgtd.explain.model.formulas import Formula, Literal, conjuncts, fluents, junction, operands
from lpgtd.explain.model.instances import Exploration
from lpgtd.explain.model.ranges import evaluate
from lpgtd.explain.model.world import World
from lpgtd.grounding.core.intervals import EVERYTHING, Range, calculate, hull
from lpgtd.pddl.model import Fluent, Update
from lpgtd.task import Code

ACTIONS_PER_SECOND = 8_000  # about, for all passes together
MOST_PASSES = 6  # each is sound by itself
EXACT_CHANGES = 12  # after these, a bound that still moves goes to infinity

Variable = Literal | Fluent
User = Action | Literal  # a derived atom uses the operands of its definition


def reach_of(
    world: World, exploration: Exploration, budget: Deadline
) -> tuple[Reach, list[Action]]:
    """The best Reach that the time allows, and all the actions that it was computed from."""
    if exploration.count > ACTIONS_PER_SECOND * budget.left:
        return CoarseReach(world, exploration), []
    try:
        actions = []
        for operator in world.problem.operators:
            for row in exploration.rows(operator):
                budget.check()
                actions.append(Action(world, operator, row))
        return _Fixpoint(world, actions, budget).solve(), actions
    except OutOfTime:
        return CoarseReach(world, exploration), []


class _Fixpoint:
    """An action's start may lead to its own later conditions, so a pass lets any action start
    that has its conditions at start. The next pass leaves out those that could not end.
    """

    def __init__(self, world: World, actions: list[Action], budget: Deadline) -> None:
        self._world, self._actions, self._budget = world, actions, budget
        self._users: dict[Variable, dict[User, None]] = defaultdict(dict)
        self._bodies: dict[Literal, Formula] = {}
        for action in actions:
            self._register(action, _inputs(action))
        for atom in world.derived_atoms() if world.follows_rules else ():
            self._bodies[atom] = junction(False, (body for _, body in world.definitions(atom)))
            self._register(atom, operands(self._bodies[atom]))
        self._guards = Guards(world, actions)
        deadlines = any(constraint.times for constraint in world.problem.all_constraints)
        self._timed = bool(world.problem.timed) or deadlines

    def _register(self, user: User, variables: Iterable[Variable]) -> None:
        self._budget.check()
        for each in variables:
            self._users[each][user] = None

    def solve(self) -> Reach:
        starts = dict.fromkeys(self._actions, 0)
        envelopes: dict[Literal, Envelope] = {}
        for _ in range(MOST_PASSES):
            self._pass(Reach(self._world, envelopes), starts)
            reach = self._reach
            later = {action: start * self._timed for action, (start, _) in reach.runs.items()}
            envelopes = envelopes | _envelopes(reach)
            settled = all(later.get(action) == start for action, start in self._started.items())
            if settled and envelopes.keys() == reach.envelopes.keys():
                break
            starts = later
        return reach

    def _pass(self, reach: Reach, starts: Mapping[Action, int]) -> None:
        """`starts` has the actions that may run, each with a lower bound on its start."""
        self._reach, self._starts = reach, starts
        self._started: dict[Action, int] = {}  # those that have effects at start
        self._moves: Counter[Fluent] = Counter()
        self._queue: list[tuple[int, int, User]] = []
        self._queued: set[User] = set()
        self._order = count()
        self._enqueue([*starts, *self._bodies], 0)
        while self._queue:
            self._budget.check()
            user = heappop(self._queue)[2]
            self._queued.remove(user)
            if isinstance(user, Literal):
                if times := reach.times(self._bodies[user]):
                    self._make(user, times[0][0], None)
            elif user in starts:
                self._run(user)

    def _enqueue(self, users: Iterable[User], time: int) -> None:
        for user in users:
            if user not in self._queued:
                self._queued.add(user)
                heappush(self._queue, (time, next(self._order), user))

    def _run(self, action: Action) -> None:
        reach = self._reach
        if not (ready := spans.interior(reach.times(action.at_start))):
            return
        if fit := reach.fit(action):
            reach.runs[action] = fit
        start = max(ready[0][0], self._starts[action])
        for change in action.changes:
            if change.at_end and fit:
                self._apply(action, change, fit[1])
            elif not change.at_end and (fit or action.operator.durative):
                self._started[action] = start * self._timed
                self._apply(action, change, start)

    def _apply(self, action: Action, change: Change, time: int) -> None:
        if not change.certain and not all(map(self._reach.times, conjuncts(change.condition))):
            return
        if isinstance(change.result, Literal):
            self._make(change.result, time, action)
        elif values := self._result(action, change, change.result):
            self._widen(change.result.fluent, values, time)
            self._make(change.result.fluent, time, action)

    def _make(self, variable: Variable, time: int, action: Action | None) -> None:
        reach, time = self._reach, min(time, spans.END - 1) * self._timed
        if time < reach.first.get(variable, spans.END):
            reach.first[variable] = time
            if action is not None:
                reach.supporters[variable] = action
            self._enqueue(self._users.get(variable, ()), time)

    def _result(self, action: Action, change: Change, update: Update) -> Range | None:
        """The values that an update can give, however often it is repeated."""
        values = self._reach.range
        amount, old = evaluate(update.value, values), values(update.fluent)
        if amount is None or update.operator == "assign":
            return amount
        if old is None:
            return None
        if update.operator not in ("increase", "decrease"):
            return EVERYTHING
        least, most = amount if update.operator == "increase" else (-amount[1], -amount[0])
        low, high = self._guards.before(action, change, values)
        ends = calculate(Code.ADD, (low, high), (least, most)) or EVERYTHING
        return ends[0] if least < 0 else old[0], ends[1] if most > 0 else old[1]

    def _widen(self, fluent: Fluent, values: Range, time: int) -> None:
        old = self._reach.range(fluent)
        low, high = hull(old, values)
        if (low, high) != old:
            self._moves[fluent] += 1
            if old and self._moves[fluent] > EXACT_CHANGES:
                low, high = -math.inf if low < old[0] else low, math.inf if high > old[1] else high
            self._reach.ranges[fluent] = low, high
            self._enqueue(self._users.get(fluent, ()), time * self._timed)


def _inputs(action: Action) -> Iterable[Variable]:
    yield from action.reads()
    for change in action.changes:
        yield from operands(change.condition)
        if isinstance(change.result, Update):
            yield from (change.result.fluent, *fluents(change.result.value))


def _envelopes(reach: Reach) -> dict[Literal, Envelope]:
    """The atoms that only starts add, and that the end of each such action deletes."""
    found: dict[Literal, Envelope] = {}
    lasting: set[Literal] = set()
    for action in reach.runs:
        duration = action.duration(reach.range)
        assert duration is not None
        for change in action.changes:
            if isinstance(atom := change.result, Literal) and atom.positive:
                if change.at_end or not action.makes(atom.opposite, at_end=True):
                    lasting.add(atom)
                elif atom not in found or found[atom].longest < duration[1]:
                    found[atom] = Envelope(action, duration[1])
    return {
        atom: envelope
        for atom, envelope in found.items()
        if atom not in lasting and not reach.world.timeline(atom)
    }
