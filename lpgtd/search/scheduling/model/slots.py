"""The ordering rule of `core/timeline.py`, compiled for the actions that a schedule may hold.

A slot holds a time. An action starts after the slots that it reads, and raises those that it
writes. Most of a Task's accesses order nothing that a lock or a precedence does not, and go.
"""

from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

from lpgtd import deadline
from lpgtd.search.scheduling.model.roles import Roles
from lpgtd.structure.activities.causality import as_lists
from lpgtd.task import Kind, Mode, Part, unpack_access

# The low bits of an entry. A slot's time is the action's start, plus these where they are set.
EPSILON, DURATION = 1, 2

Entries = dict[int, dict[int, int]]  # by slot and by action: the low bits
Party = tuple[int, frozenset[int]]  # an action's activity, and its locks


class Slots(NamedTuple):
    """Per action: entries `slot << 2 | low bits`."""

    size: int
    reads: dict[int, list[int]]
    writes: dict[int, list[int]]


def compile_slots(roles: Roles, ignored: Container[int]) -> Slots:
    """`ignored` has the variables that are to order nothing."""
    readers, writers = _entries(roles, ignored)
    for slot in roles.task.timing.one_way.tolist():
        readers.pop(slot ^ 1, None)
    _prune(roles, readers, writers)
    for action, locks in roles.locks.items():
        for lock in locks:
            readers[~lock][action], writers[~lock][action] = 0, DURATION | EPSILON
    return _merged(readers, writers)


def _entries(roles: Roles, ignored: Container[int]) -> tuple[Entries, Entries]:
    timing = roles.task.timing
    accesses = as_lists(timing.accesses)
    readers: Entries = defaultdict(dict)
    writers: Entries = defaultdict(dict)
    for action in roles.usable:
        deadline.check()
        for variable, part, mode in map(unpack_access, accesses[action]):
            if variable not in ignored:
                read = (0, EPSILON, DURATION)[part]
                _keep_earliest(readers[4 * variable + mode], action, read)
                apart = part != Part.OVER_ALL and variable < timing.first_gapless
                written = DURATION * (part != Part.AT_START) | EPSILON * apart
                for other in _OTHER_MODES[mode]:
                    row = writers[4 * variable + other]
                    row[action] = max(row.get(action, 0), written)
    return readers, writers


_OTHER_MODES = [[other for other in range(len(Mode)) if other != mode] for mode in range(len(Mode))]


def _keep_earliest(row: dict[int, int], action: int, bits: int) -> None:
    row[action] = min(row.get(action, bits), bits)


def _prune(roles: Roles, readers: Entries, writers: Entries) -> None:
    """Keeps a read only if some write can delay it, and a write only if it can delay some read."""
    party = {a: (roles.activity_of(a), frozenset(locks)) for a, locks in roles.locks.items()}
    predecessors = [set(each) for each in roles.activities.predecessors]

    def delays(writer: Party, reader: Party) -> bool:
        comes_later = writer[0] >= 0 and (
            reader[0] == writer[0] or reader[0] in predecessors[writer[0]]
        )
        return not comes_later and writer[1].isdisjoint(reader[1])

    for slot in list(readers.keys() | writers.keys()):
        deadline.check()
        reading, writing = ({party[a] for a in side[slot]} for side in (readers, writers))
        reading = {r for r in reading if any(delays(w, r) for w in writing)}
        writing = {w for w in writing if any(delays(w, r) for r in reading)}
        readers[slot] = {a: bits for a, bits in readers[slot].items() if party[a] in reading}
        writers[slot] = {a: bits for a, bits in writers[slot].items() if party[a] in writing}


def _merged(readers: Entries, writers: Entries) -> Slots:
    """Slots with the same writes always hold the same time, and become one."""
    joined: dict[tuple[tuple[int, int], ...], dict[int, int]] = {}
    for slot in sorted(readers):
        row = joined.setdefault(tuple(writers[slot].items()), {}) if readers[slot] else {}
        for action, bits in readers[slot].items():
            _keep_earliest(row, action, bits)
    reads, writes = defaultdict(list), defaultdict(list)
    for number, (writing, reading) in enumerate(joined.items()):
        for action, bits in reading.items():
            reads[action].append(number << 2 | bits)
        for action, bits in writing:
            writes[action].append(number << 2 | bits)
    return Slots(len(joined), dict(reads), dict(writes))


def watched_ends(roles: Roles, slots: Slots) -> dict[int, list[int]]:
    """Per action: the ENDs that it can delay, and so drag their STARTs along."""
    waiting = defaultdict(list)
    for action, entries in slots.reads.items():
        if roles.causality.kind[action] == Kind.END:
            for entry in entries:
                waiting[entry >> 2].append(action)
    return {
        action: sorted({end for entry in entries for end in waiting[entry >> 2]})
        for action, entries in slots.writes.items()
        if waiting and roles.partner[action] < 0
    }
