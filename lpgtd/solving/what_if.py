"""Tries the few changes to a problem that could help a plan most."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

from lpgtd.pddl import lifted
from lpgtd.pddl.model import And, Atom, Problem, SetAtom, TimedChange, Update
from lpgtd.plans.account import Account, explain_plan
from lpgtd.plans.account.resources import ANY, Resource
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator.state import Variable
from lpgtd.solving.run import Run

AS_IT_IS = "no change"


@dataclass(frozen=True)
class WhatIf:
    change: str
    metric: float | None  # of the best plan that was found, if any
    plan: Plan | None


def what_if(
    problem: Problem, plan: Plan, time_limit: float = 10.0, most: int = 4, seed: int = 1
) -> list[WhatIf]:
    """The first has no change, and shows what the same time gains by itself. The best is next."""
    account = explain_plan(problem, plan)
    kinds = zip_longest(_more_units(problem, account), _open_windows(problem, account))
    variants = [(AS_IT_IS, problem), *islice(filter(None, chain.from_iterable(kinds)), most)]
    found = []
    for change, variant in variants:
        seconds = time_limit / len(variants)
        best = (
            Run(variant, from_plan=plan, time_limit=seconds, seed=seed, explain=False).finish().plan
        )
        found.append(WhatIf(change, best.metric if best else None, best))
    sign = -1 if problem.metric.maximize else 1
    return [found[0], *sorted(found[1:], key=lambda e: (e.metric is None, sign * (e.metric or 0)))]


def _more_units(problem: Problem, account: Account) -> Iterator[tuple[str, Problem]]:
    for resource in (each for each in account.resources if each.waited_for):
        name, *row = resource.fact[1:-1].split()
        if name in problem.functions:
            yield from _larger_pool(problem, resource, name, tuple(row))
        elif len({*row} - {ANY}) == 1:
            yield (
                f"a second {resource.kind} like {resource.name}",
                _with_twin(problem, resource.name),
            )


def _larger_pool(
    problem: Problem, pool: Resource, name: str, row: tuple[str, ...]
) -> Iterator[tuple[str, Problem]]:
    """A number that counts what is in use starts one lower."""
    values = problem.values.get(name, {})
    if row in values:
        more = {**values, row: values[row] + (1 if values[row] >= pool.capacity else -1)}
        yield (
            f"one more unit of {pool.fact}",
            replace(problem, values={**problem.values, name: more}),
        )


def _with_twin(problem: Problem, name: str) -> Problem:
    """A new object has all its facts, values and timed changes, and must come home too."""
    twin = f"{name}-twin"
    while twin in problem.objects["object"]:
        twin += "-twin"

    def copy(row: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(twin if each == name else each for each in row)

    timed = [*problem.timed]
    for time, change in problem.timed:
        if isinstance(change, SetAtom) and name in change.atom.terms:
            timed.append(
                TimedChange(time, replace(change, atom=lifted.renamed(change.atom, {name: twin})))
            )
        elif isinstance(change, Update) and name in change.fluent.terms:
            timed.append(
                TimedChange(
                    time, replace(change, fluent=lifted.renamed(change.fluent, {name: twin}))
                )
            )
    return replace(
        problem,
        objects={kind: [*own, *[twin] * (name in own)] for kind, own in problem.objects.items()},
        atoms={p: [*dict.fromkeys([*rows, *map(copy, rows)])] for p, rows in problem.atoms.items()},
        values={
            f: {**own, **{copy(r): v for r, v in own.items()}} for f, own in problem.values.items()
        },
        goal=And((problem.goal, *_own_goals(problem, name, twin))),
        timed=sorted(timed, key=lambda change: change.time),
    )


def _own_goals(problem: Problem, name: str, twin: str) -> Iterator[Atom]:
    """Only those that hold at first: the twin is not to get work of its own."""
    for goal in lifted.conjuncts(problem.goal):
        if (
            isinstance(goal, Atom)
            and name in goal.terms
            and goal.terms in problem.atoms.get(goal.predicate, ())
        ):
            yield lifted.renamed(goal, {name: twin})


def _open_windows(problem: Problem, account: Account) -> Iterator[tuple[str, Problem]]:
    """Those that steps waited for longest."""
    record, waited = account.waits.record, defaultdict[str, float](float)
    for wait in (w for step in range(len(record.runs)) for w in account.waits.link(step).waits):
        waited[wait.cause] += (wait.end - wait.start) * (wait.kind == "window")
    windows = (v for v in record.changes if not v.numeric and record.is_timed(v) and waited[str(v)])
    for window in sorted(windows, key=lambda each: -waited[str(each)]):
        needs = (run.schema.operator.condition for run in record.runs)
        atoms = (
            a
            for when in needs
            for a in lifted.conjuncts(when.at_start) + lifted.conjuncts(when.over_all)
        )
        if any(isinstance(atom, Atom) and atom.predicate == window.name for atom in atoms):
            yield f"{window} all the time", _always(problem, window)


def _always(problem: Problem, window: Variable) -> Problem:
    atom, rows = Atom(window.name, window.row), problem.atoms.get(window.name, ())
    timed = [
        t for t in problem.timed if not (isinstance(t.change, SetAtom) and t.change.atom == atom)
    ]
    atoms = {**problem.atoms, window.name: [*dict.fromkeys([*rows, window.row])]}
    return replace(problem, atoms=atoms, timed=timed)
