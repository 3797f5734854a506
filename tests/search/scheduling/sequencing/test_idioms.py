"""The scheduler, the search and the lower bound against brute force, in each way of modelling."""

import random

import pytest

from lpgtd.grounding import ground
from lpgtd.pddl import parse
from models import idioms, projects
from support.oracle import schedules
from support.problems.kernel_tasks import graph_of
from support.problems.searching import best_plan

SEPARATIONS = 0.1


def tiny_shop(seed, name=""):
    shop = projects.random_shop(3, 3, seed, ways=1 + seed % 2, longest=5)
    return projects.with_calendars(shop, 18, seed) if name == "calendars" else shop


def tiny_project(seed, name=""):
    return projects.random_project(6, 2, seed)


CASES = {f"shop {name}": (tiny_shop, name, each) for name, each in idioms.SHOP_IDIOMS.items()}
CASES |= {f"project {n}": (tiny_project, n, each) for n, each in idioms.PROJECT_IDIOMS.items()}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("case", CASES)
def test_search_reaches_the_optimum_and_the_bound_stays_below_it(case, seed):
    make, name, idiom = CASES[case]
    project = make(seed, name)
    optimum, problem = schedules.optimum(project), parse(*idiom(project))
    plan = best_plan(problem, optimum + SEPARATIONS)
    assert plan.metric == pytest.approx(optimum, abs=SEPARATIONS)
    assert ground(problem).objective.lower_bound <= plan.metric + 1e-9


def action_numbers(task):
    """By the operation, and in a shop the machine."""
    names = task.names
    arguments = ([names.objects[o] for o in names.arguments[a]] for a in range(task.actions))
    return {(each[0], each[-1]): action for action, each in enumerate(arguments)}


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("case", [case for case in CASES if "claims" not in case])
def test_any_order_gets_the_earliest_gaps(case, seed):
    """Different powers of two as durations never fill a gap exactly, as separations need."""
    make, name, idiom = CASES[case]
    chance, project = random.Random(seed), make(seed)
    powers = chance.sample(range(len(project.operations)), len(project.operations))
    for power, operation in zip(powers, project.operations.values(), strict=True):
        operation.ways[:] = [projects.Way(2**power, way.uses) for way in operation.ways]
    task = ground(parse(*idiom(project)))
    numbers, placed, actions = action_numbers(task), {}, []
    while waiting := [n for n in project.operations if n not in placed]:
        name = chance.choice([n for n in waiting if {*project.operations[n].after} <= {*placed}])
        way = chance.choice(project.operations[name].ways)
        placed[name] = schedules.earliest(project, placed, name, way), way
        actions.append(numbers[name, next(iter(way.uses)) if make is tiny_shop else name])
    graph = graph_of(task, actions)
    starts = [graph.schedule.start[level] / 1e6 for level in range(len(actions))]
    assert graph.flaws() == 0
    assert starts == pytest.approx([start for start, _ in placed.values()], abs=SEPARATIONS)


@pytest.mark.parametrize("idiom", [idioms.shop_quantified, idioms.shop_calendars])
def test_the_load_of_the_busiest_machine_proves_a_plan_optimal(idiom):
    shop = projects.random_shop(30, 3, seed=2)
    problem = parse(*idiom(shop))
    ways = [operation.ways[0] for operation in shop.operations.values()]
    load = max(sum(w.duration for w in ways if m in w.uses) for m in shop.capacities)
    bound = ground(problem).objective.lower_bound
    assert bound >= load
    assert best_plan(problem, bound + 1e-9).metric == pytest.approx(bound, abs=1e-6)


@pytest.mark.parametrize("idiom", idioms.SHOP_IDIOMS.values())
def test_the_first_plan_is_well_scheduled(idiom):
    shop = projects.random_shop(40, 5, seed=3)
    bound = ground(parse(*idioms.shop_quantified(shop))).objective.lower_bound
    assert best_plan(parse(*idiom(shop)), float("inf")).metric <= 1.2 * bound
