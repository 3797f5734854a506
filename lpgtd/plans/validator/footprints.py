"""What an event reads and writes, and PDDL 2.1's rules on which events may be simultaneous.

As in VAL, a condition reads all that it mentions: under every binding of its quantifiers, in every
branch, and through the definitions of derived predicates.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from lpgtd import deadline
from lpgtd.plans.validator.formulas import (
    Binding,
    Formula,
    Literal,
    Quantity,
    Same,
    Scope,
    Value,
    leaves,
)
from lpgtd.plans.validator.rules import Rules
from lpgtd.plans.validator.state import Variable, picker


class Usage(IntEnum):
    """How an event uses a variable."""

    READ = 0
    DELETE = 1
    ADD = 2
    INCREASE = 3
    ASSIGN = 4

    def clashes(self, other: Usage) -> bool:
        return self is not other or self is Usage.ASSIGN


class Write(NamedTuple):
    variable: Variable
    mode: Usage
    amount: float  # the new value, or what an INCREASE adds


class _Wildcard(NamedTuple):
    """Any object of these types. Equal wildcards in a pattern stand for the same object."""

    number: int
    types: tuple[str, ...]


class Pattern(NamedTuple):
    """The variables that an atom or fluent under a quantifier stands for."""

    name: str
    terms: tuple[str | _Wildcard, ...]
    numeric: bool


class Reads:
    """All that some formulas and quantities mention, given values for the slots in `bound`."""

    def __init__(
        self, nodes: Iterable[Formula | Quantity], bound: Iterable[int], scope: Scope, rules: Rules
    ) -> None:
        self._scope, self._rules = scope, rules
        self._known = {*bound, *scope.constants.values()}
        self._plain = []
        self._open = []
        for leaf in (leaf for node in nodes for leaf in leaves(node) if not isinstance(leaf, Same)):
            if self._known.issuperset(leaf.slots) and leaf.name not in rules.defining:
                self._plain.append((leaf.name, picker(leaf.slots), isinstance(leaf, Value)))
            else:
                self._open.append(leaf)
        # What the patterns can be about, known without working them out.
        self.open_names = {
            name for leaf in self._open for name in (leaf.name, *rules.inputs.get(leaf.name, ()))
        }

    def variables(self, binding: Binding) -> list[Variable]:
        """What is read outside quantifiers and rules."""
        return [Variable(name, pick(binding), numeric) for name, pick, numeric in self._plain]

    def among(self, binding: Binding, written: Written) -> Iterator[Variable]:
        """Those of the `written` variables that are read."""
        for variable in self.variables(binding):
            if variable in written.get(variable.name, ()):
                yield variable
        if not self.open_names.isdisjoint(written):
            for pattern in self.patterns(binding):
                candidates = written.get(pattern.name, ())
                yield from (each for each in candidates if self.covers(pattern, each))

    def patterns(self, binding: Binding) -> list[Pattern]:
        """What is read under quantifiers and through rules."""
        terms = {slot: binding[slot] for slot in self._known}
        patterns = [_pattern(leaf, terms, self._scope) for leaf in self._open]
        seen = set(patterns)
        for pattern in patterns:  # the list grows with the bodies of derived predicates
            for rule in () if pattern.numeric else self._rules.defining.get(pattern.name, ()):
                terms = {slot: name for name, slot in rule.scope.constants.items()}
                terms.update(zip(rule.head, pattern.terms, strict=True))
                for inner in (_pattern(leaf, terms, rule.scope) for leaf in rule.leaves):
                    if inner not in seen:
                        seen.add(inner)
                        patterns.append(inner)
        return patterns

    def covers(self, pattern: Pattern, variable: Variable) -> bool:
        chosen: dict[_Wildcard, str] = {}
        return pattern.numeric == variable.numeric and all(
            term == name
            if isinstance(term, str)
            else name in self._scope.types[term.types] and chosen.setdefault(term, name) == name
            for term, name in zip(pattern.terms, variable.row, strict=True)
        )


def _pattern(leaf: Literal | Value, known: dict[int, str | _Wildcard], scope: Scope) -> Pattern:
    """Wildcards are numbered by first place, so that recursion meets only finitely many."""
    raw = [known.get(slot) or _Wildcard(-slot, scope.variables[slot].types) for slot in leaf.slots]
    terms = (t if isinstance(t, str) else _Wildcard(raw.index(t), t.types) for t in raw)
    return Pattern(leaf.name, tuple(terms), isinstance(leaf, Value))


class Footprint(NamedTuple):
    """What one event did."""

    reads: list[tuple[Reads, Binding]]
    writes: list[Write]
    restored: Sequence[Variable] = ()  # the atoms that it both deletes and adds


class Use(NamedTuple):
    footprint: int  # its place among the simultaneous ones
    mode: Usage


class Clash(NamedTuple):
    variable: Variable
    first: Use
    second: Use


Written = dict[str, dict[Variable, list[Use]]]  # by name, then by variable


def index_writes(footprints: Sequence[Footprint]) -> Written:
    """The first two writes of each mode: for any event, one of them is another's."""
    written: Written = {}
    for place, footprint in enumerate(footprints):
        for variable, mode, _ in footprint.writes:
            uses = written.setdefault(variable.name, {}).setdefault(variable, [])
            if len(uses) < 2 or sum(use.mode is mode for use in uses) < 2:
                uses.append(Use(place, mode))
    return written


def find_clash(footprints: Sequence[Footprint]) -> Clash | None:
    """Two uses of a variable that make two of these simultaneous events mutex."""
    written = index_writes(footprints)
    for place, footprint in enumerate(footprints):
        deadline.check()
        uses = [(variable, mode) for variable, mode, _ in footprint.writes]
        for reads, binding in footprint.reads:
            uses += ((variable, Usage.READ) for variable in reads.among(binding, written))
        for variable, mode in uses:
            for other in written[variable.name][variable]:
                if other.footprint != place and mode.clashes(other.mode):
                    return Clash(variable, Use(place, mode), other)
    return _both_restore(footprints)


def _both_restore(footprints: Sequence[Footprint]) -> Clash | None:
    """Two events that each delete and add one atom are mutex in VAL, whatever their order."""
    first: dict[Variable, int] = {}
    for place, footprint in enumerate(footprints):
        for variable in footprint.restored:
            if first.setdefault(variable, place) != place:
                return Clash(variable, Use(first[variable], Usage.DELETE), Use(place, Usage.ADD))
    return None
