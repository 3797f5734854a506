"""Steps that take next to no time are hidden from the searches on resources, and come back."""

import pytest

from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.plans.checked import checked
from lpgtd.search.core.view import TaskView
from lpgtd.search.scheduling.model.plant import Plant
from lpgtd.search.scheduling.model.suitability import is_plain, roles_in_shop
from lpgtd.search.scheduling.shop import Shop
from lpgtd.search.scheduling.simplification.simplified import Simplification, without_short_steps
from lpgtd.settings import Settings
from rewrites import rewritten
from support.problems.plants import Works
from support.problems.shops import anneal, at_its_times, shop_of

WORK = 20_000_000


@pytest.mark.parametrize("rewrite", ["split", "changeovers"])
@pytest.mark.parametrize("rules", [(), ("setups",), ("shifts", "waits"), ("modes",)])
def test_a_rewritten_shop_is_searched_as_the_original_is(rules, rewrite):
    works = Works(1, rules, jobs=4, steps=3, machines=3)
    problem = parse(*rewritten((works.domain_text(), works.problem_text()), rewrite, 0))
    task, original = ground(problem), anneal(shop_of(works.problem()), WORK)
    simple = Simplification(without_short_steps(task))
    roles = roles_in_shop(simple.view.source)
    assert simple.hidden and len(roles.usable) == len(original.plant.roles.usable)
    assert is_plain(roles) == (not rules)
    shop = anneal(Shop(Plant(simple.view, roles), Settings(), 1), WORK)
    solution = at_its_times(TaskView(task), simple.expand(shop.proposal()))
    metric = checked(problem, solution.plan(task)).metric
    assert metric == pytest.approx(original.best_cost, abs=0.2)
    assert shop.read(simple.contract(solution)).cost == pytest.approx(metric, abs=0.2)


@pytest.mark.parametrize("rules", [("setups",), ("blocking",)])
def test_real_changeovers_and_holds_that_block_stay(rules):
    assert not without_short_steps(ground(Works(1, rules).problem()))
