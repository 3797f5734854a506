"""What a member of a team starts over from."""

from enum import Enum
from typing import NamedTuple

from lpgtd.solution import Solution


class Origin(Enum):
    """Of the next plan. The values name them in the counts of moves."""

    CHILD = "child"  # of the first two parents
    COPY = "copy"  # of the first
    FRESH = "fresh start"


class Pairing(NamedTuple):
    """The first parent is also what the search goes on from if it cannot make a plan soon."""

    origin: Origin
    parents: tuple[Solution, ...]
