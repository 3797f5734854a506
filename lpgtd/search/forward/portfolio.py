"""Which strategy each pass uses, and how long it may go without progress."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from lpgtd.search.forward.strategy import Guide, Strategy

FIRST_PATIENCE = 10_000_000
MOST_PATIENCE = 1 << 50
GROWTH = 1.6

PROOF = Strategy(exact=True, past=1.0, guide=Guide.COSTS)
FIRST = (
    Strategy(leaps=3),
    Strategy(width=True),
    Strategy(novelty=True, guide=Guide.LAYERS),
)
TIMED = (Strategy(guide=Guide.TIMES, novelty=True, reopen=True),)
BETTER = tuple(Strategy(guide=Guide.COSTS, past=past, reopen=True) for past in (0.2, 0.5))


def passes(constrained: bool, bounded: bool) -> Iterator[tuple[Strategy, int]]:
    """Rounds of strategies, each round more patient than the last."""
    strategies = (*BETTER, PROOF) if bounded else FIRST
    if constrained:
        strategies += TIMED
    patience = FIRST_PATIENCE
    for turn in count():
        for strategy in strategies:
            yield replace(strategy, nearest_first=turn % 2 == 0), patience
        patience = min(int(patience * GROWTH), MOST_PATIENCE)
