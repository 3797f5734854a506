"""Seeded shops with side constraints in any mixture, as PDDL and as data for a brute force."""

import itertools
import math
import random
from typing import NamedTuple

from lpgtd.pddl import parse

RULES = ("setups", "inner-setups", "shifts", "modes", "waits", "blocking", "stock", "due")
WORKERS = 2
FAMILIES = 3


class Mode(NamedTuple):
    machine: int
    takes: int
    price: int  # of the budget


class Operation(NamedTuple):
    job: int
    family: int
    modes: list[Mode]
    eats: int  # of the stock, at its start
    makes: int  # at its end


def when(condition, text):
    return text if condition else ""


class Works:
    """Operation k follows k - 1 if they are of one job."""

    def __init__(self, seed, rules=None, jobs=3, steps=2, machines=2):
        draw = self._draw = random.Random(seed)
        rules = set(draw.sample(RULES, draw.randint(1, 4)) if rules is None else rules)
        self.rules = rules - {"inner-setups"} if "setups" in rules else rules
        self.machines, self.steps = machines + ("modes" in rules), steps
        routes = [draw.sample(range(machines), steps) for _ in range(jobs)]
        self.operations = [self._operation(j, m) for j, route in enumerate(routes) for m in route]
        self.change = {
            (f, g): draw.randint(3, 5) * (f != g) for f in range(FAMILIES) for g in range(FAMILIES)
        }
        self.wait = draw.randint(1, 4) + 0.37  # so that no separation decides anything
        self.budget = len(self.operations) // 2
        self.stock = max(3, sum(o.eats - o.makes for o in self.operations) + 3)
        self.end = 20 * len(self.operations)
        self.breaks = [(begin := draw.randint(6, 14), begin + 4) for _ in range(WORKERS)]
        self.due = [draw.randint(4, 5 * jobs) * steps + 0.5 for _ in range(jobs)]

    def _operation(self, job, machine):
        draw = self._draw
        modes = [Mode(machine, draw.randint(3, 9), 0)]
        if "modes" in self.rules and draw.random() < 0.5:
            modes.append(Mode(self.machines - 1, draw.randint(1, 4), draw.randint(1, 2)))
        eats, makes = (draw.randint(0, 3) for _ in range(2))
        return Operation(job, draw.randrange(FAMILIES), modes, eats, makes)

    def has(self, *rules):
        return not self.rules.isdisjoint(rules)

    def is_last(self, k):
        return k % self.steps == self.steps - 1

    def problem(self):
        return parse(self.domain_text(), self.problem_text())

    def domain_text(self):
        return f"""(define (domain works) (:requirements :adl :durative-actions :fluents)
          (:types op machine worker family)
          (:predicates (todo ?o - op) (begun ?o - op) (done ?o - op) (next ?o ?n - op)
            (can ?o - op ?m - machine) (free ?m - machine) (on ?o - op ?m - machine)
            (kind ?o - op ?f - family) (tool ?m - machine ?f - family)
            (idle ?w - worker) (in ?w - worker))
          (:functions (takes ?o - op ?m - machine) (price ?o - op ?m - machine) (budget) (stock)
            (eats ?o - op) (makes ?o - op) (change ?f ?g - family))
          {self._run()} {when(self.has("setups"), RETOOL)} {when(self.has("blocking"), UNLOAD)})"""

    def _run(self):
        inner, shifts = self.has("inner-setups"), self.has("shifts")
        tooled = "(at start (kind ?o ?f)) (at start (tool ?m ?{}))".format("e" if inner else "f")
        return f"""(:durative-action run
          :parameters (?o - op ?m - machine {when(shifts, "?w - worker")}
            {when(self.has("setups"), "?f - family")} {when(inner, "?e ?f - family")})
          :duration (= ?duration (+ (takes ?o ?m) {"(change ?e ?f)" if inner else 0}))
          :condition (and (at start (todo ?o)) (at start (can ?o ?m)) (at start (free ?m))
            (at start (forall (?p - op) (imply (next ?p ?o) (done ?p))))
            {when(self.has("setups", "inner-setups"), tooled)}
            {when(shifts, "(at start (idle ?w)) (over all (in ?w))")}
            {when(self.has("modes"), "(at start (>= (budget) (price ?o ?m)))")}
            {when(self.has("stock"), "(at start (>= (stock) (eats ?o)))")})
          :effect (and (at start (not (todo ?o))) (at start (begun ?o)) (at end (done ?o))
            (at start (not (free ?m)))
            (at end {"(on ?o ?m)" if self.has("blocking") else "(free ?m)"})
            {when(inner, "(at start (not (tool ?m ?e))) (at end (tool ?m ?f))")}
            {when(shifts, "(at start (not (idle ?w))) (at end (idle ?w))")}
            {when(self.has("modes"), "(at start (decrease (budget) (price ?o ?m)))")}
            {when(self.has("stock"), STOCK_EFFECTS)}))"""

    def problem_text(self):
        names = {"op": len(self.operations), "machine": self.machines}
        names |= {"worker": WORKERS, "family": FAMILIES}
        objects = " ".join(f"{t[0]}{k} - {t}" for t, count in names.items() for k in range(count))
        goals = " ".join(f"(done o{k})" for k in range(len(self.operations)))
        constraints = " ".join(self._constraints())
        late = "(+ (total-time) (* 6 (is-violated late)))"
        return f"""(define (problem week) (:domain works) (:objects {objects})
          (:init {" ".join(self._initial())}) (:goal (and {goals}))
          {when(constraints, f"(:constraints (and {constraints}))")}
          (:metric minimize {late if self.has("due") else "(total-time)"}))"""

    def _initial(self):
        yield f"(= (budget) {self.budget}) (= (stock) {self.stock})"
        yield from (f"(free m{m}) (tool m{m} f0)" for m in range(self.machines))
        yield from (f"(= (change f{f} f{g}) {time})" for (f, g), time in self.change.items())
        for w, (leaves, returns) in enumerate(self.breaks * self.has("shifts")):
            yield f"(idle w{w}) (in w{w}) (at {leaves + 0.5} (not (in w{w})))"
            yield f"(at {returns} (in w{w}))"
        for k, each in enumerate(self.operations):
            yield f"(todo o{k}) (kind o{k} f{each.family})"
            yield f"(= (eats o{k}) {each.eats}) (= (makes o{k}) {each.makes})"
            yield when(not self.is_last(k), f"(next o{k} o{k + 1})")
            for m, takes, price in each.modes:
                yield f"(can o{k} m{m}) (= (takes o{k} m{m}) {takes})"
                yield f"(= (price o{k} m{m}) {price})"

    def _constraints(self):
        for k, each in enumerate(self.operations):
            if self.has("waits") and not self.is_last(k):
                yield f"(always-within {self.wait} (done o{k}) (begun o{k + 1}))"
            if self.has("due") and self.is_last(k):
                yield f"(preference late (within {self.due[each.job]} (done o{k})))"


STOCK_EFFECTS = "(at start (decrease (stock) (eats ?o))) (at end (increase (stock) (makes ?o)))"
RETOOL = """(:durative-action retool :parameters (?m - machine ?f ?g - family)
  :duration (= ?duration (change ?f ?g))
  :condition (and (at start (free ?m)) (at start (tool ?m ?f)) (at start (not (= ?f ?g))))
  :effect (and (at start (not (free ?m))) (at start (not (tool ?m ?f)))
    (at end (free ?m)) (at end (tool ?m ?g))))"""
UNLOAD = """(:action unload :parameters (?o - op ?m - machine)
  :precondition (and (on ?o ?m) (forall (?n - op) (imply (next ?o ?n) (begun ?n))))
  :effect (and (not (on ?o ?m)) (free ?m)))"""


def optimum(plant):
    """The least cost over all orders of the starts, modes and workers. Separations take no time."""
    operations = plant.operations
    orders = set(itertools.permutations(each.job for each in operations))
    staff = itertools.product(range(WORKERS if plant.has("shifts") else 1), repeat=len(operations))
    choices = itertools.product(itertools.product(*(each.modes for each in operations)), staff)
    least = math.inf
    for modes, workers in choices:
        if sum(mode.price for mode in modes) <= plant.budget:
            for jobs in orders:
                order = [job * plant.steps + jobs[:i].count(job) for i, job in enumerate(jobs)]
                least = min(least, _cost(plant, order, modes, workers, least))
    return least


def _cost(plant, order, modes, workers, limit):
    """Raises the starts until every rule holds, or until they pass the limit."""
    floors = [0] * len(order)
    while times := _earliest(plant, order, modes, workers, floors):
        starts, ends = times
        if max(ends) >= min(limit, plant.end):
            break
        waits = [k for k in order if plant.has("waits") and not plant.is_last(k)]
        late = [k for k in waits if starts[k + 1] - ends[k] > plant.wait + 1e-6]
        if not late:
            lasts = ends[plant.steps - 1 :: plant.steps]
            return max(ends) + 6 * plant.has("due") * sum(map(float.__lt__, plant.due, lasts))
        for k in late:
            floors[k] = starts[k] + starts[k + 1] - ends[k] - plant.wait
    return math.inf


def _earliest(plant, order, modes, workers, floors):
    """The starts and ends in this order of the starts; None if it blocks or runs out of stock."""
    starts, ends, on, tools, busy, now = {}, {}, {}, {}, {}, 0
    for k in order:
        each, (machine, takes, _), worker = plant.operations[k], modes[k], workers[k]
        free, last = 0, on.get(machine)
        if last is not None:
            held = plant.has("blocking") and not plant.is_last(last)
            if held and last + 1 not in starts:
                return None
            free = starts[last + 1] if held else ends[last]
        change = plant.change[tools.get(machine, 0), each.family]
        takes += change * plant.has("inner-setups")
        ready = ends[k - 1] if k % plant.steps else 0
        now = max(now, floors[k], ready, free + change * plant.has("setups"))
        if plant.has("stock") and (now := _in_stock(plant, each, ends, now)) is None:
            return None
        if plant.has("shifts"):
            now, (leaves, returns) = max(now, busy.get(worker, 0)), plant.breaks[worker]
            now = max(now, returns) if now + takes > leaves else now
        starts[k], ends[k] = now, now + takes
        on[machine], tools[machine], busy[worker] = k, each.family, now + takes
    return [[times[k] for k in range(len(order))] for times in (starts, ends)]


def _in_stock(plant, operation, ends, now):
    left = plant.stock - operation.eats - sum(plant.operations[k].eats for k in ends)
    for time in sorted({now, *(end for end in ends.values() if end > now)}):
        if left + sum(plant.operations[k].makes for k in ends if ends[k] <= time) >= 0:
            return time
    return None
