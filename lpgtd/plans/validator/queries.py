"""Compiles formulas to closures. Variables are bound by indexed joins on the true atoms.

A `Test` may write to the slots of the variables that it binds. Each join calls the next for every
match, and all stop as soon as one returns True, which leaves the witness in the binding.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence, Set

from lpgtd.plans.validator.formulas import (
    TIME_SLOT,
    Binding,
    Compare,
    Formula,
    Junction,
    Literal,
    Operation,
    Quantity,
    Same,
    Scope,
    Slots,
    Some,
    Value,
    free_slots,
)
from lpgtd.plans.validator.inexact import Inexact
from lpgtd.plans.validator.state import Row, State, picker

Test = Callable[[State, Binding], bool]
Measure = Callable[[State, Binding], float]
Finder = Callable[[State, Binding], list[Row]]

EQUAL_WITHIN = 1e-9


def add(left: float, right: float) -> float:
    """The sum, cleared of the binary rounding that in large decimal terms exceeds EQUAL_WITHIN."""
    total, size = left + right, max(abs(left), abs(right))
    if size < 1e4 or not math.isfinite(total) or isinstance(total, Inexact):
        return total
    short = round(total, 6 if size < 1e9 else 3 if size < 1e12 else 2 if size < 1e13 else 0)
    return short if abs(short - total) <= 4.5e-16 * size else total


ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": add,
    "-": lambda left, right: add(left, -right),
    "*": operator.mul,
    "/": lambda left, right: left / right if right else math.nan,
}
# Of the left side minus the right. Each is false of NaN.
_RELATIONS: dict[str, Callable[[float], bool]] = {
    "<": lambda gap: gap < -EQUAL_WITHIN,
    "<=": lambda gap: gap <= EQUAL_WITHIN,
    "=": lambda gap: abs(gap) <= EQUAL_WITHIN,
    "!=": lambda gap: abs(gap) > EQUAL_WITHIN,
    ">=": lambda gap: gap >= -EQUAL_WITHIN,
    ">": lambda gap: gap > EQUAL_WITHIN,
}
_SHARP = "sharp "  # before a relation: a value that has flowed has only its own rounding to spare


def _relation(name: str) -> Callable[[float], bool]:
    holds = _RELATIONS[name.removeprefix(_SHARP)]
    if not name.startswith(_SHARP):
        return holds
    return lambda gap: holds(float(gap) * math.inf if gap and isinstance(gap, Inexact) else gap)


def sharpened(formula: Formula, positive: bool = True) -> Formula:
    """With strict comparisons that hold as soon as a flow, however slow, has left their bound."""
    if isinstance(formula, Junction):
        return formula._replace(parts=tuple(sharpened(part, positive) for part in formula.parts))
    if isinstance(formula, Some):
        return formula._replace(part=sharpened(formula.part, formula.positive == positive))
    if isinstance(formula, Compare):
        is_strict = (formula.operator in ("<", ">", "!=")) == (formula.positive == positive)
        return formula._replace(operator=_SHARP * is_strict + formula.operator)
    return formula


def measure(quantity: Quantity) -> Measure:
    """Evaluates a quantity; NaN if it is undefined."""
    if isinstance(quantity, float):
        return lambda state, binding: quantity
    if isinstance(quantity, Value):
        name, pick = quantity.name, picker(quantity.slots)
        return lambda state, binding: state.value(name, pick(binding))
    if isinstance(quantity, Operation):
        apply = ARITHMETIC[quantity.operator]
        left, right = measure(quantity.left), measure(quantity.right)
        return lambda state, binding: apply(left(state, binding), right(state, binding))
    return lambda state, binding: binding[TIME_SLOT]


def check(formula: Formula, scope: Scope) -> Test:
    """Tests a formula whose free variables are all bound."""
    if isinstance(formula, Junction):
        return _in_turn([check(part, scope) for part in formula.parts], formula.conjunctive)
    positive = formula.positive
    if isinstance(formula, Literal):
        name, pick = formula.name, picker(formula.slots)
        return lambda state, binding: state[name].has(pick(binding)) is positive
    if isinstance(formula, Same):
        first, second = formula.slots
        return lambda state, binding: (binding[first] == binding[second]) is positive
    if isinstance(formula, Compare):
        holds = _relation(formula.operator)
        gap = measure(Operation("-", formula.left, formula.right))
        return lambda state, binding: holds(gap(state, binding)) is positive
    exists = _join([formula.part], set(formula.slots), scope, lambda state, binding: True)
    return lambda state, binding: exists(state, binding) is positive


def finder(formula: Formula, unbound: Iterable[int], result: Slots, scope: Scope) -> Finder:
    """Finds the distinct values of `result` over all bindings of `unbound` that satisfy it."""
    pick = picker(result)

    def collect(state: State, binding: Binding) -> bool:
        binding[-1][pick(binding)] = None
        return False

    search = _join([formula], set(unbound), scope, collect)

    def find(state: State, binding: Binding) -> list[Row]:
        found: dict[Row, None] = {}
        search(state, [*binding, found])
        return list(found)

    return find


def matcher(slots: Slots, unbound: Set[int], scope: Scope) -> Callable[[Row, Binding], bool]:
    """Binds the `unbound` among `slots` to a row, if its types and repeats allow."""
    places = [(place, slot) for place, slot in enumerate(slots) if slot in unbound]
    targets = [(place, slot, scope.objects(slot)) for place, slot in places]
    repeats = len({slot for _, slot in places}) < len(places)

    def match(row: Row, binding: Binding) -> bool:
        for place, slot, objects in targets:
            if row[place] not in objects:
                return False
            binding[slot] = row[place]
        return not repeats or all(binding[slot] == row[place] for place, slot in places)

    return match


def _in_turn(tests: Sequence[Test], conjunctive: bool) -> Test:
    if len(tests) == 1:
        return tests[0]

    def run(state: State, binding: Binding) -> bool:
        for test in tests:
            if test(state, binding) is not conjunctive:
                return not conjunctive
        return conjunctive

    return run


def _join(parts: Sequence[Formula], unbound: set[int], scope: Scope, then: Test) -> Test:
    """Calls `then` for each binding of `unbound` that satisfies all of `parts`."""
    tests: list[Test] = []
    waiting: list[Formula] = []
    unbound, parts = set(unbound), list(parts)
    for part in parts:  # the list grows as conjunctions and `exists` are opened
        if isinstance(part, Junction) and part.conjunctive:
            parts += part.parts
        elif not free_slots(part) & unbound:
            tests.append(check(part, scope))
        elif isinstance(part, Some) and part.positive and _binds(part.part):
            unbound.update(part.slots)
            parts.append(part.part)
        else:
            waiting.append(part)
    return _in_turn([*tests, _bind(waiting, unbound, scope, then) if unbound else then], True)


def _bind(parts: list[Formula], unbound: set[int], scope: Scope, then: Test) -> Test:
    """Binds some variables from the most selective part, and joins the rest."""
    sources = [place for place, part in enumerate(parts) if _can_bind(part, unbound)]
    if not sources:
        slot = min(unbound)
        return _each_object(slot, scope, _join(parts, unbound - {slot}, scope, then))
    source = parts.pop(min(sources, key=lambda place: _breadth(parts[place], unbound, scope)))
    bound_here = free_slots(source) & unbound
    rest = _join(parts, unbound - bound_here, scope, then)
    if isinstance(source, Literal):
        return _each_row(source, bound_here, scope, rest)
    if isinstance(source, Same):
        return _copy(source, bound_here.pop(), scope, rest)
    assert isinstance(source, Junction)
    return _in_turn([_join([part], bound_here, scope, rest) for part in source.parts], False)


def _binds(formula: Formula) -> bool:
    """Whether every way to satisfy the formula goes through a true atom or an equality."""
    if isinstance(formula, Junction):
        return (any if formula.conjunctive else all)(map(_binds, formula.parts))
    if isinstance(formula, Some):
        return formula.positive and _binds(formula.part)
    return formula.positive and not isinstance(formula, Compare)


def _can_bind(part: Formula, unbound: set[int]) -> bool:
    return _binds(part) and not (isinstance(part, Same) and unbound.issuperset(part.slots))


def _breadth(part: Formula, unbound: set[int], scope: Scope) -> tuple[bool, bool, bool, int]:
    """Orders sources by how many matches to expect. One with no bound variable is a product."""
    variables = free_slots(part) & scope.variables.keys()
    detached = variables <= unbound
    return (
        not isinstance(part, Same),
        detached,
        isinstance(part, Junction),
        len(variables & unbound),
    )


def _each_row(literal: Literal, unbound: set[int], scope: Scope, then: Test) -> Test:
    name, match = literal.name, matcher(literal.slots, unbound, scope)
    places = tuple(place for place, slot in enumerate(literal.slots) if slot not in unbound)
    key = picker([literal.slots[place] for place in places])

    def run(state: State, binding: Binding) -> bool:
        for row in state[name].matching(places, key(binding)):
            if match(row, binding) and then(state, binding):
                return True
        return False

    return run


def _each_object(slot: int, scope: Scope, then: Test) -> Test:
    objects = scope.objects(slot)

    def run(state: State, binding: Binding) -> bool:
        for name in objects:
            binding[slot] = name
            if then(state, binding):
                return True
        return False

    return run


def _copy(same: Same, slot: int, scope: Scope, then: Test) -> Test:
    (source,) = set(same.slots) - {slot}
    objects = scope.objects(slot)

    def run(state: State, binding: Binding) -> bool:
        binding[slot] = binding[source]
        return binding[slot] in objects and then(state, binding)

    return run
