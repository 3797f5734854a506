"""The scheduling model as flat tables, for the kernel. plant.pxd says what each one means."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from lpgtd import deadline
from lpgtd.search.core.curves import TimeCosts
from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.model.budgets import Budget, find_budgets
from lpgtd.search.scheduling.model.charges import is_settled_by_time, typical_charge, waiters
from lpgtd.search.scheduling.model.choices import Choices
from lpgtd.search.scheduling.model.precedences import find_precedences
from lpgtd.search.scheduling.model.prices import prices_of
from lpgtd.search.scheduling.model.roles import MOST_PROVIDERS, Roles
from lpgtd.search.scheduling.model.slots import Slots, compile_slots, watched_ends
from lpgtd.search.scheduling.model.transitions import Ways, find_ways
from lpgtd.search.scheduling.model.uses import Use, uses_of
from lpgtd.structure.arrays import row_sums
from lpgtd.task import TICKS_PER_UNIT, Resources, Role, Rows

STEPS_PER_ACTIVITY = 12  # beside the moves of vehicles
TRIPS_PER_ACTIVITY = 3


def _packed(lists: Sequence[Sequence[int]]) -> tuple[Any, Any]:
    deadline.check()  # every table of a Plant is made here
    start = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    return start, np.fromiter(chain.from_iterable(lists), np.int32)


def _spread(rows: Mapping[int, Sequence[int]], size: int) -> tuple[Any, Any]:
    return _packed([rows.get(row, ()) for row in range(size)])


def _column(values: Mapping[int, Any], size: int, dtype: type, default: int = 0) -> Any:
    column: Any = np.full(size, default, dtype)
    column[list(values)] = list(values.values())
    return column


def _without_locks(roles: Roles) -> Resources:
    """What the slots leave to usage profiles: the resources that several borrowers share."""
    resources = roles.task.resources
    kept = ~np.isin(resources.loans.items, list(set(chain.from_iterable(roles.locks.values()))))
    start = np.append(0, kept.cumsum())[resources.loans.start].astype(np.int32)
    return replace(
        resources,
        loans=Rows(start, resources.loans.items[kept]),
        borrowed=resources.borrowed[kept],
        separations=Rows(np.zeros_like(start)),
        channels=0,
    )


class Plant:
    def __init__(self, task: TaskView, roles: Roles) -> None:
        self.task, self.roles = task, roles
        self.activities = len(roles.activities)
        budgets = find_budgets(roles)
        of_fluent = dict(enumerate(roles.task.timing.of_fluent.tolist()))  # flows add fluents
        self.unordered = {of_fluent.get(each.fluent, -1) for each in budgets if each.facts}
        slots = compile_slots(roles, self.unordered)
        self._set_activities(slots)
        self._set_needs(budgets)
        self._set_timing(slots)
        self._set_prices()
        self._set_curves()
        choices = Choices(roles, budgets)
        self._set_choices(choices)
        sets = list(choices.sets)
        self._set_providers(sets)
        variables = find_ways(roles)
        self._set_transitions(variables, sets)
        self._set_vehicles(variables, sets)
        self._set_uses(uses_of(roles, variables))
        self.set_start, self.set_action = _packed(sets)

    def variant_of(self, activity: int, action: int) -> int:
        """The activity's widest choice that has this action."""
        for choice in range(self.first_choice[activity], self.first_choice[activity + 1]):
            for k in range(self.set_start[choice], self.set_start[choice + 1]):
                if self.set_action[k] == action:
                    return choice
        raise ValueError(f"action {action} is no mode of activity {activity}")

    def modes_of(self, activity: int) -> list[tuple[int, int]]:
        """Its actions, each with the widest choice that has it."""
        found = set()
        for choice in range(self.first_choice[activity], self.first_choice[activity + 1]):
            for k in range(self.set_start[choice], self.set_start[choice + 1]):
                found.add((self.widest[choice], self.set_action[k]))
        return sorted(found)

    def leaders_before(self, leader: int) -> Any:
        return np.asarray(self.before)[self.before_start[leader] : self.before_start[leader + 1]]

    def _set_activities(self, slots: Slots) -> None:
        activities, order = self.roles.activities, find_precedences(self.roles, slots)
        self.size = len(order.leaders)
        self.leaders: Any = np.array(order.leaders, np.int32)
        self.predecessor_start, self.predecessor = _packed(activities.predecessors)
        self.follower_start, self.follower = _packed(order.followers)
        self.before_start, self.before = _packed(order.before)
        self.after_start, self.after = _packed(order.after)
        self.tail: Any = np.array(order.tails, np.int64)
        jobs = activities.jobs
        numbers = {job: k for k, job in enumerate(dict.fromkeys([jobs[a] for a in order.leaders]))}
        jobs = [numbers.get(job, 0) for job in jobs]  # a job of followers alone is none
        self.job: Any = np.array(jobs, np.int32)
        self.jobs = len(numbers)
        members: dict[int, list[int]] = {}
        for leader in order.leaders:
            members.setdefault(jobs[leader], []).append(leader)
        self.member_start, self.member = _spread(members, self.jobs)

    def _set_needs(self, budgets: list[Budget]) -> None:
        roles, task = self.roles, self.roles.task
        kept_to = {fact for budget in budgets for fact in budget.facts}
        needs = {action: roles.causality.pre[action] for action in roles.usable}
        needs[task.actions] = task.goal.tolist()
        needs = {a: [fact for fact in facts if fact not in kept_to] for a, facts in needs.items()}
        # Vehicles are sent for last, since what else is provided may move them.
        is_place = task.variables.is_place.tolist()
        needs = {a: sorted(facts, key=is_place.__getitem__) for a, facts in needs.items()}
        self.need_start, self.need = _spread(needs, task.actions + 1)
        matters = ~np.isin(task.numbers.target, [each.fluent for each in budgets if each.facts])
        updating = row_sums(task.updates, matters) > 0
        self.changes_numbers: Any = updating.astype(np.uint8)

    def _set_timing(self, slots: Slots) -> None:
        roles, task = self.roles, self.roles.task
        self.slots = slots.size
        self.read_start, self.read = _spread(slots.reads, task.actions)
        self.write_start, self.write = _spread(slots.writes, task.actions)
        self.watch_start, self.watch = _spread(watched_ends(roles, slots), task.actions)
        self.is_timer: Any = _column(dict.fromkeys(roles.timers, 1), task.actions, np.uint8)
        self.has_timers = len(roles.timers) > 0
        ends = set(np.asarray(self.watch).tolist())
        self.has_batches = len({roles.partner[end] for end in ends} - roles.timers) > 0
        windows = np.array([task.windows.during, task.windows.at_start, task.windows.at_end])
        self.is_windowed: Any = (windows >= 0).any(axis=0).astype(np.uint8)
        self.pooled = pooled = _without_locks(roles)
        shares = np.diff(pooled.loans.start) + np.diff(pooled.claims.start) > 0
        self.has_pools = len(pooled.borrowed) > 0 or pooled.is_reservoir.any()
        self.is_pooled: Any = (shares & self.has_pools).astype(np.uint8)
        is_exact = self.task.has_windows or self.task.has_splits or not self.has_pools
        self.epsilon = task.timing.epsilon * is_exact

    def _set_uses(self, uses: dict[int, list[Use]]) -> None:
        actions = self.task.actions
        self.resources = len(self.roles.task.resources.gap) + len(self.roles.tokens)
        entries = {action: [use.entry for use in row] for action, row in uses.items()}
        self.use_start, self.use = _spread(entries, actions)
        self.tool = _spread({a: [use.tool for use in row] for a, row in uses.items()}, actions)[1]
        masks = {a: sum({1 << (entry >> 3) % 64 for entry in row}) for a, row in entries.items()}
        self.mask: Any = _column(masks, actions, np.uint64)

    def _set_prices(self) -> None:
        task, modes = self.roles.task, self.roles.activities.modes
        prices, self.least_prices, self.priced = prices_of(self.roles)
        self.price: Any = _column(prices, task.actions, np.float64)
        rest = self.roles.causality.constant(task.objective.rest)
        is_bounded = rest is not None and min(prices.values()) >= 0
        self.least_cost: float = self.least_prices + (rest or 0.0) if is_bounded else -math.inf
        ticks = sum([int(task.timing.duration[each].min()) for each in modes]) / self.size
        ticks = max(ticks, task.timing.epsilon, 1)
        spread = sum([max([prices[mode] for mode in each]) for each in modes]) / self.size
        of_time = task.objective.time_weight * ticks / TICKS_PER_UNIT
        self.unit: float = of_time + typical_charge(self.roles, ticks) or spread or 1.0
        self.time_price: float = self.unit / ticks

    def _set_curves(self) -> None:
        roles, task = self.roles, self.roles.task
        self.curves = TimeCosts(task.objective.curves)
        self.waiters = waiters(roles)
        self.has_waits = len(self.waiters) > 0
        settled = [each for each in roles.activities.modes if is_settled_by_time(roles, each)]
        modes = dict.fromkeys(chain.from_iterable(settled), 1)
        self.is_settled: Any = _column(modes, task.actions, np.uint8)

    def _set_choices(self, choices: Choices) -> None:
        self.first_choice: Any = choices.first
        self.widest: Any = choices.widest
        self.thriftiest: Any = choices.thriftiest
        self.kin: Any = _column(choices.kin, self.task.actions, np.int32, -1)
        self.has_choices = len(choices.sets) > self.activities
        self.has_alternatives = max([len(choices.sets[each]) for each in choices.widest]) > 1
        self.budgets = len(choices.limit)
        self.spent: Any = np.pad(choices.spent, ((0, 0), (0, 1)))  # a view may not be empty
        self.limit: Any = choices.limit

    def _set_providers(self, sets: list[list[int]]) -> None:
        """Appends the sets of providers."""
        task, providers = self.roles.task, self.roles.providers
        numbers = {}
        for fact, actions in providers.items():
            if len(actions) <= MOST_PROVIDERS:
                numbers[fact] = len(sets)
                sets.append(actions)
        self.providers: Any = _column(numbers, task.facts, np.int32, -1)
        providable = _column(dict.fromkeys(providers, 1), task.facts, np.uint8)
        for fact in range(task.first_derived, task.facts):
            parts = list(chain.from_iterable(self.roles.causality.bodies(fact)))
            providable[fact] = providable[parts].any()
        self.is_providable: Any = providable

    def _set_transitions(self, variables: list[Ways], sets: list[list[int]]) -> None:
        """Appends the sets of the edges."""
        variable, column, first_edge, distance = {}, {}, [], []  # type: ignore[var-annotated]
        for number, each in enumerate(variables):
            edges = np.where(each.first_edge >= 0, each.first_edge + len(sets), -1)
            sets += each.edges
            for k, fact in enumerate(each.values):
                variable[fact], column[fact] = number, len(first_edge)
                first_edge += edges[:, k].tolist()
                distance += each.ticks[:, k].tolist()
        self.variable: Any = _column(variable, self.task.facts, np.int32, -1)
        self.column: Any = _column(column, self.task.facts, np.int32)
        ranks = {fact: k for each in variables for k, fact in enumerate(each.values)}
        self.rank: Any = _column(ranks, self.task.facts, np.int32)
        self.value_start, self.value = _packed([each.values for each in variables])
        self.first_edge: Any = np.array(first_edge, np.int32)
        self.distance: Any = np.array(distance, np.int64)

    def _set_vehicles(self, variables: list[Ways], sets: list[list[int]]) -> None:
        """Appends the sets of refills."""
        self.is_vehicle: Any = np.array([each.role == Role.PLACE for each in variables], np.uint8)
        maps = [each for each in variables if each.role == Role.PLACE]
        self.has_vehicles = len(maps) > 0
        hops = max([int(each.hops[each.first_edge >= 0].max()) for each in maps], default=0)
        self.capacity = (STEPS_PER_ACTIVITY + TRIPS_PER_ACTIVITY * hops) * self.activities + 64
        tanks = {k: each.tank for k, each in enumerate(variables) if each.tank}
        size, numbers = len(variables), {k: len(sets) + n for n, k in enumerate(tanks)}
        sets += [tank.refills for tank in tanks.values()]
        self.has_refills = len(tanks) > 0
        self.refills: Any = _column(numbers, size, np.int32, -1)
        self.fuel: Any = _column({k: tank.fluent for k, tank in tanks.items()}, size, np.int32)
        self.fuel_sign: Any = _column({k: t.sign for k, t in tanks.items()}, size, np.float64)
        self.fuel_floor: Any = _column({k: t.floor for k, t in tanks.items()}, size, np.float64)
        self.fuel_need: Any = np.concatenate([[], *(each.fuel.T.ravel() for each in variables)])
