"""A solution at the level of tasks: the stops of all routes in one sequence."""

from lpgtd.search.core import buffers


class Itinerary:
    def __init__(self, capacity: int) -> None:
        self.size = self.closing_style = 0
        self.capacity = capacity
        self.stop = buffers.ints(capacity)
        self.style = buffers.ints(capacity)
        self.partner = buffers.ints(capacity)
        self.twin = buffers.ints(capacity)
        self.time = buffers.ticks(capacity)
        self.tag = buffers.ints(capacity)

    def clear(self) -> None:
        self.size = self.closing_style = 0

    def insert(self, position: int, stop: int, style: int, time: int, tag: int) -> bool:
        """False if there is no room."""
        if self.size == self.capacity:
            return False
        for later in range(self.size, position, -1):
            self.put(later, self, later - 1)
        self.stop[position] = stop
        self.style[position] = style
        self.partner[position] = -1
        self.twin[position] = 0
        self.time[position] = time
        self.tag[position] = tag
        self.size += 1
        return True

    def put(self, position: int, source: "Itinerary", entry: int) -> None:
        self.stop[position] = source.stop[entry]
        self.style[position] = source.style[entry]
        self.partner[position] = source.partner[entry]
        self.twin[position] = source.twin[entry]
        self.time[position] = source.time[entry]
        self.tag[position] = source.tag[entry]

    def copy(self, source: "Itinerary") -> None:
        self.size = source.size
        self.closing_style = source.closing_style
        for entry in range(source.size):
            self.put(entry, source, entry)

    def find(self, tag: int) -> int:
        """The position of the entry with this tag, or the size."""
        for entry in range(self.size):
            if self.tag[entry] == tag:
                return entry
        return self.size

    def shared(self, other: "Itinerary") -> int:
        """How many entries the two begin with alike."""
        for entry in range(min(self.size, other.size)):
            if self.stop[entry] != other.stop[entry] or self.style[entry] != other.style[entry]:
                return entry
            if self.partner[entry] != other.partner[entry]:
                return entry
        return min(self.size, other.size)
