"""The forward search's queues and hash table, against naive Python."""

import heapq
import random

from lpgtd.search.core.heap import Heap
from lpgtd.search.forward.heuristics.agenda import Agenda
from lpgtd.search.forward.space.directory import Directory


def test_heap_pops_by_key_then_item():
    rng = random.Random(1)
    heap, expected = Heap(2000), []
    for _ in range(2000):
        if expected and rng.random() < 0.4:
            assert heap.pop() == heapq.heappop(expected)[1]
        else:
            entry = (rng.randrange(20) / 4, rng.randrange(1 << 40))
            assert heap.push(*entry)
            heapq.heappush(expected, entry)
    assert [heap.pop() for _ in range(heap.size)] == [item for _, item in sorted(expected)]


def test_full_heap_refuses_and_keeps_its_entries():
    heap = Heap(2)
    assert [heap.push(key, key) for key in (3, 2, 1)] == [True, True, False]
    assert [heap.pop(), heap.pop()] == [2, 3]


def test_directory_finds_every_entry_of_a_key_after_growing():
    rng = random.Random(2)
    keys = [rng.getrandbits(64) for _ in range(700)]
    added = [rng.choice(keys) for _ in range(3000)]
    directory = Directory(len(added))
    assert [directory.add(key) for key in added] == list(range(len(added)))
    assert directory.add(keys[0]) == -1
    for key in keys:
        found, entry = [], directory.find(key)
        while entry >= 0:
            found.append(entry)
            entry = directory.find_next(entry)
        assert found[::-1] == [k for k, other in enumerate(added) if other == key]
    directory.clear()
    assert directory.find(added[0]) == -1


def test_agenda_orders_small_costs_exactly_and_large_ones_within_a_percent():
    rng = random.Random(3)
    agenda, costs = Agenda(500), {}
    for _ in range(1500):
        fact = rng.randrange(500)
        costs[fact] = rng.randrange(1 << rng.choice([4, 8, 20, 59]))
        agenda.put(fact, costs[fact])
    popped = [agenda.pop() for _ in costs]
    assert sorted(popped) == sorted(costs)
    highest = 0
    for fact in popped:
        assert costs[fact] >= (highest if highest < 256 else 0.99 * highest)
        highest = max(highest, costs[fact])
