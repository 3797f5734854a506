"""Explicit random state, so that a seed fixes the whole search."""

import cython

if not cython.compiled:
    from lpgtd.bits import golden, mix, on_log_scale


class Chance:
    """SplitMix64."""

    def __init__(self, seed: int) -> None:
        self.state = mix(seed % 2**64)

    def draw(self) -> int:
        self.state += golden()
        return mix(self.state)

    def below(self, limit: int) -> int:
        return ((self.draw() >> 32) * limit) >> 32

    def uniform(self) -> float:
        """A number strictly between 0 and 1."""
        return ((self.draw() >> 12) + 0.5) / 4503599627370496.0

    def log_uniform(self, low: float, high: float) -> float:
        return on_log_scale(self.uniform(), low, high)
