"""Small tasks and graphs for the tests of the search kernel."""

import numpy as np

from lpgtd.pddl import parse
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.task import Kind


def durative(name, duration, condition, effect, parameters=""):
    return (
        f"(:durative-action {name} :parameters ({parameters}) :duration (= ?duration {duration})"
        f" :condition (and {condition}) :effect (and {effect}))"
    )


def windows(atom, *spans):
    return " ".join(f"(at {a} {atom}) (at {b} (not {atom}))" for a, b in spans)


def problem_of(predicates, actions, init, goal, functions="", objects="", metric=""):
    functions = f"(:functions {functions})" if functions else ""
    return parse(
        f"(define (domain d) (:predicates {predicates}) {functions} {' '.join(actions)})",
        f"(define (problem p) (:domain d) (:objects {objects}) (:init {init})"
        f" (:goal (and {goal})) {metric})",
    )


def number(task, name, kind=None):
    """The number of the ground action with this name, such as "drive a b"."""
    names = task.names
    for action in range(task.actions):
        if task.kind[action] == Kind.EVENT or kind not in (None, task.kind[action]):
            continue
        words = [names.schemas[names.schema[action]]]
        if " ".join(words + [names.objects[o] for o in names.arguments[action]]) == name:
            return action
    raise KeyError(name)


def graph_of(task, actions=()):
    graph = ActionGraph(TaskView(task), 200)
    numbers = [number(task, a) if isinstance(a, str) else a for a in actions]
    graph.load(np.array(numbers, np.int32), len(numbers))
    return graph


def couriers(parcels=4, extra_init="", metric=""):
    """Vans with fuel carry parcels between towns whose depots keep opening hours."""
    towns = ["ash", "elm", "oak", "yew"]
    actions = [
        durative(
            "drive",
            "(road ?a ?b)",
            "(at start (van ?v)) (at start (at ?v ?a)) (at start (>= (fuel ?v) (road ?a ?b)))",
            "(at start (not (at ?v ?a))) (at end (at ?v ?b))"
            " (at start (decrease (fuel ?v) (road ?a ?b))) (at end (increase (spent) 1))",
            "?v ?a ?b",
        ),
        durative(
            "refuel",
            2,
            "(at start (van ?v)) (over all (at ?v ?a))",
            "(at end (assign (fuel ?v) 12))",
            "?v ?a",
        ),
        durative(
            "load",
            1,
            "(at start (van ?v)) (at start (waits ?p ?a)) (over all (at ?v ?a))",
            "(at start (not (waits ?p ?a))) (at end (in ?p ?v))",
            "?p ?v ?a",
        ),
        durative(
            "unload",
            1,
            "(at start (in ?p ?v)) (over all (at ?v ?a)) (over all (open ?a))",
            "(at start (not (in ?p ?v))) (at end (waits ?p ?a))",
            "?p ?v ?a",
        ),
    ]
    init = ["(van red) (van blue) (at red ash) (at blue oak) (= (fuel red) 5) (= (fuel blue) 9)"]
    for i, a in enumerate(towns):
        init += [f"(= (road {a} {b}) {2 + 2 * abs(i - j)})" for j, b in enumerate(towns) if i != j]
        init.append(windows(f"(open {a})", (3 * i + 1, 3 * i + 12), (30, 40 + 10 * i)))
    init += [f"(waits p{k} {towns[k % 4]})" for k in range(parcels)]
    return problem_of(
        "(van ?v) (at ?v ?a) (waits ?p ?a) (in ?p ?v) (open ?a)",
        actions,
        f"(= (spent) 0) {' '.join(init)} {extra_init}",
        " ".join(f"(waits p{k} {towns[(3 * k + 1) % 4]})" for k in range(parcels)),
        functions="(road ?a ?b) (fuel ?v) (spent)",
        objects=" ".join(["red", "blue", *towns, *(f"p{k}" for k in range(parcels))]),
        metric=metric,
    )


def drawbridge(wagons):
    """The span is down for 8 units at a time, and each wagon needs 3 of them."""
    lower = durative(
        "lower",
        8,
        "(at start (up))",
        "(at start (not (up))) (at start (down)) (at end (not (down))) (at end (up))",
    )
    cross = durative(
        "cross",
        3,
        "(at start (clear)) (at start (loaded ?w)) (over all (down))",
        "(at start (not (clear))) (at end (clear)) (at end (across ?w))",
        "?w",
    )
    load = durative("load", 20, "", "(at end (loaded ?w))", "?w")
    names = [f"w{k}" for k in range(wagons)]
    return problem_of(
        "(up) (down) (clear) (loaded ?w) (across ?w)",
        [lower, cross, load],
        "(up) (clear)",
        " ".join(f"(across {name})" for name in names),
        objects=" ".join(names),
    )
