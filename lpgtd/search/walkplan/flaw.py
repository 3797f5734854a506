"""Choosing the flaw that the next step repairs."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.walkplan.relaxed import RelaxedTimePlan

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY

# Kinds of flaw.
UNSUPPORTED = 0  # a precondition or goal is false
CLASH = 1  # see ActionGraph.clash
UNSCHEDULED = 2  # an action misses its windows, or the deadline that the bound sets
OVER_BUDGET = 3  # the actions cost more than the bound allows

# Rules for choosing among the unsupported preconditions of one level.
AT_RANDOM = 0
FEWEST_ACHIEVERS = 1
NEAREST = 2
FARTHEST = 3
LEAST_SLACK = 4  # and all higher numbers

DEEPEST = 200  # the search for an activation set recurses


class Flaw:
    def __init__(self, plan: RelaxedTimePlan) -> None:
        self.task = plan.task
        self.graph = plan.graph
        self.estimates = plan.estimates
        self.reachability = self.estimates.reachability
        self.weights = self.estimates.weights
        self.plan = plan
        self.chance = plan.chance
        self.due = buffers.ticks(self.task.facts)
        self.kind = self.level = self.fact = self.preference = 0

    def select(self) -> bool:
        """Selects a flaw at the earliest flawed level. False if there is none."""
        level = 0
        while self.graph.flaws_before[level + 1] == 0:
            if level == self.graph.size:
                return False
            if self.weights.strict and self.graph.schedule.late[level] > 0:
                break
            level += 1
        self.level = level
        self.fact = self.preference = -1
        if self.graph.flaws_before[level + 1] == 0:
            self.kind = UNSCHEDULED
        elif self.graph.flaws_before[level + 1] == 1 and self.graph.clash[level] >= 0:
            self.kind = CLASH
        else:
            self.kind = UNSUPPORTED
            self.reachability.focus(level, True)
            self.fact = self._precondition()
            if self.fact >= self.task.first_derived:
                self.estimates.focus(level, level)
                self.fact = self._activation(self.fact, 0)
        return True

    def blame_bound(self) -> None:
        """Selects the flaw of a valid plan that is not better than the bound."""
        self.kind = UNSCHEDULED if self.task.time_weight > 0 else OVER_BUDGET
        self.fact = self.preference = -1
        self.level = self.graph.size - 1
        while self.level > 0 and self.graph.schedule.makespan[self.level] == self.graph.makespan():
            self.level -= 1

    def _precondition(self) -> int:
        chosen = -1
        least = INFINITY
        for k in range(self.graph.need_count(self.level)):
            fact = self.graph.need(self.level, k)
            if not self.graph.states.holds(self.level, fact):
                priority = self._priority(fact) + self.chance.uniform()
                if priority < least:
                    chosen = fact
                    self.preference = self.graph.preference(self.level, k)
                    least = priority
        return chosen

    def _priority(self, fact: int) -> float:
        acts: int = self.reachability.num_acts[self.reachability.table, fact]
        rule = self.weights.flaw_rule
        if rule == FEWEST_ACHIEVERS:
            achievers: int = self.task.achiever_start[fact + 1] - self.task.achiever_start[fact]
            return achievers
        if rule == NEAREST:
            return acts
        if rule == FARTHEST:
            return -acts
        if rule >= LEAST_SLACK:
            return self._due(fact) / self.weights.time_unit
        return 0.0

    def _due(self, fact: int) -> int:
        """The greatest ComputeLFT among the fact's achievers."""
        if self.due[fact] == 0:
            due = 1
            for k in range(self.task.achiever_start[fact], self.task.achiever_start[fact + 1]):
                action = self.task.owner[self.task.achiever[k]]
                duration = self.task.duration[action]
                start = self.graph.schedule.windows.last_start(action, FOREVER >> 16, duration)
                due = max(due, min(start + duration, FOREVER >> 16))
            self.due[fact] = due
        latest: int = self.due[fact]
        return latest

    def _activation(self, fact: int, depth: int) -> int:
        """A member of the cheapest activation set: false facts that would derive this one."""
        if fact < self.task.first_derived:
            return fact
        self.estimates.pending[fact] = True
        body = self.plan.best_body(fact) if depth < DEEPEST else -1
        member = -1
        if body >= 0:
            missing = 0
            for k in range(self.task.body_start[body], self.task.body_start[body + 1]):
                if not self.graph.states.holds(self.level, self.task.body[k]):
                    missing += 1
                    if self.chance.below(missing) == 0:
                        member = self.task.body[k]
            member = self._activation(member, depth + 1)
        self.estimates.pending[fact] = False
        return member
