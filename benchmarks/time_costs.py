"""Small job shops with tariffs, earliness or flow time, over CP-SAT's optimum."""

import argparse
from random import Random
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

import lpgtd

MACHINES, HORIZON, PERIOD = 3, 150, 15
DOMAIN = """(define (domain shop) (:types step machine)
  (:predicates (dawn) (ticking) (open) (idle ?m - machine) (on ?s - step ?m - machine)
    (ready ?s - step) (next ?s ?t - step) (done ?s - step))
  (:functions (now) (price) (bill) (length ?s - step) (power ?s - step) (due ?s - step)
    (late ?s - step) (early ?s - step))
  (:durative-action work :parameters (?s ?t - step ?m - machine) :duration (= ?duration (length ?s))
    :condition (and (at start (and (ready ?s) (next ?s ?t) (on ?s ?m) (idle ?m)))
      (over all (and (open) (ticking))))
    :effect (and (at start (and (not (ready ?s)) (not (idle ?m))))
      (at end (and (idle ?m) (ready ?t) (done ?s))) {effect}))
  {clock})"""
CLOCK = f"""(:durative-action clock :parameters () :duration (= ?duration {HORIZON + 1})
    :condition (at start (dawn))
    :effect (and (at start (and (not (dawn)) (ticking))) (increase (now) (* #t 1))))"""
TARIFF = "(at start (increase (bill) (* (power ?s) (* ?duration (price)))))"
DUE_DATES = """(when (at end (> (now) (due ?s)))
    (at end (increase (bill) (* (late ?s) (- (now) (due ?s))))))
  (when (at end (< (now) (due ?s))) (at end (increase (bill) (* (early ?s) (- (due ?s) (now))))))"""
KINDS = ("tariff", "earliness", "flow time")


class Step(NamedTuple):
    machine: int
    length: int
    power: int = 0
    due: int = 0
    late: int = 0
    early: int = 0


class Shop(NamedTuple):
    jobs: list[list[Step]]
    prices: list[int]  # per period; none without a tariff


def draw_shop(kind: str, size: int, seed: int) -> Shop:
    random = Random(seed)
    draw, jobs = random.randint, []
    for _ in range(size):
        route = random.sample(range(MACHINES), MACHINES)
        *steps, last = (Step(machine, draw(3, 14), draw(1, 4)) for machine in route)
        due, early = (draw(35, 75), draw(1, 4)) if kind == "earliness" else (0, 0)
        jobs.append([*steps, last._replace(due=due, late=draw(1, 5), early=early)])
    return Shop(jobs, [draw(2, 12) for _ in range(HORIZON // PERIOD)] if kind == "tariff" else [])


def as_problem(shop: Shop) -> lpgtd.Problem:
    """A price rises half a unit early, so that whole start times lose nothing."""
    init = [f"(dawn) (at 0.01 (not (dawn))) (open) (at {HORIZON}.5 (not (open)))"]
    init += ["(= (now) 0) (= (bill) 0)", *(f"(idle m{m})" for m in range(MACHINES))]
    init += ["(ticking)"] * bool(shop.prices)
    for k, price in enumerate(shop.prices):
        time = k * PERIOD - 0.5 * (price >= shop.prices[k - 1])
        init.append(f"(at {time} (= (price) {price}))" if k else f"(= (price) {price})")
    for j, job in enumerate(shop.jobs):
        init.append(f"(ready s{j}-0)")
        for k, step in enumerate(job):
            init.append(f"(on s{j}-{k} m{step.machine}) (next s{j}-{k} s{j}-{k + 1})")
            init += (f"(= ({name} s{j}-{k}) {getattr(step, name)})" for name in Step._fields[1:])
    jobs = range(len(shop.jobs))
    objects = [f"s{j}-{k} - step" for j in jobs for k in range(MACHINES + 1)]
    objects += (f"m{m} - machine" for m in range(MACHINES))
    goal = " ".join(f"(done s{j}-{MACHINES - 1})" for j in jobs)
    effect, clock = (TARIFF, "") if shop.prices else (DUE_DATES, CLOCK)
    return lpgtd.parse(
        DOMAIN.format(effect=effect, clock=clock),
        f"(define (problem p) (:domain shop) (:objects {' '.join(objects)})"
        f" (:init {' '.join(init)}) (:goal (and {goal})) (:metric minimize (bill)))",
    )


def _cost(model: Any, shop: Shop, step: Step, start: Any) -> Any:
    if shop.prices:
        period, price = model.new_int_var(0, len(shop.prices) - 1, ""), model.new_int_var(0, 99, "")
        model.add_division_equality(period, start, PERIOD)
        model.add_element(period, shop.prices, price)
        return step.power * step.length * price
    late, early = (model.new_int_var(0, HORIZON, "") for _ in range(2))
    model.add(start + step.length - step.due == late - early)
    return step.late * late + step.early * early


def solve_exactly(shop: Shop, seconds: float) -> tuple[float, bool]:
    """CP-SAT's best value, and whether that is proved optimal."""
    model: Any = cp_model.CpModel()
    machines: list[list[Any]] = [[] for _ in range(MACHINES)]
    costs = []
    for job in shop.jobs:
        ready = 0
        for step in job:
            start = model.new_int_var(0, HORIZON - step.length, "")
            model.add(start >= ready)
            machines[step.machine].append(model.new_fixed_size_interval_var(start, step.length, ""))
            costs.append(_cost(model, shop, step, start))
            ready = start + step.length
    for intervals in machines:
        model.add_no_overlap(intervals)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    status = solver.solve(model)
    return solver.objective_value, status == cp_model.OPTIMAL


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=6)
    parser.add_argument("--instances", type=int, default=3, help="of each kind")
    parser.add_argument("--time-limit", type=float, default=10.0)
    options = parser.parse_args()
    for kind in KINDS:
        for seed in range(options.instances):
            shop = draw_shop(kind, options.jobs, seed)
            best, proved = solve_exactly(shop, options.time_limit)
            plan = lpgtd.plan(as_problem(shop), time_limit=options.time_limit)
            ours = f"{plan.metric:9.2f}" if plan else "no plan"
            print(f"{kind:10} {seed} {ours} against {best:.0f}{'' if proved else ', not proved'}")


if __name__ == "__main__":
    main()
