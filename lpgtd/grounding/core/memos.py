"""Dictionaries that fill themselves, so that `map` can look up a whole column at C speed."""

from collections.abc import Callable
from typing import Generic, TypeVar

from lpgtd import deadline

K = TypeVar("K")
V = TypeVar("V")


class Memo(dict[K, V], Generic[K, V]):
    def __init__(self, make: Callable[[K], V]) -> None:
        self._make = make

    def __missing__(self, key: K) -> V:
        if not len(self) % 256:
            deadline.check()
        value = self[key] = self._make(key)
        return value


class Interned(dict[K, int], Generic[K]):
    """Numbers things in the order in which they are first looked up."""

    def __init__(self, *first: K) -> None:
        super().__init__((thing, number) for number, thing in enumerate(first))
        self.things = list(first)

    def __missing__(self, thing: K) -> int:
        number = self[thing] = len(self.things)
        self.things.append(thing)
        return number

    def copy(self) -> "Interned[K]":
        other: Interned[K] = Interned()
        other.update(self)
        other.things += self.things
        return other
