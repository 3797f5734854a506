"""How one pass searches."""

from dataclasses import dataclass
from enum import IntEnum


class Guide(IntEnum):
    """What the relaxed exploration minimises."""

    STEPS = 0
    LAYERS = 1
    COSTS = 2
    TIMES = 3
    REPEATS = 4


class Method(IntEnum):
    """The engine that makes the pass."""

    GREEDY = 0
    WIDTH = 1
    SUBGOALS = 2
    JUMPS = 3
    ROLLOUTS = 4


@dataclass(frozen=True)
class Strategy:
    method: Method = Method.GREEDY
    guide: Guide = Guide.STEPS
    balanced: bool = False  # relaxed plans produce what they consume
    disorder: float = 0.01  # 0 takes goals nearest first, and 10 in about any order
    ordered: bool = True  # a goal counts as open while one that should precede it is
    reopen: bool = False  # enter a state again if it is reached cheaper or earlier
    exact: bool = False  # or with any variable free earlier, which loses no plan
    symmetric: bool = False  # states that differ only in interchangeable objects are one
    newest_first: bool = False  # among equally good nodes
    least_expansions: int = 8  # expansions that a pass gets without progress, however dear they are

    # Greedy search
    lookaheads: int = 0  # lookaheads in a row that may bring no progress; 0 for none at all
    serial: bool = False  # look ahead for one goal at a time first
    restores: bool = False  # a lookahead gets back the preconditions that it uses up
    novelty: bool = False  # alternate with queues by novelty
    past: float = 0.0  # the weight of the objective so far; 1 is A*
    by_depth: bool = False  # breadth first: estimates only find dead ends

    # Jumps
    broad: bool = False  # breadth first over the novel states, instead of greedy

    # Width search
    detects_dead_ends: bool = False  # look for a dead end in every state
    by_progress: bool = False  # break ties by progress instead of depth
