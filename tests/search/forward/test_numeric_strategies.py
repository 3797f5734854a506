"""The subgoal dive and the jumps, each alone on a small problem of the kind that it is for."""

import pytest

from lpgtd.grounding import ground
from lpgtd.plans.checked import checked
from lpgtd.search.control.searcher import Searcher
from lpgtd.search.forward import portfolio
from lpgtd.search.forward.strategy import Guide, Method, Strategy
from lpgtd.settings import Settings
from support.problems.kernel_tasks import problem_of

SUBGOALS = Strategy(Method.SUBGOALS, Guide.REPEATS)
BROAD = Strategy(Method.JUMPS, broad=True)
GREEDY = Strategy(Method.JUMPS)


def act(name, condition, effect, parameters=""):
    return (
        f"(:action {name} :parameters ({parameters})"
        f" :precondition (and {condition}) :effect (and {effect}))"
    )


@pytest.fixture
def alone(monkeypatch):
    """Gives a searcher that has only this strategy, and its first validated plan or None."""

    def search(strategy, problem, turns=50):
        entries = [portfolio.Entry("only", (strategy,))]
        monkeypatch.setattr(
            portfolio, "for_first_plan", lambda *_: portfolio.Portfolio(entries, proving=False)
        )
        task = ground(problem)
        searcher = Searcher(task, Settings(search="forward"))
        solution = next(filter(None, (searcher.run(0) for _ in range(turns))), None)
        return searcher, solution and checked(problem, solution.plan(task))

    return search


def test_a_subgoal_dive_fetches_as_much_as_it_can_use(alone):
    actions = [
        act("east", "(< (x) 20)", "(increase (x) 1)"),
        act("west", "(> (x) 0)", "(decrease (x) 1)"),
        act("scoop", "(= (x) 0) (< (sand) 4)", "(increase (sand) 1)"),
        act("tip", "(= (x) 10) (>= (sand) 1)", "(decrease (sand) 1) (increase (heap) 1)"),
    ]
    init = "(= (x) 0) (= (sand) 0) (= (heap) 0)"
    problem = problem_of("", actions, init, "(= (heap) 10)", "(x) (sand) (heap)")
    _, plan = alone(SUBGOALS, problem)
    assert len(plan.steps) == 10 + 10 + 5 * 10  # three loads, and no grain too many


def test_a_subgoal_dive_goes_back_to_refill_before_it_is_stranded(alone):
    use = "(decrease (charge) 1)"
    actions = [
        act("east", "(>= (charge) 1) (< (x) 9)", f"(increase (x) 1) {use}"),
        act("west", "(>= (charge) 1) (> (x) -9)", f"(decrease (x) 1) {use}"),
        act("dock", "(= (x) 0)", "(assign (charge) 20)"),
        act("mow", "(>= (charge) 1) (= (x) (place ?l))", f"(mown ?l) {use}", "?l"),
    ]
    lawns = {f"l{k}": k - 9 for k in range(19)}
    init = " ".join(f"(= (place {lawn}) {x})" for lawn, x in lawns.items())
    goal = " ".join(f"(mown {lawn})" for lawn in lawns)
    problem = problem_of(
        "(mown ?l)",
        actions,
        f"(= (x) 0) (= (charge) 20) {init}",
        f"(= (x) 0) {goal}",
        "(x) (charge) (place ?l)",
        " ".join(lawns),
    )
    searcher, plan = alone(SUBGOALS, problem)
    assert "dock" in {step.name for step in plan.steps}
    assert searcher.restarts == 0


def test_a_subgoal_dive_takes_a_longer_way_to_keep_a_goal(alone):
    actions = [
        act("ride", "(parked) (home)", "(not (parked)) (not (home)) (there)"),
        act("set-off", "(home)", "(not (home)) (halfway)"),
        act("arrive", "(halfway)", "(not (halfway)) (there)"),
        act("tow", "(there)", "(parked)"),
    ]
    predicates = "(parked) (home) (halfway) (there)"
    _, plan = alone(
        SUBGOALS, problem_of(predicates, actions, "(parked) (home)", "(parked) (there)")
    )
    assert [step.name for step in plan.steps] == ["set-off", "arrive"]


def grain_market(wanted):
    """At best it fills the barn at 2 and sells at 9, then again at 1 and 7: it gains 390."""
    prices = [4, 2, 3, 5, 9, 6, 1, 2, 7, 3]
    trade = "({} (grain) 1) ({} (money) (price ?d))"
    actions = [
        act("wait", "(today ?d) (next ?d ?e)", "(not (today ?d)) (today ?e)", "?d ?e"),
        act(
            "buy",
            "(today ?d) (< (grain) 30) (>= (money) (price ?d))",
            trade.format("increase", "decrease"),
            "?d",
        ),
        act("sell", "(today ?d) (>= (grain) 1)", trade.format("decrease", "increase"), "?d"),
    ]
    init = " ".join(f"(= (price d{k}) {p}) (next d{k} d{k + 1})" for k, p in enumerate(prices))
    return problem_of(
        "(today ?d) (next ?d ?e)",
        actions,
        f"(today d0) (= (grain) 0) (= (money) 100) {init}",
        f"(>= (money) {wanted})",
        "(grain) (money) (price ?d)",
        " ".join(f"d{k}" for k in range(len(prices) + 1)),
    )


def test_broad_jumps_find_the_only_trades_that_pay_enough(alone):
    _, plan = alone(BROAD, grain_market(490))
    assert len(plan.steps) == 4 * 30 + 8


@pytest.mark.parametrize("strategy", [SUBGOALS, BROAD, GREEDY])
def test_a_pass_that_drops_states_proves_nothing(alone, strategy):
    searcher, plan = alone(strategy, grain_market(491), turns=10)
    assert plan is None
    assert not searcher.exhausted


def test_greedy_jumps_level_numbers_that_are_tied_to_each_other(alone):
    move = "(decrease (level ?a) 1) (increase (level ?b) 1)"
    pour = act("pour", "(beside ?a ?b) (>= (level ?a) 1)", move, "?a ?b")
    pairs = [(k, k + 1) for k in range(4)]
    init = " ".join(f"(beside t{a} t{b}) (beside t{b} t{a}) (= (level t{b}) 0)" for a, b in pairs)
    goal = " ".join(f"(= (level t{a}) (level t{b}))" for a, b in pairs)
    problem = problem_of(
        "(beside ?a ?b)", [pour], f"(= (level t0) 100) {init}", goal, "(level ?a)", "t0 t1 t2 t3 t4"
    )
    _, plan = alone(GREEDY, problem)
    assert len(plan.steps) >= 80 + 60 + 40 + 20
