"""The rewrites keep a model's meaning, and the plainer ones keep the structure that is found."""

import pytest

import lpgtd
from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator import validate
from lpgtd.structure.activities import find_activities
from models import idioms, projects
from rewrites import REWRITES, rewritten
from rewrites.files import Files
from rewrites.negation import negatable
from support.problems.ground_tasks import names

BAKERY = (
    """(define (domain bakery) (:requirements :typing :durative-actions :fluents)
  (:types loaf oven) (:predicates (at ?l - loaf ?o - oven) (idle ?o - oven) (baked ?l - loaf)
    (sold ?l - loaf) (open)) (:functions (bakers) (time ?l - loaf))
  (:durative-action bake :parameters (?l - loaf ?o - oven) :duration (= ?duration (time ?l))
    :condition (at start (and (at ?l ?o) (idle ?o) (>= (bakers) 1)))
    :effect (and (at start (and (not (at ?l ?o)) (not (idle ?o)) (decrease (bakers) 1)))
      (at end (and (idle ?o) (baked ?l) (increase (bakers) 1)))))
  (:durative-action sell :parameters (?l - loaf) :duration (= ?duration 1)
    :condition (and (at start (baked ?l)) (over all (open))) :effect (at end (sold ?l))))""",
    """(define (problem monday) (:domain bakery) (:objects rye bun pie tart - loaf o1 o2 o3 - oven)
  (:init (at rye o1) (at bun o1) (at pie o2) (at tart o3) (idle o1) (idle o2) (idle o3)
    (at 2 (open)) (= (bakers) 2) (= (time rye) 4) (= (time bun) 3) (= (time pie) 5)
    (= (time tart) 2))
  (:goal (forall (?l - loaf) (sold ?l))) (:metric minimize (total-time)))""",
)
BEST = 8
SHOP = projects.random_shop(3, 3, seed=1)
MODELS = {"bakery": BAKERY} | {
    name: idiom(SHOP) for name, idiom in idioms.SHOP_IDIOMS.items() if name != "calendars"
}
PROJECT = projects.random_project(6, 2, seed=1)
MODELS |= {f"project-{name}": idiom(PROJECT) for name, idiom in idioms.PROJECT_IDIOMS.items()}


def plain_rewrites(texts):
    negations = [rewritten(texts, "negated", k) for k in range(len(negatable(Files(texts))))]
    return [
        each for each in (*negations, rewritten(texts, "guarded"), rewritten(texts, "zero")) if each
    ]


def structure(texts):
    task = ground(parse(*texts))
    resources, activities = task.resources, find_activities(task)
    named = names(task)
    modes = [sorted(named[action] for action in each) for each in activities.modes]
    return {
        "actions": sorted(zip(named, task.kind.tolist(), strict=True)),
        "capacities": sorted(zip(resources.gap.tolist(), resources.peaks().tolist(), strict=True)),
        "uses": (sorted(resources.borrowed.tolist()), sorted(resources.claimed.tolist())),
        "activities": sorted(
            (modes[k], sorted(modes[p] for p in each))
            for k, each in enumerate(activities.predecessors)
        ),
        "bound": task.objective.lower_bound,
    }


@pytest.mark.parametrize("name", REWRITES)
def test_each_rewrite_has_the_same_best_plan(name):
    texts = rewritten(BAKERY, name)
    assert parse(*texts) != parse(*BAKERY)
    plans = lpgtd.iter_plans(parse(*texts), time_limit=20)
    assert next(plan.metric for plan in plans if plan.metric < BEST + 0.1) >= BEST


@pytest.mark.parametrize(
    ("starts", "valid"),
    [((0, 4.1, 0.2, 5.3), True), ((0, 3.1, 7.2, 7.3), False), ((0, 9, 0.1, 0.2), False)],
)
def test_the_plainer_rewrites_have_the_same_plans(starts, valid):
    bakes = [("rye", "o1", 4), ("bun", "o1", 3), ("pie", "o2", 5), ("tart", "o3", 2)]
    steps = [Step(t, "bake", each[:2], each[2]) for t, each in zip(starts, bakes, strict=True)]
    steps += [Step(20 + k / 10, "sell", each[:1], 1) for k, each in enumerate(bakes)]
    versions = [BAKERY, *plain_rewrites(BAKERY)]
    assert [validate(parse(*each), Plan(tuple(steps))).valid for each in versions] == [valid] * 7


@pytest.mark.parametrize("model", MODELS)
def test_negations_guards_and_zeros_ground_to_the_same_structure(model):
    expected = structure(MODELS[model])
    for texts in plain_rewrites(MODELS[model]):
        assert structure(texts) == expected, texts[0]


def test_a_predicate_that_one_moment_adds_and_deletes_is_not_negated():
    domain = BAKERY[0].replace("(at end (sold ?l))", "(at end (and (sold ?l) (not (sold ?l))))")
    assert negatable(Files((domain, BAKERY[1]))) == ["idle", "at", "baked"]
