import random

import numpy as np
import pytest

from lpgtd.search.core.profiles import Profiles

HORIZON = 400


def first_fit(free, checked, start, length, amount):
    def fits(time):
        later = (free[t] >= amount for t in range(time + 1, time + length) if checked[t])
        return free[time] >= amount and all(later)

    return next(time for time in range(start, HORIZON) if fits(time))


@pytest.mark.parametrize("lenient", [0, 1])
@pytest.mark.parametrize("seed", range(10))
def test_a_profile_agrees_with_a_table_of_every_instant(seed, lenient):
    chance = random.Random(seed)
    times, levels = [0, 9, 14, 30], [5, chance.randint(0, 4), 7, 5]
    profiles = Profiles(np.array([0, 4]), np.array(times), np.array(levels), [lenient], 40)
    loans = []
    for _ in range(60):
        free = np.repeat(levels, np.diff([*times, HORIZON]))
        checked = np.full(HORIZON, not lenient)
        for start, length, amount in loans:
            free[start : start + length] -= amount
            checked[start] = True
        wanted = chance.randint(0, 40), chance.randint(1, 8), chance.randint(1, 5)
        start = profiles.fit(0, *wanted)
        assert start == first_fit(free, checked, *wanted)
        if len(loans) < 30 and chance.random() < 0.8:
            loans.append((start, *wanted[1:]))
            profiles.take(0, *loans[-1], 0)
        else:
            del loans[chance.randint(0, len(loans)) :]
            profiles.rewind(len(loans))
