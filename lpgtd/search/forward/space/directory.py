"""A hash table that numbers its keys, so that their data can lie in plain arrays."""

from lpgtd.search.core import buffers

ENTRY_BYTES = 20


class Directory:
    """Entries count from 0. Keys are well-mixed hashes, and may repeat."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.keys = buffers.words(capacity)
        self.earlier = buffers.ints(capacity)
        self.latest = buffers.ints(2 * capacity + 256)
        self.clear()

    def clear(self) -> None:
        self.size = 0
        self._spread(255)

    def add(self, key: int) -> int:
        """A new entry for the key, or -1 if there is no room."""
        if self.size == self.capacity:
            return -1
        if self.size == self.mask + 1:
            self._spread(2 * self.mask + 1)
        self.keys[self.size] = key
        self._link(self.size)
        self.size += 1
        return self.size - 1

    def find(self, key: int) -> int:
        """The key's newest entry, or -1."""
        return self._match(self.latest[key & self.mask], key)

    def find_next(self, entry: int) -> int:
        """The next older entry with the same key, or -1."""
        return self._match(self.earlier[entry], self.keys[entry])

    def _match(self, entry: int, key: int) -> int:
        while entry >= 0 and self.keys[entry] != key:
            entry = self.earlier[entry]
        return entry

    def _link(self, entry: int) -> None:
        bucket = self.keys[entry] & self.mask
        self.earlier[entry] = self.latest[bucket]
        self.latest[bucket] = entry

    def _spread(self, mask: int) -> None:
        self.mask: int = mask
        for bucket in range(mask + 1):
            self.latest[bucket] = -1
        for entry in range(self.size):
            self._link(entry)
