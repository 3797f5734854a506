"""Writes a shop or a project in PDDL, as different modellers would. Each gives the two texts."""

from collections.abc import Callable, Iterable, Iterator

from models.projects import Project, Way

Texts = tuple[str, str]
REQUIREMENTS = "(:requirements :adl :durative-actions :fluents :timed-initial-literals)"


def _texts(project: Project, domain: str, init: Iterable[str]) -> Texts:
    jobs = " ".join(dict.fromkeys(o.job for o in project.operations.values() if o.job))
    objects = f"{' '.join(project.operations)} - op {' '.join(project.capacities)} - resource"
    objects += jobs and f" {jobs} - job"
    goals = " ".join(f"(done {name})" for name in project.operations)
    return (
        f"(define (domain works) {REQUIREMENTS} (:types op resource job)\n{domain})\n",
        f"(define (problem orders) (:domain works) (:objects {objects})\n"
        + "(:init\n{})\n".format("\n".join(init))
        + f"(:goal (and {goals})) (:metric minimize (total-time)))\n",
    )


def _ways(project: Project) -> Iterator[tuple[str, str, Way]]:
    """Of a shop: each operation with each machine."""
    for name, operation in project.operations.items():
        for way in operation.ways:
            yield name, next(iter(way.uses)), way


def _times(project: Project) -> list[str]:
    return [f"(can {o} {m}) (= (time {o} {m}) {way.duration})" for o, m, way in _ways(project)]


def _before(project: Project) -> list[str]:
    return [f"(before {p} {name})" for name, o in project.operations.items() for p in o.after]


def _each(predicate: str, names: Iterable[str]) -> list[str]:
    return [f"({predicate} {name})" for name in names]


def _chains(project: Project) -> list[str]:
    """Each operation's successor, which for a job's last is itself; and those that are due."""
    operations = project.operations
    first = [name for name in operations if not operations[name].after]
    last = set(operations) - {p for o in operations.values() for p in o.after}
    chains = [f"(then {p} {name})" for name, o in operations.items() for p in o.after]
    return [*chains, *(f"(then {n} {n})" for n in operations if n in last), *_each("due", first)]


def shop_quantified(project: Project) -> Texts:
    """Precedences by `forall` and `imply`, and a negated `busy`."""
    domain = """
(:predicates (can ?o - op ?m - resource) (before ?p ?o - op) (begun ?o - op) (done ?o - op)
  (busy ?m - resource))
(:functions (time ?o - op ?m - resource))
(:durative-action run :parameters (?o - op ?m - resource) :duration (= ?duration (time ?o ?m))
  :condition (and (at start (can ?o ?m)) (at start (not (begun ?o))) (at start (not (busy ?m)))
    (at start (forall (?p - op) (imply (before ?p ?o) (done ?p)))))
  :effect (and (at start (begun ?o)) (at start (busy ?m)) (at end (not (busy ?m)))
    (at end (done ?o))))"""
    return _texts(project, domain, _times(project) + _before(project))


def shop_claims(project: Project) -> Texts:
    """Separate actions seize a machine and release it."""
    domain = """
(:predicates (can ?o - op ?m - resource) (then ?o ?p - op) (due ?o - op) (done ?o - op)
  (free ?m - resource) (mounted ?o - op ?m - resource) (machined ?o - op ?m - resource))
(:functions (time ?o - op ?m - resource))
(:action seize :parameters (?o - op ?m - resource)
  :precondition (and (can ?o ?m) (due ?o) (free ?m))
  :effect (and (not (due ?o)) (not (free ?m)) (mounted ?o ?m)))
(:durative-action run :parameters (?o - op ?m - resource) :duration (= ?duration (time ?o ?m))
  :condition (over all (mounted ?o ?m)) :effect (at end (machined ?o ?m)))
(:action release :parameters (?o ?p - op ?m - resource)
  :precondition (and (then ?o ?p) (mounted ?o ?m) (machined ?o ?m))
  :effect (and (not (mounted ?o ?m)) (free ?m) (done ?o) (when (not (= ?o ?p)) (due ?p))))"""
    init = _times(project) + _chains(project) + _each("free", project.capacities)
    return _texts(project, domain, init)


def shop_counters(project: Project) -> Texts:
    """Numbers for a job's progress and a machine's load."""
    domain = """
(:predicates (can ?o - op ?m - resource) (part ?o - op ?j - job) (todo ?o - op) (done ?o - op))
(:functions (time ?o - op ?m - resource) (rank ?o - op) (progress ?j - job) (load ?m - resource))
(:durative-action run :parameters (?o - op ?j - job ?m - resource)
  :duration (= ?duration (time ?o ?m))
  :condition (and (at start (can ?o ?m)) (at start (part ?o ?j)) (at start (todo ?o))
    (at start (= (progress ?j) (rank ?o))) (at start (< (load ?m) 1)))
  :effect (and (at start (not (todo ?o))) (at start (increase (load ?m) 1))
    (at end (decrease (load ?m) 1)) (at end (increase (progress ?j) 1)) (at end (done ?o))))"""
    ranks: dict[str, int] = {}
    init = _times(project) + _each("todo", project.operations)
    for name, operation in project.operations.items():
        rank = ranks[operation.job] = ranks.get(operation.job, -1) + 1
        init.append(f"(part {name} {operation.job}) (= (rank {name}) {rank})")
    init += [f"(= (progress {job}) 0)" for job in ranks]
    return _texts(project, domain, init + [f"(= (load {m}) 0)" for m in project.capacities])


def shop_calendars(project: Project) -> Texts:
    """An `idle` atom, with the project's breaks and deadlines as timed literals.

    Each closes half a unit late, so that separations rule out no schedule in whole units.
    """
    domain = """
(:predicates (can ?o - op ?m - resource) (then ?o ?p - op) (due ?o - op) (done ?o - op)
  (idle ?m - resource) (staffed ?m - resource) (in-time ?o - op))
(:functions (time ?o - op ?m - resource))
(:durative-action run :parameters (?o ?p - op ?m - resource) :duration (= ?duration (time ?o ?m))
  :condition (and (at start (can ?o ?m)) (at start (then ?o ?p)) (at start (due ?o))
    (at start (idle ?m)) (over all (staffed ?m)) (at end (in-time ?o)))
  :effect (and (at start (not (due ?o))) (at start (not (idle ?m))) (at end (idle ?m))
    (at end (done ?o)) (when (at start (not (= ?o ?p))) (at end (due ?p)))))"""
    init = _times(project) + _chains(project) + _each("in-time", project.operations)
    init += _each("idle", project.capacities) + _each("staffed", project.capacities)
    for machine, breaks in project.breaks.items():
        init += [
            f"(at {a}.5 (not (staffed {machine}))) (at {b} (staffed {machine}))" for a, b in breaks
        ]
    init += [f"(at {time}.5 (not (in-time {name})))" for name, time in project.deadlines.items()]
    return _texts(project, domain, init)


def _demands(project: Project) -> list[str]:
    return [
        f"(todo {name}) (= (time {name}) {operation.ways[0].duration}) "
        + " ".join(f"(= (need {name} {r}) {n})" for r, n in operation.ways[0].uses.items())
        for name, operation in project.operations.items()
    ]


def project_invariants(project: Project) -> Texts:
    """What is used stays within the capacity over all, and a number counts open predecessors."""
    domain = """
(:predicates (before ?p ?o - op) (todo ?o - op) (done ?o - op))
(:functions (time ?o - op) (need ?o - op ?r - resource) (used ?r - resource)
  (capacity ?r - resource) (awaited ?o - op))
(:durative-action run :parameters (?o - op) :duration (= ?duration (time ?o))
  :condition (and (at start (todo ?o)) (at start (<= (awaited ?o) 0))
    (over all (forall (?r - resource) (<= (used ?r) (capacity ?r)))))
  :effect (and (at start (not (todo ?o))) (at end (done ?o))
    (forall (?r - resource) (and (at start (increase (used ?r) (need ?o ?r)))
      (at end (decrease (used ?r) (need ?o ?r)))))
    (forall (?s - op) (when (at end (before ?o ?s)) (at end (decrease (awaited ?s) 1))))))"""
    init = [f"(= (used {r}) 0) (= (capacity {r}) {n})" for r, n in project.capacities.items()]
    init += [f"(= (awaited {name}) {len(o.after)})" for name, o in project.operations.items()]
    return _texts(project, domain, init + _demands(project) + _before(project))


def project_claims(project: Project) -> Texts:
    """Separate actions allocate the resources and return them."""
    domain = """
(:predicates (before ?p ?o - op) (todo ?o - op) (staffed ?o - op) (worked ?o - op) (done ?o - op))
(:functions (time ?o - op) (need ?o - op ?r - resource) (free ?r - resource))
(:action allocate :parameters (?o - op)
  :precondition (and (todo ?o) (forall (?p - op) (imply (before ?p ?o) (done ?p)))
    (forall (?r - resource) (>= (free ?r) (need ?o ?r))))
  :effect (and (not (todo ?o)) (staffed ?o)
    (forall (?r - resource) (decrease (free ?r) (need ?o ?r)))))
(:durative-action run :parameters (?o - op) :duration (= ?duration (time ?o))
  :condition (over all (staffed ?o)) :effect (at end (worked ?o)))
(:action return :parameters (?o - op) :precondition (and (staffed ?o) (worked ?o))
  :effect (and (not (staffed ?o)) (done ?o)
    (forall (?r - resource) (increase (free ?r) (need ?o ?r)))))"""
    init = [f"(= (free {r}) {n})" for r, n in project.capacities.items()]
    return _texts(project, domain, init + _demands(project) + _before(project))


def project_needed(project: Project) -> Texts:
    """A task checks and takes only what it needs, and a rule says when it is ready."""
    domain = """
(:predicates (before ?p ?o - op) (todo ?o - op) (done ?o - op) (ready ?o - op))
(:functions (time ?o - op) (need ?o - op ?r - resource) (used ?r - resource)
  (capacity ?r - resource))
(:derived (ready ?o - op) (not (exists (?p - op) (and (before ?p ?o) (not (done ?p))))))
(:durative-action run :parameters (?o - op) :duration (= ?duration (time ?o))
  :condition (and (at start (todo ?o)) (at start (ready ?o))
    (at start (forall (?r - resource)
      (imply (> (need ?o ?r) 0) (<= (+ (used ?r) (need ?o ?r)) (capacity ?r))))))
  :effect (and (at start (not (todo ?o))) (at end (done ?o))
    (forall (?r - resource) (when (at start (> (need ?o ?r) 0))
      (and (at start (increase (used ?r) (need ?o ?r)))
        (at end (decrease (used ?r) (need ?o ?r))))))))"""
    init = [f"(= (used {r}) 0) (= (capacity {r}) {n})" for r, n in project.capacities.items()]
    return _texts(project, domain, init + _demands(project) + _before(project))


Idiom = Callable[[Project], Texts]
SHOP_IDIOMS: dict[str, Idiom] = {
    "quantified": shop_quantified,
    "claims": shop_claims,
    "counters": shop_counters,
    "calendars": shop_calendars,
}
PROJECT_IDIOMS: dict[str, Idiom] = {
    "invariants": project_invariants,
    "claims": project_claims,
    "needed": project_needed,
}
