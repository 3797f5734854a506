"""Finds the fluents that are resources: `free` decreased, or `used` increased against a limit."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from lpgtd.grounding.core.expressions import Expr, Variable, linear, substitute
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.resource import Objection, Resource, exclusive
from lpgtd.grounding.core.symbols import Test
from lpgtd.structure.resources.uses import (
    Use,
    Uses,
    compared_fluents,
    conditional_writers,
    indirect_readers,
    lent_fluents,
    read_indirectly,
    uses_of,
)
from lpgtd.task import Field, Kind, Part, Relation, holds

_STRICTLY = 1e-7  # of the capacity: what a strict comparison leaves unused
_SAME = 1e-11  # capacities that differ by this share do so only by rounding


class Room(NamedTuple):
    """How much may be taken from the initial value while a comparison stays true."""

    amount: float
    limit: tuple[Variable, float] | None = None  # another fluent, and the room per unit of it
    equality: bool = False


def number_resources(model: Model, with_claims: bool) -> tuple[list[Resource], list[Objection]]:
    """Without `with_claims`, only those that some action takes and gives back by itself."""
    compared = compared_fluents(model)
    if not compared:
        return [], []
    lent, conditional = lent_fluents(model) & compared, conditional_writers(model)
    varying = {change.target.fluent for change in model.used_changes() if change.step is None}
    wanted = (lent | (compared - varying if with_claims else set())) - conditional.keys()
    objections = [
        Objection(fluent, conditional[fluent], "effect", "a conditional effect changes it")
        for fluent in sorted(lent & conditional.keys())
    ]
    if not wanted:
        return [], objections
    uses, indirect = uses_of(model, wanted), read_indirectly(model)
    if doubtful := lent & indirect:
        objections += indirect_readers(model, doubtful)
    found = []
    for fluent in sorted(wanted):
        try:
            resource = None if fluent in indirect else _Fluent(model, fluent, uses).cumulative()
        except _Unsuitable as fault:
            resource = None
            objections += [Objection(fluent, *fault.args)] * (fluent in lent)
        if resource := resource or _lock(model, Variable(fluent), uses[fluent]):
            found.append(resource)
    locks = {each.symbols[0] for each in found if each.exclusive and each.proved}
    return found, [each for each in objections if each.symbol not in locks]


def _lock(model: Model, variable: Variable, uses: Uses) -> Resource | None:
    """A fluent that each action which changes it restores, so that they may run in any order."""
    initial = model.symbols.values[variable]
    writers = {use: origins for use, origins in uses.items() if use.writes}

    def restores(use: Use) -> bool:
        if use.first and use.last and not use.last.additive:
            return use.kind == Kind.WHOLE and use.last.amount == initial
        return use.loan is not None and any(part == Part.AT_START for part, _ in use.tests)

    def kept_out(use: Use, taken: Expr) -> bool:
        tests = (test for part, test in use.tests if part == Part.AT_START)
        return any(_fails(test, {variable: taken}) for test in tests)

    origins = sorted({origin for each in writers.values() for origin in each})
    if len(origins) < 2 or not all(map(restores, writers)):
        return None
    firsts = {use.first for use in writers}
    assigned = [first.amount for first in firsts if first and not first.additive]
    proved = len(firsts) == len(assigned) == 1 and all(kept_out(u, assigned[0]) for u in writers)
    return exclusive((variable.fluent,), origins, {}, proved)


def _fails(test: Test, values: Mapping[Variable, Expr]) -> bool:
    value = substitute(test.expr, values)
    return isinstance(value, float) and not holds(value, test.relation)


class _Unsuitable(Exception):
    """The fluent is no cumulative resource. The arguments are the rest of an Objection."""


class _Fluent:
    def __init__(self, model: Model, fluent: int, uses: Mapping[int, Uses]) -> None:
        self._model = model
        self._variable = Variable(fluent)
        self._all_uses = uses
        self._uses = {use: each for use, each in uses[fluent].items() if use.kind != Kind.EVENT}
        self._way = 1.0  # the sign of a step that takes

    def cumulative(self) -> Resource | None:
        """The resource, if borrowers may overlap for as long as their amounts fit."""
        for use in self._uses:
            if None in use.steps:
                raise self._fault(use, "effect", "it is set, or changed by an amount that varies")
        resource = self._lent() if any(use.loan for use in self._uses) else self._claimed()
        return resource and resource._replace(reservoir=self._is_reservoir(resource))

    def _is_reservoir(self, resource: Resource) -> bool:
        """Whether order would make its users wait for nothing, and only its level matters to them.

        An action that checks at its start and gives at its end holds up every later one.
        """
        self._way = resource.way
        mixed = resource.claims and any(use.tests and use.steps[1] for use in self._uses)
        if not mixed or resource.exclusive or resource.limit >= 0:
            return False
        try:
            return all(self._keeps_level(use, resource.capacity) for use in self._uses)
        except _Unsuitable:
            return False

    def _keeps_level(self, use: Use, capacity: float) -> bool:
        """Whether it takes only at its start, and needs just that the stock does not run out."""
        taken, given = (self._way * (step or 0.0) for step in use.steps)
        rooms = self._rooms(use)
        at_start = all(part == Part.AT_START for part, _ in use.tests)
        if use.kind > Kind.INSTANT or given > 0 or not at_start or len(rooms) < len(use.tests):
            return False
        if not rooms:
            return taken <= 0
        is_exact = abs(self._capacity(use) - capacity) <= _SAME * max(abs(capacity), abs(taken))
        return is_exact and taken >= 0 and not self._limits(use)

    def _fault(self, use: Use | None, field: Field, reason: str) -> _Unsuitable:
        return _Unsuitable(self._uses[use][0] if use else -1, field, reason)

    def _claimed(self) -> Resource | None:
        """No action gives back what it took. Taking is the way in which there is the most room."""
        found = []
        for self._way in (1.0, -1.0):
            takers = [use for use in self._uses if self._way * (use.steps[0] or 0.0) > 0]
            capacity = min(map(self._capacity, takers), default=math.inf)
            if capacity < math.inf and not any(map(self._limits, takers)):
                claims = self._claims(self._uses, self._way) | self._idle_claims(capacity)
                symbols = (self._variable.fluent,)
                found.append(Resource(symbols, capacity, {}, claims, False, False, way=self._way))
        timed = len(self._uses) < len(self._all_uses[self._variable.fluent])
        return None if timed else max(found, key=lambda each: each.capacity, default=None)

    def _idle_claims(self, capacity: float) -> dict[int, float]:
        """A claim of 0 for each action that uses the fluent, but is never kept from running."""
        idle = (use for use in self._uses if self._takes_nothing(use, capacity))
        return {
            2 * origin + (use.kind == Kind.END): 0.0 for use in idle for origin in self._uses[use]
        }

    def _lent(self) -> Resource | None:
        ways = {math.copysign(1.0, use.loan): use for use in self._uses if use.loan}
        self._way, borrower = ways.popitem()
        if ways:
            raise self._fault(
                borrower, "effect", "some actions raise it for a while, and some lower it"
            )
        checked = [use for use in self._uses if use.loan and self._capacity(use) < math.inf]
        if not checked:
            if not any(map(self._rooms, self._uses)):  # loans only help others, as envelopes do
                return None
            raise self._fault(
                borrower, "effect", "no action that takes it checks that there is room"
            )
        capacity = max(map(self._capacity, checked))
        checked += [u for u in self._uses if u.loan == 0 and self._takes_nothing(u, capacity)]
        amounts = {use: self._amount(use, capacity) for use in checked}
        others = {use: each for use, each in self._uses.items() if use not in amounts}
        loans = {origin: amount for use, amount in amounts.items() for origin in self._uses[use]}
        claims = self._claims(others, self._way)
        exact = all(amount == abs(use.loan or 0.0) for use, amount in amounts.items())
        resource = Resource(
            (self._variable.fluent,), capacity, loans, claims, False, exact and not claims
        )._replace(way=self._way)
        resource = self._with_limit(resource, checked)
        for use in checked if resource.claims else ():
            if any(room.equality for _, room in self._rooms(use)):
                raise self._fault(
                    use, "condition", "it must equal a value, and is also changed for good"
                )
        return self._as_lock(resource, checked)

    def _takes_nothing(self, use: Use, capacity: float) -> bool:
        """Whether it changes nothing, and can run however much of the capacity is taken."""
        try:
            return use.steps == (0, 0) and self._capacity(use) >= capacity - _SAME * abs(capacity)
        except _Unsuitable:
            return False

    def _amount(self, use: Use, capacity: float) -> float:
        """A borrower that needs more room than it takes counts as taking all of that."""
        reserve = capacity - self._capacity(use)
        return abs(use.loan or 0.0) + (reserve if reserve > _SAME * abs(capacity) else 0.0)

    def _as_lock(self, resource: Resource, borrowers: list[Use]) -> Resource:
        """Exclusive, if no two loans fit together and each reads the fluent at its start."""
        apart = all(any(part == Part.AT_START for part, _ in use.tests) for use in borrowers)
        alone = 2 * min(resource.loans.values()) > resource.capacity * (1 + _SAME)
        if apart and alone and not resource.claims and not resource.steps:
            return exclusive(resource.symbols, sorted(resource.loans), {}, resource.proved)
        return resource

    def _with_limit(self, resource: Resource, borrowers: list[Use]) -> Resource:
        """With the changes of capacity by timed values, or by actions that change the limit."""
        limits = {room.limit for u in borrowers for _, room in self._rooms(u)}
        reset = len(self._uses) < len(self._all_uses[self._variable.fluent])
        if len(limits) > 1 or (reset and limits != {None}):
            raise self._fault(borrowers[-1], "condition", "its capacity changes in several ways")
        limit = (self._variable, -self._way) if reset else limits.pop()
        if limit is None:
            return resource
        variable, rate = limit
        writers = {u: each for u, each in self._all_uses[variable.fluent].items() if u.writes}
        events = {use: each for use, each in writers.items() if use.kind == Kind.EVENT}
        if not events and not any(None in use.steps for use in writers):
            hired = self._claims(writers, -rate)
            if hired.keys() & resource.claims.keys() or {k >> 1 for k in hired} & {*resource.loans}:
                raise self._fault(
                    borrowers[0], "condition", "an action changes both it and its limit"
                )
            return resource._replace(claims={**resource.claims, **hired}, proved=False)
        parts = {part for use in borrowers for part, _ in self._rooms(use)}
        if Part.AT_END in parts:
            raise self._fault(
                borrowers[0], "condition", "a capacity that changes is checked at end"
            )
        if resource.claims or not (reset or len(events) == len(writers)):
            reason = "its capacity is set anew, and actions also change it for good"
            raise self._fault(borrowers[0], "condition", reason)
        return resource._replace(
            proved=resource.proved and not reset,
            limit=variable.fluent,
            steps=self._steps(events, resource.capacity, variable, rate),
            lenient=parts == {Part.AT_START} and not reset,
        )

    def _steps(
        self, events: Uses, capacity: float, limit: Variable, rate: float
    ) -> tuple[tuple[int, float], ...]:
        windows, initial = self._model.origins.windows, self._model.symbols.values[limit]
        steps = []
        for use, origins in events.items():
            if not (use.first and isinstance(value := use.first.amount, float)):
                raise self._fault(None, "effect", "a timed value of its capacity is no number")
            times = windows.open[windows.start[windows.during[origins]]].tolist()
            steps += [(time, capacity + rate * (value - initial)) for time in times]
        return tuple(sorted(steps))

    @staticmethod
    def _claims(uses: Uses, way: float) -> dict[int, float]:
        return {
            2 * origin + (at_end or use.kind == Kind.END): way * step
            for use, origins in uses.items()
            for at_end, step in enumerate(use.steps)
            if step
            for origin in origins
        }

    def _capacity(self, use: Use) -> float:
        """The most that may be taken in all while the action runs, its own share included."""
        own = self._way * (use.steps[0] or 0.0)
        rooms = (room.amount + own * (part == Part.AT_START) for part, room in self._rooms(use))
        return min(rooms, default=math.inf)

    def _limits(self, use: Use) -> bool:
        return any(room.limit or room.equality for _, room in self._rooms(use))

    def _rooms(self, use: Use) -> list[tuple[Part, Room]]:
        """Of the tests that taking can make false."""
        rooms = ((part, self._room(use, test)) for part, test in use.tests)
        return [(part, room) for part, room in rooms if room.amount < math.inf]

    def _room(self, use: Use, test: Test) -> Room:
        factors, rest = linear(test.expr)
        value = substitute(test.expr, self._model.symbols.values)
        if not (isinstance(rest, float) and isinstance(value, float)) or math.isnan(value):
            raise self._fault(use, "condition", "its comparison is not linear, or has no value")
        slope = -self._way * factors.pop(self._variable, 0.0)
        if test.relation == Relation.EQUAL and not factors and value == 0:
            return Room(0.0, equality=True)
        if test.relation not in (Relation.AT_LEAST, Relation.ABOVE):
            raise self._fault(use, "condition", "it must equal, or differ from, some value")
        if len(factors) > 1:
            raise self._fault(use, "condition", "it is compared with several numbers that change")
        if slope <= 0:
            return Room(math.inf)
        room = value / slope
        room -= (test.relation == Relation.ABOVE) * _STRICTLY * max(abs(room), 1.0)
        return Room(room, next(((v, factor / slope) for v, factor in factors.items()), None))
