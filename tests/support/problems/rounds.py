"""A service firm's day, with any mixture of breaks, overtime and calls that need two fitters.

Places lie on one street, ten minutes apart, and the yard is at its end.
"""

import random

from lpgtd.pddl import parse

DOMAIN = """
(define (domain rounds)
  (:requirements :adl :durative-actions :fluents :timed-initial-literals)
  (:types fitter site rate)
  (:constants yard - site)
  (:predicates (at ?f - fitter ?s - site) (idle ?f - fitter) (booked ?s - site) (home ?s - site)
    (big ?s - site) (fitted ?s - site) (held ?s - site) (begun ?s - site) (noon)
    (holds ?f - fitter ?s - site) (rested ?f - fitter) (gone ?f - fitter) (applies ?r - rate))
  (:functions (way ?a ?b - site) (extra ?r - rate) (paid) (left))
  (:durative-action ride :parameters (?f - fitter ?a ?b - site) :duration (= ?duration (way ?a ?b))
    :condition (and (at start (at ?f ?a)) (at start (idle ?f)))
    :effect (and (at start (not (at ?f ?a))) (at end (at ?f ?b)) {busy}
      (at end (increase (paid) (way ?a ?b)))))
  {small} {more})
"""
_BUSY = "(at start (not (idle {0}))) (at end (idle {0}))"
_THERE = "(at start (at {0} ?s)) (over all (at {0} ?s)) (at start (idle {0}))"
BUSY, THERE = _BUSY.format("?f"), _THERE.format("?f")


def _fit(name, condition, effect="", more=""):
    return f"""(:durative-action {name} :parameters (?f {more} - fitter ?s - site)
      :duration (= ?duration 20)
      :condition (and {THERE} (at start (booked ?s)) (at start (home ?s)) {condition})
      :effect (and {BUSY} (at start (not (booked ?s))) (at end (fitted ?s))
        (at end (decrease (left) 1)) {effect}))"""


def _hold(duration, condition=""):
    return f"""(:durative-action hold :parameters (?f - fitter ?s - site)
      :duration (= ?duration {duration}) :condition (and {THERE} (at start (big ?s)) {condition})
      :effect (and {BUSY} (at start (held ?s)) (at end (not (held ?s)))))"""


_BIG, _HELD = "(at start (big ?s))", "(at start (big ?s)) (over all (held ?s))"
PARTNERS = {
    "named": _fit(
        "heave",
        f"{_BIG} {_THERE.format('?g')} (at start (not (= ?f ?g)))",
        _BUSY.format("?g"),
        "?g",
    ),
    "envelope": _fit("heave", _HELD) + _hold(20.01),
    "mutual": _fit("heave", _HELD, "(at start (begun ?s)) (at end (not (begun ?s)))")
    + _hold(20, "(over all (begun ?s))"),
    "waiting": _fit("heave", f"{_BIG} (at start (held ?s))")
    + """(:action grip :parameters (?f - fitter ?s - site)
           :precondition (and (at ?f ?s) (idle ?f) (big ?s))
           :effect (and (not (idle ?f)) (holds ?f ?s) (held ?s)))
         (:action let-go :parameters (?f - fitter ?s - site)
           :precondition (and (holds ?f ?s) (fitted ?s))
           :effect (and (not (holds ?f ?s)) (idle ?f)))""",
}
BREAKS = {
    name: f"""(:durative-action rest :parameters (?f - fitter {site}) :duration (= ?duration 15)
      :condition (and {condition} (over all (noon))) :effect (and {BUSY} (at end (rested ?f))))"""
    for name, site, condition in (
        ("nowhere", "", "(at start (idle ?f))"),
        ("anywhere", "?s - site", THERE),
    )
}
LEAVE = """(:action leave :parameters (?f - fitter ?r - rate)
  :precondition (and (at ?f yard) (idle ?f) (applies ?r))
  :effect (and (not (idle ?f)) (gone ?f) (increase (paid) (extra ?r))))"""
RATES = {"plain": (130, 0), "late": (190, 25), "night": (400, 70)}  # until when, and the price


def rounds(sites=4, fitters=2, partners=None, breaks=None, count=None, seed=None):
    """Every other site is big if there are `partners`. With a seed, each site has a window.

    With `count`, the goal only says how many calls may be left.
    """
    more = " ".join([PARTNERS.get(partners, ""), BREAKS.get(breaks, ""), LEAVE])
    domain = DOMAIN.format(busy=BUSY, small=_fit("fit", "(at start (not (big ?s)))"), more=more)
    names, crew = [f"s{k + 1}" for k in range(sites)], [f"f{k}" for k in range(fitters)]
    street = list(enumerate(["yard", *names]))
    init = [f"(= (way {a} {b}) {10 * abs(i - j)})" for i, a in street for j, b in street if i != j]
    init += [f"(= (paid) 0) (= (left) {sites}) (at 50 (noon)) (at 125.5 (not (noon)))"]
    init += [f"(at {f} yard) (idle {f})" for f in crew]
    for rate, (until, price) in RATES.items():
        init += [f"(applies {rate}) (at {until}.5 (not (applies {rate})))"]
        init += [f"(= (extra {rate}) {price})"]
    chance = random.Random(seed)
    for k, site in enumerate(names):
        opens = chance.randrange(1, 150)
        window = f"(at {opens} (home {site})) (at {opens + 120}.5 (not (home {site})))"
        init += [f"(booked {site})", window if seed else f"(home {site})"]
        init += [f"(big {site})"] if partners and k % 2 else []
    goal = [f"(fitted {site})" for site in names] if count is None else [f"(<= (left) {count})"]
    goal += [f"(gone {f})" for f in crew] + [f"(rested {f})" for f in crew if breaks]
    return parse(
        domain,
        f"""(define (problem day) (:domain rounds)
          (:objects {" ".join(crew)} - fitter {" ".join(names)} - site {" ".join(RATES)} - rate)
          (:init {" ".join(init)}) (:goal (and {" ".join(goal)})) (:metric minimize (paid)))""",
    )
