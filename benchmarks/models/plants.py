"""Writes a shop with any mixture of side constraints, in the forms of the modelling guide.

Limits lie a fraction late, so that separations rule out no schedule in whole units.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from models import projects
from models.idioms import Texts
from models.projects import Project

DOMAIN = """(define (domain plant)
(:requirements :adl :durative-actions :fluents :timed-initial-literals :constraints)
(:types op machine family)
(:predicates (can ?o - op ?m - machine) (before ?p ?o - op) (begun ?o - op) (done ?o - op)
  (idle ?m - machine) {predicates})
(:functions (time ?o - op ?m - machine) {functions})
(:durative-action run :parameters (?o - op ?m - machine {parameters})
  :duration (= ?duration (time ?o ?m))
  :condition (and (at start (can ?o ?m)) (at start (not (begun ?o))) (at start (idle ?m))
    (at start (forall (?p - op) (imply (before ?p ?o) (done ?p)))) {conditions})
  :effect (and (at start (begun ?o)) (at start (not (idle ?m))) (at end (idle ?m))
    (at end (done ?o)) {effects}))
{actions})
"""
RETOOL = """(:durative-action retool :parameters (?m - machine ?from ?to - family)
  :duration (= ?duration (changeover ?from ?to))
  :condition (and (at start (idle ?m)) (at start (tooled ?m ?from)))
  :effect (and (at start (not (idle ?m))) (at start (not (tooled ?m ?from)))
    (at end (idle ?m)) (at end (tooled ?m ?to))))"""
SHIP = """(:durative-action run-clock :parameters () :duration (= ?duration (horizon))
  :condition (at start (dawn))
  :effect (and (at start (not (dawn))) (at start (ticking)) (increase (now) (* #t 1))
    (at end (not (ticking)))))
(:action ship :parameters (?o - op) :precondition (and (last ?o) (done ?o) (ticking))
  :effect (and (shipped ?o)
    (when (> (now) (due ?o)) (increase (fines) (* (weight ?o) (- (now) (due ?o)))))))"""


class Part(NamedTuple):
    """What one side constraint adds to the two files."""

    predicates: str = ""
    functions: str = ""
    parameters: str = ""  # of `run`, as are the next two
    conditions: str = ""
    effects: str = ""
    actions: str = ""
    objects: str = ""
    facts: str = ""
    goals: str = ""
    constraints: str = ""


def _operations(shop: Project) -> Part:
    facts = [f"(idle {machine})" for machine in shop.capacities]
    for name, operation in shop.operations.items():
        facts += [f"(before {earlier} {name})" for earlier in operation.after]
        for way in operation.ways:
            (machine,) = way.uses
            facts.append(f"(can {name} {machine}) (= (time {name} {machine}) {way.duration})")
    return Part(
        objects=f"{' '.join(shop.operations)} - op {' '.join(shop.capacities)} - machine",
        facts="\n".join(facts),
        goals=" ".join(f"(done {name})" for name in shop.operations),
    )


def _setups(shop: Project) -> Part:
    facts = [f"(tooled {machine} f0)" for machine in shop.capacities]
    facts += [f"(needs {name} f{shop.families[o.job]})" for name, o in shop.operations.items()]
    for a, row in enumerate(shop.changeovers):
        facts += [f"(= (changeover f{a} f{b}) {time})" for b, time in enumerate(row) if a != b]
    return Part(
        "(needs ?o - op ?f - family) (tooled ?m - machine ?f - family)",
        "(changeover ?from ?to - family)",
        "?f - family",
        "(at start (needs ?o ?f)) (at start (tooled ?m ?f))",
        actions=RETOOL,
        objects=" ".join(f"f{k}" for k in range(len(shop.changeovers))) + " - family",
        facts="\n".join(facts),
    )


def _crew(shop: Project) -> Part:
    return Part(
        functions="(free-hands)",
        conditions="(at start (>= (free-hands) 1))",
        effects="(at start (decrease (free-hands) 1)) (at end (increase (free-hands) 1))",
        facts=f"(= (free-hands) {shop.crew})",
    )


def _breaks(shop: Project) -> Part:
    facts = [f"(staffed {machine})" for machine in shop.capacities]
    for machine, breaks in shop.breaks.items():
        atom = f"(staffed {machine})"
        facts += [f"(at {begin}.5 (not {atom})) (at {end} {atom})" for begin, end in breaks]
    condition = "(over all (staffed ?m))"
    return Part("(staffed ?m - machine)", conditions=condition, facts="\n".join(facts))


def _deadlines(shop: Project) -> Part:
    limits = (f"(within {time}.5 (done {name}))" for name, time in shop.deadlines.items())
    return Part(constraints="\n".join(limits))


def _waits(shop: Project) -> Part:
    pairs = ((first, name) for name, each in shop.operations.items() for first in each.after)
    limits = (f"(always-within {shop.longest_wait}.1 (done {a}) (begun {b}))" for a, b in pairs)
    return Part(constraints="\n".join(limits))


def _due_dates(shop: Project) -> Part:
    facts = ["(dawn) (at 0.01 (not (dawn))) (= (now) 0) (= (fines) 0)"]
    facts.append(f"(= (horizon) {shop.horizon + 1})")
    for name, (time, weight) in shop.due.items():
        facts.append(f"(last {name}) (= (due {name}) {time}) (= (weight {name}) {weight})")
    return Part(
        "(dawn) (ticking) (last ?o - op) (shipped ?o - op)",
        "(now) (horizon) (fines) (due ?o - op) (weight ?o - op)",
        actions=SHIP,
        facts="\n".join(facts),
        goals=" ".join(f"(shipped {name})" for name in shop.due),
    )


def _parts(shop: Project) -> Iterator[Part]:
    for present, part in (
        (True, _operations),
        (shop.changeovers, _setups),
        (shop.crew, _crew),
        (shop.breaks, _breaks),
        (shop.deadlines, _deadlines),
        (shop.longest_wait is not None, _waits),
        (shop.due, _due_dates),
    ):
        if present:
            yield part(shop)


def plant(shop: Project) -> Texts:
    whole = Part(*("\n".join(filter(None, texts)) for texts in zip(*_parts(shop), strict=True)))
    constraints = whole.constraints and f"(:constraints (and {whole.constraints}))\n"
    return DOMAIN.format(**whole._asdict()), (
        f"(define (problem orders) (:domain plant) (:objects {whole.objects})\n"
        f"(:init\n{whole.facts})\n(:goal (and {whole.goals}))\n{constraints}"
        f"(:metric minimize ({'fines' if shop.due else 'total-time'})))\n"
    )


def _mixed(shop: Project, makespan: float) -> Project:
    shop = replace(projects.with_calendars(shop, makespan), deadlines={})
    return projects.with_due_dates(projects.with_crew(projects.with_setups(shop)))


# From a job shop and its best makespan.
SIDE_CONSTRAINTS: dict[str, Callable[[Project, float], Project]] = {
    "set-ups": lambda shop, _: projects.with_setups(shop),
    "crew": lambda shop, _: projects.with_crew(shop),
    "calendars": projects.with_calendars,
    "waits": lambda shop, _: projects.with_waits(shop),
    "due-dates": lambda shop, _: projects.with_due_dates(shop),
    "mixed": _mixed,
}
