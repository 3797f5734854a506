"""When two costs count as equal."""


def rounding(cost: float) -> float:
    """Costs that differ by no more than this are the same. It stays below a separation."""
    return min(1e-9 * (1 + abs(cost)), max(5e-7, 2.2e-16 * abs(cost)))
