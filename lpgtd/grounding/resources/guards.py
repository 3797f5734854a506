"""Drops the guards on a number that every plan meets anyway, such as `0 <= r <= capacity`.

A number that changes only by constants often has a floor that no valid plan goes below. A guard at
or below that floor decides nothing, as long as each step that lowers the number checks it once.
A ceiling is the floor of the negated number.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core.expressions import (
    UNDEFINED,
    Variable,
    decimal_sum,
    linear,
    minus,
    substitute,
)
from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.model import Goal, Model, packed
from lpgtd.grounding.core.symbols import Test
from lpgtd.grounding.core.tables import Table, distinct
from lpgtd.grounding.core.updates import in_turn
from lpgtd.grounding.resources.moves import moves_of
from lpgtd.structure.resources.uses import Use, regular_fluents, uses_by_action
from lpgtd.task import Mode, Part, Relation, holds

_PLAIN_FACTORS = 1e-3, 1e3  # others would stretch the tolerance of a comparison too far
_DIGITS = 11  # after the point: levels that agree so far differ only by rounding


class Level(NamedTuple):
    """A lower bound. The greater of two is the stronger."""

    value: float
    strict: bool = False

    def plus(self, step: float) -> "Level":
        return self._replace(value=round(decimal_sum(self.value, step), _DIGITS))


NO_LEVEL = Level(-math.inf)


class Side(NamedTuple):
    """A fluent, or with `sign` -1 its negation."""

    fluent: int
    sign: float


Guards = dict[Test, tuple[Side, Level]]
Needs = list[tuple[Part, Test, list[int]]]  # each with the actions that have it


class _Conduct(NamedTuple):
    """What some actions do with one Side."""

    actions: list[int]
    first: float  # added at start
    last: float
    guards: list[tuple[Part, Level, Test]]
    reads: set[Part]  # where it reads the fluent in any way
    lasts: bool  # there is a state between its start and its end

    def level(self, part: Part) -> Level:
        """The strongest guard there."""
        levels = (level for at, level, _ in self.guards if at == part)
        return max(levels, default=NO_LEVEL) if self.lasts or part == Part.AT_START else NO_LEVEL

    def reading_at_start(self) -> "_Conduct":
        for_good = self.first < 0 <= self.last and self.first + self.last != 0
        return (
            self._replace(reads=self.reads | {Part.AT_START}) if for_good and self.guards else self
        )

    @property
    def before_end(self) -> Level:
        return max(self.level(Part.OVER_ALL), self.level(Part.AT_END))

    @property
    def after_start(self) -> Level:
        return max(self.level(Part.AT_START).plus(self.first), self.level(Part.OVER_ALL))


def drop_redundant_guards(model: Model, at_start: bool = False) -> Model:
    """The plans stay the same, and each step that lowers a number checks it once.

    With `at_start`, a start that lowers it for good checks it there, even if that is a new read.
    """
    if not model.symbols.tests or flow_fluents(model.symbols):  # flows change numbers unseen
        return model
    regular = regular_fluents(model)
    model = _without_goals(model, _restored_goals(model, regular))
    guards = _guards(model, regular)
    sides = _doubtful(model, guards)
    if not sides:
        return model
    uses = uses_by_action(model, {side.fluent for side in sides})
    gone: Needs = []
    new: Needs = []
    floors = {}
    for side in sides:
        groups = uses[side.fluent].items()
        conducts = [c for use, rows in groups for c in _conducts(model, side, guards, use, rows)]
        conducts = [each.reading_at_start() if at_start else each for each in conducts]
        start = Level(side.sign * model.symbols.values[Variable(side.fluent)]).plus(0.0)
        floors[side], never_lower = _floor(start, conducts)
        for each in conducts:
            needless, witness = _revised(each, floors[side], never_lower)
            gone += [(part, test, each.actions) for part, test in needless]
            new += [(part, _test(side, level), each.actions) for part, level in witness]
    met = {test for test, (side, level) in guards.items() if level <= floors.get(side, NO_LEVEL)}
    return _without_goals(_with_needs(model, gone, new), met)


def _restored_goals(model: Model, regular: set[Variable]) -> set[Test]:
    """The goal's comparisons that hold at first, of numbers that every action restores."""
    ops, symbols, bundles = model.operators, model.symbols, model.bundles.things
    tests = [symbols.tests[fact] for fact in model.goal if fact in symbols.tests]
    if not tests:
        return set()
    restored = set(regular)
    for first, last in set(zip(ops.start_updates.tolist(), ops.end_updates.tolist(), strict=True)):
        restored.difference_update(c.target for c in in_turn(bundles[first], bundles[last]))
    initial = {variable: symbols.values[variable] for variable in restored}
    values = ((test, substitute(test.expr, initial)) for test in tests)
    return {t for t, value in values if isinstance(value, float) and holds(value, t.relation)}


def _without_goals(model: Model, met: set[Test]) -> Model:
    tests = model.symbols.tests
    if met.isdisjoint(map(tests.get, model.goal)):
        return model
    kept = ((text, [f for f in facts if tests.get(f) not in met]) for text, facts in model.goals)
    return replace(model, goals=[Goal(text, tuple(facts)) for text, facts in kept])


def _with_needs(model: Model, gone: Needs, new: Needs) -> Model:
    if not gone and not new:
        return model
    model, ops = model.extensible(), model.operators
    read = model.beneath(_table(model, new, Part.AT_START))
    model = model.with_accesses(packed(read, Part.AT_START, Mode.READ))
    start, over_all, end = (
        (ops.needs[part] - _table(model, gone, part)) | _table(model, new, part) for part in Part
    )
    return replace(
        model, operators=replace(ops, start_needs=start, all_needs=over_all, end_needs=end)
    )


def _guards(model: Model, regular: set[Variable]) -> Guards:
    """The comparisons of one such number with a constant."""
    found = {}
    for test in model.used_tests().values():
        factors, rest = linear(test.expr)
        if len(factors) != 1 or test.relation not in (Relation.AT_LEAST, Relation.ABOVE):
            continue
        ((variable, factor),) = factors.items()
        plain = _PLAIN_FACTORS[0] <= abs(factor) <= _PLAIN_FACTORS[1]
        if variable in regular and plain and isinstance(rest, float) and rest is not UNDEFINED:
            level = Level(-rest / abs(factor), test.relation == Relation.ABOVE).plus(0.0)
            found[test] = Side(variable.fluent, math.copysign(1.0, factor)), level
    return found


def _doubtful(model: Model, guards: Guards) -> list[Side]:
    """The sides with a guard other than the one at the start of an action that lowers them."""
    if not guards:
        return []
    ops, tests = model.operators, model.symbols.tests
    codes = {
        f: guards[t][0].fluent + (guards[t][0].sign < 0) for f, t in tests.items() if t in guards
    }
    number = np.full(len(model.symbols), -1)
    number[list(codes)] = list(codes.values())
    start, over_all, end = (t.in_rows(~ops.conditional).with_items(number >= 0) for t in ops.needs)
    lowered = (moves_of(model, ops.start_updates) | moves_of(model, ops.end_updates)).negated()
    keys, counts = np.unique(start.rows << 32 | number[start.items], return_counts=True)
    late = (over_all | end | Table.of_lists([model.goal])).map_items(number)
    odd = (Table(keys) - lowered, Table(keys[counts > 1]), late)
    return [Side(code & ~1, -1.0 if code & 1 else 1.0) for code in distinct(Table.union(odd).items)]


def _conducts(
    model: Model, side: Side, guards: Guards, use: Use, actions: list[int]
) -> Iterator[_Conduct]:
    """That of the actions which last, and that of the others."""
    first, last = (side.sign * (step or 0.0) for step in use.steps)
    own = [(p, guards[t][1], t) for p, t in use.tests if t in guards and guards[t][0] == side]
    lasting = (model.operators.ticks[actions] > 0).tolist()
    for lasts in set(lasting):
        chosen = [action for action, flag in zip(actions, lasting, strict=True) if flag == lasts]
        yield _Conduct(chosen, first, last, own, {part for part, _ in use.tests}, lasts)


def _floor(initial: Level, conducts: list[_Conduct]) -> tuple[Level, bool]:
    """What no valid plan goes below, and whether that is so without any guard.

    A start may leave its check to its end, provided that whatever raises the number checks first:
    a number that is too low then stays so, and the end sees it.
    """
    if all(each.first >= 0 and each.first + each.last >= 0 for each in conducts):
        return initial, True
    raising = [each.level(Part.AT_START) for each in conducts if each.first > 0]
    raising += [each.before_end for each in conducts if each.last > 0]
    kept_low = min(raising, default=initial)
    floors = [initial]
    for each in conducts:
        if each.first < 0:
            movable = Part.AT_START in each.reads or each.first + each.last == 0
            caught = min(each.before_end, kept_low) if movable else NO_LEVEL
            floors.append(max(each.after_start, caught))
        if each.last < 0:
            floors.append(each.level(Part.AT_END).plus(each.last))
    return min(floors), False


def _revised(
    conduct: _Conduct, floor: Level, never_lower: bool
) -> tuple[list[tuple[Part, Test]], list[tuple[Part, Level]]]:
    """The guards that the actions can do without, and the one that they need instead, if any."""
    inside = floor.plus(conduct.first) if never_lower and conduct.lasts else floor
    known = {Part.AT_START: floor, Part.OVER_ALL: inside, Part.AT_END: inside}
    witness = []
    lowers = conduct.first < 0 and floor > NO_LEVEL
    if lowers and conduct.level(Part.AT_START).plus(conduct.first) < floor:
        if conduct.level(Part.OVER_ALL) >= floor and Part.AT_START not in conduct.reads:
            known[Part.OVER_ALL] = NO_LEVEL
        elif Part.AT_START in conduct.reads:
            witness = [(Part.AT_START, floor.plus(-conduct.first))]
            known[Part.AT_START] = witness[0][1]
        else:  # a new read at its start would keep it from starting along with others
            witness = [(Part.OVER_ALL, floor)]
    needless = [
        (part, test)
        for part, level, test in conduct.guards
        if level <= known[part] or level < conduct.level(part)
    ]
    return needless, witness


def _test(side: Side, level: Level) -> Test:
    variable, relation = (
        Variable(side.fluent),
        Relation.ABOVE if level.strict else Relation.AT_LEAST,
    )
    expr = minus(variable, level.value) if side.sign > 0 else minus(-level.value, variable)
    return Test(expr, relation)


def _table(model: Model, entries: Needs, part: Part) -> Table:
    chosen = [(model.symbols.compare(*test)[0], rows) for at, test, rows in entries if at == part]
    return Table.of_lists([rows for _, rows in chosen], [fact for fact, _ in chosen]).transposed()
