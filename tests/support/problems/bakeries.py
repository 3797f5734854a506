"""One bakery in several idioms: dough is kneaded, baked in batches, and packed.

Each function returns a domain and a problem. With `loaves` a multiple of `ROOM` and one oven, the
least makespan is that of `best_makespan`.
"""

ROOM, KNEAD, BAKE, PACK = 3, 2, 10, 1

_DOMAIN = """(define (domain bakery) (:requirements :adl :durative-actions :fluents)
  (:types loaf oven)
  (:predicates (raw ?l - loaf) (dough ?l - loaf) (in ?l - loaf ?o - oven) (baked ?l - loaf)
    (packed ?l - loaf) (baker) (packer) (cold ?o - oven) (hot ?o - oven) (fired ?o - oven))
  (:functions (room ?o - oven) (kneading ?l - loaf))
  (:durative-action knead :parameters (?l - loaf) :duration (= ?duration (kneading ?l))
    :condition (and (at start (raw ?l)) (at start (baker)))
    :effect (and (at start (not (raw ?l))) (at start (not (baker)))
      (at end (baker)) (at end (dough ?l))))
  (:durative-action pack :parameters (?l - loaf) :duration (= ?duration {pack})
    :condition (and (at start (baked ?l)) (at start (packer)))
    :effect (and (at start (not (baked ?l))) (at start (not (packer)))
      (at end (packer)) (at end (packed ?l))))
  {oven})"""

_LOAD = """(:action load :parameters (?l - loaf ?o - oven)
    :precondition (and (dough ?l) (cold ?o) (>= (room ?o) 1))
    :effect (and (not (dough ?l)) (in ?l ?o) (decrease (room ?o) 1)))"""

OVENS = {
    "envelope": f"""
  (:durative-action fire :parameters (?o - oven) :duration (= ?duration {BAKE + 0.01})
    :condition (at start (cold ?o))
    :effect (and (at start (not (cold ?o))) (at start (hot ?o))
      (at end (not (hot ?o))) (at end (cold ?o))))
  (:durative-action bake :parameters (?l - loaf ?o - oven) :duration (= ?duration {BAKE})
    :condition (and (at start (dough ?l)) (at start (>= (room ?o) 1)) (over all (hot ?o)))
    :effect (and (at start (not (dough ?l))) (at start (decrease (room ?o) 1))
      (at end (increase (room ?o) 1)) (at end (baked ?l))))""",
    "conditional effects": f"""{_LOAD}
  (:durative-action fire :parameters (?o - oven) :duration (= ?duration {BAKE})
    :condition (at start (cold ?o))
    :effect (and (at start (not (cold ?o))) (at end (cold ?o)) (at end (assign (room ?o) {ROOM}))
      (forall (?l - loaf)
        (when (at end (in ?l ?o)) (and (at end (not (in ?l ?o))) (at end (baked ?l)))))))""",
    "phases": f"""{_LOAD}
  (:durative-action fire :parameters (?o - oven) :duration (= ?duration {BAKE})
    :condition (at start (cold ?o)) :effect (and (at start (not (cold ?o))) (at end (fired ?o))))
  (:action unload :parameters (?l - loaf ?o - oven) :precondition (and (in ?l ?o) (fired ?o))
    :effect (and (not (in ?l ?o)) (baked ?l) (increase (room ?o) 1)))
  (:action air :parameters (?o - oven) :precondition (and (fired ?o) (>= (room ?o) {ROOM}))
    :effect (and (not (fired ?o)) (cold ?o)))""",
}


def bakery(idiom, loaves, ovens=1, kneading=lambda loaf: KNEAD):
    names = [f"l{k}" for k in range(loaves)], [f"o{k}" for k in range(ovens)]
    init = [f"(raw {x}) (= (kneading {x}) {kneading(k)})" for k, x in enumerate(names[0])]
    init += [f"(cold {oven}) (= (room {oven}) {ROOM})" for oven in names[1]]
    problem = f"""(define (problem morning) (:domain bakery)
      (:objects {" ".join(names[0])} - loaf {" ".join(names[1])} - oven)
      (:init (baker) (packer) {" ".join(init)})
      (:goal (forall (?l - loaf) (packed ?l))) (:metric minimize (total-time)))"""
    return _DOMAIN.format(pack=PACK, oven=OVENS[idiom]), problem


def best_makespan(loaves):
    """The oven is the bottleneck, and only full batches keep up with it."""
    return ROOM * KNEAD + loaves // ROOM * BAKE + ROOM * PACK
