"""Problems with many different plans, and such plans, for recombination."""

import random

from lpgtd.pddl import parse
from lpgtd.search.control.searcher import Searcher

SHOP = """(define (domain bench) (:types job step machine)
  (:predicates (due ?j - job ?s - step) (then ?s ?t - step) (free ?m - machine))
  (:functions (takes ?j - job ?s - step ?m - machine))
  (:durative-action run :parameters (?j - job ?s ?t - step ?m - machine)
    :duration (= ?duration (takes ?j ?s ?m))
    :condition (and (at start (due ?j ?s)) (at start (then ?s ?t)) (at start (free ?m)))
    :effect (and (at start (not (due ?j ?s))) (at start (not (free ?m)))
                 (at end (due ?j ?t)) (at end (free ?m)))))"""


def job_shop(jobs, machines, choices=1):
    """Each step of a job can run on `choices` machines."""
    rng = random.Random(1)
    init = [f"(free m{m}) (then s{m} s{m + 1})" for m in range(machines)]
    for job in range(jobs):
        init.append(f"(due j{job} s0)")
        for step, first in enumerate(rng.sample(range(machines), machines)):
            options = ((first + k) % machines for k in range(choices))
            init += [f"(= (takes j{job} s{step} m{m}) {rng.randint(1, 99)})" for m in options]
    counts = {"job": jobs, "step": machines + 1, "machine": machines}
    objects = " ".join(f"{kind[0]}{n} - {kind}" for kind in counts for n in range(counts[kind]))
    return parse(
        SHOP,
        f"""(define (problem shop) (:domain bench) (:objects {objects}) (:init {" ".join(init)})
          (:goal (forall (?j - job) (due ?j s{machines}))) (:metric minimize (total-time)))""",
    )


def plan_after(task, turns, seed):
    """The best plan of a search of so many turns."""
    searcher = Searcher(task, seed=seed)
    return [*filter(None, (searcher.run(0) for _ in range(turns)))][-1]


def next_plan(searcher, turns=500):
    return next(filter(None, (searcher.run(0) for _ in range(turns))))
