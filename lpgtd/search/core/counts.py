"""What each perturbation and each strategy of forward search has done."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple


class Counts(NamedTuple):
    tries: int = 0
    work: int = 0  # counted, in rough nanoseconds
    gains: int = 0  # the tries that gave a better plan than any before

    def plus(self, other: "Counts") -> "Counts":
        return Counts(self.tries + other.tries, self.work + other.work, self.gains + other.gains)


def total(tables: Iterable[Mapping[str, Counts]]) -> dict[str, Counts]:
    """The sums by name, without the names that were never tried."""
    sums: dict[str, Counts] = {}
    for table in tables:
        for name, counts in table.items():
            sums[name] = sums.get(name, Counts()).plus(counts)
    return {name: counts for name, counts in sums.items() if counts.tries}
