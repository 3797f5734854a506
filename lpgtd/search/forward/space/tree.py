"""The search tree."""

import numpy as np

from lpgtd.search.core import buffers
from lpgtd.search.core.states import States
from lpgtd.search.core.view import TaskView
from lpgtd.task import Ints

NODE_BYTES = 41
NODES_PER_STATE = 4


def bytes_per_state(task: TaskView) -> int:
    return 8 * (task.words + max(task.fluents, 1)) + NODES_PER_STATE * NODE_BYTES


class Tree:
    """A node is an action after its parent. Only nodes that will be expanded save their state."""

    def __init__(self, task: TaskView, slots: int) -> None:
        self.task = task
        self.slots = slots
        self.salt = 0
        self.capacity = NODES_PER_STATE * slots
        self.parent = buffers.ints(self.capacity)
        self.action = buffers.ints(self.capacity)
        self.depth = buffers.ints(self.capacity)
        self.duration = buffers.ticks(self.capacity)
        self.longest = buffers.ticks(self.capacity)
        self.cost = buffers.floats(self.capacity)
        self.unsettled = buffers.flags(self.capacity)
        self.slot = buffers.ints(self.capacity)
        self.facts = buffers.words(slots, task.words)
        self.values = buffers.floats(slots, max(task.fluents, 1))
        self.clear()

    def clear(self) -> None:
        """Leaves only the root."""
        self.size = self.kept = 1
        self.saved = 0
        self.full = False

    def add(self, parent: int, action: int, duration: int, longest: int) -> int:
        """The new node. The caller makes sure that there is room."""
        node = self.size
        self.size += 1
        self.parent[node] = parent
        self.action[node] = action
        self.depth[node] = self.depth[parent] + 1
        self.duration[node] = duration
        self.longest[node] = longest
        self.unsettled[node] = False
        self.cost[node] = self.cost[parent] + self.task.cost[action]
        return node

    def save(self, node: int, states: States, row: int) -> bool:
        """Stores the state of the newest node. False if there is no room."""
        if self.saved == self.slots:
            self.full = True
            return False
        slot = self.saved
        self.saved += 1
        self.slot[node] = slot
        self.kept = self.size
        for w in range(self.task.words):
            self.facts[slot, w] = states.facts[row, w]
        for fluent in range(self.task.fluents):
            self.values[slot, fluent] = states.values[row, fluent]
        return True

    def load(self, node: int, states: States, row: int) -> None:
        slot = self.slot[node]
        for w in range(self.task.words):
            states.facts[row, w] = self.facts[slot, w]
        for fluent in range(self.task.fluents):
            states.values[row, fluent] = self.values[slot, fluent]

    def actions_to(self, node: int) -> Ints:
        actions = []
        while node > 0:
            actions.append(self.action[node])
            node = self.parent[node]
        return np.array(actions[::-1], np.int32)
