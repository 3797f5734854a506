"""Quick estimates for an action at one level: the four terms of BestAction (paper, section 3)."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.walkplan.needs import Needs
from lpgtd.search.walkplan.reachability import Reachability
from lpgtd.search.walkplan.threats import Threats
from lpgtd.search.walkplan.times import Times
from lpgtd.search.walkplan.weights import Weights

if not cython.compiled:
    from lpgtd.bits import (
        ABOVE,
        END,
        INFINITY,
        NAN,
        bit,
        isfinite,
    )

# Stand-ins for Num_acts.
UNDONE = 0.6  # the relaxed plan has achieved the fact, but has also deleted it
LOST = 2.0  # the table has the fact as true, and it is false now
FAILED_CHECK = 4.0  # at most, since its preference can be given up
UNREACHED = 50.0  # nothing achieves it from this state; removing actions still may


class Estimates:
    def __init__(self, graph: ActionGraph, needs: Needs, weights: Weights) -> None:
        self.task = task = graph.task
        self.graph = graph
        self.states = graph.states
        self.needs = needs
        self.margins = self.needs.margins
        self.weights = weights
        self.reachability = Reachability(graph)
        self.times = Times(graph, weights)
        self.threats = Threats(graph, needs)
        self.level = self.later = self.now = self.count = 0
        self.relaxed = graph.spare_row + 1
        self.strict = graph.spare_row + 2
        self.pending = buffers.flags(task.facts)
        self.locked = buffers.ticks(2 * task.fluents)
        self.recurrence = buffers.floats(task.facts)
        self.stamp = buffers.ticks(task.facts)
        self.reached_at = buffers.ticks(task.facts)
        self.reach_price = buffers.floats(task.facts)
        self.counted = buffers.ticks(task.facts)

    def focus(self, level: int, later: int) -> None:
        self.level = level
        self.later = later
        self.now += 1
        self.states.copy(level, self.relaxed)
        self.states.copy(level, self.strict)
        self.graph.work += 30 + 4 * (self.task.words + self.task.fluents)
        if self.weights.timed:
            self.times.seek(level, later)

    def distance(self, fact: int) -> float:
        """Num_acts of a fact, given what the relaxed plan has achieved and undone so far."""
        if fact >= self.task.first_comparison:
            if self.states.holds(self.relaxed, fact):
                return 0.0
        elif self.states.facts[self.relaxed, fact >> 6] & bit(fact):
            return 0.0 if self.states.facts[self.strict, fact >> 6] & bit(fact) else UNDONE
        if self.pending[fact]:
            return INFINITY
        known: int = self.reachability.num_acts[self.reachability.table, fact]
        acts = known if known > 0 else LOST if known == 0 else UNREACHED
        recurrence: float = self.recurrence[fact]
        return acts + recurrence

    def rate(self, operator: int, cutoff: float) -> float:
        """Num_acts + Threats + TimedPre + TimeThreats + quality. It stops once past the cutoff."""
        rating = self.num_acts(self.task.group[operator])
        self.graph.work += 12
        credit = min(self.task.cost[self.task.owner[operator]], 0.0) * self.weights.cost
        if rating + credit >= cutoff or self.times.past_deadline(operator):
            return INFINITY
        self.graph.work += 100
        if self.weights.counting and 1 < rating < UNREACHED:
            self.count += 1
            rating = (rating + self.required_actions(operator)) / 2
        if self.weights.priced:
            rating += self._forecast(operator)
        if rating < cutoff:
            rating += self.threats.count(operator, self.strict, self.later)
            rating += self._numeric_threats(operator)
            if self.graph.penalties.pursuing:
                rating += self._failed_checks(self.task.owner[operator])
        return rating

    def _failed_checks(self, action: int) -> float:
        """What it would take to meet the action's checks for pursued preferences."""
        total = 0.0
        for k in range(self.graph.penalties.need_count(action)):
            total += min(self.distance(self.graph.penalties.need(action, k)), FAILED_CHECK)
            self.graph.work += 4
        return total

    def num_acts(self, group: int) -> float:
        """Halfway between the group's farthest fact and their sum, as facts share actions."""
        total = 0.0
        most = 0.0
        for k in range(self.task.need_start[group], self.task.need_start[group + 1]):
            distance = self.distance(self.task.need[k])
            total += distance
            most = max(most, distance)
        return most + (total - most) / 2 if total < INFINITY else total

    def required_actions(self, operator: int) -> int:
        """RequiredActions: how many more actions the operator's preconditions take."""
        actions = 0
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            if self.counted[fact] == self.count or self.states.holds(self.relaxed, fact):
                continue
            self.counted[fact] = self.count
            supporter = self.reachability.action(fact)
            self.graph.work += 20
            if supporter < 0:
                actions += max(2, self.reachability.num_acts[self.reachability.table, fact])
                continue
            actions += 1 + self.required_actions(supporter)
            for j in range(self.task.add_start[supporter], self.task.add_start[supporter + 1]):
                self.counted[self.task.add[j]] = self.count
        return actions

    def _forecast(self, operator: int) -> float:
        """The operator's cost in quality and in missed windows, with its open preconditions'."""
        duration = self.duration(operator)
        price = self.price(operator, duration)
        floor = 0
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            if not self.states.holds(self.relaxed, fact):
                self._estimate(fact)
                price += self.reach_price[fact]
                floor = max(floor, self.reached_at[fact])
        if not self.weights.timed:
            return price
        start = self.times.start(operator, duration, self.times.ready(operator, duration, floor))
        price += self.times.violations(operator, start, duration)
        return price + self.times.path_price(operator, start, duration)

    def _estimate(self, fact: int) -> None:
        """Et(f) and the price of reaching the fact, along its chain of supporters."""
        if self.stamp[fact] == self.now:
            return
        self.stamp[fact] = self.now
        self.reached_at[fact] = 0
        self.reach_price[fact] = 0.0
        operator = self._supporter(fact)
        if operator < 0:
            return
        self.graph.work += 80
        duration = self.duration(operator)
        floor = 0
        price = 0.0
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            subgoal = self.task.pre[k]
            if not self.states.holds(self.relaxed, subgoal):
                self._estimate(subgoal)
                price = max(price, self.reach_price[subgoal])
                floor = max(floor, self.reached_at[subgoal])
        self.reach_price[fact] = price + max(self.price(operator, duration), 0.0)
        if self.weights.timed:
            ready = self.times.ready(operator, duration, floor)
            self.reached_at[fact] = self.times.start(operator, duration, ready) + duration

    def _supporter(self, fact: int) -> int:
        """The table's supporter if it fits the state at hand; else the closest achiever."""
        operator = self.reachability.action(fact)
        if operator >= 0:
            for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
                subgoal = self.task.pre[k]
                acts = self.reachability.num_acts[self.reachability.table, subgoal]
                if acts == 0 and not self.states.holds(self.strict, subgoal):
                    break
            else:
                return operator
        least = INFINITY
        for j in range(self.task.achiever_start[fact], self.task.achiever_start[fact + 1]):
            total = self.num_acts(self.task.achiever_group[j])
            self.graph.work += 10
            if total < least:
                least = total
                operator = self.task.achiever[j]
                if total == 0:
                    break
        return operator

    def duration(self, operator: int) -> int:
        action = self.task.owner[operator]
        if self.task.kind[action] == END:
            return 0
        return max(self.states.duration(self.relaxed, action), 0)

    def price(self, operator: int, duration: int) -> float:
        """What the operator adds to E by its cost and its duration."""
        cost: float = self.task.cost[self.task.owner[operator]]
        if self.task.metric_reads_state and self.weights.cost > 0:
            change = -self.states.evaluate(self.relaxed, self.task.rest, self.graph.makespan())
            self._try_updates(operator)
            change += self.states.evaluate(self.relaxed, self.task.rest, self.graph.makespan())
            self._undo_updates(operator)
            cost += change if isfinite(change) else 0.0
        return self.weights.cost * cost + self.weights.busy * duration

    def _numeric_threats(self, operator: int) -> int:
        threats = 0
        self._try_updates(operator)
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            threats += self.margins.broken(self.later, self.task.target[u], self.relaxed) >= 0
        self._undo_updates(operator)
        return threats

    def lock(self, fact: int, locked: bool) -> bool:
        """Forbids, or allows again, feeding other comparisons from this one's fluent.

        Without it, goods would only move to and fro. Returns whether it was locked before.
        """
        c = fact - self.task.first_comparison
        if self.task.sole[c] < 0 or self.task.relation[c] > ABOVE:
            return False
        side = 2 * self.task.sole[c] + (1 if self.task.slope[c] < 0 else 0)
        before = self.locked[side]
        self.locked[side] = self.now if locked else 0
        return bool(before == self.now)

    def measure_after(self, operator: int, fact: int) -> float:
        """What a comparison would measure after the operator; NaN if that goes against a lock."""
        self._try_updates(operator)
        measure = self.states.measure(self.relaxed, fact)
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            fluent = self.task.target[u]
            change = (
                self.states.values[self.relaxed, fluent] - self.states.values[self.strict, fluent]
            )
            side = 2 * fluent + (change > 0)
            if abs(change) > 0 and self.locked[side] == self.now:
                measure = NAN
        self._undo_updates(operator)
        return measure

    def _try_updates(self, operator: int) -> None:
        if self.task.updates[operator] < self.task.updates[operator + 1]:
            self.graph.work += 40
            self.states.update(self.strict, self.relaxed, operator, self.duration(operator))

    def _undo_updates(self, operator: int) -> None:
        """The two rows always hold the same values, except between these two calls."""
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            fluent = self.task.target[u]
            self.states.values[self.relaxed, fluent] = self.states.values[self.strict, fluent]
