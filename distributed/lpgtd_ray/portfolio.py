"""Which settings each worker starts with."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lpgtd.settings import Search, Settings

# Small teams use the top of the list. Most entries stay near the defaults: seeds alone spread the
# plans widely, and a worker with far settings seldom has the best. Those without forward search, or
# with nothing else until there is a plan, are there for the domains that suit only one kind.
DEFAULT = (
    Settings(),
    Settings(noise=0.04, tabu=4),
    Settings(forward_share=0.0, noise=0.025, tabu=6),
    Settings(noise=0.05, tabu=7),
    Settings(noise=0.02, tabu=3),
    Settings(forward_share=1.0, noise=0.035),
    Settings(noise=0.015, tabu=8, neighbours=20),
    Settings(forward_share=0.0, noise=0.1, tabu=10, fresh_share=0.2),
)
GENERALISTS = 2


@dataclass(frozen=True)
class Portfolio:
    """Workers take `settings` in turn, or the default ones. The other fields override them."""

    settings: Sequence[Settings] = ()
    search: Search | None = None
    noise: Sequence[float] = ()  # likewise taken in turn
    tabu: Sequence[int] = ()
    fixed: Mapping[str, Any] = field(default_factory=dict, hash=False)  # by name, for all workers

    def focus(self, number: int) -> int | None:
        """Which strategy that worker's forward search favours until there is a plan.

        The first two that search forward mix all strategies. The others take one each, in turn.
        """
        cycle = len(self.settings or DEFAULT)
        forward = [self.entry(n).searches_forward for n in range(cycle)]
        rank = number // cycle * sum(forward) + sum(forward[: number % cycle])
        return rank - GENERALISTS if rank >= GENERALISTS else None

    def entry(self, number: int) -> Settings:
        choices = self.settings or DEFAULT
        settings = choices[number % len(choices)]
        values: dict[str, Any] = {
            "search": self.search or settings.search,
            "noise": self.noise[number % len(self.noise)] if self.noise else settings.noise,
            "tabu": self.tabu[number % len(self.tabu)] if self.tabu else settings.tabu,
        }
        return replace(settings, **{**values, **self.fixed})

    def check(self) -> None:
        """Raises ValueError if some worker would get illegal settings."""
        cycles = (self.settings or DEFAULT, self.noise, self.tabu)
        for number in range(math.lcm(*(len(cycle) for cycle in cycles if cycle))):
            self.entry(number)
