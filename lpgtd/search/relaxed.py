"""RelaxedTimePlan and BestAction (paper, figure 5).

The plan grows backwards from its goals. Each action joins the graph's timeline for the moment, so
its start follows from its supporters and from the actions that it is mutex with. Numbers are not
relaxed: what one action consumes, the next one lacks.
"""

import cython

from lpgtd.search.chance import Chance
from lpgtd.search.outlook import Outlook

if not cython.compiled:
    from lpgtd.search.bits import INFINITY, START, bit, ceil, isfinite
    from lpgtd.search.outlook import HOPELESS

MOST_ACTIONS = 400
MOST_DEPTH = 200
SPELLED_OUT = 3  # further repetitions of a numeric action are only counted
REUSE = 2.0  # the penalty for bringing back the action whose removal is under evaluation


class RelaxedTimePlan:
    def __init__(self, outlook: Outlook, chance: Chance) -> None:
        self.task = outlook.task
        self.graph = outlook.graph
        self.states = outlook.states
        self.outlook = outlook
        self.chance = chance
        self.size = self.depth = 0
        self.score = self.path = self.cutoff = 0.0
        self.removed = -1

    def begin(self, level: int, later: int, cutoff: float, removed: int) -> None:
        self.outlook.focus(level, later)
        self.size = 0
        self.score = self.path = 0.0
        self.cutoff = cutoff
        self.removed = removed

    def end(self) -> float:
        """Takes the plan off the timeline, and returns its evaluation."""
        if self.outlook.weights.timed:
            self.graph.schedule.seek(self.outlook.level)
        return self.score + self.path

    def abandoned(self) -> bool:
        return self.score + self.path >= self.cutoff

    def achieve(self, fact: int) -> None:
        if self.abandoned() or self.states.holds(self.outlook.relaxed, fact):
            return
        if self.outlook.pending[fact]:
            self.score += HOPELESS
            return
        if self.size + self.depth >= MOST_ACTIONS or self.depth >= MOST_DEPTH:
            self.score += self.outlook.distance(fact)
            return
        self.score += self.outlook.trouble[fact]
        if self.task.first_comparison <= fact < self.task.first_derived:
            self.achieve_comparison(fact, 0.0)
            return
        self.outlook.pending[fact] = True
        if fact >= self.task.first_derived:
            self._derive(fact)
        else:
            operator = self.best_action(fact, 0.0)
            if operator < 0:
                self.score += HOPELESS
            else:
                self.achieve_preconditions(operator)
                self.append(operator)
        self.states.put(self.outlook.relaxed, fact, True)
        self.states.put(self.outlook.strict, fact, True)
        self.outlook.pending[fact] = False

    def achieve_preconditions(self, operator: int) -> None:
        """The farthest goes first, since it tends to bring the others about or to undo them."""
        farthest = -1
        most = 1.0
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            distance = self.outlook.distance(self.task.pre[k])
            if distance > most:
                most = distance
                farthest = self.task.pre[k]
        self.depth += 1
        if farthest >= 0:
            self.achieve(farthest)
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            self.achieve(self.task.pre[k])
        self.depth -= 1

    def achieve_comparison(self, fact: int, offset: float) -> None:
        """Makes a comparison true at a place where it measures `offset` more than here."""
        was_pending = self.outlook.pending[fact]
        self.outlook.pending[fact] = True
        for done in range(SPELLED_OUT + 1):
            measure = self.states.measure(self.outlook.relaxed, fact) + offset
            if self.abandoned() or self.states.surplus(fact, measure) >= 0:
                break
            operator = self.best_action(fact, offset) if self.size < MOST_ACTIONS else -1
            if operator < 0:
                self.score += HOPELESS
                break
            before = self.score
            self.achieve_preconditions(operator)
            times = self.repetitions(operator, fact, offset)
            self.append(operator)
            if done == SPELLED_OUT and 1 < times < INFINITY:
                self.score += (times - 1) * max(self.score - before, 1.0)
                self._repeat(operator, times - 1)
        self.outlook.pending[fact] = was_pending

    def _repeat(self, operator: int, times: float) -> None:
        self.states.update(self.outlook.strict, self.outlook.relaxed, operator, self.outlook.duration(operator))
        for fluent in range(self.task.fluents):
            value = self.states.values[self.outlook.strict, fluent]
            value += times * (self.states.values[self.outlook.relaxed, fluent] - value)
            self.states.values[self.outlook.strict, fluent] = value
            self.states.values[self.outlook.relaxed, fluent] = value

    def _derive(self, fact: int) -> None:
        body = self.best_body(fact)
        if body < 0:
            self.score += self.outlook.weights.x[17]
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
                total += self.outlook.distance(self.task.body[k])
                self.graph.work += 8
            if total < least:
                best = body
                least = total
        return best

    def best_action(self, fact: int, offset: float) -> int:
        """BestAction: the achiever with the lowest rating, or -1 if there is none."""
        first = self.task.achiever_start[fact]
        count = self.task.achiever_start[fact + 1] - first
        best = -1
        least = INFINITY
        k = self.chance.below(count)  # a random start breaks ties
        for _ in range(count):
            k = k + 1 if k + 1 < count else 0
            operator = self.task.achiever[first + k]
            extra = REUSE if operator == self.removed else 0.0
            rating = self.outlook.rate(operator, least - extra) + extra
            if rating < least and fact >= self.task.first_comparison:
                rating += self.repetitions(operator, fact, offset) - 1
            if rating < least:
                best = operator
                least = rating
        return best

    def repetitions(self, operator: int, fact: int, offset: float) -> float:
        """How often the operator must run to make a comparison true; infinite if it is no help."""
        before = self.states.measure(self.outlook.relaxed, fact)
        lack = -self.states.surplus(fact, before + offset)
        after = self.outlook.measure_after(operator, fact)
        left = -self.states.surplus(fact, after + offset)
        if left <= 0 or (isfinite(after) and not isfinite(before)):
            return 1.0
        return ceil(lack / (lack - left)) if left < lack else INFINITY

    def append(self, operator: int) -> None:
        """Appends an operator whose preconditions have been seen to."""
        self.size += 1
        self.graph.work += 150
        self.score += self.outlook.wear[operator] + 1 + (REUSE if operator == self.removed else 0.0)
        duration = self.outlook.duration(operator)
        if self.outlook.weights.priced:
            self.score += self.outlook.price(operator, duration)
        if self.outlook.weights.timed:
            self._schedule(operator, duration)
        undone = False
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            alive = self.states.facts[self.outlook.strict, fact >> 6] & bit(fact)
            if fact < self.task.first_comparison and not alive:
                undone = True
                self.graph.block(self.outlook.strict, fact)
                self.states.put(self.outlook.strict, fact, True)
        if undone:
            self.score += self.outlook.weights.x[18]
        if self.task.owner[operator] != operator:
            self._apply(self.task.owner[operator], duration)
        self._apply(operator, duration)

    def _schedule(self, operator: int, duration: int) -> None:
        """Terms I to III: windows missed by the new action, by its subplan, or by later levels."""
        start = self.outlook.start(operator, duration, self.outlook.ready(operator, duration, 0))
        self.score += self.outlook.violations(operator, start, duration)
        self.path = max(self.path, self.outlook.path_price(operator, start, duration))
        action = self.task.owner[operator]
        if self.size <= 2 * MOST_ACTIONS:
            span = 0 if self.task.kind[action] == START else duration
            self.graph.schedule.timeline.record(action, start, span, self.outlook.level)

    def _apply(self, operator: int, duration: int) -> None:
        for k in range(self.task.delete_start[operator], self.task.delete_start[operator + 1]):
            self.states.put(self.outlook.strict, self.task.delete[k], False)
        for k in range(self.task.add_start[operator], self.task.add_start[operator + 1]):
            self.states.put(self.outlook.strict, self.task.add[k], True)
            self.states.put(self.outlook.relaxed, self.task.add[k], True)
        self.states.update(self.outlook.strict, self.outlook.relaxed, operator, duration)
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            fluent = self.task.target[u]
            value = self.states.values[self.outlook.relaxed, fluent]
            self.states.values[self.outlook.strict, fluent] = value
