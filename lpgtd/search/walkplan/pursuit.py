"""Which preferences a try pursues. Walkplan repairs those like any goal, or gives them up."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.graph import ActionGraph

if not cython.compiled:
    from lpgtd.bits import whole

MOST_REPAIRS = 6.0  # a try draws up to this many for each fact of a preference's goal
YIELDING_CHANCE = 0.4
EVERYTHING_CHANCE = 0.5  # that a fresh try takes up all preferences, and not a random share
HEAVIER_CHANCE = 0.5  # that the heavier of two preferences is taken up, and not the first


class Pursuit:
    def __init__(self, graph: ActionGraph, chance: Chance) -> None:
        self.graph = graph
        self.penalties = graph.penalties
        self.chance = chance
        self.open = buffers.ints(self.penalties.count)
        self.repairs = buffers.ints(self.penalties.count)
        self.taken = buffers.flags(self.penalties.count)
        self.open_count = 0
        self.stake = self.most_repairs = 0.0
        self.yielding = False

    def keep_satisfied(self) -> None:
        """Begins a try by pursuing what the graph satisfies."""
        if self.penalties.count == 0:
            return
        self.open_count = 0
        self.stake = 0.0
        self.most_repairs = self.chance.log_uniform(1, MOST_REPAIRS)
        self.yielding = self.chance.uniform() < YIELDING_CHANCE
        self.penalties.total(self.graph.size)  # brings the failures up to date
        for preference in range(self.penalties.count):
            self.penalties.pursued[preference] = True
            self.repairs[preference] = 0
            self.taken[preference] = False
        for k in range(len(self.penalties.with_goal)):
            preference = self.penalties.with_goal[k]
            if not self.penalties.meets_goal(self.graph.states, self.graph.size, preference):
                self._leave_open(preference)
        for k in range(self.penalties.top):
            self._leave_open(self.penalties.failed[k])
        self.penalties.pursuing = True
        self.graph.work += self.penalties.count
        self.graph.recount()

    def _leave_open(self, preference: int) -> None:
        if not self.penalties.pursued[preference]:
            return
        self.penalties.pursued[preference] = False
        first = self.penalties.goal_start[preference]
        for k in range(first, self.penalties.goal_start[preference + 1]):
            if self.penalties.goal[k] == self.penalties.false_fact:
                return
        self.open[self.open_count] = preference
        self.open_count += 1

    def begin_fresh(self, improving: bool) -> None:
        """The first plan ignores preferences, except those that a plan under repair satisfies."""
        if self.graph.size > 0 or improving:
            self.keep_satisfied()
        if self.graph.size == 0 and improving and self.open_count > 0:
            share = 1.0 if self.chance.uniform() < EVERYTHING_CHANCE else self.chance.uniform()
            self.take_up(whole(share * self.open_count))

    def take_up(self, count: int) -> int:
        """Pursues up to this many of the violated preferences. Returns their number."""
        count = min(count, self.open_count)
        for _ in range(count):
            k = self.chance.below(self.open_count)
            other = self.chance.below(self.open_count)
            gain = self.penalties.weight[self.open[other]] - self.penalties.weight[self.open[k]]
            if gain > 0 and self.chance.uniform() < HEAVIER_CHANCE:
                k = other
            preference = self.open[k]
            self.open_count -= 1
            self.open[k] = self.open[self.open_count]
            self.penalties.pursued[preference] = self.taken[preference] = True
            self.stake = max(self.stake, self.penalties.weight[preference])
        self.graph.recount()
        return count

    def gives_up(self, preference: int) -> bool:
        """Whether to drop the preference that is now the flaw, instead of repairing it."""
        weight = self.penalties.weight[preference]
        chance = self.stake / (self.stake + weight)
        if self.yielding and not self.taken[preference] and self.chance.uniform() < 2 * chance:
            return True
        self.repairs[preference] += 1
        facts = self.penalties.goal_start[preference + 1] - self.penalties.goal_start[preference]
        allowed = self.most_repairs * max(facts, 1) + self.taken[preference]
        return bool(self.repairs[preference] > allowed)

    def drop(self, preference: int) -> None:
        self.penalties.pursued[preference] = False
        self.graph.recount()

    def drop_unmet(self) -> int:
        """Drops the pursued goals that the graph no longer reaches. Returns their number."""
        dropped = 0
        for k in range(len(self.penalties.with_goal)):
            preference = self.penalties.with_goal[k]
            if not self.penalties.meets_goal(self.graph.states, self.graph.size, preference):
                dropped += self.penalties.pursued[preference]
                self.penalties.pursued[preference] = False
        self.graph.recount()
        return dropped

    def drop_any(self) -> bool:
        """Drops a pursued goal that the initial state does not meet. False if there is none."""
        chosen = -1
        seen = 0
        for k in range(len(self.penalties.with_goal)):
            preference = self.penalties.with_goal[k]
            if self.penalties.pursued[preference] and not self.penalties.meets_goal(
                self.graph.states, 0, preference
            ):
                seen += 1
                if self.chance.below(seen) == 0:
                    chosen = preference
        if chosen >= 0:
            self.drop(chosen)
        return chosen >= 0
