"""A mode: one way to carry out an activity, with its actions at fixed distances."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import NamedTuple

from lpgtd.search.scheduling.sequencing.footprints import Footprints
from lpgtd.search.scheduling.sequencing.precedences import Arc
from lpgtd.task import Kind


class Member(NamedTuple):
    action: int
    offset: int  # from the start of the activity
    duration: int
    span: int  # to its last access: a START leaves the rest of its duration to its END


class RenewableUse(NamedTuple):
    resource: int
    offset: int
    length: int
    amount: int


class ActivityMode(NamedTuple):
    members: list[Member]
    uses: list[RenewableUse]
    spent: list[tuple[int, int]]  # the resources that it takes for good, with the amounts
    release: int  # its earliest start

    @property
    def span(self) -> int:
        return max(member.offset + member.span for member in self.members)


def members_of(
    footprints: Footprints, actions: Sequence[int], durations: Sequence[int], arcs: Sequence[Arc]
) -> list[Member]:
    """Each as early as the arcs allow, whose ends are places among these actions."""
    members: list[Member] = []
    for place, (action, duration) in enumerate(zip(actions, durations, strict=True)):
        span, offset = duration * int(footprints.task.kind[action] != Kind.START), 0
        for arc in arcs:
            if arc.later == place:
                earlier = members[arc.earlier]
                time = earlier.offset + arc.from_end * earlier.span + arc.lag
                offset = max(offset, time - arc.to_end * span)
        members.append(Member(action, offset, duration, span))
    return members


def mode_of(
    footprints: Footprints, members: list[Member], ordered: Container[int], release: int
) -> ActivityMode | None:
    """None if the members give back what they did not take, or keep what others borrow."""
    pieces: dict[int, list[tuple[int, int, int]]] = defaultdict(list)  # from, to and amount
    taken: dict[int, tuple[int, int]] = {}
    for action, offset, _, span in members:
        for resource, amount in footprints[action].uses:
            pieces[resource].append((offset, offset + span, amount))
        for resource, at_end, amount in footprints[action].claims:
            if resource in ordered:
                continue
            if amount > 0 and resource not in taken:
                taken[resource] = offset + at_end * span, amount
                continue
            since, held = taken.pop(resource, (0, 0))
            if held != -amount:
                return None
            pieces[resource].append((since, offset + at_end * span, held))
    if any(footprints.task.resources.is_lent[resource] for resource in taken):
        return None
    uses = [_covering(resource, each) for resource, each in pieces.items()]
    return ActivityMode(members, uses, [(r, amount) for r, (_, amount) in taken.items()], release)


def _covering(resource: int, pieces: list[tuple[int, int, int]]) -> RenewableUse:
    starts, ends, amounts = zip(*pieces, strict=True)
    return RenewableUse(resource, min(starts), max(ends) - min(starts), max(amounts))
