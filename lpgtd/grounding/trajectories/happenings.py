"""The starts, ends and events that change what a constraint watches, grouped by their result."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lpgtd.grounding.core.expressions import TIME, variables
from lpgtd.grounding.core.model import Model, either_way, net
from lpgtd.grounding.core.tables import Bools, Table, flags
from lpgtd.grounding.trajectories.exclusion import Exclusion
from lpgtd.grounding.trajectories.regression import Result

UNSURE = Result(frozenset(), ())  # stands for a conditional change, or one by ?duration or a flow


class Group(NamedTuple):
    """Happenings with the same result. Each is numbered `2 * action + at_end`."""

    result: Result
    members: list[int]


class Happenings:
    """`groups` is shared by all families of constraints, and only grows."""

    def __init__(
        self,
        model: Model,
        watched: Iterable[int],
        groups: list[Group],
        exclusion: Exclusion | None = None,
        rates: Sequence[int] = (),
    ) -> None:
        """`rates` are the fluents whose changes stand for the start or the end of a flow."""
        self.groups = groups
        self._writers: dict[int, list[int]] = {}  # per atom or fluent: its groups
        chosen = either_way(flags(list(watched), len(model.symbols)))
        members: dict[tuple[Result, tuple[int, ...]], list[int]] = {}
        for at_end in (False, True):
            implied = exclusion.false_after(chosen, at_end) if exclusion else Table()
            for action, key in _results(model, chosen, implied, at_end, rates):
                members.setdefault(key, []).append(2 * action + at_end)
        for (result, written), happenings in members.items():
            for variable in written:
                self._writers.setdefault(variable, []).append(len(groups))
            groups.append(Group(result, happenings))

    def touching(self, leaves: Iterable[int]) -> list[int]:
        """The groups that change one of these literals or fluents."""
        return sorted({group for leaf in leaves for group in self._writers.get(leaf & ~1, ())})

    def are_sure(self, groups: Iterable[int]) -> bool:
        return not any(self.groups[group].result is UNSURE for group in groups)


def _results(
    model: Model, chosen: Bools, implied: Table, at_end: bool, rates: Sequence[int]
) -> Iterable[tuple[int, tuple[Result, tuple[int, ...]]]]:
    """Per action that changes a chosen variable at that moment: its result, and those variables."""
    ops, assigned = model.operators, model.symbols.assigned
    updates = ops.end_updates if at_end else ops.start_updates
    writes = model.writes(at_end).with_items(chosen)
    by_duration = model.per_update(
        updates, lambda bundle: [c.target.fluent for c in bundle if TIME in variables(c.amount)]
    )
    by_duration |= writes.with_items(flags(list(rates), len(model.symbols)))
    unsure = ops.pooled(writes.in_rows(ops.conditional) | by_duration.with_items(chosen))
    doubtful = unsure.filled(ops.actions).tolist()
    gives = net(ops.end_gives if at_end else ops.start_gives).with_items(chosen)
    gives |= model.targets(updates).join(Table.of(list(assigned), list(assigned.values())))
    literals, others = gives.lists(), implied.lists()
    for action, written in ops.pooled(writes).lists().items():
        changes = tuple(c for c in model.bundles.things[updates[action]] if chosen[c.target.fluent])
        sure = Result(
            frozenset(literals.get(action, ())), changes, frozenset(others.get(action, ()))
        )
        yield action, (UNSURE if doubtful[action] else sure, written)
