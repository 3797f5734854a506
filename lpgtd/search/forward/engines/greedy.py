"""Lazy best-first search on h_FF, alternating between queues (Richter and Westphal 2010)."""

import cython

from lpgtd.search.forward.engines.parts import Parts
from lpgtd.search.forward.engines.protection import GoalProtection
from lpgtd.search.forward.space.frontier import Frontier
from lpgtd.search.forward.strategy import Guide, Strategy

if not cython.compiled:
    from lpgtd.bits import FOREVER, INFINITY
    from lpgtd.search.forward.engines.engine import Engine
    from lpgtd.search.forward.heuristics.novelty import ranked
    from lpgtd.search.forward.space.frontier import EVERY

BOOST = 1000
REDO = 4  # steps to undo a goal that came too early, and to reach it again


class Greedy(Engine):
    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        self.preferred, self.novel, self.novel_preferred = parts.frontiers[1:]
        self.protection = GoalProtection(parts.lookahead)
        self.unit = parts.unit

    def begin(self, strategy: Strategy, patience: int) -> None:
        self.preferred.clear(strategy.newest_first)
        self.novel.clear(strategy.newest_first)
        self.novel_preferred.clear(strategy.newest_first)
        self.most_lookaheads = strategy.lookaheads
        self.uses_novelty = strategy.novelty
        self.by_cost = strategy.guide == Guide.COSTS
        self.lookahead.restores = strategy.restores
        self.serial = strategy.serial
        self.past = strategy.past / self.unit
        # If a longer plan may cost less, no bound ends an endless branch.
        self.by_depth = strategy.by_depth or (strategy.exact and not self.metric.monotone)
        self.best = INFINITY
        self.first_rank = self.pursued = 0
        super().begin(strategy, patience)

    def _root(self) -> None:
        self.lookaheads = self.most_lookaheads if self._enter() and self._expand() else 0

    def _step(self) -> None:
        if self.lookaheads > 0 and self.pursued < self.relaxed.due:
            self._pursue()
        elif self.lookaheads > 0:
            self._look_ahead()
        elif self.main.size() == 0:
            self.ran_out = True
        elif self._advance() and self._enter() and self._expand():
            self.lookaheads = self.most_lookaheads

    def _is_full(self) -> bool:
        return Engine._is_full(self) or self.preferred.full or self.novel_preferred.full

    def _advance(self) -> bool:
        """Takes a step from the queue that has had the fewest turns."""
        main = self.main.turns
        preferred = self.preferred.turns if self.preferred.size() else FOREVER
        novel = self.novel.turns if self.novel.size() else FOREVER
        both = self.novel_preferred.turns if self.novel_preferred.size() else FOREVER
        least = min(main, preferred, novel, both)
        if least == preferred:
            self.preferred.turns += 1
            return self.preferred.advance()
        if least == both:
            self.novel_preferred.turns += 1
            return self.novel_preferred.advance()
        if least == novel:
            self.novel.turns += 1
            return self.novel.advance()
        self.main.turns += 1
        return self.main.advance()

    def _pursue(self) -> None:
        """Looks ahead for one goal alone, and keeps the result only if it gains a goal."""
        origin = self.cursor.node
        rank = (self.first_rank + self.pursued) % self.relaxed.due
        self.relaxed.extract_for(rank, rank + 1)
        self.lookahead.run()
        protected = self.protection.loses_goal(origin)
        if protected:
            self.protection.retry(origin)
        gained = self.goals.count() < self.relaxed.open_goals and not self.protection.loses_goal(
            origin
        )
        explored = gained and self._enter()
        if self.solved or (explored and self._expand()):
            return
        self.cursor.visit(origin)
        if protected and self.protection.finds_detour(self.relaxed.goals[rank]):
            return
        self.pursued += 1
        if protected or explored:
            self.protection.forget()
            self._estimate()

    def _look_ahead(self) -> None:
        """Expands the state that a lookahead reaches, or an earlier one if that is a dead end."""
        origin = self.cursor.node
        before = self.estimate
        lookaheads = self.lookaheads
        self.lookaheads = 0
        if self.serial or self.relaxed.due < self.relaxed.ranks:
            self.relaxed.extract_for(0, self.relaxed.due)
        self.lookahead.run()
        while self.lookahead.length > 1 and self._enter():
            if self._expand():
                self.lookaheads = self.most_lookaheads if self.estimate < before else lookaheads - 1
                return
            self.cursor.visit(origin)
            self.lookahead.replay(self.lookahead.length // 2)

    def _expand(self) -> bool:
        """Queues the successors of the cursor's state. False at a dead end."""
        if not (self._estimate() and self.cursor.save()):
            return False
        if self.by_depth:
            self.main.push(self.tree.depth[self.cursor.node], self.cursor.node, EVERY)
            self._note_progress()  # a new pass would only repeat this one
            return True
        self.estimate = self.relaxed.weight if self.by_cost else self.relaxed.length
        self.estimate += REDO * self.goals.premature
        key = self.estimate
        if self.past > 0:
            cost = self.tree.cost[self.cursor.node]
            key += self.past * self.metric.spent(cost, self._makespan())
        self._queue(self.main, self.preferred, key)
        goals = self.relaxed.open_goals
        if self.uses_novelty:
            novelty = self.novelty.rate(goals, self.relaxed.length, False)
            self._queue(self.novel, self.novel_preferred, ranked(novelty, goals, key))
        self._reward(goals)
        if self.protection.active:  # failed goals are dear to retry, so they come last
            self.first_rank = (self.first_rank + self.pursued) % max(self.relaxed.due, 1)
        self.pursued = 0 if self.serial and self.triggers.collect() > 1 else self.relaxed.due
        self.protection.forget()
        return True

    def _queue(self, every: Frontier, preferred: Frontier, key: float) -> None:
        every.push(key, self.cursor.node, EVERY)
        for k in range(self.relaxed.size):
            operator = self.relaxed.steps[k]
            if self.triggers.missing[self.task.group[operator]] == 0:
                preferred.push(key, self.cursor.node, self.task.owner[operator])

    def _reward(self, goals: int) -> None:
        """Progress gives the preferred operators a run of turns."""
        if self.cursor.node == 0:
            return  # it sets no record, as the first step may have to undo many goals
        if self.estimate < self.best or goals < self.fewest_goals:
            self._note_progress()
            self.preferred.turns = min(self.preferred.turns, self.main.turns - BOOST)
            self.novel_preferred.turns = min(self.novel_preferred.turns, self.main.turns - BOOST)
        self.best = min(self.best, self.estimate)
        self.fewest_goals = min(self.fewest_goals, goals)
