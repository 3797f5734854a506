"""A priority queue of fixed capacity."""

from lpgtd.search.core import buffers

ENTRY_BYTES = 16


class Heap:
    """A binary heap. `items[0]` has the least key, and among equal keys it is the least item."""

    def __init__(self, capacity: int) -> None:
        self.size = 0
        self.keys = buffers.floats(capacity)
        self.items = buffers.ticks(capacity)

    def clear(self) -> None:
        self.size = 0

    def push(self, key: float, item: int) -> bool:
        """False if there is no room."""
        if self.size == len(self.keys):
            return False
        place = self.size
        self.size += 1
        while place > 0 and not self._precedes((place - 1) >> 1, key, item):
            parent = (place - 1) >> 1
            self._put(place, self.keys[parent], self.items[parent])
            place = parent
        self._put(place, key, item)
        return True

    def pop(self) -> int:
        first: int = self.items[0]
        self.size -= 1
        key = self.keys[self.size]
        item = self.items[self.size]
        place = 0
        while 2 * place + 1 < self.size:
            child = 2 * place + 1
            if self._precedes(child + 1, self.keys[child], self.items[child]):
                child += 1
            if not self._precedes(child, key, item):
                break
            self._put(place, self.keys[child], self.items[child])
            place = child
        self._put(place, key, item)
        return first

    def _precedes(self, place: int, key: float, item: int) -> bool:
        return bool(
            self.keys[place] < key or (self.keys[place] == key and self.items[place] < item)
        )

    def _put(self, place: int, key: float, item: int) -> None:
        self.keys[place] = key
        self.items[place] = item
