"""One pair of hands and three chores, to put goals, constraints and preferences on."""

import lpgtd

DOMAIN = """
(define (domain housework)
  (:requirements :typing :adl :durative-actions :fluents :preferences :constraints)
  (:types chore)
  (:predicates (idle) (busy ?c - chore) (done ?c - chore) (broken ?c - chore)
               (tidy ?c - chore) (spotless))
  (:functions (takes ?c - chore))
  RULES
  (:durative-action do :parameters (?c - chore) :duration (= ?duration (takes ?c))
    :condition (and (at start (idle)) (at start (not (done ?c))) CONDITION)
    :effect (and (at start (not (idle))) (at start (busy ?c))
                 (at end (idle)) (at end (not (busy ?c))) (at end (done ?c)))))
"""
RULES = """
  (:derived (tidy ?c - chore) (done ?c))
  (:derived (spotless) (forall (?c - chore) (tidy ?c)))
"""


def chores(goal="", constraints="", metric="(total-time)", condition="", rules=""):
    return lpgtd.parse(
        DOMAIN.replace("CONDITION", condition).replace("RULES", rules),
        f"""(define (problem saturday) (:domain housework) (:objects dust mop wash - chore)
              (:init (idle) (= (takes dust) 2) (= (takes mop) 3) (= (takes wash) 4))
              (:goal (and {goal}))
              (:constraints (and {constraints}))
              (:metric minimize {metric}))""",
    )
