"""What the steps of a plan hold, and how busy each such thing is.

A **lock** is a fact that is taken and given back, and a **pool** a number that steps borrow from.
A **setting** is a place or a set-up: a family of facts that steps change from one to another, and
that other steps need. It counts with the lock of its owner, if that has one.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from lpgtd.plans.account.record import TIMED, Change, Record
from lpgtd.plans.validator.footprints import Usage
from lpgtd.plans.validator.state import Variable

Span = tuple[float, float]
ANY = "*"
NO_KIND = "resource"


@dataclass(frozen=True)
class Resource:
    """Times are per unit of capacity, and add up to the end of the last step."""

    name: str  # its object, if it has one
    kind: str  # the type of that object
    fact: str
    capacity: float
    busy: float
    changing: float  # in set-up or travel
    idle: float
    closed: float  # outside the windows that all its steps need
    load: float  # the share of its open time in which it is busy or changing
    waited_for: float  # by steps that had all else


def title(name: str, kind: str) -> str:
    return name if kind == NO_KIND else f"{kind} {name}"


@dataclass
class Held:
    variable: Variable
    spans: dict[int, list[tuple[float, float, float]]] = field(default_factory=dict)  # by step

    def add(self, step: int, start: float, end: float, units: float = 1.0) -> None:
        self.spans.setdefault(step, []).append((start, end, units))


class Resources:
    def __init__(self, record: Record) -> None:
        self._record = record
        self.held: dict[Variable, Held] = {}  # by each variable that belongs to it
        self.movers: set[int] = set()  # the steps that only travel or set up
        self._kinds = {
            name: kind
            for kind, names in sorted(
                record.world.problem.objects.items(), key=lambda e: -len(e[1])
            )
            for name in names
            if kind != "object"
        }
        if record.world.problem.temporal:
            settings = self._settings()
            for variable, changes in record.changes.items():
                if variable not in settings and (held := self._lent(variable, changes)):
                    self.held[variable] = held
            self._add_settings(settings)

    def name(self, held: Held) -> tuple[str, str]:
        """With its kind."""
        objects = [each for each in held.variable.row if each != ANY]
        if len(objects) == 1:
            return objects[0], self._kinds.get(objects[0], NO_KIND)
        return str(held.variable), NO_KIND

    def usage(self, waited: Mapping[Variable, float]) -> tuple[Resource, ...]:
        all_held = {held.variable: held for held in self.held.values()}.values()
        ends = (run.end for k, run in enumerate(self._record.runs) if k not in self._record.clocks)
        horizon = max(ends, default=0.0)
        found = (self._usage(each, horizon, waited.get(each.variable, 0.0)) for each in all_held)
        return tuple(sorted(found, key=lambda each: (-each.load, -each.waited_for, each.name)))

    def _lent(self, variable: Variable, changes: list[Change]) -> Held | None:
        own = [each for each in changes if each.step != TIMED]
        if not own or own[0].step in self._record.clocks:
            return None
        return self._pool(variable, own) if variable.numeric else self._lock(variable, own)

    def _lock(self, variable: Variable, changes: list[Change]) -> Held | None:
        """A fact that is taken only once, and given back by another step, is a stage of a job."""
        held, needs = Held(variable), self._record.needs
        for taken, given in zip(changes[::2], changes[1::2], strict=False):
            is_own = taken.step == given.step
            if variable not in needs[taken.step][0] or not (is_own or len(changes) > 3):
                return None
            held.add(taken.step, taken.time, given.time)
        return held if held.spans else None

    def _pool(self, variable: Variable, changes: list[Change]) -> Held | None:
        """What is borrowed comes back in the end, at once or by other steps."""
        held, sign, needs = Held(variable), math.copysign(1, changes[0].amount), self._record.needs
        is_kept = abs(sum(each.amount for each in changes)) < 1e-6
        if not is_kept or any(each.mode is not Usage.INCREASE for each in changes):
            return None
        level = 0.0
        for change, following in pairwise(changes):
            level += sign * change.amount
            if level < -1e-6:
                return None
            held.add(
                change.step if sign * change.amount > 0 else TIMED,
                change.time,
                following.time,
                level,
            )
        return held if variable in needs[changes[0].step][0] else None

    def _settings(self) -> dict[Variable, Variable]:
        """For each place or set-up, its family."""
        record, families, read = self._record, dict[Variable, Variable](), set[Variable]()
        for step, changes in enumerate(record.of_step):
            families.update(_transitions(changes))
            written = {each.variable for each in changes}
            read.update(v for needs in record.needs[step] for v in needs if v not in written)
        needed = {family for fact, family in families.items() if fact in read}
        stages = self._stages(families, read)
        return {
            f: family for f, family in families.items() if family in needed and f.name not in stages
        }

    def _stages(self, families: Mapping[Variable, Variable], read: set[Variable]) -> set[str]:
        """The predicates of jobs' progress: other steps need only one value, the last."""
        left = {c.variable for own in self._record.of_step for c in own if not c.amount}
        ends: dict[str, set[str]] = defaultdict(set)
        for fact in read & families.keys():
            ends[fact.name].add(ANY if fact in left else fact.row[families[fact].row.index(ANY)])
        return {name for name, values in ends.items() if len(values) == 1 and ANY not in values}

    def _add_settings(self, settings: Mapping[Variable, Variable]) -> None:
        record, owners = self._record, dict[Variable, Held]()
        for step, changes in enumerate(record.of_step):
            if families := {settings[c.variable] for c in changes if c.variable in settings}:
                others = [c.variable for c in changes if c.variable not in settings]
                if all(each.numeric or each in self.held for each in others):
                    self.movers.add(step)
                for family in families - owners.keys():
                    owners[family] = self._owner(family, others)
        for step, run in enumerate(record.runs):
            used = {settings[v] for needs in record.needs[step] for v in needs if v in settings}
            for held in (owners[family] for family in used):
                if step not in held.spans and ANY in held.variable.row:
                    held.add(step, run.step.start, run.end)
        self.held |= {fact: owners[family] for fact, family in settings.items()}

    def _owner(self, family: Variable, written: Sequence[Variable]) -> Held:
        owner = {*family.row} - {ANY}
        locks = (v for v in written if v in self.held and not v.numeric and {*v.row} == owner)
        return next((self.held[lock] for lock in locks), Held(family))

    def _usage(self, held: Held, horizon: float, waited: float) -> Resource:
        capacity = self._capacity(held)
        if held.variable.numeric:
            spans = (span for spans in held.spans.values() for span in spans)
            working, changing = sum((b - a) * units for a, b, units in spans) / capacity, 0.0
        else:
            working = _length([span[:2] for spans in held.spans.values() for span in spans])
            changing = _length(
                [s[:2] for k in self.movers & held.spans.keys() for s in held.spans[k]]
            )
        open_time = max(horizon - self._closed(held, horizon), working)
        times = working - changing, changing, open_time - working, max(horizon - open_time, 0.0)
        figures = (round(x, 6) for x in (*times, working / (open_time or 1.0), waited))
        return Resource(*self.name(held), str(held.variable), capacity, *figures)

    def _capacity(self, held: Held) -> float:
        """Of a number that counts what is in use, the most that ever is."""
        if not held.variable.numeric:
            return 1.0
        most = max(units for spans in held.spans.values() for *_, units in spans)
        counts_free = self._record.changes[held.variable][0].amount < 0
        return max(most, self._record.at_first(held.variable) * counts_free) or 1.0

    def _closed(self, held: Held, horizon: float) -> float:
        record = self._record
        steps = held.spans.keys() - self.movers - {TIMED}
        over_all = [{v for v in record.needs[k][1] if record.is_timed(v)} for k in steps]
        spans = []
        for window in set.intersection(*over_all) if over_all else ():
            changes, start = record.changes[window], record.runs[min(steps)].step.start
            last = record.last_change(window, start)
            wanted = bool(last.amount if last else record.at_first(window))
            turns = [0.0, *(min(each.time, horizon) for each in changes), horizon]
            first = int(bool(record.at_first(window)) == wanted)
            spans += [] if window.numeric else list(pairwise(turns))[first::2]
        return _length(spans)


def _transitions(changes: Sequence[Change]) -> Iterator[tuple[Variable, Variable]]:
    """Each fact that a step exchanges for one that differs in one argument, with their family."""
    facts = defaultdict(list)
    for change in changes:
        if not change.variable.numeric:
            facts[change.variable.name, bool(change.amount)].append(change.variable)
    for (name, is_added), deleted in list(facts.items()):
        for old, new in () if is_added else ((a, b) for a in deleted for b in facts[name, True]):
            row = tuple(a if a == b else ANY for a, b in zip(old.row, new.row, strict=True))
            if row.count(ANY) == 1:
                yield from ((fact, Variable(name, row, False)) for fact in (old, new))


def _length(spans: Sequence[Span]) -> float:
    """Of their union."""
    total, reached = 0.0, -math.inf
    for start, end in sorted(spans):
        total, reached = total + max(end - max(start, reached), 0.0), max(reached, end)
    return total
