"""An open list whose entries are steps yet to be taken, so a state costs nothing until its turn."""

from typing import Any

import cython

from lpgtd.search.core.heap import Heap
from lpgtd.search.forward.space.cursor import Cursor
from lpgtd.search.forward.space.triggers import Triggers

if not cython.compiled:
    from lpgtd.bits import mix

EVERY = -1  # as an action: all successors of the node, one at a time
LOW = 0x7FFFFFFF
STRIDE = 2147483647  # a prime above any number of actions


class Frontier:
    """One entry can stand for EVERY successor of a node, of which there may be thousands."""

    def __init__(self, cursor: Cursor, triggers: Triggers, tried: Any, capacity: int) -> None:
        self.cursor = cursor
        self.tree = self.cursor.tree
        self.meter = self.cursor.meter
        self.triggers = triggers
        self.tried = tried
        self.heap = Heap(capacity)

    def clear(self, newest_first: bool) -> None:
        self.heap.clear()
        self.flip = LOW if newest_first else 0
        self.full = False
        self.turns = 0

    def size(self) -> int:
        return self.heap.size

    def push(self, key: float, node: int, action: int) -> None:
        if action == EVERY:
            self.tried[self.tree.slot[node]] = 0
        order = cython.cast(cython.longlong, node ^ self.flip)
        self.full |= not self.heap.push(key, order << 32 | action + 1)
        self.meter.spent += 40

    def advance(self) -> bool:
        """Moves the cursor by the best step. False if that cannot be taken after all."""
        item = self.heap.items[0]
        node = item >> 32 ^ self.flip
        action = (item & LOW) - 1
        self.cursor.visit(node)
        self.meter.spent += 100
        if action == EVERY:
            action = self._next_successor(node)
        else:
            self.heap.pop()
        return action >= 0 and self.cursor.advance(action)

    def _next_successor(self, node: int) -> int:
        """The node's actions in a random order, then -1. Frontiers share the order and `tried`."""
        count = self.triggers.collect()
        slot = self.tree.slot[node]
        turn = cython.cast(cython.longlong, self.tried[slot])
        if turn >= count:
            self.heap.pop()
            return -1
        self.tried[slot] += 1
        first = mix(self.tree.salt + node) >> 32
        action: int = self.triggers.actions[(first + turn * STRIDE) % count]
        return action
