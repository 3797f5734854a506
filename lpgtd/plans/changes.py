"""How one plan differs from another, step by step."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from itertools import combinations
from typing import Any, NamedTuple

from lpgtd.plans.format import format_number, format_step
from lpgtd.plans.plan import Plan, Step

SAME_TIME = 5e-7  # plans are printed with six decimals
MOST_SUBJECT = 3  # arguments that say what a step is about


class Change(NamedTuple):
    old: Step
    new: Step

    @property
    def shift(self) -> float:
        """By how much the step starts later."""
        return round(self.new.start - self.old.start, 6)

    def __str__(self) -> str:
        old, new = self
        text = old.action + (f" to {new.action}" if old.action != new.action else "")
        if self.shift:
            way = "later" if self.shift > 0 else "earlier"
            text += f", {format_number(abs(self.shift))} {way}, at {format_number(new.start)}"
        if _differ(old.end - old.start, new.end - new.start):
            text += f", lasting {format_number(new.end - new.start)}"
        return text


@dataclass(frozen=True)
class Changes:
    """Each step of either plan is in one of these. The first three are the same in both."""

    done: tuple[Step, ...]
    running: tuple[Step, ...]
    unchanged: tuple[Step, ...]
    moved: tuple[Change, ...]
    reassigned: tuple[Change, ...]  # the same work by another machine, worker or vehicle
    added: tuple[Step, ...]
    removed: tuple[Step, ...]

    @property
    def count(self) -> int:
        """The steps that have a price. One that gives way to another counts too."""
        return len(self.moved) + len(self.reassigned) + min(len(self.added), len(self.removed))

    def counts(self) -> str:
        """Done and running steps are named only if there are any."""
        names = [field.name for field in fields(self)][0 if self.done or self.running else 2 :]
        return ", ".join(f"{len(getattr(self, name))} {name}" for name in names)

    def lines(self) -> Iterator[str]:
        yield f"Changes: {self.counts()}"
        yield from (f"Running: {format_step(step)}" for step in self.running)
        yield from (f"Moved: {change}" for change in self.moved)
        yield from (f"Reassigned: {change}" for change in self.reassigned)
        yield from (f"Added: {format_step(step)}" for step in self.added)
        yield from (f"Removed: {format_step(step)}" for step in self.removed)

    def record(self) -> dict[str, Any]:
        """For JSON."""
        return {field.name: list(map(_record, getattr(self, field.name))) for field in fields(self)}

    def by_action(self) -> dict[str, list[str]]:
        """The actions that are kept, removed and added, whatever their times."""
        same = [*self.done, *self.running, *self.unchanged, *(each.old for each in self.moved)]
        groups = {
            "kept": same,
            "removed": [*self.removed, *(each.old for each in self.reassigned)],
            "added": [*self.added, *(each.new for each in self.reassigned)],
        }
        return {name: [step.action for step in _in_order(steps)] for name, steps in groups.items()}


def _record(item: Step | Change) -> dict[str, Any]:
    if isinstance(item, Step):
        return asdict(item)
    return {"old": asdict(item.old), "new": asdict(item.new), "shift": item.shift}


def diff(old: Plan, new: Plan, now: float = 0.0) -> Changes:
    """What has become of each step. In plans without durations, a step's time does not count."""
    timed = any(step.duration is not None for step in (*old.steps, *new.steps))
    return changes(old, new, now, timed)


def changes(old: Plan, new: Plan, now: float, timed: bool) -> Changes:
    same, lost, found = _paired(old.steps, new.steps, lambda s: (s.action, round(s.start, 6)))
    shifted, lost, found = _paired(lost, found, lambda step: step.action)
    subjects = _subjects(
        old.steps, new.steps, {step.name for step in lost} & {s.name for s in found}
    )
    reassigned, lost, found = _paired(lost, found, lambda step: _about(step, subjects))
    moved = [each for each in same + shifted if timed and _is_moved(each)]
    kept = _in_order(each.new for each in same + shifted if not (timed and _is_moved(each)))
    return Changes(
        done=tuple(step for step in kept if step.start < now and step.end <= now),
        running=tuple(step for step in kept if step.start < now < step.end),
        unchanged=tuple(step for step in kept if step.start >= now),
        moved=tuple(sorted(moved, key=lambda each: each.old.start)),
        reassigned=tuple(reassigned),
        added=tuple(found),
        removed=tuple(lost),
    )


def _differ(one: float, other: float) -> bool:
    return abs(one - other) > SAME_TIME


def _is_moved(change: Change) -> bool:
    return _differ(change.old.start, change.new.start) or _differ(change.old.end, change.new.end)


def _in_order(steps: Iterable[Step]) -> list[Step]:
    return sorted(steps, key=lambda step: step.start)


def _paired(
    old: Sequence[Step], new: Sequence[Step], key: Callable[[Step], Hashable]
) -> tuple[list[Change], list[Step], list[Step]]:
    """Pairs the steps that have one key, each old one with the nearest. Also gives the rest."""
    waiting: dict[Hashable, list[Step]] = defaultdict(list)
    for step in new:
        waiting[key(step)].append(step)
    pairs, lost = [], []
    for step in old:
        if rivals := waiting.get(key(step)):
            nearest = min(range(len(rivals)), key=lambda k: abs(rivals[k].start - step.start))
            pairs.append(Change(step, rivals.pop(nearest)))
        else:
            lost.append(step)
    return pairs, lost, _in_order(step for rest in waiting.values() for step in rest)


def _subjects(
    old: Sequence[Step], new: Sequence[Step], names: set[str]
) -> dict[str, Sequence[int]]:
    """Per action: the arguments that tell its steps apart in each plan, and match most of them.

    They are the order and its stage, say, and not the machine.
    """
    found: dict[str, Sequence[int]] = {}
    for name in names:
        plans = [[step.arguments for step in steps if step.name == name] for steps in (old, new)]
        arity, most = min(len(row) for rows in plans for row in rows), 0
        for size in range(1, min(arity, MOST_SUBJECT + 1)):
            for places in combinations(range(arity), size):
                keys = [{tuple(row[k] for k in places) for row in rows} for rows in plans]
                is_key = list(map(len, keys)) == list(map(len, plans))
                if is_key and len(keys[0] & keys[1]) > most:
                    found[name], most = places, len(keys[0] & keys[1])
    return found


def _about(step: Step, subjects: dict[str, Sequence[int]]) -> tuple[str, ...]:
    places = subjects.get(step.name, range(len(step.arguments)))
    return step.name, *(step.arguments[k] for k in places)
