"""Small random tasks as PDDL text. Each seed picks its own mix of the language's features."""

import random
import re
from decimal import Decimal

from support.problems.scales import PACES, SHIFTS, SIZES, Scale

OBJECTS = ("a", "b", "c")
# The chance that a task uses each feature.
FEATURES = {
    "durative": 0.7,
    "instant": 0.3,
    "negation": 0.6,
    "adl": 0.35,
    "conditional": 0.3,
    "derived": 0.2,
    "numbers": 0.45,
    "undefined": 0.15,
    "timed": 0.4,
    "timed-changed": 0.3,
    "timed-values": 0.3,
    "inequalities": 0.25,
    "envelopes": 0.3,
    "zero": 0.08,
    "metric": 0.5,
    "tiny": 0.6,  # few actions, few parameters: exhaustive search then sees most of the task
    "guarded": 0.25,  # envelopes with a compound condition over all
    "free": 0.2,  # durations with a wide range, between windows or read by effects
    "resources": 0.2,
    "lending": 0.12,  # a number is raised while an action runs, perhaps by several copies
    "together": 0.1,  # actions supply each other's conditions over all
    "static-when": 0.15,
    "shifted": 0.12,
    "paced": 0.12,
    "sized": 0.15,
}


def form(*items):
    return f"({' '.join(str(item) for item in items if item != '')})"


def amounts(*numbers):
    return [f"#n{number}" for number in numbers]


class RandomTask:
    """`domain` is fixed by the seed, and `problem(goal)` goes with it.

    The marked texts give the same task at its `scale`. `chances` replaces some of `FEATURES`.
    """

    def __init__(self, seed, chances=()):
        self.random = random.Random(seed)
        self.uses = {
            name for name, chance in (FEATURES | dict(chances)).items() if self.chance(chance)
        }
        if self.uses & {"guarded", "free", "resources", "lending", "together"}:
            self.uses.add("durative")
        self.objects = OBJECTS[: 2 if "tiny" in self.uses else self.pick(2, 2, 3)]
        self.scale = Scale(
            Decimal(self.pick(*SHIFTS) if self.chance(1, "shifted") and self.temporal else 0),
            Decimal(self.pick(*PACES) if self.chance(1, "paced") and self.temporal else 1),
            Decimal(self.pick(*SIZES) if self.chance(1, "sized") else 1),
        )
        self.derived, self.added = [], []
        rules = self.rules() if "derived" in self.uses else []
        count = self.random.randint(2, 4) if "tiny" in self.uses else self.random.randint(3, 6)
        actions = [self.action(f"act{number}") for number in range(count)]
        self.marked_domain = "\n  ".join(
            [
                "(define (domain random)",
                "(:requirements :typing :adl :fluents :derived-predicates :duration-inequalities",
                "  :durative-actions :timed-initial-literals)" if self.temporal else ")",
                "(:types thing - object special - thing)",
                form(":constants", self.objects[0], "- special", *self.objects[1:], "- thing"),
                "(:predicates (p0) (p1) (p2) (p3) (p4) (u0 ?v - thing) (u1 ?v - thing) (w0)",
                "  (begun)",
                "  (w1 ?v - thing) (fixed ?v - thing) (link ?v ?w - thing) (d0 ?v - thing) (d1))",
                "(:functions (x) (y) (f ?v - thing) (k ?v - thing) (price) (total-cost))",
                *rules,
                *actions,
                ")",
            ]
        )
        self.domain = Scale().text(self.marked_domain)
        self.init = self.initial_atoms() + self.initial_values()
        self.init += self.timed()
        self.metric = self.random_metric()

    @property
    def temporal(self):
        return bool(self.uses & {"durative", "timed"})

    def problem(self, goal="(and)"):
        return Scale().text(self.marked_problem(goal))

    def marked_problem(self, goal):
        init = form(":init", "#begun", *self.init)
        return (
            f"(define (problem one) (:domain random)\n  {init}\n  (:goal {goal})\n  {self.metric})"
        )

    def chance(self, probability, feature=None):
        return self.random.random() < probability and (feature is None or feature in self.uses)

    def pick(self, *options):
        return self.random.choice(options)

    def several(self, make, *counts):
        return [make() for _ in range(self.pick(*counts))]

    def term(self, scope):
        return self.pick(*scope) if scope and self.chance(0.85) else self.pick(*self.objects)

    def variable(self, scope):
        """A fresh variable, and its declaration."""
        name = f"?v{len(scope)}"
        return name, f"{name} - {self.pick('thing', 'thing', 'thing', 'special')}"

    def changing_atom(self, scope):
        if self.chance(0.65 if scope else 0.15):
            return form(self.pick("u0", "u1"), self.term(scope))
        return form(f"p{self.random.randrange(5)}")

    def atom(self, scope):
        if self.chance(0.25, "timed"):
            return self.pick("(w0)", form("w1", self.term(scope)))
        if self.derived and self.chance(0.3):
            return self.pick(*self.derived).format(self.term(scope))
        if scope and self.chance(0.15):
            first, second = self.term(scope), self.term(scope)
            return self.pick(form("fixed", first), form("link", first, second))
        return self.changing_atom(scope)

    def fluent(self, scope):
        return self.pick("(x)", "(x)", "(y)", form("f", self.term(scope)))

    def expression(self, scope, depth=1):
        if depth and self.chance(0.2):
            sides = (self.expression(scope, depth - 1) for _ in range(2))
            return form(self.pick(*("+-" if "sized" in self.uses else "++--**/")), *sides)
        if self.chance(0.15, "timed-values"):
            return "(price)"
        return self.pick(
            *amounts(0, 1, 1, 2, 2, 3), self.fluent(scope), form("k", self.term(scope))
        )

    def condition(self, scope, depth=2):
        if depth and self.chance(0.3, "adl"):
            return self.compound(scope, depth - 1)
        if self.chance(0.3, "numbers"):
            left = self.fluent(scope) if self.chance(0.8) else form("+", self.fluent(scope), "(y)")
            return form(self.pick("<", "<=", "=", ">=", ">=", ">"), left, self.expression(scope))
        return form("not", self.atom(scope)) if self.chance(0.3, "negation") else self.atom(scope)

    def compound(self, scope, depth):
        kind = self.pick("or", "or", "and", "imply", "not", "forall", "exists", "=")
        if kind in ("forall", "exists"):
            name, declaration = self.variable(scope)
            return form(kind, form(declaration), self.condition([*scope, name], depth))
        if kind == "=":
            same = form("=", self.term(scope), self.term(scope))
            return self.pick(same, form("not", same))
        return form(kind, *(self.condition(scope, depth) for _ in range(1 if kind == "not" else 2)))

    def rules(self):
        """`d0` is recursive, and `d1` may negate it."""
        step = f"(and (link ?v0 ?v1) {self.condition(['?v0', '?v1'], 0)} (d0 ?v1))"
        recursion = self.pick(
            f"(exists (?v1 - thing) {step})",
            "(and (u0 ?v0) (forall (?v1 - thing) (or (not (link ?v0 ?v1)) (d0 ?v1))))",
        )
        first = f"(:derived (d0 ?v0 - thing) (or {self.condition(['?v0'], 1)} {recursion}))"
        self.derived.append("(d0 {})")
        second = f"(:derived (d1) {self.compound([], 1)})"
        self.derived.append("(d1)")
        return [first, second]

    def change(self, scope, durative):
        if self.chance(0.3, "numbers"):
            kinds = ("increase",) * 4 + ("decrease",) * 3 + ("assign",) * 2
            scaling = () if "sized" in self.uses else (self.pick("scale-up", "scale-down"),)
            kind = self.pick(*kinds, *scaling)
            amount = self.per_time(1) if durative and self.chance(0.2) else self.expression(scope)
            return form(kind, self.fluent(scope), amount)
        atom = self.changing_atom(scope)
        if self.chance(0.35):
            return form("not", atom)
        self.remember(atom)
        return atom

    def per_time(self, rate):
        """An amount that grows with ?duration."""
        if self.scale.pace == self.scale.size == rate == 1:
            return "?duration"
        return f"(* #n{rate} (/ ?duration #d1))"

    def lasting(self, amount):
        """A duration of 2 more than an amount."""
        if self.scale.pace == self.scale.size == 1:
            return form("+", 2, amount)
        return f"(* #d1 (+ 2 (/ {amount} #n1)))"

    def remember(self, atom):
        self.added.append(re.sub(r"\?\w+", "{}", atom))

    def effect(self, scope, durative):
        if self.chance(0.3, "static-when"):
            name, declaration = self.variable(scope)
            test, change = form("link", self.term(scope), name), self.change([name], durative)
            effect = form("forall", form(declaration), form("when", test, change))
            return form(self.pick("at start", "at end"), effect) if durative else effect
        if len(scope) < 2 and self.chance(0.15, "conditional"):
            name, declaration = self.variable(scope)
            return form("forall", form(declaration), self.effect([*scope, name], durative))
        change, test = self.change(scope, durative), self.condition(scope, 1)
        conditional = self.chance(0.4, "conditional")
        if not durative:
            return form("when", test, change) if conditional else change
        tag = self.pick("at start", "at end", "at end")
        if not conditional:
            return form(tag, change)
        if self.chance(0.15):
            return form(tag, form("when", test, change))
        earlier = self.pick("at start", "at start", "over all", "at end")
        return form("when", form(earlier if tag == "at end" else tag, test), form(tag, change))

    def duration(self, scope):
        if self.chance(0.3, "zero"):
            return "(= ?duration 0)"
        if self.chance(0.5, "free"):
            return f"(and (>= ?duration #d{self.pick(1, 2)}) (<= ?duration #d{self.pick(5, 8)}))"
        value = self.pick(
            "#d2", "#d2", "#d3", "#d4", "#d5", self.lasting(form("k", self.term(scope)))
        )
        if self.chance(0.2, "numbers"):
            value = self.lasting(self.fluent(scope))
        if self.chance(0.5, "inequalities"):
            return f"(and (>= ?duration #d{self.pick(1, 2, 2)}) (<= ?duration {value}))"
        return f"(= ?duration {value})"

    def action(self, name):
        scope, declarations = [], []
        arities = (0, 0, 0, 1) if "tiny" in self.uses else (0, 0, 0, 1, 1, 1, 1, 2)
        for _ in range(self.pick(*arities)):
            variable, declaration = self.variable(scope)
            scope.append(variable)
            declarations.append(declaration)
        durative = "durative" in self.uses and not self.chance(0.35, "instant")
        conditions = self.several(lambda: self.condition(scope), 0, 0, 1, 1, 1, 2, 3)
        if self.added and self.chance(0.75):  # build on a recent action, so that plans get long
            conditions.append(self.pick(*self.added[-3:]).format(self.term(scope)))
        effects = self.several(lambda: self.effect(scope, durative), 1, 2, 2, 3)
        if self.chance(0.7, "metric"):
            cost = form(
                "increase (total-cost)", self.pick(*amounts(1, 2, 5), form("k", self.term(scope)))
            )
            effects.append(form("at end", cost) if durative else cost)
        head = f"{name} :parameters {form(*declarations)}"
        if not durative:
            conditions.append("(begun)")
            body = f":precondition {form('and', *conditions)}\n    :effect {form('and', *effects)}"
            return f"(:action {head}\n    {body})"
        tags = ("at start", "at start", "at start", "over all", "over all", "at end")
        conditions = [form(self.pick(*tags), condition) for condition in conditions]
        conditions.append("(at start (begun))")
        self.add_idiom(scope, conditions, effects)
        self.add_timing_idiom(scope, conditions, effects)
        body = f":condition {form('and', *conditions)}\n    :effect {form('and', *effects)}"
        return f"(:durative-action {head} :duration {self.duration(scope)}\n    {body})"

    def add_idiom(self, scope, conditions, effects):
        """An atom that holds only during the action, or a resource that it borrows."""
        atom = self.changing_atom(scope)
        if self.chance(0.4, "guarded"):
            self.add_guarded_envelope(atom, conditions, effects)
        elif self.chance(0.6, "resources"):
            loan = self.pick(*amounts(1, 1, 2))
            tests = [f"(at start (>= (y) {loan}))"] * 2 + ["(over all (>= (y) 0))"]
            conditions.append(self.pick(*tests))
            effects += [f"(at start (decrease (y) {loan}))", f"(at end (increase (y) {loan}))"]
        elif self.chance(0.6, "together"):
            mine, theirs = self.random.sample(["(p0)", "(p1)"], 2)
            conditions.append(f"(over all {theirs})")
            effects += [f"(at start {mine})", *[f"(at end (not {mine}))"] * self.chance(0.7)]
        elif self.chance(0.4, "envelopes"):
            effects += [f"(at start {atom})", f"(at end (not {atom}))"]
            self.remember(atom)
        elif self.chance(0.15):
            conditions.append(f"(at start {atom})")
            effects += [f"(at start (not {atom}))", f"(at end {atom})"]
        elif self.chance(0.15, "numbers"):
            conditions.append("(at start (>= (y) #n1))")
            effects += ["(at start (decrease (y) #n1))", "(at end (increase (y) #n1))"]

    def add_guarded_envelope(self, atom, conditions, effects):
        one, other = self.changing_atom([]), self.changing_atom([])
        bound = self.pick(*amounts(3, 4, 6))
        tests = (
            f"(<= (+ (x) (y)) {bound})",
            "(>= (x) 0)",
            "(>= (x) (y))",
            f"(imply {one} {other})",
        )
        conditions.append(form("over all", self.pick(*tests)))
        effects += [f"(at start {atom})", f"(at end (not {atom}))"]
        self.remember(atom)

    def add_timing_idiom(self, scope, conditions, effects):
        """Changes and conditions that make the order of happenings, or a duration, matter."""
        fluent, way = self.pick("(x)", "(y)"), self.pick("increase", "decrease")
        if self.chance(0.6, "guarded"):
            change = form(way, fluent, self.pick(*amounts(1, 2, 3)))
            effects.append(form(self.pick("at start", "at end", "at end"), change))
        if self.chance(0.4, "lending"):
            effects += ["(at start (increase (x) #n1))", "(at end (decrease (x) #n1))"]
        if self.chance(0.4, "lending"):
            conditions.append(f"(over all (>= (x) {self.pick(*amounts(2, 3, 4))}))")
        if self.chance(0.4, "free"):
            target = self.pick("(x)", "(x)", "(total-cost)")
            effects.append(f"(at end (increase {target} {self.per_time(self.pick(1, 2))}))")
        elif self.chance(0.4, "free"):
            amount = self.pick(*amounts(3, 4, 5))
            conditions.append(f"(at start (>= (x) {amount}))")
            effects.append(f"(at start (decrease (x) {amount}))")
        if "timed" in self.uses and self.chance(0.4, "free"):
            conditions += ["(at start (w0))", form("at end", form("w1", self.term(scope)))]

    def initial_atoms(self):
        atoms = [form(name) for name in ("p0", "p1", "p2", "p3", "p4", "w0")]
        atoms += [form(name, each) for name in ("u0", "u1", "w1") for each in self.objects]
        statics = [form("fixed", each) for each in self.objects]
        statics += [form("link", one, other) for one in self.objects for other in self.objects]
        return [a for a in atoms if self.chance(0.3)] + [a for a in statics if self.chance(0.55)]

    def initial_values(self):
        fluents = ["(x)", "(y)", "(price)", *(form(n, each) for n in "fk" for each in self.objects)]
        defined = [fluent for fluent in fluents if not self.chance(0.25, "undefined")]
        return [
            "(= (total-cost) 0)",
            *(form("=", f, self.pick(*amounts(0, 1, 2, 3))) for f in defined),
        ]

    def timed(self):
        if "timed" not in self.uses:
            return []
        atoms = ["(w0)", *(form("w1", each) for each in self.objects)]
        atoms += [self.changing_atom([])] if "timed-changed" in self.uses else []
        changes = []
        for atom in dict.fromkeys(atoms):
            true = atom in self.init
            for time in self.times():
                true = true if self.chance(0.1) else not true
                changes.append(form("at", f"#t{time}", atom if true else form("not", atom)))
        if {"timed-values", "numbers"} <= self.uses:
            fluent = self.pick("(price)", "(price)", "(x)")
            changes += [
                form("at", f"#t{t}", form("=", fluent, self.pick(*amounts(0, 2, 4))))
                for t in self.times()
            ]
        return changes

    def times(self):
        return sorted(self.random.sample(range(14), self.pick(0, 1, 1, 2, 2, 3)))

    def random_metric(self):
        if "metric" not in self.uses:
            return "(:metric minimize (total-time))"
        metrics = ["minimize (total-cost)", "minimize (+ (* 2 (total-time)) (total-cost))"]
        metrics += ["maximize (- 10 (total-cost))", "minimize (* (total-time) (total-cost))"]
        if "numbers" in self.uses and "undefined" not in self.uses:
            metrics += ["maximize (- (x) (total-time))", "minimize (+ (y) (total-cost))"]
        return f"(:metric {self.pick(*metrics)})"
