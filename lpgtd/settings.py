"""The settings of one search. Each field states its legal range, for checking and for tuning."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args

Search = Literal["auto", "walkplan", "forward"]
MOST_NEIGHBOURS = 1000
DEFAULT_MEMORY_MB = 2048.0


def _ranged(default: float, legal: tuple[float, float], tune: tuple[float, float] | None) -> Any:
    """A number within `legal`. The tuner searches `tune`, on a log scale if it is wide."""
    return field(default=default, metadata={"legal": legal, "tune": tune})


@dataclass(frozen=True)
class Settings:
    """How one worker searches."""

    search: Search = "auto"
    # The chance of a random move, and the factor by which it grows while the search stagnates.
    noise: float = _ranged(0.03, (0, 1), (0.002, 0.4))
    noise_growth: float = _ranged(1.5, (1, 10), (1.0, 2.0))
    # For how many steps a move may not be undone.
    tabu: int = _ranged(5, (0, 1000), (0, 20))
    # For how many steps the first try goes on without progress, and the growth of that per restart.
    restart_steps: int = _ranged(150, (1, 10**9), (20, 3000))
    restart_growth: float = _ranged(1.16, (1, 10), (1.0, 1.5))
    # How many insertions get a relaxed plan in one step.
    neighbours: int = _ranged(12, (1, MOST_NEIGHBOURS), (2, 60))
    # About how many microseconds of one step may go into updating reachability information.
    reachability: int = _ranged(250, (0, 10**6), (10, 3000))
    # Once there is a plan: the share of the work for tries that begin with an empty graph.
    fresh_share: float = _ranged(0.02, (0, 1), (0.001, 0.5))
    # Under "auto": the share of the work that goes to forward search at first; 0 is off.
    forward_share: float = _ranged(0.5, (0, 1), (0.05, 0.95))
    # The milliseconds that a first pass of forward search goes on without progress, and the
    # megabytes that forward search keeps once it only assists.
    forward_patience: float = _ranged(5.0, (0.01, 10**5), None)
    forward_memory: float = _ranged(128.0, (1, 10**6), None)
    # Each other search's share before any gain. Walkplan and forward search have 1 together, and 0
    # switches a search off.
    sequencing_share: float = _ranged(1.0, (0, 100), None)
    reselection_share: float = _ranged(1.0, (0, 100), None)
    routes_share: float = _ranged(1.0, (0, 100), None)
    linear_share: float = _ranged(1.0, (0, 100), None)
    # The greatest populations of sequencing: of priority lists, and of orders for tabu search.
    sequencing_lists: int = _ranged(320, (3, 10_000), None)
    sequencing_orders: int = _ranged(24, (3, 1000), None)
    # The least microseconds of sequencing, per action, that one choice of soft goals gets.
    reselection_work: int = _ranged(150, (1, 10**6), None)
    # A factor on the length of the first round of annealing over routes.
    routes_round: float = _ranged(1.0, (0.01, 1000), None)
    # By how many levels, at most, the linear search moves an action, besides to either end.
    linear_shift: int = _ranged(8, (0, 32), None)
    # The share of the search over shops, and a factor on the length of its first round.
    shop_share: float = _ranged(1.0, (0, 100), None)
    shop_round: float = _ranged(1.0, (0.01, 1000), None)
    # The share of the search that edits plans for their preferences.
    editing_share: float = _ranged(1.0, (0, 100), None)

    @property
    def searches_forward(self) -> bool:
        return self.search == "forward" or (self.search == "auto" and self.forward_share > 0)

    def __post_init__(self) -> None:
        if self.search not in get_args(Search):
            raise ValueError(f"search must be auto, walkplan or forward, not {self.search!r}")
        for setting in fields(self):
            if "legal" in setting.metadata:
                whole = setting.type is int
                _check(setting.name, getattr(self, setting.name), whole, *setting.metadata["legal"])


def _check(name: str, value: Any, whole: bool, low: float, high: float) -> None:
    is_number = isinstance(value, int if whole else int | float) and not isinstance(value, bool)
    if not is_number or not low <= value <= high:
        kind = "a whole number" if whole else "a number"
        raise ValueError(f"{name} must be {kind} from {low:g} to {high:g}, not {value!r}")
