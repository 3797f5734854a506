"""Problems of any size. Each function takes about how many things there are to do."""

import random
from collections.abc import Callable
from functools import partial

from models import idioms, projects
from models.idioms import Texts
from models.routing.idioms import IDIOMS
from models.routing.instances import deliveries

ERRANDS = """(define (domain errands) (:requirements :adl :durative-actions :fluents :preferences)
(:types errand) (:predicates (todo ?e - errand) (done ?e - errand)) (:functions (time ?e - errand))
(:durative-action do :parameters (?e - errand) :duration (= ?duration (time ?e))
  :condition (at start (todo ?e)) :effect (and (at start (not (todo ?e))) (at end (done ?e)))))"""


def shop(idiom: str, operations: int) -> Texts:
    return idioms.SHOP_IDIOMS[idiom](projects.random_shop(operations // 20, 20, seed=1))


def project(idiom: str, tasks: int) -> Texts:
    return idioms.PROJECT_IDIOMS[idiom](projects.random_project(tasks, 4, seed=1))


def fleet(distances: int, mixed: bool = False) -> Texts:
    """A van for every four customers. If `mixed`, no two vans have the same room."""
    customers, idiom = round(distances**0.5), IDIOMS["stock"]
    instance = deliveries(1, customers, customers // 4)
    problem = idiom.problem(instance)
    for k in range(instance.vans if mixed else 0):
        problem = problem.replace(f"(stock v{k}) {instance.capacity}", f"(stock v{k}) {100 + k}")
    return idiom.domain, problem


def errands(count: int, soft: bool = False) -> Texts:
    """Goals that have nothing to do with each other."""
    chance, names = random.Random(1), [f"e{k}" for k in range(count)]
    facts = " ".join(f"(todo {name}) (= (time {name}) {chance.randint(1, 9)})\n" for name in names)
    form = "(preference wanted (done {}))\n" if soft else "(done {})\n"
    metric = "(+ (total-time) (* 10 (is-violated wanted)))" if soft else "(total-time)"
    return ERRANDS, (
        f"(define (problem many) (:domain errands) (:objects {' '.join(names)} - errand)\n"
        f"(:init {facts}) (:goal (and {''.join(map(form.format, names))}))\n"
        f"(:metric minimize {metric}))"
    )


def constraints(orders: int) -> Texts:
    """A shop in which each order has a deadline, and may not wait for long between two stages."""
    domain, problem = idioms.shop_quantified(projects.random_shop(orders, 5, seed=1))
    limits = "\n".join(
        f"(within {100 * orders} (done o{k}-4)) (always-within 3000 (done o{k}-2) (done o{k}-3))"
        for k in range(orders)
    )
    return domain, problem.replace("(:metric", f"(:constraints (and {limits}))\n(:metric")


# Each with its larger size.
FAMILIES: dict[str, tuple[Callable[[int], Texts], int]] = {
    **{f"shop-{name}": (partial(shop, name), 20_000) for name in idioms.SHOP_IDIOMS},
    **{f"project-{name}": (partial(project, name), 3_000) for name in idioms.PROJECT_IDIOMS},
    "fleet": (fleet, 1_000_000),
    "mixed-fleet": (partial(fleet, mixed=True), 160_000),
    "goals": (errands, 20_000),
    "preferences": (partial(errands, soft=True), 20_000),
    "constraints": (constraints, 2_000),
}
