"""Words for the resources and the state variables. What belongs to the same objects is one line."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from lpgtd.explain.analysis.wording import listed
from lpgtd.explain.recognition.items import Recognised, between, many, noun_for, recognised
from lpgtd.explain.recognition.pools import Pool
from lpgtd.structure.schemas import Row, Schemas
from lpgtd.structure.times.windows import Calendar
from lpgtd.structure.variables import StateVariable
from lpgtd.task import Role

_LOCKED = "one use at a time"
_CARRIED = "to be carried"


@dataclass
class _Line:
    kind: str
    noun: str
    keys: set[Row]
    clauses: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)


class Equipment:
    def __init__(self, schemas: Schemas, variables: list[StateVariable], pools: list[Pool]) -> None:
        self._schemas = schemas
        self._lines: list[_Line] = []
        self._alone: list[Recognised] = []  # the resources and stocks that are not one object's
        self._roles: dict[Role, list[StateVariable]] = defaultdict(list)
        for variable in variables:
            self._roles[variable.role] += [variable] * variable.group.single
        self._add_vehicles()
        self._add_pools(pools)
        self._add_setups()
        self._add_holders()
        self._add_cargo()

    def add_shifts(self, calendar: Calendar) -> bool:
        """False unless the calendar is about the objects of a resource or a vehicle."""
        keys = set(calendar.spans)
        owned = any(each.kind in ("resource", "vehicle") for each in self._lines_of(keys))
        if owned:
            self._add("resource", keys, "with shifts", [calendar.predicate])
        return owned

    def lines(self) -> Iterator[Recognised]:
        for each in self._lines:
            text = ", ".join([many(len(each.keys), each.noun), *each.clauses])
            yield Recognised(each.kind, len(each.keys), tuple(dict.fromkeys(each.names)), text)
        yield from self._alone

    def _add(self, kind: str, keys: set[Row], clause: str, names: list[str]) -> None:
        """Adds the clause to each line about some of these objects, or else to a new one."""
        if not keys:
            return
        noun, lines = noun_for(self._schemas, keys, kind), list(self._lines_of(keys))
        if not lines:
            self._lines += (lines := [_Line(kind, noun, keys)])
        for line in lines:
            if len(lines) == 1 and line.noun == noun:
                line.keys = line.keys | keys
            if (text := f"{clause} ({listed(names)})") not in line.clauses:
                line.clauses.append(text)
            line.names += names

    def _lines_of(self, keys: set[Row]) -> Iterator[_Line]:
        """Things without an object of their own, such as `(free)`, share no line."""
        return (each for each in self._lines if any(map(len, keys & each.keys)))

    def _add_vehicles(self) -> None:
        for variable in self._roles[Role.PLACE]:
            clause = f"moving between {self._values(variable, 'place')}"
            self._add("vehicle", self._owners(variable), clause, _moved(variable))

    def _add_setups(self) -> None:
        for variable in self._roles[Role.SETUP]:
            clause = f"with set-ups for {self._values(variable, 'state')}"
            self._add("resource", self._owners(variable), clause, _moved(variable))

    def _add_cargo(self) -> None:
        for variable in self._roles[Role.CARGO] if self._roles[Role.PLACE] else ():
            keys = self._owners(variable)
            if not any(_CARRIED in "".join(each.clauses) for each in self._lines_of(keys)):
                self._add("cargo", keys, _CARRIED, list(variable.group.parts))

    def _add_holders(self) -> None:
        for variable in self._roles[Role.HOLDER]:
            value = variable.group.value
            entries = [each for each in variable.transitions if not value(each.old)]
            held = {(o,) for s, _, new in entries for t in value(new)[:1] for o in s.objects(t)}
            clause = f"holding one {noun_for(self._schemas, held, 'user')} until it moves on"
            self._add("holder", self._owners(variable), clause, [entries[0].old.predicate])

    def _add_pools(self, pools: list[Pool]) -> None:
        """Those with one predicate or function go together, and so do those without objects."""
        families: dict[tuple[str, str], list[Pool]] = defaultdict(list)
        for pool in pools:
            families[pool.kind, pool.term.name if pool.term.objects else ""].append(pool)
        for (kind, name), family in families.items():
            keys, sizes = {each.term.objects for each in family}, [each.size for each in family]
            size = f"of {between(sizes)}" if any(sizes) else "starting at 0"
            line = "stock" if kind == "stock" else "resource"
            if noun_for(self._schemas, keys, ""):
                self._add(
                    line, keys, _LOCKED if kind == "lock" else f"with a {kind} {size}", [name]
                )
            else:
                text = many(len(family), line if kind == "lock" else kind)
                text += f", {_LOCKED}" if kind == "lock" else f" {size}"
                names = sorted(each.term.name for each in family)
                self._alone.append(recognised(line, len(family), text, names))

    def _owners(self, variable: StateVariable) -> set[Row]:
        """The keys that get a value from `:init`."""
        group = variable.group
        keys = (group.key(name, row) for name in group.parts for row in self._schemas.given(name))
        return set(filter(group.owns, keys))

    def _values(self, variable: StateVariable, otherwise: str) -> str:
        """As in "12 places"."""
        ends = [(s, atom) for s, old, new in variable.moves for atom in (old, new)]
        if {len(variable.group.value(atom)) for _, atom in ends} != {1}:
            named = all(term[0] != "?" for _, atom in ends for term in variable.group.value(atom))
            count = len({(atom.predicate, variable.group.value(atom)) for _, atom in ends})
            return many(count, otherwise) if named else f"{otherwise}s"
        values = {(o,) for s, atom in ends for o in s.objects(variable.group.value(atom)[0])}
        return many(len(values), noun_for(self._schemas, values, otherwise))


def _moved(variable: StateVariable) -> list[str]:
    return list(dict.fromkeys(a.predicate for _, old, new in variable.moves for a in (old, new)))
