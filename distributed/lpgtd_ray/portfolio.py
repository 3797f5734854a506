"""Which settings each worker starts with."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lpgtd.settings import Search, Settings

# Small teams use the top of the list. A forward_share of 1 is pure forward search until there is a
# plan, which tuning for speed chose. For better plans, little noise and few fresh tries did best
# across domains; the explorers, fourth and eighth, make up for that.
DEFAULT = (
    Settings(),
    Settings(forward_share=1.0, noise=0.01, tabu=4, neighbours=8, fresh_share=0.005),
    Settings(forward_share=0.0, noise=0.005, tabu=3, neighbours=6, fresh_share=0.005),
    Settings(forward_share=0.0, noise=0.1, tabu=10, fresh_share=0.2),
    Settings(forward_share=0.0, noise=0.02, tabu=8, reachability=60, fresh_share=0.005),
    Settings(forward_share=1.0, noise=0.04, tabu=1, fresh_share=0.01),
    Settings(forward_share=0.0, noise=0.01, tabu=6, neighbours=20, fresh_share=0.02),
    Settings(forward_share=1.0, noise=0.2, tabu=15, fresh_share=0.1),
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
