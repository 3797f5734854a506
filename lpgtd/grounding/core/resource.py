"""A resource: an atom or a fluent that actions take and give back."""

from collections.abc import Mapping
from typing import NamedTuple

from lpgtd.task import Field


class Resource(NamedTuple):
    """Amounts count what is taken, whichever way the fluent moves."""

    symbols: tuple[int, ...]  # the atom or fluent, and any atoms that always change along with it
    capacity: float  # at first
    loans: Mapping[int, float]  # by origin: what a whole action takes from its start to its end
    # By 2 * origin + at_end: what other actions take, or give back if it is negative.
    claims: Mapping[int, float]
    exclusive: bool  # it has one borrower at a time, and epsilon lies between two
    proved: bool  # no real plan has more on loan than the capacity, so it bounds the makespan
    limit: int = -1  # the fluent whose timed values change the capacity
    steps: tuple[tuple[int, float], ...] = ()  # the capacity from each of these times on
    lenient: bool = True  # only the start of a loan needs room
    way: float = 1.0  # the sign of the change by which a number is taken
    reservoir: bool = False  # its claims keep no order; see task.Resources


class Objection(NamedTuple):
    """Why an atom or fluent that actions take and give back is no resource; see task.NearMiss."""

    symbol: int
    origin: int  # the action at fault, or -1
    field: Field
    reason: str


def exclusive(
    symbols: tuple[int, ...], borrowers: list[int], claims: Mapping[int, float], proved: bool
) -> Resource:
    return Resource(symbols, 1.0, dict.fromkeys(borrowers, 1.0), claims, True, proved)
