"""Vans that serve customers within windows."""

import lpgtd

DOMAIN = """(define (domain vans)
  (:requirements :typing :durative-actions :fluents :timed-initial-literals)
  (:types van place)
  (:predicates (at ?v - van ?p - place) (open ?p - place) (served ?p - place))
  (:functions (far ?a ?b - place) (bill))
  (:durative-action drive :parameters (?v - van ?a ?b - place) :duration (= ?duration (far ?a ?b))
    :condition (at start (at ?v ?a))
    :effect (and (at start (not (at ?v ?a))) (at end (at ?v ?b))
                 (at end (increase (bill) (* 2 (far ?a ?b))))))
  (:durative-action serve :parameters (?v - van ?p - place) :duration (= ?duration 5)
    :condition (and (over all (at ?v ?p)) (at start (open ?p)))
    :effect (at end (served ?p)))
  {more})"""


def vans_problem(far, windows, vans=1, back=False, more=""):
    """Place c0 is the depot. `far` is by pairs of numbers, and `windows` by customer."""
    names = " ".join(f"c{k}" for k in range(len(windows) + 1))
    fleet = [f"v{k}" for k in range(vans)]
    init = [f"(= (far c{a} c{b}) {length})" for (a, b), length in far.items()]
    for k, (opens, closes) in windows.items():
        init.append(f"(at {opens} (open c{k})) (at {closes} (not (open c{k})))")
    home = " ".join(f"(at {van} c0)" for van in fleet)
    goals = " ".join(f"(served c{k})" for k in windows) + f" {home}" * back
    text = f"""(define (problem day) (:domain vans)
      (:objects {" ".join(fleet)} - van {names} - place)
      (:init (= (bill) 0) {home} {" ".join(init)})
      (:goal (and {goals})) (:metric minimize (bill)))"""
    return lpgtd.parse(DOMAIN.format(more=more), text)


def tour(customers):
    """One van along a line, with its plan."""
    far = {(k, k + 1): 5 for k in range(customers)}
    problem = vans_problem(far, {k: (10 * k - 4, 10 * k) for k in range(1, customers + 1)})
    return problem, lpgtd.plan(problem, first=True)
