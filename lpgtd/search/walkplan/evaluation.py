"""The evaluation function E of a neighbour, from relaxed plans (paper, section 3)."""

import cython

from lpgtd.search.core import buffers
from lpgtd.search.walkplan.flaw import Flaw

if not cython.compiled:
    from lpgtd.bits import TOLERANCE, isfinite, lowest, popcount
    from lpgtd.search.walkplan.flaw import UNSUPPORTED


class Evaluation:
    """Both methods may stop early with any value from `cutoff` up."""

    def __init__(self, flaw: Flaw) -> None:
        self.task = flaw.task
        self.graph = flaw.graph
        self.states = flaw.graph.states
        self.needs = flaw.estimates.needs
        self.margins = self.needs.margins
        self.estimates = flaw.estimates
        self.threats = self.estimates.threats
        self.weights = self.estimates.weights
        self.plan = flaw.plan
        self.flaw = flaw
        self.lost = buffers.words(self.task.words)

    def insertion(self, operator: int, level: int, cutoff: float) -> float:
        """A relaxed plan for Pre(a), then one for Threats(a) and Unsup(l)."""
        self.plan.begin(level, level, cutoff, -1)
        self.threats.collect(operator, level, self.lost)
        self.mark_purpose(True)
        if self.flaw.fact >= self.task.first_comparison:
            self.estimates.lock(self.flaw.fact, True)
        self.estimates.pending[self.flaw.fact] = True
        self.plan.achieve_preconditions(operator)
        self.estimates.pending[self.flaw.fact] = False
        self.plan.append(operator)
        return self._repair(True)

    def removal(self, level: int, cutoff: float) -> float:
        """A relaxed plan for what the action supported, and for what its level still lacks."""
        self.plan.begin(level, level + 1, cutoff, self.graph.operator[level])
        self.plan.score = self.weights.removal - self._saving(level)
        for w in range(self.task.words):
            self.lost[w] = self.needs.supports[level + 1, w] & ~self.states.facts[level, w]
        return self._repair(level < self.flaw.level)

    def mark_purpose(self, pending: bool) -> None:
        """The comparisons that the flawed action is there to feed cannot serve to support it."""
        level = self.flaw.level
        if level == self.graph.size:
            return
        action = self.graph.operator[level]
        for u in range(self.task.updates[action], self.task.updates[action + 1]):
            fact = self.margins.broken(level + 1, self.task.target[u], level)
            if fact >= 0:
                self.estimates.pending[fact] = pending
                self.estimates.lock(fact, True)

    def _saving(self, level: int) -> float:
        if not self.weights.priced:
            return 0.0
        return self.estimates.price(self.graph.operator[level], self.graph.schedule.duration[level])

    def _repair(self, flaw_remains: bool) -> float:
        if flaw_remains and self.flaw.kind == UNSUPPORTED:
            self.mark_purpose(True)
            self._support_flawed_level()
            self.mark_purpose(False)
        self._restore_atoms()
        for _ in range(3 if self.task.fluents > 0 else 0):  # a repair may use up another fluent
            size = self.plan.size
            self._restore_numbers()
            if self.plan.size == size:
                break
        threats = 0
        for w in range(self.task.words):
            undone = ~self.states.facts[self.estimates.strict, w] & ~self.lost[w]
            threats += popcount(undone & self.needs.supports[self.estimates.later, w])
        return self.plan.end() + threats

    def _restore_atoms(self) -> None:
        for w in range(self.task.words):
            undone = self.lost[w] & ~self.states.facts[self.estimates.strict, w]
            self.states.facts[self.estimates.relaxed, w] &= ~undone
        for w in range(self.task.words):
            lost = self.lost[w]
            while lost:
                self.plan.achieve(64 * w + lowest(lost))
                lost &= lost - 1

    def _restore_numbers(self) -> None:
        """Later comparisons that the move harms become subgoals."""
        later = self.estimates.later
        for fluent in range(self.task.fluents):
            fact = self.margins.broken(later, fluent, self.estimates.relaxed)
            if fact >= 0:
                level = self.margins.needed_at
                offset = self.offset(fact, level)
                if not self.states.holds(level, fact):  # it need only get no worse
                    offset = 2 * TOLERANCE - self.states.measure(later, fact)
                self.plan.achieve_comparison(fact, offset)

    def _support_flawed_level(self) -> None:
        """Unsup(l). The other open goals stay out, as they would be the same for every move."""
        level = self.flaw.level
        if self.flaw.fact >= self.task.first_comparison:
            self.plan.achieve_comparison(self.flaw.fact, self.offset(self.flaw.fact, level))
        for k in range(self.graph.need_count(level) if level < self.graph.size else 0):
            fact = self.graph.need(level, k)
            if fact == self.flaw.fact or self.states.holds(level, fact):
                continue
            if self.task.first_comparison <= fact < self.task.first_derived:
                self.plan.achieve_comparison(fact, self.offset(fact, level))
            else:
                self.plan.achieve(fact)

    def offset(self, fact: int, level: int) -> float:
        """What the levels between the move and this one add to a comparison's measure."""
        offset = self.states.measure(level, fact) - self.states.measure(self.estimates.later, fact)
        return offset if isfinite(offset) else 0.0
