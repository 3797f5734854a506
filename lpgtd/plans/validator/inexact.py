"""Numbers that carry a bound on their rounding, so that a comparison is as fair at any scale."""

from __future__ import annotations

PRECISION = 2e-14  # the share of its size by which a computed duration or amount may be off


class Inexact(float):
    """A value that is known to within `error`. A sum that is 0 to within its error is 0."""

    __slots__ = ("error",)
    error: float

    def __new__(cls, value: float, error: float = 0.0) -> Inexact:
        made = super().__new__(cls, value)
        made.error = error
        return made

    def __add__(self, other: float) -> Inexact:
        total, error = float(self) + float(other), self.error + error_of(other)
        return Inexact(0.0 if abs(total) <= error < float("inf") else total, error)

    def __mul__(self, other: float) -> Inexact:
        error = self.error * abs(other) + error_of(other) * abs(self)
        return Inexact(float(self) * float(other), error)

    def __truediv__(self, other: float) -> Inexact:
        return Inexact(float(self) / float(other), self.error / abs(other))

    def __neg__(self) -> Inexact:
        return Inexact(-float(self), self.error)

    __radd__, __rmul__ = __add__, __mul__


def error_of(value: float) -> float:
    return value.error if isinstance(value, Inexact) else 0.0


def as_printed(duration: float) -> float:
    """A duration with more than six decimals stands for one that no plan can print, like 10/3."""
    return duration if round(duration, 6) == duration else Inexact(duration, PRECISION * duration)
