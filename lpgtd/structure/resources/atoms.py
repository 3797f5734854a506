"""Finds the atoms that are resources, such as `idle` deleted or `busy` added for a while."""

import numpy as np

from lpgtd.grounding.core.model import Model, either_way, net
from lpgtd.grounding.core.resource import Objection, Resource, exclusive
from lpgtd.grounding.core.tables import Bools, Table, flags
from lpgtd.structure.resources.flags import flag_resources
from lpgtd.task import Field, Kind

_CONDITIONAL = "a conditional effect changes it"
_UNCHECKED = "the action takes it without needing it at its start"


def atom_resources(model: Model, with_claims: bool) -> list[Resource]:
    """Without `with_claims`, only those that some action takes and gives back by itself."""
    ops = model.operators
    plain = ~ops.conditional
    start, end = net(ops.start_gives).in_rows(plain), net(ops.end_gives).in_rows(plain)
    # These tables hold the literal that says that the resource is free.
    taken = (start.negated() & ops.start_needs).with_items(~_unsure(model))
    borrowed = taken & end
    wanted = _shared(model, borrowed)
    claimable = _claimable(model, taken, start, end) if with_claims else np.zeros_like(wanted)
    wanted |= claimable
    flagged = flag_resources(model, start & end.negated(), _unsure(model))
    if not wanted.any():
        return flagged
    borrowers = borrowed.with_items(wanted).map_rows(ops.origin).transposed().lists()
    changes, found = _Changes(model, start, end), []
    for free in np.flatnonzero(wanted).tolist():
        origins, takers, givers = list(borrowers.get(free, ())), *changes.of(free)
        claims = dict.fromkeys(takers, 1.0) | dict.fromkeys(givers, -1.0)
        for origin in origins:
            del claims[2 * origin], claims[2 * origin + 1]
        symbols = (free & ~1, *changes.twins(free))
        found.append(exclusive(symbols, origins, claims if claimable[free] else {}, not claims))
    return _without_twins(flagged + found)


def atom_objections(model: Model, resources: set[int]) -> list[Objection]:
    """About the other atoms that several actions take at start and give back at end."""
    ops = model.operators
    lent = ops.pooled(net(ops.start_gives).negated()) & ops.pooled(net(ops.end_gives))
    if not len(lent):
        return []
    near = _shared(model, lent) & model.symbols.initial()
    near &= ~either_way(flags(list(resources), len(near)))
    checked = flags((lent & ops.pooled(ops.start_needs)).items, len(near))
    conditional = (ops.start_gives | ops.end_gives).in_rows(ops.conditional)
    causes: list[tuple[Table, Field, str]] = [
        (conditional.with_items(either_way(near & checked)), "effect", _CONDITIONAL),
        # An atom that is raised for a while and never checked is an envelope, and no near miss.
        (lent.with_items(near & ~checked & (np.arange(len(near)) % 2 == 0)), "effect", _UNCHECKED),
    ]
    return [
        Objection(fact & ~1, int(ops.origin[rows[0]]), field, reason)
        for table, field, reason in causes
        for fact, rows in table.transposed().lists().items()
    ]


def _unsure(model: Model) -> Bools:
    """Per fact: whether a conditional effect changes its atom."""
    ops = model.operators
    gives = (ops.start_gives | ops.end_gives).in_rows(ops.conditional)
    return flags(np.concatenate([gives.items, gives.items ^ 1]), len(model.symbols))


def _shared(model: Model, uses: Table) -> Bools:
    """Per fact: whether it is in the rows of two origins or more."""
    items = uses.map_rows(model.operators.origin).items
    return np.bincount(items, minlength=len(model.symbols)) > 1


def _claimable(model: Model, taken: Table, start: Table, end: Table) -> Bools:
    """Per fact: whether it is true at first, is given back, and only its takers need it."""
    ops, size = model.operators, len(model.symbols)
    given = flags(np.concatenate([start.items, (end - taken).items]), size)
    found = _shared(model, taken) & model.symbols.initial() & given
    others = (ops.start_needs.with_items(found) - taken, ops.all_needs, ops.end_needs)
    for table in (*others, start.negated().with_items(found) - taken):
        found[table.items] = False
    found[end.items ^ 1] = found[model.nested()] = False
    return found


class _Changes:
    """Who makes each literal true, as 2 * origin + at_end."""

    def __init__(self, model: Model, start: Table, end: Table) -> None:
        ops = model.operators
        first = start.map_rows(2 * ops.origin + (ops.kind == Kind.END))
        self._gives = first | end.map_rows(2 * ops.origin + 1)
        self._makers = self._gives.transposed()
        self._fit = model.symbols.initial() & ~_unsure(model)

    def of(self, free: int) -> tuple[list[int], list[int]]:
        """Those that take the literal away, and those that give it."""
        return self._makers.row(free ^ 1), self._makers.row(free)

    def twins(self, free: int) -> list[int]:
        """The other atoms that the same happenings change, like `busy` beside `idle`."""
        changes = self.of(free)
        others = (taken ^ 1 for taken in self._gives.row(changes[0][0]) if taken != free ^ 1)
        return [other & ~1 for other in others if self._fit[other] and self.of(other) == changes]


def _without_twins(resources: list[Resource]) -> list[Resource]:
    """One resource for each atom. A twin that is needed too, or an atom lent both ways, has two."""
    seen: set[int] = set()
    kept = []
    for resource in resources:
        if seen.isdisjoint(resource.symbols):
            seen.update(resource.symbols)
            kept.append(resource)
    return kept
