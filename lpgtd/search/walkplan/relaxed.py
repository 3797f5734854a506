"""RelaxedTimePlan and BestAction (paper, figure 5).

The plan grows backwards from its goals. Each action joins the graph's timeline for the moment, so
its start follows from its supporters and from the actions that it is mutex with. Numbers are not
relaxed: what one action consumes, the next one lacks.
"""

import cython

from lpgtd.search.core.chance import Chance
from lpgtd.search.walkplan.estimates import Estimates
from lpgtd.search.walkplan.shortlist import Shortlist

if not cython.compiled:
    from lpgtd.bits import INFINITY, bit, span_of

MOST_ACTIONS = 400
MOST_DEPTH = 200
SPELLED_OUT = 3  # further repetitions of a numeric action are only counted
RATED = 5  # BestAction rates this many achievers,
MOST_TIES = 40  # or up to this many that tie on Num_acts

# Penalties, in actions.
REUSE = 2.0  # bringing back the action whose removal is under evaluation
DEAD_END = 12.0  # a subgoal without a usable achiever; the plan never backtracks
CIRCULAR = 4.0  # a derived fact that could only support itself
REDO = 0.5  # a precondition that the plan itself has undone


class RelaxedTimePlan:
    def __init__(self, estimates: Estimates, chance: Chance) -> None:
        self.task = estimates.task
        self.graph = estimates.graph
        self.states = estimates.states
        self.estimates = estimates
        self.times = self.estimates.times
        self.weights = self.estimates.weights
        self.chance = chance
        self.shortlist = Shortlist(estimates, chance)
        self.size = self.depth = 0
        self.score = self.path = self.cutoff = 0.0
        self.removed = -1

    def begin(self, level: int, later: int, cutoff: float, removed: int) -> None:
        self.estimates.focus(level, later)
        self.size = 0
        self.score = self.path = 0.0
        self.cutoff = cutoff
        self.removed = removed

    def end(self) -> float:
        """Takes the plan off the timeline, and returns its evaluation."""
        if self.weights.timed:
            self.graph.schedule.seek(self.estimates.level)
        return self.score + self.path

    def abandoned(self) -> bool:
        return self.score + self.path >= self.cutoff

    def achieve(self, fact: int) -> None:
        if self.abandoned() or self.states.holds(self.estimates.relaxed, fact):
            return
        if self.estimates.pending[fact]:
            self.score += DEAD_END
            return
        if self.size + self.depth >= MOST_ACTIONS or self.depth >= MOST_DEPTH:
            self.score += self.estimates.distance(fact)
            return
        self.score += self.estimates.recurrence[fact]
        if self.task.first_comparison <= fact < self.task.first_derived:
            self.achieve_comparison(fact, 0.0)
            return
        self.estimates.pending[fact] = True
        if fact >= self.task.first_derived:
            self._derive(fact)
        else:
            operator = self.best_action(fact, 0.0)
            if operator < 0:
                self.score += DEAD_END
            else:
                self.achieve_preconditions(operator)
                self.append(operator)
        self.states.put(self.estimates.relaxed, fact, True)
        self.states.put(self.estimates.strict, fact, True)
        self.estimates.pending[fact] = False

    def achieve_preconditions(self, operator: int) -> None:
        """The farthest goes first, since it tends to bring the others about or to undo them."""
        farthest = -1
        most = 1.0
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            distance = self.estimates.distance(self.task.pre[k])
            if distance > most:
                most = distance
                farthest = self.task.pre[k]
        self.depth += 1
        if farthest >= 0:
            self.achieve(farthest)
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            self.achieve(self.task.pre[k])
        for k in range(self.graph.penalties.need_count(self.task.owner[operator])):
            self.achieve(self.graph.penalties.need(self.task.owner[operator], k))
        self.depth -= 1

    def achieve_comparison(self, fact: int, offset: float) -> None:
        """Makes a comparison true at a place where it measures `offset` more than here."""
        was_pending = self.estimates.pending[fact]
        was_locked = self.estimates.lock(fact, True)
        self.estimates.pending[fact] = True
        for done in range(SPELLED_OUT + 1):
            measure = self.states.measure(self.estimates.relaxed, fact) + offset
            if self.abandoned() or self.states.surplus(fact, measure) >= 0:
                break
            operator = self.best_action(fact, offset) if self.size < MOST_ACTIONS else -1
            if operator < 0:
                self.score += DEAD_END
                break
            before = self.score
            self.achieve_preconditions(operator)
            times = self.shortlist.repetitions(operator, fact, offset)
            self.append(operator)
            if done == SPELLED_OUT and 1 < times < INFINITY:
                self.score += (times - 1) * max(self.score - before, 1.0)
                self._repeat(operator, times - 1)
        self.estimates.pending[fact] = was_pending
        self.estimates.lock(fact, was_locked or self.depth == 0)

    def _repeat(self, operator: int, times: float) -> None:
        duration = self.estimates.duration(operator)
        self.states.update(self.estimates.strict, self.estimates.relaxed, operator, duration)
        for fluent in range(self.task.fluents):
            value = self.states.values[self.estimates.strict, fluent]
            value += times * (self.states.values[self.estimates.relaxed, fluent] - value)
            self.states.values[self.estimates.strict, fluent] = value
            self.states.values[self.estimates.relaxed, fluent] = value

    def _derive(self, fact: int) -> None:
        body = self.best_body(fact)
        if body < 0:
            self.score += CIRCULAR
            return
        self.depth += 1
        for k in range(self.task.body_start[body], self.task.body_start[body + 1]):
            self.achieve(self.task.body[k])
        self.depth -= 1

    def best_body(self, fact: int) -> int:
        """The rule body that is nearest to deriving the fact, or -1 if all go in circles."""
        derived = fact - self.task.first_derived
        best = -1
        least = INFINITY
        for body in range(self.task.first_body[derived], self.task.first_body[derived + 1]):
            total = self.chance.uniform()
            for k in range(self.task.body_start[body], self.task.body_start[body + 1]):
                total += self.estimates.distance(self.task.body[k])
                self.graph.work += 8
            if total < least:
                best = body
                least = total
        return best

    def best_action(self, fact: int, offset: float) -> int:
        """BestAction: the achiever with the lowest rating, or -1 if there is none."""
        best = -1
        least = INFINITY
        count = self.shortlist.select(fact, offset, RATED, MOST_TIES)
        for k in range(count):
            operator = self.shortlist.operator(k)
            extra = self.shortlist.extra[k] + (REUSE if operator == self.removed else 0.0)
            rating = self.estimates.rate(operator, least - extra) + extra if count > 1 else 0.0
            if rating < least:
                best = operator
                least = rating
        return best

    def append(self, operator: int) -> None:
        """Appends an operator whose preconditions have been seen to."""
        self.size += 1
        self.graph.work += 150
        self.score += 1 + (REUSE if operator == self.removed else 0.0)
        duration = self.estimates.duration(operator)
        if self.weights.priced:
            self.score += self.estimates.price(operator, duration)
        if self.weights.timed:
            self._schedule(operator, duration)
        undone = False
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            alive = self.states.facts[self.estimates.strict, fact >> 6] & bit(fact)
            if fact < self.task.first_comparison and not alive:
                undone = True
                self.graph.block(self.estimates.strict, fact)
                self.states.put(self.estimates.strict, fact, True)
        if undone:
            self.score += REDO
        if self.task.owner[operator] != operator:
            self._apply(self.task.owner[operator], duration)
        self._apply(operator, duration)

    def _schedule(self, operator: int, duration: int) -> None:
        """Terms I to III: windows missed by the new action, by its subplan, or by later levels."""
        ready = self.times.ready(operator, duration, 0)
        start = self.times.start(operator, duration, ready)
        self.score += self.times.violations(operator, start, duration)
        self.path = max(self.path, self.times.path_price(operator, start, duration))
        action = self.task.owner[operator]
        if self.size <= 2 * MOST_ACTIONS:
            span = span_of(self.task.kind[action], duration)
            self.graph.schedule.timeline.record(action, start, span, self.estimates.level)

    def _apply(self, operator: int, duration: int) -> None:
        for k in range(self.task.delete_start[operator], self.task.delete_start[operator + 1]):
            self.states.put(self.estimates.strict, self.task.delete[k], False)
        for k in range(self.task.add_start[operator], self.task.add_start[operator + 1]):
            self.states.put(self.estimates.strict, self.task.add[k], True)
            self.states.put(self.estimates.relaxed, self.task.add[k], True)
        self.states.update(self.estimates.strict, self.estimates.relaxed, operator, duration)
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            fluent = self.task.target[u]
            value = self.states.values[self.estimates.relaxed, fluent]
            self.states.values[self.estimates.strict, fluent] = value
