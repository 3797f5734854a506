"""The random tasks with PDDL3 or continuous effects added, and plans that are known for them."""

import random
from contextlib import suppress

from lpgtd import UnsupportedError, parse, validate
from lpgtd.plans.plan import Plan, Step
from support.oracle.exhaustive import Timeline
from support.oracle.known_tasks import KnownTask, cost
from support.problems.random_tasks import RandomTask, form
from support.problems.scales import Scale

TIMES_AND_FORMULAS = {
    "at end": (0, 1),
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
# Half the tasks have no time, since search then claims the most: exact costs, and proofs.
MIXES = (
    {"derived": 0.4, "instant": 0.6, "zero": 0.25},
    dict.fromkeys(("durative", "timed", "guarded", "free", "resources", "lending", "together"), 0),
)
GROWTH = 40  # attempts to add a step to a random plan


class Constrained:
    """`domain` has preferences in conditions, and flows if asked for."""

    def __init__(self, seed, flows=False, operators=tuple(TIMES_AND_FORMULAS)):
        self.task = task = RandomTask(seed, {} if flows else random.Random(-seed).choice(MIXES))
        self.operators, self.names = operators, []
        self.domain = task.domain.replace(":adl", ":adl :preferences :constraints")
        if not flows and task.chance(0.5):
            self._derive()
        self.plain = Timeline(parse(Scale().text(self.domain), task.problem()))
        self._insert(":precondition (and", self.plain_preference, 0.4)
        self._insert(":condition (and", self.timed_preference, 0.2 * (not flows))
        if flows:
            self.domain = self.domain.replace(":adl", ":adl :continuous-effects")
            head, *actions = self.domain.split("(:durative-action ")
            actions = [
                each.replace(":effect (and", f":effect (and {self.flow()}", 1) for each in actions
            ]
            self.domain = "(:durative-action ".join([head, *actions])
            self._insert(":condition (and", self.bound, 0.6)
        self.domain = Scale().text(self.domain)

    def _derive(self):
        """Adds a derived predicate that only constraints, preferences and goals may read."""
        rule = f"(:derived (d2 ?v0 - thing) {self.task.condition(['?v0'], 1)})"
        self.domain = self.domain.replace("(d1))", "(d1) (d2 ?v - thing))", 1)
        self.domain = self.domain.replace("(total-cost))", f"(total-cost))\n  {rule}", 1)
        self.task.derived += ["(d2 {})"] * 2

    def _insert(self, after, make, chance):
        first, *rest = self.domain.split(after)
        more = (f"{after} {make() if self.task.chance(chance) else ''}{each}" for each in rest)
        self.domain = first + "".join(more)

    def flow(self):
        task = self.task
        change = form(task.pick("increase", "decrease"), "(x)", f"(* #t {task.pick(1, 1, 2, 0.5)})")
        return change if task.chance(0.6) else ""

    def bound(self):
        return form("over all", self.task.pick("(>= (x) 0)", "(>= (x) -4)", "(<= (x) 6)"))

    def preference(self, body):
        self.names.append(f"c{len(self.names)}")
        return form("preference", self.names[-1], body)

    def plain_preference(self):
        if self.task.chance(0.25):
            return form("forall (?w - thing)", self.preference(self.task.condition(["?w"], 0)))
        return self.preference(self.task.condition([]))

    def timed_preference(self):
        tag = self.task.pick("at start", "at end", "over all")
        return self.preference(form(tag, self.task.condition([])))

    def constraint(self, scope=()):
        task, operator = self.task, self.task.pick(*self.operators)
        times, formulas = TIMES_AND_FORMULAS[operator]
        parts = [task.condition(list(scope), 1) for _ in range(formulas)]
        return form(operator, *sorted(task.random.sample(range(1, 9), times)), *parts)

    def quantified(self, wrap):
        if self.task.chance(0.25):
            return form("forall (?v0 - thing)", wrap(self.constraint(["?v0"])))
        return wrap(self.constraint())

    def problem(self, hard, soft, goal="(and)"):
        """With these constraints, and a weight for each preference in them."""
        task = self.task
        terms = [f"(* {task.pick(1, 3, 8, 20)} (is-violated {name}))" for name in self.names]
        metric = f"(:metric minimize {_sum(['(total-time)', '(total-cost)', *terms])})"
        constraints = form(":constraints", form("and", *hard, *soft)) * bool(hard or soft)
        text = task.marked_problem(goal).replace(task.metric, f"{constraints}\n  {metric}")
        return Scale().text(text)

    def plans(self, seed):
        """Random plans with whole times that can be executed, each a step longer than the last."""
        chance, steps = random.Random(seed), ()
        problem = parse(self.domain, self.task.problem())
        yield Plan(steps)
        for _ in range(GROWTH):
            action = chance.choice(self.plain.actions)
            duration = chance.choice(self.plain.durations(*action, self.plain.root.state) or [2])
            start = chance.randrange(8) if problem.temporal else len(steps) + 1
            plan = Plan(
                tuple(sorted((*steps, Step(start, *action, duration)), key=lambda s: s.start))
            )
            if validate(problem, plan).valid and len(steps) < 6:
                steps = plan.steps
                yield plan


def _sum(terms):
    """In pairs, which is all that VAL reads everywhere."""
    return terms[0] if len(terms) == 1 else form("+", terms[0], _sum(terms[1:]))


def constrained_task(seed, flows=False):
    """Most of its hard constraints and goals hold of a random plan that the empty one is not."""
    source = _source(seed, flows)
    task, plans = source.task, list(source.plans(seed))

    def allows(plan, hard, goal="(and)"):
        return validate(parse(source.domain, source.problem(hard, [], goal)), plan).valid

    def chosen(make, holds):
        options = [make() for _ in range(6)]
        return max(options, key=lambda each: holds(plans[-1], each) * (2 - holds(plans[0], each)))

    count = task.pick(0, 0, 1) if flows else task.pick(0, 1, 1, 2)
    hard = [
        chosen(lambda: source.quantified(str), lambda p, c: allows(p, [c])) for _ in range(count)
    ]
    goal = chosen(lambda: task.condition([]), lambda plan, each: allows(plan, [], each))
    wishes = task.pick(0, 1) if flows else task.pick(0, 1, 3, 3)
    soft = [source.quantified(source.preference) for _ in range(wishes)]
    text = source.problem(hard, soft, goal)
    problem = parse(source.domain, text)
    known = [plan for plan in plans if cost(problem, plan) is not None]
    witness = min(known, key=lambda plan: cost(problem, plan), default=None)
    return KnownTask(source.domain, text, witness, Scale())


def _source(seed, flows):
    """A task that has continuous effects if it should, and only linear ones."""
    for attempt in range(100):
        source = Constrained(100 * seed + attempt, flows)
        with suppress(UnsupportedError):
            if parse(source.domain, source.task.problem()).continuous == flows:
                return source
    raise AssertionError("no such task")
