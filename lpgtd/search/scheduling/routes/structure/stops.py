"""Groups the jobs' steps into stops: operators that do the same at the same place and cost.

The variants of a stop differ in their context, such as the value of a counter, or in the place
that they come from, if they travel and serve at once. The state picks the variant.
"""

from dataclasses import dataclass

import numpy as np

from lpgtd.search.scheduling.routes.structure.jobs import Jobs, Steps
from lpgtd.search.scheduling.routes.structure.maps import Maps
from lpgtd.search.scheduling.routes.structure.rates import Rates
from lpgtd.search.scheduling.routes.structure.sites import Sites
from lpgtd.structure import arrays
from lpgtd.structure.arrays import (
    Array,
    flags,
    gather,
    ints,
    rows_of,
    sole_fluents,
    sole_operands,
    updates_of,
)
from lpgtd.task import Ints, Kind, Rows, Task

INHERITANCE_ROUNDS = 3
ANYWHERE = 0.9  # of a map's places: a step that can be taken at so many is tied to none
SETUP_ROUNDS = 8  # the longest chain of set-up steps that counts as possible


@dataclass(frozen=True)
class Stops:
    """The jobs' stops, and then a refill for each other action that can mend a comparison."""

    routes: int  # the vehicles, and then the locks that stops without a place queue for
    helpers: Rows  # per fact: its achievers that belong to no job
    # Per stop.
    job: Ints  # -1 for a refill
    source: Ints  # a fact, or -1
    product: Ints  # a fact, or -1
    hops: Ints
    route: Ints  # or -1
    arrives: Array  # whether it is a move that comes from any of several places
    entry: Ints  # the place that it needs; -1 if any will do, or none
    exit: Ints  # likewise
    operator: Ints  # its shortest variant
    variants: Rows


def find_stops(
    task: Task, maps: Maps, sites: Sites, jobs: Jobs, rates: Rates, aided: Array, is_hub: Array
) -> Stops:
    helpers = _helpers(task, maps, jobs.steps, rates, aided)
    route, routes = _routes(task, sites, jobs.steps, len(maps.places))
    refills = np.unique(helpers.items[slice(*helpers.start[_comparisons(task)])])
    refills = refills[task.kind[task.owner[refills]] <= Kind.INSTANT]
    none = np.full(len(refills), -1)
    steps = Steps(*map(np.append, jobs.steps, (refills, none, none, none, none)))
    route = np.append(route, sites.vehicle[refills])
    work = _same_work(task, maps, steps, route, rates)
    exit = np.where(_anywhere(task, maps, sites, steps, work), -1, sites.exit[steps.operator])
    stop, first = arrays.classes(work, exit)
    duration = np.asarray(rates.duration)[task.owner[steps.operator]]
    origins = arrays.distinct_counts(stop, sites.entry[steps.operator] + 1, len(first))
    job, source, product, hops, route = (ints(each[first]) for each in (*steps[1:], route))
    shortest = arrays.best(stop, duration, steps.operator, len(first))
    variants = rows_of(stop, steps.operator, len(first))
    exit = ints(exit[first])
    arrives = ((origins > 1) | is_hub[sites.entry[shortest]]) & (exit >= 0)
    entry = ints(np.where(exit >= 0, sites.entry[shortest], -1))
    return Stops(
        routes, helpers, job, source, product, hops, route, arrives, entry, exit, shortest, variants
    )


def _comparisons(task: Task) -> list[int]:
    return [task.first_comparison, task.first_derived]


def _helpers(task: Task, maps: Maps, steps: Steps, rates: Rates, aided: Array) -> Rows:
    """Moves reach places by the tables of paths, and mend only what jobs and moves compare."""
    needed = flags(gather(task.pre, np.append(steps.operator, maps.moves))[1], task.facts)
    fact, operator = arrays.pairs(task.index.achievers)
    moves, tests = maps.origin[task.owner[operator]] >= 0, fact >= task.first_comparison
    kept = ~(moves & (maps.vehicle[fact] >= 0)) & ~(tests & (moves | ~needed[fact]))
    allowed = ~_meddling(task, maps, steps, needed)
    allowed[task.owner[operator[aided[fact]]]] = True
    kept &= _reachable(task, maps, steps, allowed)[operator]
    fact, operator = fact[kept], operator[kept]
    kept = ~_futile(task, fact, operator, rates)
    return rows_of(fact[kept], operator[kept], task.facts)


def _futile(task: Task, fact: Array, operator: Array, rates: Rates) -> Array:
    """Whether each operator can only set the fact's fluent the wrong way, as waiting does a clock.

    Such an operator needs the same kind of bound itself, and assigns a worse value than the first.
    """
    fluent, slope = sole_fluents(task, rates.sole), np.zeros(task.facts)
    slope[slice(*_comparisons(task))] = np.sign(rates.slope)
    which, update = updates_of(task, operator)
    worse = np.asarray(rates.reset)[update] * slope[fact[which]] < 0
    worsens = flags(which[worse & (task.numbers.target[update] == fluent[fact[which]])], len(fact))
    which, needed = gather(task.pre, operator)
    alike = (fluent[needed] == fluent[fact[which]]) & (slope[needed] == slope[fact[which]])
    return np.asarray(worsens & flags(which[alike], len(fact)))


def _reachable(task: Task, maps: Maps, steps: Steps, allowed: Array) -> Array:
    """Per operator: whether it is no step, and can run after steps, moves and allowed actions."""
    true = flags(task.initial, task.facts) | (maps.vehicle >= 0)
    true[gather(task.add, steps.operator)[1]] = true[task.first_comparison :] = True
    waiting = np.flatnonzero(allowed[task.owner] & ~flags(steps.operator, task.operators))
    found = np.zeros(task.operators, np.bool_)
    for _ in range(SETUP_ROUNDS):
        which, fact = gather(task.pre, waiting)
        blocked = flags(which[~true[fact]], len(waiting))
        found[waiting[~blocked]] = true[gather(task.add, waiting[~blocked])[1]] = True
        waiting = waiting[blocked]
    return found


def _meddling(task: Task, maps: Maps, steps: Steps, needed: Array) -> Array:
    """Per action: whether it takes a job's fact away, or handles a parcel that no job is about."""
    needs = maps.needs
    taken = needs.used_up & flags(steps.product, task.facts)[needs.fact]
    of_use = needed | flags(needs.fact[~needs.used_up], task.facts) | (maps.vehicle >= 0)
    idle = (maps.handled >= 0) & ~of_use[maps.handled]
    return np.asarray(flags(needs.action[taken], task.actions) | idle)


def _routes(task: Task, sites: Sites, steps: Steps, vehicles: int) -> tuple[Array, int]:
    """Per step: its route. One without a place queues for its lock, or stays with its vehicle."""
    route, lock = sites.keeper[steps.operator], sites.lock[steps.operator]
    queues = (route < 0) & (lock >= 0) & ~np.isin(lock, lock[route >= 0])
    locks, number = np.unique(lock[queues], return_inverse=True)
    route[queues] = vehicles + number
    for _ in range(INHERITANCE_ROUNDS):
        aboard = (route >= 0) & (route < vehicles)
        sole = arrays.only_value(steps.product[aboard], route[aboard], task.facts + 1)
        route = np.where(route < 0, sole[steps.source], route)
    return route, vehicles + len(locks)


def _anywhere(task: Task, maps: Maps, sites: Sites, steps: Steps, work: Array) -> Array:
    """Per step: whether the same can be done nearly all over the map, as a break can."""
    places = arrays.distinct_counts(work, sites.entry[steps.operator] + 1, len(work))[work]
    size = np.append(np.diff(maps.places.start), 0)[sites.vehicle[steps.operator]]
    stays = maps.origin[task.owner[steps.operator]] < 0
    return np.asarray(stays & (places > 1) & (places >= ANYWHERE * size))


def _same_work(task: Task, maps: Maps, steps: Steps, route: Array, rates: Rates) -> Array:
    """Per step: a number that it shares with those that differ only in place and context."""
    action = task.owner[steps.operator]
    stays = maps.origin[action] < 0
    windows = task.windows
    traits = (windows.during, windows.at_start, windows.at_end, np.asarray(rates.duration))
    return arrays.classes(
        np.where(steps.job < 0, steps.operator, -1),
        steps.job,
        steps.source,
        steps.product,
        route,
        stays,
        np.asarray(rates.cost).view(np.int64)[action] * stays,
        *(trait[action] * stays for trait in traits),
    )[0]


def contexts(task: Task, maps: Maps, stops: Stops, fuel: Ints, rates: Rates) -> tuple[Ints, Rows]:
    """What the stops need besides their place and their job's fact.

    Stop s can run if all facts in one of the rows `start[s]:start[s + 1]` hold.
    """
    stop, operator = arrays.pairs(stops.variants)
    variant, fact = gather(task.pre, operator)
    route = stops.route[stop[variant]]
    own = (maps.vehicle[fact] == route) & (route >= 0) | (fact == stops.source[stop[variant]])
    travels = maps.origin[task.owner[operator[variant]]] >= 0
    own |= travels & (fuel[route] >= 0) & (sole_fluents(task, rates.sole)[fact] == fuel[route])
    own |= np.asarray(rates.is_origin)[sole_operands(task)[fact]] > 0
    variant, fact = variant[~own], fact[~own]
    hashes = np.zeros(len(stop), np.uint64)
    np.add.at(hashes, variant, arrays.scrambled(fact))
    first = arrays.classes(stop, hashes)[1]
    facts = rows_of(*gather(rows_of(variant, fact, len(stop)), first), len(first))
    return rows_of(stop[first], first, len(stops.job)).start, facts
