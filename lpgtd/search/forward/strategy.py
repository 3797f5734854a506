"""How one pass searches, and in which order the strategies get their turns."""

from dataclasses import dataclass
from enum import IntEnum


class Guide(IntEnum):
    """What the relaxed exploration minimises."""

    STEPS = 0
    LAYERS = 1
    COSTS = 2
    TIMES = 3


@dataclass(frozen=True)
class Strategy:
    width: bool = False
    guide: Guide = Guide.STEPS
    leaps: int = 0
    novelty: bool = False
    past: float = 0.0
    reopen: bool = False
    exact: bool = False
    newest_first: bool = False
    nearest_first: bool = True
    balanced: bool = False
    wary: bool = False
    eager: bool = False
