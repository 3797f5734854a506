"""Drives a quantifier by the atoms that its body needs, instead of by all objects of a type."""

from collections.abc import Set
from typing import NamedTuple

from lpgtd.grounding.core.relations import EQUALITY, Database, Row
from lpgtd.pddl import lifted
from lpgtd.pddl.model import And, Atom, Condition, Equals, Exists, Forall, Not, Or, Parameter


class Guard(NamedTuple):
    """A look-up by the terms that are bound, whose rows have the variable's objects in `column`."""

    rows: dict[Row, list[Row]]
    terms: tuple[str, ...]
    column: int
    fan_out: float


class Guards:
    def __init__(self, database: Database, derived: Set[str]) -> None:
        self._database = database
        self._derived = derived

    def choose(self, variable: Parameter, body: Condition, value: bool) -> list[Guard] | None:
        """Look-ups that find all objects for which `body` may have `value`, if that is quicker."""
        guards = self._cover(body, value, variable.name, frozenset([variable.name]))
        everything = len(self._database.members(variable.types))
        return None if guards is None or _fan_out(guards) > everything else guards

    def _cover(
        self, node: Condition, value: bool, variable: str, unbound: frozenset[str]
    ) -> list[Guard] | None:
        """Look-ups of which one finds the variable whenever `node` has `value`."""
        if isinstance(node, Not):
            return self._cover(node.part, not value, variable, unbound)
        if isinstance(node, (And, Or)):
            covers = [self._cover(part, value, variable, unbound) for part in node.parts]
            found = [cover for cover in covers if cover is not None]
            if isinstance(node, And) == value:
                return min(found, key=_fan_out, default=None)
            return [g for cover in found for g in cover] if len(found) == len(covers) else None
        if isinstance(node, (Forall, Exists)):
            names = {name for name, _ in node.variables}
            if isinstance(node, Exists) == value and variable not in names:
                return self._cover(node.part, value, variable, unbound | names)
        elif isinstance(node, (Atom, Equals)) and value:
            return self._look_up(node, variable, unbound)
        return None

    def _look_up(
        self, node: Atom | Equals, variable: str, unbound: frozenset[str]
    ) -> list[Guard] | None:
        name, terms = node.predicate if isinstance(node, Atom) else EQUALITY, lifted.terms(node)
        if variable not in terms or name in self._derived:
            return None
        relation = self._database[name]
        columns = tuple(column for column, term in enumerate(terms) if term not in unbound)
        key = tuple(terms[column] for column in columns)
        fan_out = relation.fan_out(columns)
        return [Guard(relation.index(columns), key, terms.index(variable), fan_out)]


def _fan_out(guards: list[Guard]) -> float:
    return sum(guard.fan_out for guard in guards)
