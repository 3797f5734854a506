import random

import numpy as np
import pytest

from lpgtd.grounding import ground
from lpgtd.search.core.polish import Polish
from lpgtd.search.walkplan.needs import Needs
from lpgtd.search.walkplan.reachability import Reachability
from support.problems.kernel_tasks import couriers, drawbridge, graph_of

DELIVERY = ["load p0 red ash", "drive red ash elm", "unload p0 red elm"]


@pytest.fixture(scope="module")
def one_parcel():
    return ground(couriers(1))


def picture(graph):
    """All that a graph knows, as plain values."""
    size = graph.size
    needs = Needs(graph)
    needs.update()
    tables = [
        graph.states.facts[: size + 1],
        graph.states.values[: size + 1],
        graph.flaws_before[: size + 2],
        graph.clash[:size],
        graph.schedule.start[:size],
        graph.schedule.late[:size],
        needs.supports[: size + 1],
    ]
    return [np.asarray(table).tolist() for table in tables], graph.makespan(), graph.cost()


@pytest.mark.parametrize("problem", [couriers(), drawbridge(3)], ids=["numbers", "concurrency"])
@pytest.mark.parametrize("seed", range(4))
def test_moves_leave_the_same_graph_as_building_it_anew(problem, seed):
    task, rng = ground(problem), random.Random(seed)
    graph = graph_of(task)
    for _ in range(120):
        if rng.random() < graph.size / 30:
            graph.remove(rng.randrange(graph.size))
        else:
            graph.insert(rng.randint(0, graph.size), rng.randrange(task.operators))
        assert picture(graph) == picture(graph_of(task, list(graph.operator[: graph.size])))


def test_a_plan_has_no_flaws(one_parcel):
    assert graph_of(one_parcel).flaws() == 1
    assert graph_of(one_parcel, DELIVERY).flaws() == 0


def test_an_unsupported_precondition_blocks_what_is_mutex_with_it(one_parcel):
    graph = graph_of(one_parcel, ["refuel red yew", *DELIVERY])
    assert list(graph.flaws_before[:5]) == [0, 1, 2, 3, 3]  # nothing has the van at ash any more


def test_pruning_cascades_and_keeps_what_supplies_a_number(one_parcel):
    useless = ["drive blue oak yew", "refuel blue yew"]
    far = ["load p0 red ash", "refuel red ash", "drive red ash oak", "drive red oak elm"]
    graph = graph_of(one_parcel, [*useless, *far, "unload p0 red elm"])
    assert Needs(graph).prune(-1) == 2
    assert (graph.size, graph.flaws()) == (5, 0)


def test_elimination_removes_a_round_trip(one_parcel):
    trip = ["drive red ash elm", "refuel red elm", "drive red elm ash"]
    graph = graph_of(one_parcel, [*trip, *DELIVERY])
    assert graph.flaws() == 0
    Polish(graph).eliminate()
    assert picture(graph) == picture(graph_of(one_parcel, DELIVERY))


def test_num_acts_follows_the_state_of_the_level(one_parcel):
    reachability = Reachability(graph_of(one_parcel, DELIVERY))
    counts = []
    for level in range(4):
        assert reachability.focus(level, True)
        counts.append(reachability.num_acts[reachability.table, one_parcel.goal[0]])
    assert counts == [3, 2, 1, 0]
    assert not reachability.focus(1, True)  # it is cached
