"""The search over shops as a Search: which Tasks it takes, when it runs, and when it proposes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lpgtd.collector import collector_paused
from lpgtd.search.core.counts import Counts, total
from lpgtd.search.core.effort import Bid, keeps_up
from lpgtd.search.core.search import HARD, LOADING_WORK, Context, Proposal, Search
from lpgtd.solution import Solution
from lpgtd.task import TICKS_PER_UNIT, Ints, Kind, Role, Task

if TYPE_CHECKING:
    from lpgtd.search.scheduling.model.roles import Roles
    from lpgtd.search.scheduling.shop import Shop

MOST_ACTIONS, ACTIONS_PER_GOAL = 40_000, 5  # a larger Task is a shop only if it has few choices
IMPORT_WORK = 15_000_000
ANALYSIS_WORK = 8_000  # per action of the Task
MODEL_WORK = 40_000  # per action that a schedule may hold
CONDITION_WORK = 12_000  # or per condition of those, if that is more
USUAL_CHOICE = 150  # actions per activity; with more, a Task with a plan is seldom a shop
PROPOSAL_WORK = 60_000  # per step of a proposal: what passes before the next one
# Factors on the share. Annealing gains too seldom to live on credit alone.
PLAIN = 0.1  # beside a fast path that sees the whole Plant, or if the Plant misleads
FOLLOWING = 0.25  # if the search has only other searches' plans to work on
BUILDING = 1.5  # if it builds lists of its own
LEADING = 12.0  # while it is on trial with those, or its own plans keep up with the best
TRIAL_WORK = 1_500_000  # per leader
MISFIT = 0.02  # of the cost; a Plant that is further out about a plan does not fit it
LEAST_SEARCH = 10  # times the work of making a Plant, before another replaces it


def may_be_shop(task: Task) -> bool:
    """A quick test. Vehicles that wait for no machine, crew or envelope are left to routes."""
    most = max(MOST_ACTIONS, ACTIONS_PER_GOAL * len(task.goal))
    if not task.temporal or task.actions > most or task.has_tables:
        return False
    resources, variables = task.resources, task.variables
    vehicles = np.flatnonzero(variables.role == Role.PLACE)
    is_shared = resources.is_lent | (resources.gap > 0) | (len(vehicles) == 0)
    places = resources.of_fact[np.isin(variables.of_fact, vehicles)]
    is_shared[places[places >= 0]] = False
    return bool(is_shared.any() or Kind.START in task.kind)


def _model_work(roles: Roles) -> int:
    conditions = len(roles.task.pre.items) / roles.task.actions
    return round(len(roles.usable) * max(MODEL_WORK, CONDITION_WORK * conditions))


def _is_on_trial(shop: Shop) -> bool:
    return shop.has_built and shop.work < TRIAL_WORK * shop.plant.size


class ShopSearch(Search):
    """Anneals lists of activities, with any mixture of set-ups, lags, crews, modes and batches."""

    name = "shop"
    repairs = True

    def __init__(self, context: Context) -> None:
        self._view, self._settings, seed, self._best = context
        self._seed = seed + (3 << 40)
        self._roles: Roles | None = None  # as the Task alone gives them
        self._shop: Shop | None = None
        self._due = IMPORT_WORK + ANALYSIS_WORK * self._view.actions  # work until the next analysis
        self._is_unfit = self._is_plain = False
        self._past_work = 0  # of the analyses, and of the Shops that were replaced
        self._past_counts: dict[str, Counts] = {}
        self._given: Solution | None = None  # another search's plan, not yet looked at
        self._old: Ints | None = None  # a sequence to repair, likewise
        self._reported = math.inf  # the cost of the last proposal
        self._separations = 0.0  # the most that they can have added to that
        self._next_proposal = self._next_plant = 0  # in work
        self._ended_round = False

    @property
    def work(self) -> int:
        return self._past_work + (self._shop.work if self._shop else 0)

    def counts(self) -> dict[str, Counts]:
        return total([self._past_counts, self._shop.counts() if self._shop else {}])

    def bid(self, now: int) -> Bid | None:
        share, shop = self._settings.shop_share, self._shop
        if self._is_unfit or (now < LOADING_WORK and not self._best.exists):
            return None
        if self._old is not None or (shop and shop.is_mending):
            return Bid(share * LEADING, head_start=2 * HARD)
        if self._roles is None:  # an analysis earns no credit, so it must not wait for any
            return Bid(share, head_start=min(self._due, HARD)) if self._best.exists else Bid(share)
        if shop and not shop.is_hopeful and (self._given is None or self.work < self._next_plant):
            return None
        if (self._is_plain and self._best.exists) or self._is_misled():
            return Bid(share * PLAIN, head_start=0)
        if shop:
            return Bid(share * self._factor(shop))
        is_wide = len(self._roles.usable) > USUAL_CHOICE * len(self._roles.activities)
        return Bid(share * (FOLLOWING if is_wide and self._best.exists else LEADING))

    def _factor(self, shop: Shop) -> float:
        if _is_on_trial(shop) or keeps_up(shop.own_cost, self._best.cost):
            return LEADING
        return BUILDING if shop.has_built or not self._best.exists else FOLLOWING

    def _is_misled(self) -> bool:
        """Whether the last proposal was no plan at its cost, as where numbers are optimistic."""
        claimed = self._reported + self._separations
        return self._best.cost > claimed + MISFIT * abs(claimed)

    def is_midway(self, now: int) -> bool:
        """Whether most work goes into a round of annealing, whose gains come only as it ends."""
        return bool(self._next_proposal) and not self._ended_round and 2 * self.work > now

    def start_from(self, plan: Solution) -> None:
        self._given = plan

    def repair(self, actions: Ints) -> None:
        self._old = actions

    def forget(self) -> None:
        self._given, self._reported = None, math.inf
        if self._shop:
            self._shop.annealer.forget()

    def recombine(self, first: Solution, second: Solution) -> Ints | None:
        """Only where this search has found plans of its own, and has no fast path beside it."""
        if self._shop is None or self._is_plain or not self._next_proposal:
            return None
        child = self._shop.recombine(first, second)
        return child.actions if child else None

    def run(self, work: int) -> Proposal | None:
        if self._shop is None:
            with collector_paused():
                self._analyse(work)
            return None
        if self._old is not None:
            self._shop.repair(self._old)
            self._old = None
        if self._given is not None:
            self._take(self._shop, self._given)
            self._given = None
        shop, rounds = self._shop, self._shop.annealer.cooling.rounds
        shop.run(work)
        self._ended_round = shop.annealer.cooling.rounds > rounds
        return self._propose(shop)

    def _propose(self, shop: Shop) -> Proposal | None:
        if shop.draft and not (shop.has_list or self._best.exists):
            draft, shop.draft = shop.draft, None
            return draft
        is_news = shop.best_cost < self._reported and self._best.beats_bound(shop.best_cost)
        if not is_news or self.work < self._next_proposal:
            return None
        self._reported, proposal = shop.best_cost, shop.proposal()
        self._next_proposal = self.work + PROPOSAL_WORK * len(proposal.actions)
        ticks = 3 * len(proposal.actions) * self._view.source.timing.epsilon
        self._separations = abs(self._view.source.objective.time_weight) * ticks / TICKS_PER_UNIT
        return proposal

    def _analyse(self, work: int) -> None:
        """Saves up turns for each stage, so that easy problems are solved without it."""
        self._past_work += work
        if self._past_work < self._due:
            return
        if self._roles is not None:
            self._shop = self._shop_for(self._roles)
            return
        from lpgtd.search.scheduling.model.suitability import is_plain, roles_in_shop

        self._roles = roles_in_shop(self._view.source)
        self._is_unfit = self._roles is None
        if self._roles is not None:
            self._is_plain = is_plain(self._roles)
            self._due += _model_work(self._roles)

    def _shop_for(self, roles: Roles) -> Shop:
        from lpgtd.search.scheduling.model.plant import Plant
        from lpgtd.search.scheduling.shop import Shop

        return Shop(Plant(self._view, roles), self._settings, self._seed)

    def _take(self, shop: Shop, plan: Solution) -> None:
        """Goes on from a better plan, in a Plant that is made for it if this one is not."""
        if plan.cost >= shop.best_cost:
            return
        if solution := shop.read(plan):
            shop.take(solution)
        fits = shop.best_cost <= plan.cost + MISFIT * abs(plan.cost)
        is_due = self.work >= self._next_plant and not _is_on_trial(shop)
        if is_due and not fits and math.isfinite(plan.cost):
            self._refit(shop, plan)

    def _refit(self, old: Shop, plan: Solution) -> None:
        from lpgtd.search.scheduling.model.completion import completions

        assert self._roles is not None
        before = self.work
        for roles in completions(self._roles, plan):
            shop = self._shop_for(roles)
            self._past_work += _model_work(roles)
            solution = shop.read(plan)
            if solution and solution.lateness == 0 and solution.cost < old.best_cost:
                self._past_work, self._past_counts, self._shop = self.work, self.counts(), shop
                shop.take(solution)
                break
        self._next_plant = self.work + LEAST_SEARCH * (self.work - before)
