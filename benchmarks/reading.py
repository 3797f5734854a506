"""Times the reader on a large problem, beside lark, and on one with very many timed literals."""

import argparse
import statistics
import time
from collections.abc import Callable
from functools import partial

import lpgtd
from lpgtd.collector import collector_paused
from lpgtd.pddl import located, syntax
from lpgtd.pddl.text import read_text
from lpgtd_cli.exits import errors_reported
from lpgtd_ray.sweep.problems import find_problems
from windows import timed_problem

DOMAIN = """(define (domain gates) (:predicates (open ?g) (passed ?g))
  (:durative-action pass :parameters (?g) :duration (= ?duration 1)
    :condition (over all (open ?g)) :effect (at end (passed ?g))))"""
GATES = [f"gate{number}" for number in range(20)]


def many_literals(count: int) -> str:
    """A problem of DOMAIN with about so many timed literals."""
    objects = " ".join(GATES)
    text = f"(define (problem p) (:domain gates) (:objects {objects}) (:init) (:goal (and)))"
    return timed_problem(text, [f"(open {gate})" for gate in GATES], count // (2 * len(GATES)), 2)


def cpu_seconds(call: Callable[[], object]) -> float:
    """The collector is paused for all of them, as it is in the reader."""
    with collector_paused():
        began = time.process_time()
        call()
        return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem")
    parser.add_argument("--literals", type=int, default=400_000, metavar="N")
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="for the median")
    options = parser.parse_args()
    files = find_problems([options.problem])[0]
    domain, text = read_text(str(files.domain)), read_text(files.problem)
    timed = many_literals(options.literals)
    calls = {
        "nested lists": partial(syntax.read, text),
        "nested lists with positions, by lark": partial(located.read_form, text),
        "the checked model": partial(lpgtd.parse, domain, text),
        f"{options.literals:,} timed literals": partial(lpgtd.parse, DOMAIN, timed),
    }
    print(f"{files}, {len(text) / 1e6:.1f} MB")
    for name, call in calls.items():
        seconds = statistics.median(cpu_seconds(call) for _ in range(options.repeats))
        print(f"{name}: {seconds:.2f} s of CPU")


if __name__ == "__main__":
    with errors_reported():
        main()
