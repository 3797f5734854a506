"""The critical path: the chain of steps, each waiting for the one before, that ends the plan."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from lpgtd.plans.validator.execution import Event, Run
from lpgtd.plans.validator.footprints import Footprint, Reads, find_clash
from lpgtd.plans.validator.formulas import leaves
from lpgtd.plans.validator.schemas import Schema

History = Sequence[tuple[Event, Footprint]]

_TIGHT = 0.0015  # a gap below this is only the usual separation


class _Link(NamedTuple):
    """A way in which a step may wait for another."""

    gap: float  # it is shorter than this
    vague: bool = False  # atoms over all count even if they have only quantified terms
    numeric: bool = False  # the step's start may wait for a number that the other's end changes


# The most telling first. Steps that share a number all touch it, but few wait for each other.
_LINKS = (_Link(_TIGHT), _Link(_TIGHT, vague=True), _Link(math.inf, numeric=True), _Link(math.inf))


def critical_path(history: History) -> set[Run]:
    """Goes back from the step that ends last, each time to the step that it follows most closely
    among those that it could not change places with.

    A step that waits for a window keeps its predecessor, so the path may have gaps.
    """
    events = _Events(history)
    path: set[Run] = set()
    run = events.history[-1][0].run if history else None
    while run is not None:
        path.add(run)
        if run.step.start == 0:
            break
        found = (events.predecessor(run, link, path) for link in _LINKS)
        run = next(filter(None, found), None)
    return path


class _Events:
    def __init__(self, history: History) -> None:
        # At one time, an end comes before the start of a step whose over-all condition it supplies.
        self.history = sorted(history, key=lambda e: (round(e[0].time, 9), e[0].run.step.start))
        self._places: dict[Run, list[int]] = defaultdict(list)
        for place, (event, _) in enumerate(self.history):
            self._places[event.run].append(place)
        self._over_all = cache(_over_all_reads)

    def predecessor(self, run: Run, link: _Link, path: set[Run]) -> Run | None:
        """The step off the path that leaves `run` the least slack by such a link."""
        closest, slack = None, link.gap
        for place in self._places[run][: 1 if link.numeric else 2]:
            time, own = self.history[place][0].time, self._footprint(place, link)
            for before in reversed(range(place)):
                other = self.history[before][0]
                if time - other.time >= slack:
                    break
                if other.run not in path and find_clash([own, self._footprint(before, link)]):
                    closest, slack = other.run, time - other.time
        return closest

    def _footprint(self, place: int, link: _Link) -> Footprint:
        """The event's, with its step's over-all condition, and only the writes that count."""
        event, (reads, writes, restored) = self.history[place]
        if not link.numeric or (event.run.durative and not event.is_end):
            writes = [write for write in writes if not write.variable.numeric]
        over_all = self._over_all(event.run.schema, link.vague)
        return Footprint([*reads, (over_all, event.run.binding)], writes, restored)


def _over_all_reads(schema: Schema, vague: bool) -> Reads:
    """An atom with only quantified terms mentions far more than the step depends on."""
    bound = {*schema.names.values(), *schema.scope.constants.values()}
    atoms = leaves(schema.over_all.formula)
    return schema.reads([a for a in atoms if vague or not a.slots or bound & {*a.slots}], bound)
