"""Quick estimates for an action at one level: the four terms of BestAction (paper, section 3)."""

import cython

from lpgtd.search import buffers
from lpgtd.search.graph import ActionGraph
from lpgtd.search.needs import Needs
from lpgtd.search.reachability import Reachability
from lpgtd.search.slack import Slack
from lpgtd.search.weights import Weights

if not cython.compiled:
    from lpgtd.search.bits import (
        ABOVE,
        END,
        FOREVER,
        INFINITY,
        NAN,
        START,
        TICKS_PER_UNIT,
        bit,
        isfinite,
        popcount,
        whole,
    )

# Stand-ins for Num_acts.
UNDONE = 0.6  # the relaxed plan has achieved the fact, but has also deleted it
LOST = 2.0  # the table has the fact as true, and it is false now
UNREACHED = 50.0  # nothing achieves it from this state; removing actions still may

VIOLATION = 1.5  # what a missed window or deadline adds to E


class Outlook:
    def __init__(self, graph: ActionGraph, needs: Needs, weights: Weights) -> None:
        self.task = task = graph.task
        self.graph = graph
        self.states = graph.states
        self.needs = needs
        self.weights = weights
        self.reachability = Reachability(graph)
        self.slack = Slack(graph, windowed=True)
        self.tails = Slack(graph, windowed=False)
        self.has_deadline = False
        self.level = self.later = self.now = self.count = 0
        self.relaxed = graph.spare_row + 1
        self.strict = graph.spare_row + 2
        self.pending = buffers.flags(task.facts)
        self.locked = buffers.ticks(2 * task.fluents)
        self.trouble = buffers.floats(task.facts)
        self.stamp = buffers.ticks(task.facts)
        self.reached_at = buffers.ticks(task.facts)
        self.reach_price = buffers.floats(task.facts)
        self.counted = buffers.ticks(task.facts)
        self.threatened = buffers.words(task.words)
        self.touched = buffers.ints(task.words)

    def set_bound(self, bound: float) -> None:
        """The bound, less what the actions cost, is a deadline for the plan's end."""
        deadline = FOREVER // 2
        self.has_deadline = self.weights.bounded and self.task.time_weight > 0
        if self.has_deadline:
            spare = (bound - self.graph.cost()) / self.task.time_weight * TICKS_PER_UNIT
            if abs(spare) < FOREVER // 4:
                deadline = self.graph.makespan() + whole(spare) - 1
        self.slack.set_deadline(deadline)

    def focus(self, level: int, later: int) -> None:
        self.level = level
        self.later = later
        self.now += 1
        self.states.copy(level, self.relaxed)
        self.states.copy(level, self.strict)
        self.graph.work += 30 + 4 * (self.task.words + self.task.fluents)
        if self.weights.timed:
            self.graph.work += 30 * abs(self.graph.schedule.cursor - level)
            self.graph.schedule.seek(level)
            self.tails.seek(later)
            if self.task.has_windows or self.has_deadline:
                self.slack.seek(later)

    def distance(self, fact: int) -> float:
        """Num_acts of a fact, given what the relaxed plan has achieved and undone so far."""
        if fact >= self.task.first_comparison:
            if self.states.holds(self.relaxed, fact):
                return 0.0
        elif self.states.facts[self.relaxed, fact >> 6] & bit(fact):
            return 0.0 if self.states.facts[self.strict, fact >> 6] & bit(fact) else UNDONE
        if self.pending[fact]:
            return INFINITY
        acts: float = self.reachability.num_acts[self.reachability.table, fact]
        acts = acts if acts > 0 else LOST if acts == 0 else UNREACHED
        acts += self.trouble[fact]
        return acts

    def rate(self, operator: int, cutoff: float) -> float:
        """Num_acts + Threats + TimedPre + TimeThreats + quality. It stops once past the cutoff."""
        rating = self.num_acts(self.task.group[operator])
        self.graph.work += 12
        credit = min(self.task.cost[self.task.owner[operator]], 0.0) * self.weights.cost
        if rating + credit >= cutoff:
            return INFINITY
        self.graph.work += 100
        if self.weights.counting and 1 < rating < UNREACHED:
            self.count += 1
            rating = (rating + self.required_actions(operator)) / 2
        if self.weights.priced:
            rating += self._forecast(operator)
        if rating < cutoff:
            rating += self.threats(operator) + self._numeric_threats(operator)
        return rating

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
        start = self.start(operator, duration, self.ready(operator, duration, floor))
        price += self.violations(operator, start, duration)
        return price + self.path_price(operator, start, duration)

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
            ready = self.ready(operator, duration, floor)
            self.reached_at[fact] = self.start(operator, duration, ready) + duration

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

    def ready(self, operator: int, duration: int, floor: int) -> int:
        """Est: after the lower bound, after `floor`, and after all that it is ordered behind."""
        action = self.task.owner[operator]
        span = 0 if self.task.kind[action] == START else duration
        return self.graph.schedule.timeline.ready(
            action, span, max(floor, self.task.earliest[action])
        )

    def start(self, operator: int, duration: int, ready: int) -> int:
        """The start that ComputeEFT assumes: in the first window that fits, else `ready`."""
        start = self.graph.schedule.windows.first_start(self.task.owner[operator], ready, duration)
        return start if start < FOREVER else ready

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

    def violations(self, operator: int, start: int, duration: int) -> float:
        """TimedPre and TimeThreats: it misses its own windows, or makes a later action miss."""
        if not (self.task.has_windows or self.has_deadline):
            return 0.0
        action = self.task.owner[operator]
        missed = start - self.graph.schedule.windows.last_start(action, start, duration)
        excess = start - self.slack.latest_start(action, duration)
        count = (missed > 0) + (excess > 0)
        return VIOLATION * count + self.weights.late * (missed + max(excess, 0))

    def path_price(self, operator: int, start: int, duration: int) -> float:
        """What the longest path through the operator adds to E."""
        path = max(start - self.tails.latest_start(self.task.owner[operator], duration), start)
        overrun = max(path - self.graph.makespan(), 0)
        return self.weights.path * path + self.weights.overrun * overrun

    def threats(self, operator: int) -> int:
        """How many supported needs of later levels the operator would block."""
        count = 0
        for k in range(self.task.delete_start[operator], self.task.delete_start[operator + 1]):
            count = self._threaten(count, self.task.delete[k] >> 6, bit(self.task.delete[k]))
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            fact = self.task.pre[k]
            if not self.states.facts[self.strict, fact >> 6] & bit(fact):
                self.graph.work += 2 * (
                    self.task.mutex_start[fact + 1] - self.task.mutex_start[fact]
                )
                for j in range(self.task.mutex_start[fact], self.task.mutex_start[fact + 1]):
                    count = self._threaten(count, self.task.mutex_word[j], self.task.mutex_mask[j])
        for k in range(self.task.add_start[operator], self.task.add_start[operator + 1]):
            self.threatened[self.task.add[k] >> 6] &= ~bit(self.task.add[k])
        threats = 0
        for k in range(count):
            threats += popcount(self.threatened[self.touched[k]])
            self.threatened[self.touched[k]] = 0
        return threats

    def _threaten(self, count: int, w: int, mask: int) -> int:
        """Notes the needs under the mask. Returns the new number of `touched` words."""
        hit = mask & self.needs.supports[self.later, w] & self.states.facts[self.strict, w]
        if hit:
            if not self.threatened[w]:
                self.touched[count] = w
                count += 1
            self.threatened[w] |= hit
        return count

    def _numeric_threats(self, operator: int) -> int:
        threats = 0
        self._try_updates(operator)
        for u in range(self.task.updates[operator], self.task.updates[operator + 1]):
            threats += self.needs.margins.broken(self.later, self.task.target[u], self.relaxed) >= 0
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
