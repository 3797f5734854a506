"""The forward search on tasks small enough to check by eye, or by trying every short sequence."""

import itertools
import math
import random

import numpy as np
import pytest

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.errors import UnsolvableError
from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward import portfolio
from lpgtd.search.forward.search import ForwardSearch
from lpgtd.search.forward.strategy import Guide, Method, Strategy
from support.problems import workloads
from support.problems.ground_tasks import action, durative, grounded
from support.problems.kernel_tasks import couriers, drawbridge, graph_of
from support.problems.random_tasks import RandomTask

WORK = 200_000_000
STRATEGIES = [
    Strategy(),
    Strategy(guide=Guide.LAYERS, novelty=True),
    Strategy(guide=Guide.COSTS, lookaheads=3, restores=True, balanced=True, past=0.5),
    Strategy(guide=Guide.TIMES, lookaheads=1, serial=True, reopen=True),
    Strategy(method=Method.WIDTH),
    Strategy(method=Method.WIDTH, detects_dead_ends=True, by_progress=True, guide=Guide.TIMES),
    portfolio.PROOF,
]


def search_of(task, seed=1, memory_limit_mb=64):
    return ForwardSearch(TaskView(task), seed, memory_limit_mb)


def cost_of(task, actions, graph=None):
    """By the action graph, which shares no search code. Infinite if the sequence is no plan."""
    graph = graph or graph_of(task)
    graph.load(np.array(actions, np.int32), len(actions))
    return graph.cost() if graph.flaws() == 0 and graph.lateness() == 0 else math.inf


def improve(task, search, work=WORK):
    """The costs of ever better plans, until the search finds no more."""
    costs = [math.inf]
    while len(costs) < 20 and (plan := search.run(work)) is not None:
        costs.append(cost_of(task, plan))
        assert costs[-1] < costs[-2]
        search.set_bound(costs[-1])
    return costs[1:]


@pytest.fixture
def only(monkeypatch):
    """Makes searches for a first plan use a single strategy."""

    def use(strategy):
        def single(*_):
            return portfolio.Portfolio([portfolio.Entry("only", (strategy,))], proving=False)

        monkeypatch.setattr(portfolio, "for_first_plan", single)

    return use


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("problem", [couriers(3), drawbridge(3)], ids=["windows", "concurrency"])
def test_each_strategy_finds_a_plan_on_its_own(only, strategy, problem):
    only(strategy)
    task = ground(problem)
    assert cost_of(task, search_of(task).run(10 * WORK)) < math.inf


def test_a_seed_fixes_the_plans_however_the_work_is_cut():
    task = ground(couriers())

    def plans(work):
        search = search_of(task, seed=5)
        found = (search.run(work) for _ in itertools.count())
        return [list(plan) for plan in itertools.islice((p for p in found if p is not None), 6)]

    assert plans(1000) == plans(WORK)


def test_the_deadline_ends_a_turn_from_within_and_proves_nothing():
    search = search_of(ground(parse(*workloads.swapped_tiles(4, 4))))
    with Deadline(0).enforced(), pytest.raises(OutOfTime):
        search.run(10**9)
    assert sum(each.work for each in search.counts().values()) < 10**7
    assert search.run(10**7) is None and not search.exhausted


def test_a_lookahead_repeats_a_step_and_produces_what_it_consumes(only):
    only(Strategy(lookaheads=3, balanced=True))
    dig = action("dig", "", "(increase (x) 1)")
    fire = action("fire", "(>= (x) 2)", "(decrease (x) 2) (increase (y) 1)")
    task = grounded(dig + fire, "(= (x) 0) (= (y) 0)", "(>= (y) 40)")
    search = search_of(task)
    assert len(search.run(WORK)) == 120
    assert search.steps == 2


def test_facts_that_only_support_each_other_are_no_dead_end():
    rule = (
        "(:derived (done ?x - thing)"
        " (or (on ?x) (exists (?y - thing) (and (link ?y ?x) (done ?y)))))"
    )
    clear = action("clear", "(on ?x)", "(not (on ?x))", "?x - thing")
    task = grounded(rule + clear, "(on a) (link a b) (link b c) (link c a)", "(not (done c))")
    assert cost_of(task, search_of(task).run(WORK)) == 1


def test_a_state_that_is_reached_earlier_is_entered_again():
    slow = durative("slow", 9, "(at start (p))", "(at start (not (p))) (at end (r))")
    first = durative("first", 1, "(at start (p))", "(at start (not (p))) (at end (q))")
    second = durative("second", 1, "(at start (q))", "(at start (not (q))) (at end (r))")
    finish = durative("finish", 2, "(at start (r)) (over all (s))", "(at end (g))")
    task = grounded(slow + first + second + finish, "(p) (s) (at 10 (not (s)))")
    assert len(search_of(task).run(WORK)) == 3


def test_running_out_of_states_shows_that_there_is_no_plan():
    search = search_of(ground(parse(*workloads.swapped_tiles(2, 3))))
    assert search.run(WORK) is None
    assert search.exhausted


def test_running_out_below_the_bound_shows_that_a_plan_is_the_best():
    direct = action("direct", "(p)", "(not (p)) (r) (increase (cost) 10)")
    first = action("first", "(p)", "(not (p)) (q) (increase (cost) 2)")
    second = action("second", "(q)", "(not (q)) (r) (increase (cost) 3)")
    finish = action("finish", "(r)", "(g) (increase (cost) 1)")
    task = grounded(direct + first + second + finish, "(p) (= (cost) 0)", metric="minimize (cost)")
    search = search_of(task)
    assert improve(task, search) == [11, 6]
    assert search.exhausted
    search.set_bound(7)
    assert cost_of(task, search.run(WORK)) == 6


def test_full_memory_is_never_taken_for_a_proof():
    search = search_of(ground(parse(*workloads.swapped_tiles(3, 3))), memory_limit_mb=0.05)
    assert search.run(10 * WORK) is None
    assert search.out_of_memory
    assert not search.exhausted


def random_task(seed):
    source = RandomTask(seed)
    atoms = random.Random(seed).sample(["(p0)", "(p1)", "(p2)", "(p3)", "(u0 a)", "(u1 b)"], 2)
    try:
        return ground(parse(source.domain, source.problem(f"(and {' '.join(atoms)})")))
    except UnsolvableError:
        return None


def check_against_short_sequences(task):
    """Returns whether the search claimed a proof."""
    search, graph = search_of(task, memory_limit_mb=8), graph_of(task)
    best = min(improve(task, search, work=WORK // 20), default=math.inf)
    for length in range(6 if search.exhausted else 0):
        if task.actions**length < 3000:
            for actions in itertools.product(range(task.actions), repeat=length):
                assert not cost_of(task, actions, graph) < best - 1e-6
    return search.exhausted


def test_plans_and_proofs_hold_on_random_tasks():
    tasks = [task for task in map(random_task, range(100)) if task is not None]
    assert sum(map(check_against_short_sequences, tasks)) >= 10


def test_diving_strategies_restart_by_the_luby_sequence():
    entries = [portfolio.Entry("only", (Strategy(),), dives=True, passes=k) for k in range(8)]
    patience = [entry.patience() // portfolio.FIRST_PATIENCE for entry in entries]
    assert patience == [1, 1, 2, 1, 1, 2, 4, 1]


def test_a_tower_is_built_from_its_foot_in_one_dive(only):
    only(Strategy(lookaheads=3, serial=True, restores=True))
    on, below = "?x - thing", "?x ?y - thing"
    lift = action("lift", "(p) (on ?x) (not (done ?x))", "(not (p)) (not (on ?x)) (near ?x ?x)", on)
    put = action(
        "put",
        "(near ?x ?x) (not (= ?x ?y)) (not (near ?y ?y)) (not (done ?y))",
        "(p) (not (near ?x ?x)) (link ?x ?y) (done ?y)",
        below,
    )
    blocks = [f"b{k}" for k in range(8)]
    init = "(p) " + " ".join(f"(on {block})" for block in blocks)
    goal = " ".join(f"(link {upper} {lower})" for upper, lower in itertools.pairwise(blocks))
    search = search_of(grounded(lift + put, init, f"(and {goal})", objects=" ".join(blocks)))
    assert len(search.run(WORK)) == 14
    assert search.steps == 8


def test_an_action_is_not_started_inside_one_that_is_too_short(only):
    only(Strategy(lookaheads=3))
    heat = "(at start (p)) (at end (not (p)))"
    fires = durative("flash", 8, "", heat) + durative("glow", 20, "", heat)
    soften = "(at start (on ?x)) (at end (not (on ?x)))"
    bake = durative("bake", 15, "(over all (p))", soften, "?x - thing")
    shape = durative("shape", 2, "(over all (on ?x))", "(at end (done ?x))", "?x - thing")
    pots = [f"pot{k}" for k in range(12)]
    goal = " ".join(f"(done {pot})" for pot in pots)
    task = grounded(fires + bake + shape, "", f"(and {goal})", objects=" ".join(pots))
    search = search_of(task)
    assert cost_of(task, search.run(WORK)) < math.inf
    assert search.steps < 100


def test_a_step_that_would_break_a_derived_goal_is_protected(only):
    """Water runs on through open valves, and must reach the first pipe but no leaking one."""
    only(Strategy(lookaheads=3, serial=True))
    rule = (
        "(:derived (done ?x - thing) (and (on ?x)"
        " (or (near ?x ?x) (exists (?y - thing) (and (link ?y ?x) (done ?y))))))"
    )
    dry = "(not (done leak1)) (not (done leak2))"
    turn_on = action("turn-on", f"(not (on ?x)) {dry}", "(on ?x)", "?x - thing")
    turn_off = action("turn-off", f"(on ?x) {dry}", "(not (on ?x))", "?x - thing")
    pipes = "tap main left right leak1 leak2"
    links = (
        "(link tap main) (link main left) (link main right) (link left leak1) (link right leak2)"
    )
    init = f"(near tap tap) {links} " + " ".join(f"(on {pipe})" for pipe in pipes.split()[1:])
    goal = f"(and (done main) (on leak1) (on leak2) {dry})"
    constants = f"(:constants {pipes} - thing)"
    task = grounded(constants + rule + turn_on + turn_off, init, goal, objects="spare")
    search = search_of(task)
    assert cost_of(task, search.run(WORK)) == 3
    assert search.steps == 2
