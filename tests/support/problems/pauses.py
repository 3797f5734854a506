"""Jobs on a machine that stands still over lunch, and jobs that may not wait for long."""

LUNCH = (12, 15)

PAUSING = {
    "a longer copy": f"""
  (:durative-action work :parameters (?j - job) :duration (= ?duration (takes ?j))
    :condition (and (at start (todo ?j)) (at start (free)) (over all (manned)))
    :effect (and (at start (not (todo ?j))) (at start (not (free))) (at end (free))
      (at end (done ?j))))
  (:durative-action work-over-lunch :parameters (?j - job)
    :duration (= ?duration (+ (takes ?j) {LUNCH[1] - LUNCH[0]}))
    :condition (and (at start (todo ?j)) (at start (free)) (at start (morning))
      (at end (afternoon)))
    :effect (and (at start (not (todo ?j))) (at start (not (free))) (at end (free))
      (at end (done ?j))))""",
    "hour by hour": """
  (:action mount :parameters (?j - job) :precondition (and (todo ?j) (free))
    :effect (and (not (todo ?j)) (not (free)) (mounted ?j)))
  (:durative-action work :parameters (?j - job) :duration (= ?duration 0.99)
    :condition (and (at start (mounted ?j)) (at start (< (hours ?j) (takes ?j)))
      (over all (manned)))
    :effect (and (at start (not (mounted ?j))) (at end (mounted ?j))
      (at end (increase (hours ?j) 1))))
  (:action unmount :parameters (?j - job)
    :precondition (and (mounted ?j) (>= (hours ?j) (takes ?j)))
    :effect (and (not (mounted ?j)) (free) (done ?j)))""",
}


def over_lunch(idiom, lengths):
    domain = f"""(define (domain lunch) (:requirements :adl :durative-actions :fluents) (:types job)
      (:predicates (todo ?j - job) (mounted ?j - job) (done ?j - job) (free) (manned) (morning)
        (afternoon))
      (:functions (takes ?j - job) (hours ?j - job)) {PAUSING[idiom]})"""
    jobs = [f"j{k}" for k in range(len(lengths))]
    init = (
        f"(todo {job}) (= (takes {job}) {length}) (= (hours {job}) 0)"
        for job, length in zip(jobs, lengths, strict=True)
    )
    problem = f"""(define (problem day) (:domain lunch) (:objects {" ".join(jobs)} - job)
      (:init (free) (manned) (morning) {" ".join(init)}
        (at {LUNCH[0]} (not (manned))) (at {LUNCH[0]} (not (morning)))
        (at {LUNCH[1]} (manned)) (at {LUNCH[1]} (afternoon)))
      (:goal (forall (?j - job) (done ?j))) (:metric minimize (total-time)))"""
    return domain, problem


def while_warm(jobs, window=None):
    """Each job is cast and then rolled, within an envelope that leaves a wait of 1.5 at most.

    `jobs` has the two durations of each. With `window`, `always-within` states the same.
    """
    warm = "" if window else "(over all (warm ?j))"
    steps = "".join(
        f"""(:durative-action {name} :parameters (?j - job) :duration (= ?duration ({name}ing ?j))
          :condition (and (at start ({old} ?j)) (at start ({name}er)) {warm})
          :effect (and (at start (not ({old} ?j))) (at start (not ({name}er))) (at end ({name}er))
            (at end ({new} ?j))))"""
        for name, old, new in (("cast", "molten", "solid"), ("roll", "solid", "done"))
    )
    domain = f"""(define (domain mill) (:requirements :adl :durative-actions :fluents) (:types job)
      (:predicates (new ?j - job) (warm ?j - job) (molten ?j - job) (solid ?j - job)
        (done ?j - job) (caster) (roller))
      (:functions (casting ?j - job) (rolling ?j - job)) {steps}
      (:durative-action cool :parameters (?j - job)
        :duration (= ?duration (+ 1.5 (+ (casting ?j) (rolling ?j))))
        :condition (at start (new ?j))
        :effect (and (at start (not (new ?j))) (at start (warm ?j)) (at end (not (warm ?j))))))"""
    init = (
        f"(new j{k}) (molten j{k}) (= (casting j{k}) {cast}) (= (rolling j{k}) {roll})"
        for k, (cast, roll) in enumerate(jobs)
    )
    waits = (
        f"(:constraints (forall (?j - job) (always-within {window} (solid ?j) (not (solid ?j)))))"
    )
    problem = f"""(define (problem heat) (:domain mill)
      (:objects {" ".join(f"j{k}" for k in range(len(jobs)))} - job)
      (:init (caster) (roller) {" ".join(init)}) (:goal (forall (?j - job) (done ?j)))
      {waits if window else ""} (:metric minimize (total-time)))"""
    return domain, problem
