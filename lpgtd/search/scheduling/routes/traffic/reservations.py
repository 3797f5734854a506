"""The table of who holds each cell when."""

import cython

from lpgtd.search.core import buffers

if not cython.compiled:
    from lpgtd.bits import FOREVER


class Reservations:
    """Gap k of a cell is the time before its reservation k. A place that is no cell has one."""

    def __init__(self, cells: int, width: int) -> None:
        self.width = width
        self.count = buffers.ints(cells)
        self.begin, self.end = buffers.ticks(cells, width), buffers.ticks(cells, width)
        self.holder = buffers.ints(cells, width)

    def gaps(self, cell: int) -> int:
        gaps: int = self.count[cell] + 1 if cell >= 0 else 1
        return gaps

    def opens(self, cell: int, gap: int) -> int:
        time: int = self.end[cell, gap - 1] if gap > 0 else 0
        return time

    def closes(self, cell: int, gap: int) -> int:
        time: int = self.begin[cell, gap] if cell >= 0 and gap < self.count[cell] else FOREVER
        return time

    def reserve(self, cell: int, begin: int, end: int, vehicle: int) -> bool:
        """False if the cell's row is full."""
        if cell < 0:
            return True
        k = self.count[cell]
        if k == self.width:
            return False
        self.count[cell] += 1
        while k > 0 and self.begin[cell, k - 1] > begin:
            self._put(cell, k, k - 1)
            k -= 1
        self.begin[cell, k], self.end[cell, k], self.holder[cell, k] = begin, end, vehicle
        return True

    def cancel(self, cell: int, vehicle: int) -> None:
        if cell < 0:
            return
        kept = 0
        for k in range(self.count[cell]):
            if self.holder[cell, k] != vehicle:
                self._put(cell, kept, k)
                kept += 1
        self.count[cell] = kept

    def _put(self, cell: int, k: int, source: int) -> None:
        self.begin[cell, k], self.end[cell, k] = self.begin[cell, source], self.end[cell, source]
        self.holder[cell, k] = self.holder[cell, source]
