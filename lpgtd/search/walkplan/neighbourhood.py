"""The neighbourhood of a flaw: helpful actions to insert, harmful ones to remove (paper, 3)."""

import cython
import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.walkplan.evaluation import Evaluation
from lpgtd.search.walkplan.flaw import Flaw
from lpgtd.search.walkplan.shortlist import Shortlist
from lpgtd.settings import MOST_NEIGHBOURS, Settings

if not cython.compiled:
    from lpgtd.bits import INFINITY, bit, ceil, whole
    from lpgtd.search.walkplan.flaw import CLASH, UNSCHEDULED, UNSUPPORTED

MOST_REMOVALS = 8
MOST_MOVES = MOST_NEIGHBOURS + MOST_REMOVALS
MOST_RATINGS = 2000  # of pairs of an achiever and a level, in one step
MOST_TIES = 100  # achievers rated at one level
FEW_COPIES = 8  # up to this many repetitions are inserted one by one
MOST_COPIES = 64
NEAR_TIE = 0.5  # moves whose E differs by less may be taken for each other
CLOSE = 3.0  # a random insertion is rated at most this much above the best


class Neighbourhood:
    def __init__(self, flaw: Flaw, settings: Settings) -> None:
        self.task = task = flaw.task
        self.graph = flaw.graph
        self.estimates = flaw.estimates
        self.needs = self.estimates.needs
        self.margins = self.needs.margins
        self.reachability = self.estimates.reachability
        self.flaw = flaw
        self.evaluation = Evaluation(flaw)
        self.chance = flaw.chance
        self.shortlist = Shortlist(self.estimates, self.chance)
        self.size = self.insertions = self.removals_seen = self.step = 0
        self.operator = buffers.ints(MOST_MOVES)
        self.level = buffers.ints(MOST_MOVES)
        self.rating = buffers.floats(MOST_MOVES)
        self.no_insertion = buffers.ticks(task.operators)
        self.no_removal = buffers.ticks(task.operators)
        self.heed_tabu = True
        self.mutex = buffers.words(task.words)
        self.last_rating = buffers.floats(np.diff(task.source.index.achievers.start).max(initial=0))
        self.all_insertions = settings.neighbours
        self.all_tables = 1000.0 * settings.reachability / self.reachability.price
        self.narrow(1.0)

    def narrow(self, share: float) -> None:
        """Limits each step to this share of the effort. The best few insertions always count."""
        self.share = share
        self.tables = share * self.all_tables
        self.most_insertions = whole(ceil(max(share, 1.0 / 3) * self.all_insertions))

    def build(self) -> None:
        """Collects the moves for the selected flaw. Tabu ones count only if there are no others."""
        self.needs.update()
        self.heed_tabu = True
        self._build()
        if self.size == 0:
            self.heed_tabu = False
            self._build()

    def _build(self) -> None:
        self.size = self.insertions = self.removals_seen = 0
        level = self.flaw.level
        if self.flaw.kind == UNSUPPORTED:
            if self.flaw.fact >= self.task.first_comparison:
                self._repair_comparison()
            elif self.flaw.fact >= 0:
                self._repair_atom()
            if level < self.graph.size:
                self.removals_seen = min(self.removals_seen, MOST_REMOVALS - 1)
                self._add_removal(level)
        elif self.flaw.kind == CLASH:
            self._add_removal(level)
            self._add_removal(self.graph.clash[level])
        elif self.flaw.kind == UNSCHEDULED:
            while level >= 0:
                self._add_removal(level)
                level = self.graph.schedule.cause[level]
        else:
            for level in range(self.graph.size):
                if self.task.cost[self.graph.action(level)] > 0 or self.task.metric_reads_state:
                    self._add_removal(level)

    def _repair_atom(self) -> None:
        blocker = self._last_blocker()
        self._add_insertions(blocker + 1)
        if blocker >= 0 and self.graph.states.holds(blocker, self.flaw.fact):
            self._add_removal(blocker)

    def _repair_comparison(self) -> None:
        """Insertions help back to the last reset of a fluent; so does removing a consumer."""
        fact = self.flaw.fact
        c = fact - self.task.first_comparison
        first = self.flaw.level
        for k in range(self.task.operand_start[c], self.task.operand_start[c + 1]):
            first = min(first, self._last_reset(self.task.operand[k]) + 1)
        self._add_insertions(first)
        after = self.graph.states.surplus(fact, self.graph.states.measure(self.flaw.level, fact))
        for level in range(self.flaw.level - 1, max(first - 2, -1), -1):
            before = self.graph.states.surplus(fact, self.graph.states.measure(level, fact))
            if before > after:
                self._add_removal(level)
            after = before

    def _last_reset(self, fluent: int) -> int:
        level = self.flaw.level - 1
        while level >= 0 and not self.margins.resets(level, fluent):
            level -= 1
        return level

    def _last_blocker(self) -> int:
        """The nearest earlier level that would stop the flawed atom's no-op, or -1."""
        fact = self.flaw.fact
        for k in range(self.task.mutex_start[fact], self.task.mutex_start[fact + 1]):
            self.mutex[self.task.mutex_word[k]] = self.task.mutex_mask[k]
        level = self.flaw.level - 1
        while level >= 0 and not self._blocks(level):
            level -= 1
        for k in range(self.task.mutex_start[fact], self.task.mutex_start[fact + 1]):
            self.mutex[self.task.mutex_word[k]] = 0
        self.graph.work += 20 * (self.flaw.level - level)
        return level

    def _blocks(self, level: int) -> bool:
        operator = self.graph.operator[level]
        for k in range(self.task.pre_start[operator], self.task.pre_start[operator + 1]):
            if self.mutex[self.task.pre[k] >> 6] & bit(self.task.pre[k]):
                return True
        action = self.task.owner[operator]
        for k in range(self.task.delete_start[action], self.task.delete_start[action + 1]):
            if self.task.delete[k] == self.flaw.fact:
                return True
        return self.graph.states.holds(level, self.flaw.fact)  # then a conditional effect did it

    def _add_insertions(self, first: int) -> None:
        """Rates the achievers at the levels from `first` to the flaw, or at a sample of them."""
        fact = self.flaw.fact
        achievers = self.task.achiever_start[fact + 1] - self.task.achiever_start[fact]
        for k in range(achievers):
            self.last_rating[k] = -INFINITY
        span = self.flaw.level - first
        stride = 1 + whole(span * (achievers + 4.0) / (self.share * MOST_RATINGS))
        tables_per_level = min(self.tables / 4, 8.0) * stride / (span + 1)
        credit = 1.0
        self.estimates.pending[fact] = True
        level = self.flaw.level
        while True:
            credit -= self.reachability.focus(level, credit >= 1)
            credit = max(credit, 0.0) + tables_per_level
            self._add_insertions_at(level)
            if level == first:
                break
            level = max(first, level - 1 - self.chance.below(2 * stride - 1))
        self.estimates.pending[fact] = False
        self.evaluation.mark_purpose(False)

    def _add_insertions_at(self, level: int) -> None:
        fact = self.flaw.fact
        first = self.task.achiever_start[fact]
        self.estimates.focus(level, level)
        self.evaluation.mark_purpose(True)
        offset = 0.0
        if fact >= self.task.first_comparison:
            offset = self.evaluation.offset(fact, self.flaw.level)
        for j in range(self.shortlist.select(fact, offset, self.most_insertions + 4, MOST_TIES)):
            operator = self.shortlist.operator(j)
            k = self.shortlist.chosen[j] - first
            if self.heed_tabu and self.no_insertion[operator] > self.step:
                continue
            full = self.size == self.most_insertions
            rating = self.estimates.rate(operator, self.rating[self.size - 1] if full else INFINITY)
            rating += self.shortlist.extra[j]
            # Levels with the same rating mostly differ in nothing that matters: keep the latest.
            if rating != self.last_rating[k] and rating < INFINITY:
                self._add_insertion(operator, level, rating + self.chance.uniform() * 0.01)
            self.last_rating[k] = rating

    def _add_insertion(self, operator: int, level: int, rating: float) -> None:
        """Keeps the best-rated insertions, in order."""
        if self.size == self.most_insertions:
            if rating >= self.rating[self.size - 1]:
                return
            self.size -= 1
        k = self.size
        while k > 0 and self.rating[k - 1] > rating:
            self.operator[k] = self.operator[k - 1]
            self.level[k] = self.level[k - 1]
            self.rating[k] = self.rating[k - 1]
            k -= 1
        self.operator[k] = operator
        self.level[k] = level
        self.rating[k] = rating
        self.size += 1
        self.insertions = self.size

    def _add_removal(self, level: int) -> None:
        """Keeps a uniform sample of the removals."""
        if self.heed_tabu and self.no_removal[self.graph.operator[level]] > self.step:
            return
        self.removals_seen += 1
        k = self.removals_seen - 1
        if k >= MOST_REMOVALS:
            k = self.chance.below(self.removals_seen)
        if k < MOST_REMOVALS:
            self.operator[self.insertions + k] = -1
            self.level[self.insertions + k] = level
            self.size = max(self.size, self.insertions + k + 1)

    def best(self) -> int:
        """The move with the least E. A little jitter lets near ties fall either way."""
        best = 0
        least = INFINITY
        tables = self.tables * 3 / 4
        for move in range(self.size if self.size > 1 else 0):
            level = self.level[move]
            if self.reachability.focus(level, tables > 0):
                tables -= 1
            elif not self.reachability.exact:
                self.reachability.focus(self.flaw.level, True)
            jitter = self.chance.uniform() * self.share * NEAR_TIE
            if self.operator[move] >= 0:
                score = self.evaluation.insertion(self.operator[move], level, least - jitter)
            else:
                score = self.evaluation.removal(level, least - jitter)
            if score + jitter < least:
                best = move
                least = score + jitter
        return best

    def copies(self, operator: int, level: int) -> int:
        """How often to insert the operator: a wide numeric gap is halved in one step."""
        fact = self.flaw.fact
        deletes = self.task.delete_start[operator + 1] - self.task.delete_start[operator]
        if fact < self.task.first_comparison or deletes > 0:
            return 1
        self.estimates.focus(level, level)
        offset = self.evaluation.offset(fact, self.flaw.level)
        times = self.shortlist.repetitions(operator, fact, offset)
        return whole(min(times / 2, MOST_COPIES)) if FEW_COPIES < times < INFINITY else 1

    def at_random(self) -> int:
        """Any removal, or an insertion that is not rated far worse than the best."""
        close = self.insertions
        while close > 1 and self.rating[close - 1] > self.rating[0] + CLOSE:
            close -= 1
        move = self.chance.below(close + self.size - self.insertions)
        return move if move < close else move - close + self.insertions
