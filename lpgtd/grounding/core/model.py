"""The ground problem as it passes from stage to stage."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntFlag
from functools import cache
from itertools import chain, starmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpgtd.grounding.core.expressions import Expr, fluents
from lpgtd.grounding.core.memos import Interned
from lpgtd.grounding.core.operators import Operators
from lpgtd.grounding.core.pieces import Pieces
from lpgtd.grounding.core.preferences import NO_PREFERENCES, Soft
from lpgtd.grounding.core.resource import Objection, Resource
from lpgtd.grounding.core.symbols import Conjunction, Definitions, Sort, Symbols, Test, conjoin
from lpgtd.grounding.core.tables import Bools, Longs, Table, distinct, flags
from lpgtd.grounding.core.updates import Bundle, Change
from lpgtd.structure.variables import StateVariable
from lpgtd.task import Ints, Kind, Mode, Names, Part, Term, Ticks, Windows, access


class Bounds(NamedTuple):
    """A duration is at least all of `lower` and at most all of `upper`."""

    lower: tuple[Expr, ...]
    upper: tuple[Expr, ...]

    @property
    def least(self) -> float:
        """The greatest lower bound that is constant."""
        return max([0.0, *(bound for bound in self.lower if isinstance(bound, float))])

    @property
    def flexible(self) -> bool:
        return not set(self.lower).intersection(self.upper)


FIXED = 0  # the number of the Bounds of an action that lasts exactly its `ticks`


class Trait(IntFlag):
    """Of a schema."""

    READS_DURATION = 1  # ?duration is in a condition or an effect
    FORCED_ZERO = 2  # it is the copy of an action for where its duration comes out as 0
    CHOSEN_ZERO = 4  # likewise, for where a plan could choose 0
    TWIN = 8  # it has only runs that another schema has too


@dataclass(frozen=True, eq=False, repr=False)
class Origins:
    """Per instance of a schema, and then per event: what its variants and halves all share."""

    names: Names
    accesses: Table  # packed as in the Task, with half the symbol as the variable
    windows: Windows
    earliest: Ticks
    traits: tuple[Trait, ...]  # per schema
    # Invariants that only a simultaneous start or end keeps, and those that only a start supplies.
    joint: Table = field(default_factory=Table)
    awaited: Table = field(default_factory=Table)
    first_gapless: int | None = None  # the first symbol that stands for an invariant
    overlapping: tuple[int, ...] = ()  # the origins whose STARTs are counted
    resources: tuple[Resource, ...] = ()
    objections: tuple[Objection, ...] = ()
    idle: Table = field(default_factory=Table)  # those of the accesses that need no order
    one_way: tuple[tuple[int, Mode], ...] = ()  # symbols, with the one mode that waits for others
    # Per symbol that stands for a quantified atom or fluent: the symbols that it covers.
    mentioned: Table = field(default_factory=Table)
    # The symbols whose accesses only keep happenings apart; see task.Resources.
    channels: Longs = field(default_factory=lambda: np.zeros(0, np.int64))

    def having(self, trait: Trait) -> Bools:
        """Per origin: whether its schema has the trait, or one of them."""
        by_schema = np.array([*(bool(each & trait) for each in self.traits), False])
        return by_schema[self.names.schema]

    def key(self, origin: int) -> tuple[int, ...]:
        """Its schema and objects, which the copies that later stages make of it share."""
        return int(self.names.schema[origin]), *self.names.arguments[origin].tolist()

    def term(self, origin: int) -> Term:
        names = self.names
        objects = tuple(names.objects[number] for number in names.arguments[origin])
        return Term(names.schemas[names.schema[origin]], objects)

    def show(self, origin: int) -> str:
        return str(self.term(origin))


class Moment(NamedTuple):
    """The start or the end of an action."""

    action: tuple[int, ...]  # see Origins.key
    at_end: bool


class Goal(NamedTuple):
    """A top-level part of the goal. Its text is for messages, and made on demand."""

    text: Callable[[], str]
    facts: Conjunction


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """No stage changes the Model that it is given: see `extensible`."""

    temporal: bool
    epsilon: int
    symbols: Symbols
    definitions: Definitions
    bundles: Interned[Bundle]  # number 0 is the empty one
    bounds: Interned[Bounds]
    operators: Operators
    origins: Origins
    goals: Sequence[Goal]
    metric: Expr  # to be minimised
    least_makespan: int = 0
    soft: Soft = NO_PREFERENCES
    time_unit: int = 1  # see Timing.unit
    state_variables: Sequence[StateVariable] = ()
    clocks: frozenset[int] = frozenset()  # the fluents that glide between their timed values
    curves: Mapping[Moment, Pieces] = field(default_factory=dict)  # costs beside the metric

    @property
    def goal(self) -> Conjunction:
        return conjoin(goal.facts for goal in self.goals)

    def extensible(self) -> Model:
        """A copy with its own symbols, bundles and bounds, for a stage that adds to them."""
        symbols, bundles, bounds = self.symbols.copy(), self.bundles.copy(), self.bounds.copy()
        return replace(self, symbols=symbols, bundles=bundles, bounds=bounds)

    def with_accesses(self, more: Table) -> Model:
        """Adds accesses, given per operator, to those of the origins."""
        accesses = self.origins.accesses | more.map_rows(self.operators.origin)
        return replace(self, origins=replace(self.origins, accesses=accesses))

    def needed(self) -> Bools:
        """Per fact: whether an operator, the goal or a preference names it."""
        facts = [*(table.items for table in self.operators.needs), self.soft.facts()]
        return flags(np.concatenate([*facts, np.array(self.goal, np.int64)]), len(self.symbols))

    def used(self) -> Bools:
        """Per fact: whether it is needed or nested."""
        used = self.needed()
        used[self.nested()] = True
        return used

    def nested(self) -> Longs:
        """The facts in the bodies of derived facts."""
        bodies = chain.from_iterable(self.definitions.values())
        return np.fromiter(chain.from_iterable(bodies), np.int64)

    def used_tests(self) -> dict[int, Test]:
        tests = self.symbols.tests
        used = self.used().tolist() if tests else []
        return {fact: test for fact, test in tests.items() if used[fact]}

    def used_changes(self) -> list[Change]:
        columns = self.operators.start_updates, self.operators.end_updates
        bundles = distinct(np.concatenate([column[column > 0] for column in columns]))
        return list(dict.fromkeys(c for bundle in bundles for c in self.bundles.things[bundle]))

    def per_update(self, updates: Ints, symbols: Callable[[Bundle], Sequence[int]]) -> Table:
        """For each row of a column of bundles, what `symbols` finds in its bundle."""
        rows = np.flatnonzero(updates)
        used = distinct(updates[rows])
        found = [symbols(self.bundles.things[bundle]) for bundle in used]
        return Table.of(rows, updates[rows]).join(Table.of_lists(found, used))

    def targets(self, updates: Ints) -> Table:
        return self.per_update(updates, lambda bundle: [c.target.fluent for c in bundle])

    def operands(self, updates: Ints) -> Table:
        return self.per_update(updates, lambda b: [f for c in b for f in fluents(c.amount)])

    def writes(self, at_end: bool) -> Table:
        """Per operator: the atoms and fluents that it changes at that moment."""
        ops = self.operators
        if at_end:
            return ops.end_gives.variables() | self.targets(ops.end_updates)
        return ops.start_gives.variables() | self.targets(ops.start_updates)

    def numbers_read(self, part: Part) -> Table:
        """Per operator: at least the fluents whose values matter at its start, or at its end."""
        ops, compound = self.operators, ~self.symbols.of_sort(Sort.ATOM)
        if part == Part.AT_END:
            return self.beneath(ops.end_needs.with_items(compound)) | self.operands(ops.end_updates)
        needs = ops.start_needs | ops.all_needs.in_rows(ops.conditional)
        read = self.beneath(needs.with_items(compound)) | self.operands(ops.start_updates)
        return read | self.duration_operands()

    def duration_operands(self) -> Table:
        """Per operator: the fluents that the bounds on its duration read."""
        read = [[f for side in b for e in side for f in fluents(e)] for b in self.bounds.things]
        varying = np.flatnonzero(self.operators.bounds)
        return Table.of(varying, self.operators.bounds[varying]).join(Table.of_lists(read))

    def beneath(self, facts: Table) -> Table:
        """Each fact replaced by the atoms and fluents on which its truth depends."""
        plain = self.symbols.of_sort(Sort.ATOM)
        compound = distinct(facts.with_items(~plain).items)
        return facts.rewritten({fact: self._support(fact) for fact in compound}).variables()

    def _support(self, fact: int) -> list[int]:
        found, pending, leaves = {fact}, [fact], []
        while pending:
            fact = pending.pop()
            if fact in self.definitions:
                fresh = {each for body in self.definitions[fact] for each in body} - found
                found |= fresh
                pending += fresh
            else:
                test = self.symbols.tests.get(fact)
                leaves += fluents(test.expr) if test else [fact]
        return leaves

    def event_variables(self) -> Bools:
        """Per fact: whether its symbol is changed by an event."""
        events = self.operators.kind == Kind.EVENT
        changed = self.writes(False).in_rows(events) if events.any() else Table()
        return either_way(flags(changed.items, len(self.symbols)))


def either_way(facts: Bools) -> Bools:
    """Per fact: whether it or its negation is among these."""
    return np.repeat(facts[::2] | facts[1::2], 2)


def net(gives: Table) -> Table:
    """The result of simultaneous effects, where an add wins over a delete."""
    keys = gives.keys  # a deleted atom comes right after its add
    overridden = np.flatnonzero(keys[1:] ^ keys[:-1] == 1) + 1
    return Table(np.delete(keys, overridden)) if len(overridden) else gives


def packed(symbols: Table, part: Part, mode: Mode | Longs) -> Table:
    """Accesses to the atoms or fluents of a table's items."""
    return Table.of(symbols.rows, access(symbols.items >> 1, part, mode))


def parts(accesses: Table) -> Longs:
    return accesses.keys >> 2 & 3


def modes(accesses: Table) -> Longs:
    return accesses.keys & 3


def variables(accesses: Table) -> Longs:
    """The symbol of each access."""
    return accesses.items >> 4 << 1


def accessed(accesses: Table) -> Table:
    """The symbols that accesses refer to."""
    return Table.of(accesses.rows, variables(accesses))


def per_distinct(make: Callable[..., int], *columns: NDArray[Any]) -> Ints:
    """Applies a function across columns, calling it once for each combination of values."""
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return np.fromiter(starmap(cache(make), rows), np.int32, len(columns[0]))
