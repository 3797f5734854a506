"""Small changes to a problem's text, found from its model alone.

Each function yields every change of its kind, in a random order, from text that is `plain`.
"""

import random
import re
from collections.abc import Iterator

from lpgtd.pddl.model import And, Atom, Problem, SetAtom

_SHIFTS = (0.05, 0.15, -0.05, -0.15)  # of the makespan; a later window is less often fatal


def window_moved(text: str, problem: Problem, makespan: float, rng: random.Random) -> Iterator[str]:
    """All timed literals of one atom shift."""
    timed = [(time, c.atom) for time, c in problem.timed if isinstance(c, SetAtom)]
    earliest = {atom: time for time, atom in reversed(timed)}
    for shift in (share * makespan for share in _SHIFTS):
        for atom in rng.sample(list(earliest), len(earliest)):
            if earliest[atom] + shift > 0:
                yield _shifted(text, atom, shift)


def _shifted(text: str, atom: Atom, shift: float) -> str:
    pattern = rf"(\(\s*at\s+)([\d.]+)(?=\s*(\(\s*not\s*)?{_pattern(atom)})"
    return re.sub(pattern, lambda match: f"{match[1]}{float(match[2]) + shift:.3f}", text)


def goal_dropped(text: str, problem: Problem, rng: random.Random) -> Iterator[str]:
    """One goal goes that does not hold at the start."""
    parts = problem.goal.parts if isinstance(problem.goal, And) else ()
    goals = [
        g for g in parts if isinstance(g, Atom) and g.terms not in _facts(problem, g.predicate)
    ]
    head, keyword, tail = text.partition(":goal")
    for goal in rng.sample(goals, len(goals)) if len(goals) > 1 else ():
        yield head + keyword + re.sub(_pattern(goal), "", tail, count=1)


def object_moved(text: str, problem: Problem, rng: random.Random) -> Iterator[str]:
    """`(p thing here)` becomes `(p thing there)`, for a thing that actions can move so."""
    movable, changing = _movable(problem)
    state = [Atom(p, terms) for p in changing for terms in _facts(problem, p)]

    def kind(name: str) -> tuple[list[str], list[str]]:
        types = [type_ for type_, members in problem.objects.items() if name in members]
        return types, [atom.predicate for atom in state if atom.terms == (name,)]

    def stands_alone(thing: str) -> bool:  # unlike a crate in a stack
        return sum(thing in atom.terms for atom in state if len(atom.terms) > 1) == 1

    atoms = [a for a in state if len(a.terms) == 2 and (a.predicate, a.terms[0]) in movable]
    kinds = {name: kind(name) for name in problem.objects["object"]}
    for atom in rng.sample(atoms, len(atoms)):
        thing, here = atom.terms
        places = [name for name in kinds if name != here and kinds[name] == kinds[here]]
        if places and stands_alone(thing):
            moved = f"({atom.predicate} {thing} {rng.choice(places)})"
            yield re.sub(_pattern(atom), moved, text, count=1)


def _movable(problem: Problem) -> tuple[set[tuple[str, str]], list[str]]:
    """Each predicate with the first arguments that actions give it, and all that they change."""
    movable, changing = set(), {}
    for operator in problem.operators:
        types = dict(operator.parameters)
        for change in (effect.change for effect in operator.effects):
            if isinstance(change, SetAtom):
                predicate, terms = change.atom.predicate, change.atom.terms
                changing[predicate] = True
                for type_ in types.get(terms[0], ()) if terms and change.value else ():
                    movable |= {(predicate, name) for name in problem.objects.get(type_, ())}
    return movable, list(changing)


def _facts(problem: Problem, predicate: str) -> list[tuple[str, ...]]:
    return list(problem.atoms.get(predicate, ()))


def _pattern(atom: Atom) -> str:
    return r"\(\s*" + r"\s+".join(map(re.escape, (atom.predicate, *atom.terms))) + r"\s*\)"
