"""The tuner on a simulated planner and clock, and once on the real planner."""

import math
import random
import shutil
from dataclasses import fields
from pathlib import Path

import pytest

from lpgtd.errors import InputError
from lpgtd.settings import Settings
from lpgtd_cli.tune import tune
from lpgtd_ray.config import read_config
from lpgtd_ray.sweep.pool import LocalPool, Prepared
from lpgtd_ray.sweep.problems import find_problems
from lpgtd_ray.sweep.record import Record
from lpgtd_ray.sweep.store import open_store
from lpgtd_ray.tune import bench, tuner
from lpgtd_ray.tune.space import search_space
from lpgtd_ray.tune.verdict import FIRST_SEED
from support.problems.sweep_samples import write_problems

KEPT_OUT = {"p2", "p4"}


class Simulation(LocalPool):
    """A run takes `seconds(job)` to a plan with `metric(job)`. It is also the tuner's clock."""

    def __init__(self, seconds, metric=lambda job: 1.0, interrupt_at=math.inf):
        super().__init__()
        self.seconds, self.metric, self.interrupt_at = seconds, metric, interrupt_at
        self.now, self.jobs = 0.0, []

    def monotonic(self):
        if self.now > self.interrupt_at:
            raise KeyboardInterrupt
        return self.now

    def _prepare(self, texts, limits, then):
        self._queue.append(lambda: then(Prepared(Record(), "a task")))

    def _search(self, jobs, prepared, then):
        self._queue.append(lambda: then([self._run(jobs[0])]))

    def _run(self, job):
        record, limits = Record("out_of_time", maximize=True), job.limits
        seconds = self.seconds(job) * random.Random(job.key).uniform(0.8, 1.25)
        if seconds <= limits.seconds:
            record.improve(seconds, self.metric(job), None, "")
        self.now += min(seconds, limits.seconds) if limits.solutions else limits.seconds
        self.jobs.append(job)
        return record


@pytest.fixture
def tuned(tmp_path, monkeypatch):
    problems = find_problems([write_problems(tmp_path / "lamps", 5)])

    def run(pool, budget=200, seconds=4, **request):
        for module in (bench, tuner):
            monkeypatch.setattr(module, "time", pool)
        request = tuner.Request(problems, budget, seconds=seconds, **request)
        with open_store(tmp_path / "state") as store:
            return tuner.Tuner(request, store).run(pool, 0.0, lambda left, text: None)

    return run


def likes_long_tabu(job):
    return 0.5 if job.settings.tabu > Settings().tabu + 3 else 2.0


def test_a_real_gain_is_found_and_measured_on_unseen_problems_and_seeds(tuned):
    pool = Simulation(likes_long_tabu)
    tuning = tuned(pool)
    assert tuning.settings[0].tabu > Settings().tabu + 3
    _, low, high = tuning.verdict.ratio
    assert 0.2 < low < high < 0.3
    assert all((job.problem.name in KEPT_OUT) == (job.seed >= FIRST_SEED) for job in pool.jobs)
    assert pool.now <= 200 + 4


def test_a_gain_that_does_not_carry_over_keeps_the_default(tuned):
    tuning = tuned(
        Simulation(lambda job: 2 if job.problem.name in KEPT_OUT else likes_long_tabu(job))
    )
    assert tuning.winners != tuning.settings == [Settings()]
    assert not tuning.verdict.real_gain


def test_losers_are_capped_and_dropped_early_and_hopeless_problems_skipped(tuned):
    def seconds(job):
        return 0.2 if job.settings == Settings() and job.problem.name != "p5" else math.inf

    pool = Simulation(seconds)
    tuning = tuned(pool, budget=250)
    assert (tuning.settings, tuning.verdict) == ([Settings()], None)
    challengers = [job for job in pool.jobs if job.settings != Settings()]
    instances = len(pool.jobs) - len(challengers)
    assert max(job.limits.seconds for job in challengers if job.problem.name != "p5") < 1
    assert len(challengers) / tuning.trials < instances / 2
    assert sum(job.problem.name == "p5" for job in challengers) <= 10


def test_quality_is_tuned_in_the_direction_of_the_metric(tuned):
    pool = Simulation(lambda job: 0.1, metric=lambda job: 100 + job.settings.tabu)
    tuning = tuned(pool, goal="quality", seconds=1, search="walkplan")
    (best,) = tuning.settings
    assert best.search == "walkplan"
    assert tuning.verdict.ratio[0] == pytest.approx((100 + Settings().tabu) / (100 + best.tabu))


def test_a_portfolio_has_members_for_different_problems(tuned):
    def seconds(job):
        wanted = "walkplan" if job.problem.name in ("p1", "p2") else "forward"
        return 0.2 if job.settings.search == wanted else 1.0

    tuning = tuned(Simulation(seconds), portfolio=2)
    assert {settings.search for settings in tuning.settings} == {"walkplan", "forward"}


def test_it_resumes_with_the_rest_of_its_budget(tuned):
    with pytest.raises(KeyboardInterrupt):
        tuned(Simulation(likes_long_tabu, interrupt_at=100))
    second, third = Simulation(likes_long_tabu), Simulation(likes_long_tabu)
    tuning = tuned(second)
    assert 90 < second.now < 110
    assert tuned(third).verdict.ratio == tuning.verdict.ratio
    assert third.jobs == []
    with pytest.raises(InputError, match="other problems or options"):
        tuned(third, goal="quality")


def test_a_fixed_setting_is_not_tuned_and_a_tuning_resumes_only_with_it(tuned):
    pool, fixed = Simulation(lambda job: 0.5 + job.settings.noise), {"tabu": 77, "neighbours": 3}
    first = tuned(pool, budget=60, fixed=fixed)
    tried = {job.settings for job in pool.jobs} | set(first.settings)
    assert len(tried) > 1 and {(each.tabu, each.neighbours) for each in tried} == {(77, 3)}
    assert tuned(pool, budget=60, fixed=dict(reversed(fixed.items()))).trials == first.trials
    for other in ({}, fixed | {"tabu": 78}):
        with pytest.raises(InputError, match="other problems or options"):
            tuned(pool, fixed=other)


def test_a_tuning_of_release_0_1_goes_on_within_its_own_ranges(tmp_path, monkeypatch):
    stored = Path(__file__).parents[2] / "promises" / "release_0_1"
    problems = find_problems([stored / "problems" / name for name in ("harbour", "bakery")])
    pool = Simulation(lambda job: 0.1)
    for module in (bench, tuner):
        monkeypatch.setattr(module, "time", pool)
    monkeypatch.setattr(tuner, "search_space", lambda fixed: {})
    with open_store(shutil.copytree(stored / "tuned.toml.tuning", tmp_path / "old")) as store:
        request = tuner.Request(problems, budget=12, seconds=1.0)
        tuning = tuner.Tuner(request, store).run(pool, 0.0, lambda left, text: None)
    assert tuning.trials > 27
    assert len({job.settings for job in pool.jobs}) > 2


def test_the_space_has_every_tunable_setting_and_only_legal_values():
    space = search_space()
    assert set(space) >= {f.name for f in fields(Settings) if f.metadata.get("tune")} | {"search"}
    for name in set(space) - {"search"}:
        for value in getattr(space[name], "choices", None) or (space[name].low, space[name].high):
            assert getattr(Settings(**{name: value}), name) == value


def test_the_command_writes_a_file_that_reads_back(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("lpgtd_cli.tune.STARTED", bench.time.monotonic())
    lamps, out = write_problems(tmp_path / "lamps", 3), tmp_path / "tuned.toml"
    tune([str(lamps)], 2.0, out, workers=1, quiet=True)
    assert len(read_config(out)) == 1
    assert f"{out} holds the" in capsys.readouterr().out
