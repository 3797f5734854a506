"""Large complete maps lose most of their moves in a partial Task."""

import numpy as np
import pytest

from lpgtd.grounding.partial import maps
from support.problems.routing import idiom_problem

PLACES = 81


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(maps, "MANY_MOVES", 20_000)
    monkeypatch.setattr(maps, "KEPT_MOVES", 15_000)


def shortest(problem):
    length = np.where(np.eye(PLACES), 0.0, np.inf)
    for (origin, target), value in problem.values["way"].items():
        length[int(origin[1:]), int(target[1:])] = value
    for via in range(PLACES):
        length = np.minimum(length, length[:, via, None] + length[via])
    return length + np.eye(PLACES)


def test_a_thin_map_keeps_trips_nearly_as_short(small_limits):
    problem = idiom_problem("stock", 1, PLACES - 1)
    thin = maps.with_thin_maps(problem, 0)
    assert thin.values["way"].items() <= problem.values["way"].items()
    assert len(thin.values["way"]) < len(problem.values["way"]) / 3
    stretch = shortest(thin) / shortest(problem)
    assert stretch.mean() < 1.02 and stretch.max() < 1.25
    assert (stretch[0] == 1).all() and (stretch[:, 0] == 1).all()


def test_moves_that_serve_keep_the_near_places_and_the_depot(small_limits):
    kept = maps.with_thin_maps(idiom_problem("visits", 1, PLACES - 1), 0).values["way"]
    assert len(kept) < PLACES**2 / 2
    assert all(("p0", f"p{k}") in kept and (f"p{k}", "p0") in kept for k in range(1, PLACES))


def test_a_higher_level_or_a_small_map_is_left_whole(small_limits):
    assert maps.with_thin_maps(idiom_problem("stock", 1, PLACES - 1), 1) is None
    assert maps.with_thin_maps(idiom_problem("stock", 1), 0) is None


def test_the_moves_of_a_plan_under_repair_stay(small_limits):
    problem = idiom_problem("stock", 1, PLACES - 1)
    thin = maps.with_thin_maps(problem, 0).values["way"]
    lost = min(problem.values["way"].keys() - thin.keys())
    van = problem.objects["van"][0]
    kept = maps.with_thin_maps(problem, 0, [("drive", (van, *lost))]).values["way"]
    assert kept == thin | {lost: problem.values["way"][lost]}
