"""What may go wrong while a plan runs, found from the model alone and drawn by a seed."""

import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lpgtd import Actuals
from lpgtd.pddl.model import And, Atom, Problem, SetAtom
from lpgtd.plans.plan import Plan, Step

OUTAGE = 0.08  # of the plan's length
OVERRUN = 0.5  # of a step's duration


class Disruption(NamedTuple):
    problem: Problem
    actuals: Actuals | None = None


def length(plan: Plan) -> float:
    """Up to its last start, since a clock runs for longer than any work."""
    return max(step.start for step in plan.steps)


def without_a_goal(problem: Problem, rng: random.Random) -> Problem | None:
    """The problem before a rush order came."""
    goals = list(problem.goal.parts) if isinstance(problem.goal, And) else []
    unmet = [g for g in goals if isinstance(g, Atom) and not _holds_at_first(problem, g)]
    if len(unmet) < 2:
        return None
    goals.remove(rng.choice(unmet))
    return replace(problem, goal=And(tuple(goals)))


def late_step(problem: Problem, plan: Plan, now: float, rng: random.Random) -> Disruption | None:
    running = [step for step in plan.steps if 0 < step.start < now < step.end]
    if not running:
        return None
    step = rng.choice(running)
    longer = round((1 + OVERRUN) * (step.end - step.start), 3)
    return Disruption(problem, Actuals([replace(step, duration=longer)]))


def breakdown(problem: Problem, plan: Plan, now: float, rng: random.Random) -> Disruption | None:
    """A fact that no action changes, and that a coming step needs, is false for a while."""
    return _outage(problem, plan, now, rng, OUTAGE)


def absence(problem: Problem, plan: Plan, now: float, rng: random.Random) -> Disruption | None:
    """Likewise, for three times as long."""
    return _outage(problem, plan, now, rng, 3 * OUTAGE)


KINDS: dict[str, Callable[[Problem, Plan, float, random.Random], Disruption | None]] = {
    "breakdown": breakdown,
    "absence": absence,
    "late step": late_step,
    "rush order": lambda problem, *_: Disruption(problem),
}


def _outage(
    problem: Problem, plan: Plan, now: float, rng: random.Random, share: float
) -> Disruption | None:
    """Facts about one thing, such as a machine or a worker, come before all others."""
    coming = [step for step in plan.steps if step.start > now]
    needs = [(atom, step) for step in coming for atom in _given_needs(problem, step)]
    if not needs:
        return None
    atom, step = rng.choices(needs, [10.0 ** -(len(atom.terms) or 5) for atom, _ in needs])[0]
    since, until = step.start, round(step.start + share * length(plan), 3)
    own = [(t, c) for t, c in problem.timed if isinstance(c, SetAtom) and c.atom == atom]
    is_back = ([True] + [change.value for time, change in own if time <= until])[-1]
    timed = [each for each in problem.timed if not (each in own and since <= each[0] <= until)]
    timed += [(since, SetAtom(atom, False)), (until, SetAtom(atom, is_back))]
    return Disruption(replace(problem, timed=tuple(sorted(timed, key=lambda each: each[0]))))


def _given_needs(problem: Problem, step: Step) -> Iterator[Atom]:
    changes = (effect.change for each in problem.operators for effect in each.effects)
    changed = {change.atom.predicate for change in changes if isinstance(change, SetAtom)}
    operator = next(each for each in problem.operators if each.name == step.name)
    binding = dict(zip(dict(operator.parameters), step.arguments, strict=True))
    for condition in (operator.condition.at_start, operator.condition.over_all):
        for part in condition.parts if isinstance(condition, And) else [condition]:
            if isinstance(part, Atom) and part.predicate not in changed:
                yield Atom(part.predicate, tuple(binding.get(term, term) for term in part.terms))


def _holds_at_first(problem: Problem, atom: Atom) -> bool:
    return atom.terms in problem.atoms.get(atom.predicate, ())
