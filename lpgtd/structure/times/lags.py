"""What limits the time between two steps. A blocked machine is a state variable: a HOLDER."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Comparison, Condition, Fluent, Not, Operator, SetAtom, Update
from lpgtd.structure.schemas import Schemas, is_plain
from lpgtd.structure.times.clocks import Clock
from lpgtd.structure.times.reading import instances, name_of, parts_of

Sense = tuple[str, bool]  # a predicate, true or false; or a function, high or low


class Wait(NamedTuple):
    """An `always-within`, for one binding: once `first` holds, `then` must within `most`."""

    first: Condition
    then: Condition
    most: float


class Envelope(NamedTuple):
    """An action that provides something only while it runs, and the actions that need that."""

    outer: Operator
    through: str  # the predicate or the function
    inner: list[str]


def find_waits(schemas: Schemas) -> list[Wait]:
    return [
        Wait(first, then, constraint.times[0])
        for constraint in schemas.problem.constraints
        if constraint.operator == "always-within"
        for first, then in instances(schemas, constraint)
    ]


def find_envelopes(schemas: Schemas, clocks: list[Clock]) -> list[Envelope]:
    """The action that runs a clock is none, since it is open throughout."""
    needers: dict[Sense, list[str]] = defaultdict(list)
    for operator in schemas.problem.operators:
        tests = (test for part in parts_of(operator.condition) for test in lifted.conjuncts(part))
        for sense in dict.fromkeys(sense for test in tests for sense in _wanted(test)):
            needers[sense] += [operator.name] * (sense not in _provided(operator))
    runners = [clock.runner for clock in clocks]
    return [
        Envelope(operator, sense[0], needers[sense])
        for operator in schemas.problem.operators
        for sense in _provided(operator)
        if needers[sense] and operator not in runners and _is_lacking(schemas, sense)
    ]


def _provided(operator: Operator) -> list[Sense]:
    """What the start brings about and the end undoes."""
    changes: dict[bool, list[tuple[object, Sense]]] = {False: [], True: []}
    for effect in filter(is_plain, operator.effects):
        if isinstance(change := effect.change, SetAtom):
            changes[effect.at_end].append((change.atom, (change.atom.predicate, change.value)))
        elif isinstance(change, Update) and change.operator in ("increase", "decrease"):
            sense = change.fluent.function, change.operator == "increase"
            changes[effect.at_end].append((change.fluent, sense))
    return [
        (name, up) for it, (name, up) in changes[False] if (it, (name, not up)) in changes[True]
    ]


def _wanted(test: Condition) -> Iterator[Sense]:
    if isinstance(test, Atom):
        yield test.predicate, True
    elif isinstance(test, Not) and isinstance(test.part, Atom):
        yield test.part.predicate, False
    elif isinstance(test, Comparison) and test.operator != "=":
        for side, is_left in ((test.left, True), (test.right, False)):
            if isinstance(side, Fluent):
                yield name_of(side), is_left == (test.operator[0] == ">")


def _is_lacking(schemas: Schemas, sense: Sense) -> bool:
    """Whether the initial state does not have it already, as it has the room in a pool."""
    name, up = sense
    if name in schemas.problem.functions:
        return up and not any(schemas.problem.values.get(name, {}).values())
    return up != bool(schemas.problem.atoms.get(name))
