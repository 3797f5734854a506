"""The times at which actions may run, or by which something must hold."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Condition, Not, SetAtom
from lpgtd.structure.schemas import Row, Schemas
from lpgtd.structure.times.clocks import Clock, timed_values
from lpgtd.structure.times.reading import instances, leaves, name_of, parts_of

Span = tuple[float, float]
FOREVER = float("inf")


class Calendar(NamedTuple):
    """A predicate that timed literals change, and that actions need."""

    predicate: str
    spans: dict[Row, list[Span]]  # per atom that changes: when it is as the actions need it

    @property
    def kind(self) -> Literal["release", "deadline", "window", "shifts"]:
        if any(len(spans) > 1 for spans in self.spans.values()):
            return "shifts"
        spans = [span for each in self.spans.values() for span in each]
        if all(close == FOREVER for _, close in spans):
            return "release"
        return "deadline" if all(opening == 0 for opening, _ in spans) else "window"


class Deadline(NamedTuple):
    """A hard `within`, for one binding."""

    formula: Condition
    time: float


def find_calendars(schemas: Schemas, clocks: list[Clock]) -> list[Calendar]:
    """A literal that only starts a clock is none."""
    problem, needed = schemas.problem, dict(_needed_values(schemas, clocks))
    changes: dict[Atom, list[tuple[float, bool]]] = defaultdict(list)
    for time, change in problem.timed:
        if isinstance(change, SetAtom) and change.atom.predicate in needed:
            changes[change.atom].append((time, change.value == needed[change.atom.predicate]))
    initial = {atom.predicate: set(problem.atoms.get(atom.predicate, ())) for atom in changes}
    spans: dict[str, dict[Row, list[Span]]] = defaultdict(dict)
    for atom, course in changes.items():
        is_open = (atom.terms in initial[atom.predicate]) == needed[atom.predicate]
        spans[atom.predicate][atom.terms] = list(_spans(is_open, course))
    return [Calendar(*each) for each in spans.items()]


def find_deadlines(schemas: Schemas) -> list[Deadline]:
    return [
        Deadline(formula, constraint.times[0])
        for constraint in schemas.problem.constraints
        if constraint.operator == "within"
        for (formula,) in instances(schemas, constraint)
    ]


def find_timed_limits(schemas: Schemas, clocks: list[Clock]) -> list[str]:
    """The clocks and timed values that conditions compare, which makes windows too."""
    timed = {fluent.function for fluent in timed_values(schemas.problem)}
    timed |= {clock.function for clock in clocks}
    read = leaves(part for schema in schemas for part in parts_of(schema.operator.condition))
    return [name for name in dict.fromkeys(map(name_of, read)) if name in timed]


def _needed_values(schemas: Schemas, clocks: list[Clock]) -> Iterator[tuple[str, bool]]:
    """Each predicate in a condition, and then with False those that a conjunct negates."""
    runners = [clock.runner for clock in clocks]
    operators = (each.operator for each in schemas if each.operator not in runners)
    parts = [part for operator in operators for part in parts_of(operator.condition)]
    tests = [test for part in parts for test in lifted.conjuncts(part)]
    yield from ((name_of(leaf), True) for leaf in leaves(parts))
    negated = (test.part for test in tests if isinstance(test, Not))
    yield from ((atom.predicate, False) for atom in negated if isinstance(atom, Atom))
    yield from ((test.predicate, True) for test in tests if isinstance(test, Atom))


def _spans(is_open: bool, course: list[tuple[float, bool]]) -> Iterator[Span]:
    opening = 0.0
    for time, opens in [*course, (FOREVER, False)]:
        if is_open and not opens:
            yield opening, time
        elif opens and not is_open:
            opening = time
        is_open = opens
