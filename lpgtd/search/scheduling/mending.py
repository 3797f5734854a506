"""Makes a list of an old sequence: its activities keep order and modes, and the others join."""

import math
from collections.abc import Iterator

import numpy as np

from lpgtd.search.core.rounding import rounding
from lpgtd.search.scheduling.annealing import Annealer
from lpgtd.search.scheduling.decoding.decoder import Decoder
from lpgtd.search.scheduling.decoding.lists import ActivityList
from lpgtd.search.scheduling.decoding.plans import list_with, modes_in
from lpgtd.search.scheduling.model.plant import Plant
from lpgtd.task import Ints

INSERTION_WORK = 25_000_000  # for one activity; it limits the positions that are tried
MOST_MODES = 12  # with more, the decoder chooses
MOST_MISSING = 0.5  # of the leaders; with more, the old sequence is of no use
TRY_WORK = 4_000


class Mender:
    """Each missing leader in turn goes where the list costs least, the later ones being last."""

    def __init__(self, decoder: Decoder, annealer: Annealer, actions: Ints) -> None:
        self._decoder, self._annealer, self._plant = decoder, annealer, decoder.plant
        modes = modes_in(self._plant, actions)
        self._missing = [each for each in np.asarray(self._plant.leaders) if each not in modes]
        self.solution, self._trial = list_with(self._plant, modes), ActivityList(self._plant)
        before = decoder.work
        is_known = len(self._missing) <= MOST_MISSING * self._plant.size
        self.is_hopeful = is_known and decoder.decode(self.solution, math.inf)
        self._tries = max(INSERTION_WORK // (decoder.work - before + TRY_WORK), 1)
        self.work = 0  # besides the decoder's

    @property
    def is_done(self) -> bool:
        return not (self._missing and self.is_hopeful)

    def insert_next(self) -> None:
        leader, trial = self._missing.pop(0), self._trial
        base = ActivityList(self._plant)
        base.copy(self.solution)
        order = np.array(base.order)
        others, modes = order[order != leader], _modes_of(self._plant, leader)
        for position in self._positions(others, leader, self._tries // len(modes)):
            listed = np.insert(others, position, leader)
            for choice, mode in modes:
                trial.copy(base)
                np.asarray(trial.order)[:] = listed
                trial.set_mode(leader, choice, mode)
                self.work += TRY_WORK
                least = self._annealer.energy(self.solution)
                least -= rounding(least)
                is_decoded = self._decoder.decode(trial, least)
                if is_decoded and self._annealer.energy(trial) < least:
                    self.solution.copy(trial)

    def _positions(self, others: Ints, leader: int, most: int) -> Iterator[int]:
        before = self._plant.leaders_before(leader)
        first = int(np.flatnonzero(np.isin(others, before)).max(initial=-1)) + 1
        yield from np.unique(np.linspace(first, len(others), max(most, 2)).astype(int)).tolist()


def _modes_of(plant: Plant, activity: int) -> list[tuple[int, int]]:
    """Pairs of a choice and a mode in it."""
    modes = plant.modes_of(activity)
    return modes if len(modes) <= MOST_MODES else sorted({(choice, -1) for choice, _ in modes})
