"""What tabu search and the list search predict, against what their schedules really are."""

import numpy as np
import pytest

from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.core.chance import Chance
from lpgtd.search.core.view import TaskView
from lpgtd.search.core.windows import TimeWindows
from lpgtd.search.scheduling.sequencing.activities import ActivityTable
from lpgtd.search.scheduling.sequencing.arrays import Arrays
from lpgtd.search.scheduling.sequencing.footprints import Footprints
from lpgtd.search.scheduling.sequencing.generation import SerialGeneration
from lpgtd.search.scheduling.sequencing.network import network_of
from lpgtd.search.scheduling.sequencing.tabu import TabuSearch
from models import idioms, projects
from support.problems.kernel_tasks import graph_of


def begun(kind, texts, seed):
    task = ground(parse(*texts))
    searcher = Searcher(task, seed=seed)
    while not (plan := searcher.run(0)):
        pass
    network = network_of(Footprints(task), plan)
    search = kind(ActivityTable(Arrays(task, network), TimeWindows(TaskView(task))), Chance(seed))
    search.tabu, search.noise = 3, 1.0
    search.begin_try()
    return task, network, search


def loaded(task, network, activities, starts, modes):
    order = np.zeros(activities.size, np.int32)
    activities.sort(np.array(starts, float), order)
    return graph_of(task, network.sequence(order, np.array(modes), np.array(starts)).tolist())


def longest_paths(network, modes, heads):
    """Heads and tails from scratch, for the order of each machine that `heads` shows."""
    ways = [
        each[o - first] for each, o, first in zip(network.modes, modes, network.first, strict=False)
    ]
    arcs = [
        (u, v, lag + from_end * ways[u].span - to_end * ways[v].span)
        for (u, from_end, v, to_end), lag in network.lags.items()
    ]
    order, last = sorted(range(len(ways)), key=lambda a: heads[a]), {}
    for activity in order:
        for use in ways[activity].uses:
            if use.resource in last:
                arcs.append(
                    (
                        last[use.resource],
                        activity,
                        ways[last[use.resource]].span + network.epsilon,
                    )
                )
            last[use.resource] = activity
    head, tail = [0] * len(ways), [way.span for way in ways]
    for u, v, lag in sorted(arcs, key=lambda arc: heads[arc[0]]):
        head[v] = max(head[v], head[u] + lag)
    for u, v, lag in sorted(arcs, key=lambda arc: -heads[arc[1]]):
        tail[u] = max(tail[u], tail[v] + lag)
    return np.array(head), np.array(tail)


@pytest.mark.parametrize("ways", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_each_move_is_rated_truly_or_with_caution(seed, ways):
    """The estimate is exact for a swap of neighbours, and never too low for the moved activity."""
    shop = projects.random_shop(6, 5, seed, ways)
    _, network, search = begun(TabuSearch, idioms.shop_quantified(shop), seed)
    orders, move, exact = search.orders, search.last, 0
    for _ in range(150):
        horizon, before = orders.horizon, np.array(orders.head)
        modes = np.array(search.activities.mode)
        search.take_step()
        head, tail = longest_paths(network, search.activities.mode, orders.head)
        assert np.array_equal(orders.head, head)
        assert np.array_equal(orders.latest, orders.horizon - tail)
        assert orders.makespan == max(head + tail)
        path = head + tail
        assert move.activity >= 0
        assert move.excess + horizon >= path[move.activity]
        if move.passed >= 0:
            span = np.array(search.activities.arrays.span)[modes]
            first, second = sorted((move.activity, move.passed), key=lambda a: before[a])
            if before[second] == before[first] + span[first] + network.epsilon:
                assert move.excess + horizon == max(path[first], path[second])
                exact += 1
    assert exact > 5


@pytest.mark.parametrize("name", idioms.SHOP_IDIOMS)
@pytest.mark.parametrize("seed", range(3))
def test_the_graph_confirms_each_schedule_of_tabu_search(seed, name):
    shop = projects.with_calendars(projects.random_shop(5, 4, seed, ways=2), 500, seed)
    task, network, search = begun(TabuSearch, idioms.SHOP_IDIOMS[name](shop), seed)
    orders = search.orders
    for _ in range(60):
        search.take_step()
        graph = loaded(task, network, search.activities, orders.head, search.activities.mode)
        assert graph.flaws() == 0
        if orders.lateness == 0:
            assert graph.lateness() == 0
            assert graph.makespan() <= orders.makespan + 50 * task.timing.epsilon


@pytest.mark.parametrize("idiom", idioms.PROJECT_IDIOMS.values())
@pytest.mark.parametrize("seed", range(4))
def test_the_graph_confirms_the_schedule_of_the_list_search(seed, idiom):
    task, network, search = begun(
        SerialGeneration, idiom(projects.random_project(20, 3, seed)), seed
    )
    while search.take_step():
        pass
    graph = loaded(task, network, search.activities, search.best.start, search.best.mode)
    assert graph.flaws() == 0
    assert graph.cost() == pytest.approx(search.best.cost, abs=0.1)
