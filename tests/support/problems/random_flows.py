"""Random tasks with flows, at any scale of time and of amounts, each made around a valid plan.

A draft plan is drawn first, and followed in exact fractions. Conditions, constraints and the goal
are then drawn and kept if the draft meets them, so many are met with nothing to spare.
"""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import lpgtd
from lpgtd.plans.plan import Plan, Step

SHIFTS = ("0", "0", "86400.125", "1700000000", "99000000000", "1790000000000")
PACES = ("1", "1", "0.37", "60", "3600000")
SIZES = ("1", "1", "0.007", "0.00001", "1100000", "333333333.33")
FLUENTS = ("x", "y")
RELATIONS = {
    "<": lambda gap: gap < 0,
    "<=": lambda gap: gap <= 0,
    "=": lambda gap: gap == 0,
    ">=": lambda gap: gap >= 0,
    ">": lambda gap: gap > 0,
}
OPERATORS = {  # how many times and formulas each takes
    "always": (0, 1),
    "sometime": (0, 1),
    "within": (1, 1),
    "at-most-once": (0, 1),
    "sometime-after": (0, 2),
    "sometime-before": (0, 2),
    "always-within": (1, 2),
    "hold-during": (2, 1),
    "hold-after": (1, 1),
}
LEVELS = range(-60, 61)  # the amounts that a comparison may name
FOR_EVER = Fraction(10**6)


class Bound(NamedTuple):
    fluent: str
    relation: str
    level: int


class Action(NamedTuple):
    """With its start and its duration in the draft."""

    start: Fraction
    duration: int
    bounds: tuple[str, ...]  # the relations in which ?duration stands to it
    flows: dict[str, int]
    jump: tuple[str, str, int] | None  # at its end

    @property
    def end(self):
        return self.start + self.duration


class Piece(NamedTuple):
    """An instant, or an open interval in which no comparison changes its truth."""

    first: Fraction
    last: Fraction
    values: dict[str, Fraction]


def holds(formula, piece):
    """A formula is a disjunction of conjunctions of Bounds."""
    return any(
        all(RELATIONS[b.relation](piece.values[b.fluent] - b.level) for b in part)
        for part in formula
    )


def satisfied(operator, times, formulas, pieces):
    """The definitions of PDDL3, at every instant."""
    p, q = ([holds(each, piece) for piece in pieces] for each in (formulas[0], formulas[-1]))
    true = [k for k in range(len(pieces)) if p[k]]
    begins = [(piece.first, piece.first < piece.last) for piece in pieces]  # and whether open
    match operator:
        case "always":
            return all(p)
        case "sometime":
            return any(p)
        case "within":
            return any(begins[k] <= (times[0], False) for k in true)
        case "at-most-once":
            return all(late == early + 1 for early, late in pairwise(true))
        case "sometime-after":
            return all(any(q[k:]) for k in true)
        case "sometime-before":
            return all(any(q[:k]) for k in true)
        case "always-within":
            answers = [next((j for j in range(k, len(q)) if q[j]), None) for k in true]
            due = [(begins[k][0] + times[0], begins[k][1]) for k in true]
            return all(j is not None and begins[j] <= d for j, d in zip(answers, due, strict=True))
    opens, closes, *_ = *times, FOR_EVER
    inside = (opens < s.last or opens <= s.first for s in pieces)
    return all(t for t, s, late in zip(p, pieces, inside, strict=True) if late and s.first < closes)


class FlowTask:
    """`witness` is a valid plan. No two of its happenings coincide, and none with a named time."""

    def __init__(self, seed):
        chance = self._chance = random.Random(seed)
        self.shift, self.pace, self.size = (
            Decimal(chance.choice(c)) for c in (SHIFTS, PACES, SIZES)
        )
        self.initial = {fluent: chance.randint(0, 6) for fluent in FLUENTS}
        self.actions = [self._action(k) for k in range(chance.randint(1, 3))]
        self.pieces = list(self._pieces())
        self.domain_text = self._domain()
        constraints = (self.constraint() for _ in range(chance.choice((0, 0, 1, 3))))
        self._hard = [text for text, kept in constraints if kept][:1]
        self._soft = [self.constraint()[0] for _ in range(chance.choice((0, 0, 0, 1)))]
        self._goal = self._condition(self.pieces[-1:])
        self._metric = self._weighted_sum()
        self.problem_text = self.text(self._hard, self._soft)
        self.problem = lpgtd.parse(self.domain_text, self.problem_text)
        self.witness = Plan(tuple(map(self._step, range(len(self.actions)))))
        self.is_constrained = bool(self._hard or self._soft)

    def text(self, hard=(), soft=(), init=""):
        values = " ".join(f"(= ({f}) {self._amount(v)})" for f, v in self.initial.items())
        begun = f"(at {self.shift:f} (begun))" if self.shift else "(begun)"
        done = " ".join(f"(done{k})" for k in range(len(self.actions)))
        wishes = (f"(preference p{k} {each})" for k, each in enumerate(soft))
        fine = self._amount(20) if self._metric.count("(x)") else self._span(20)
        metric = f"(+ {self._metric} (* {fine} (is-violated p0)))" if soft else self._metric
        return f"""(define (problem one) (:domain flows) (:init {values} {begun} {init})
          (:goal (and {done} {self._goal}))
          (:constraints (and {" ".join((*hard, *wishes))})) (:metric minimize {metric}))"""

    def constraint(self):
        """Its text, and whether the witness meets it."""
        chance = self._chance
        operator = chance.choice(list(OPERATORS))
        times = sorted(chance.sample(range(1, 12), OPERATORS[operator][0]))
        formulas = [self._formula(self.pieces) for _ in range(OPERATORS[operator][1])]
        show = self._span if operator == "always-within" else self.time
        words = (operator, *map(show, times), *map(self._show, formulas))
        pieces = self.pieces
        if self.shift:  # the initial state has lasted for long
            pieces = [Piece(-FOR_EVER, -FOR_EVER, pieces[0].values), *pieces]
            if operator == "always-within" and holds(formulas[0], pieces[0]):
                return self.constraint()
        return f"({' '.join(words)})", satisfied(operator, times, formulas, pieces)

    def time(self, moment):
        return f"{self.shift + self.pace * _decimal(moment):f}"

    def _span(self, length):
        return f"{self.pace * length:f}"

    def _amount(self, level):
        return f"{self.size * level:f}"

    def _step(self, number):
        action = self.actions[number]
        start, duration = float(self.time(action.start)), float(self._span(action.duration))
        return Step(start, f"a{number}", (), duration)

    def _action(self, number):
        chance = self._chance
        start = chance.randint(0, 5) + Fraction(2 * number + 1, 10)
        bounds = chance.choice([("=",), ("=",), ("<=",), (">=",), (">=", "<=")])
        flowing = chance.sample(FLUENTS, chance.choice((0, 1, 1, 1, 2)) if number else 1)
        flows = {fluent: chance.choice((-3, -1, 1, 2, 3)) for fluent in flowing}
        jump = chance.choice(("increase", "assign")), chance.choice(FLUENTS), chance.randint(-3, 5)
        return Action(start, chance.randint(1, 6), bounds, flows, chance.choice((None, None, jump)))

    def _pieces(self):
        values = {fluent: Fraction(value) for fluent, value in self.initial.items()}
        times = sorted({Fraction(0), *(t for a in self.actions for t in (a.start, a.end))})
        yield Piece(times[0], times[0], values)
        for now, later in pairwise([*times, FOR_EVER]):
            running = [a for a in self.actions if a.start <= now < a.end]
            rates = {f: sum(a.flows.get(f, 0) for a in running) for f in FLUENTS}
            roots = {now + (n - values[f]) / r for f, r in rates.items() if r for n in LEVELS}
            cuts = [now, *sorted(root for root in roots if now < root < later), later]
            for first, last in (p for a, b in pairwise(cuts) for p in ((a, b), (b, b))):
                elapsed = (first + last) / 2 - now
                piece = Piece(first, last, {f: values[f] + rates[f] * elapsed for f in FLUENTS})
                yield piece
            values = dict(piece.values)
            for kind, fluent, level in (a.jump for a in self.actions if a.jump and a.end == later):
                values[fluent] = level + values[fluent] * (kind == "increase")
                yield Piece(later, later, values)

    def _formula(self, pieces):
        chance = self._chance

        def bound():
            fluent, relation = (
                chance.choice(FLUENTS),
                chance.choice(("<", "<=", ">=", ">") * 3 + ("=",)),
            )
            near = chance.choice((min, max, chance.choice))([p.values[fluent] for p in pieces])
            return Bound(fluent, relation, round(near) + chance.choice((-1, 0, 0, 1)))

        shape = chance.choice([(1,), (1,), (1,), (2,), (1, 1)])
        return [[bound() for _ in range(size)] for size in shape]

    def _show(self, formula):
        def bound(each):
            return f"({each.relation} ({each.fluent}) {self._amount(each.level)})"

        return f"(or {' '.join(f'(and {chr(32).join(map(bound, part))})' for part in formula)})"

    def _condition(self, pieces):
        """One that holds in all the pieces, or none."""
        formulas = (self._formula(pieces) for _ in range(self._chance.randint(0, 3)))
        kept = (each for each in formulas if all(holds(each, piece) for piece in pieces))
        return next(map(self._show, kept), "(and)")

    def _weighted_sum(self):
        if self._chance.random() < 0.7:
            return "(total-time)"
        weight = f"(/ {self._amount(20)} {self._span(1)})"  # so that no flow pays for ever
        return f"(+ (* {weight} (total-time)) (* {self._chance.choice((-1, 1))} (x)))"

    def _domain(self):
        atoms = " ".join(f"(used{k}) (done{k})" for k in range(len(self.actions)))
        actions = "\n".join(self._schema(k, each) for k, each in enumerate(self.actions))
        return f"""(define (domain flows) (:requirements :adl :durative-actions :fluents
          :duration-inequalities :continuous-effects :timed-initial-literals :constraints
          :preferences)
          (:predicates (begun) (noise) {atoms}) (:functions (x) (y))\n{actions})"""

    def _schema(self, number, action):
        start, end = (
            next(k for k, piece in enumerate(self.pieces) if piece.first == time)
            for time in (action.start, action.end)
        )
        parts = slice(start, start + 1), slice(start + 1, end), slice(end, end + 1)
        early, during, late = (self._condition(self.pieces[part]) for part in parts)
        bounds = (f"({r} ?duration {self._span(action.duration)})" for r in action.bounds)
        effects = [
            f"(increase ({fluent}) (* #t (/ {self._amount(rate)} {self._span(1)})))"
            for fluent, rate in action.flows.items()
        ]
        if action.jump:
            kind, fluent, level = action.jump
            effects.append(f"(at end ({kind} ({fluent}) {self._amount(level)}))")
        return f"""(:durative-action a{number} :parameters () :duration (and {" ".join(bounds)})
          :condition (and (at start (begun)) (at start (not (used{number}))) (at start {early})
                          (over all {during}) (at end {late}))
          :effect (and (at start (used{number})) (at end (done{number})) {" ".join(effects)}))"""


def _decimal(fraction):
    return Decimal(Fraction(fraction).numerator) / Fraction(fraction).denominator
