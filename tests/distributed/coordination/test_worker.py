"""Real workers under the real coordinator, on the virtual clock of the simulation."""

from types import SimpleNamespace

import pytest

from lpgtd import Settings
from lpgtd.grounding import ground
from lpgtd.search.core.counts import Counts
from lpgtd_ray import Options, Portfolio
from lpgtd_ray.coordination.lineage import Lineage
from lpgtd_ray.coordination.messages import Assignment, Orders
from lpgtd_ray.coordination.worker import Worker
from simulation import Simulation
from support.problems.kernel_tasks import couriers
from support.problems.parents import job_shop

CROSSOVERS = {"relink", "splice"}


def replay(problem, seconds, **options):
    return Simulation(problem, ground(problem), Options(seconds, **options)).run()


def metrics(run):
    return [(seconds, plan.metric) for seconds, plan in run.trace]


@pytest.mark.parametrize("share", [True, False])
def test_a_team_hears_the_bound_only_if_it_shares_and_all_its_plans_are_valid(share):
    problem, portfolio = couriers(24), Portfolio([Settings(forward_share=0.0)])
    options = Options(0.12, workers=3, share=share, portfolio=portfolio)
    simulation = Simulation(problem, ground(problem), options)
    rejections = simulation.run().rejections
    heard = sum(state.bounds_received for state in simulation.coordinator.workers.values())
    assert (heard > 0, rejections) == (share, 0)


def test_a_simulation_ends_with_the_first_plan_that_is_good_enough():
    problem = couriers(24)
    whole = metrics(replay(problem, 0.2, workers=2))
    simulation = Simulation(problem, ground(problem), Options(0.2, workers=2))
    assert len(whole) > 1
    assert metrics(simulation.run(enough=whole[0][1])) == whole[:1]


def test_stale_workers_recombine_and_a_seed_fixes_the_whole_run(monkeypatch):
    monkeypatch.setattr(Lineage, "leads", lambda *_: False)  # all find the optimum at once
    run, again = (replay(job_shop(8, 8), 0.3, workers=8) for _ in range(2))
    assert run.counts.keys() & CROSSOVERS
    assert (metrics(run), run.counts, run.rejections) == (metrics(again), again.counts, 0)
    assert run.work == pytest.approx(8 * 0.3e9, rel=0.05)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_team_does_no_worse_than_one_worker_with_its_seed(seed):
    alone, team = (replay(job_shop(15, 10), 0.5, workers=n, seed=seed) for n in (1, 2))
    assert team.plan.metric <= alone.plan.metric + 0.1  # separations may differ


@pytest.mark.parametrize("is_anchor", [True, False])
def test_the_anchor_lends_its_plan_where_another_asks_for_parents(is_anchor, monkeypatch):
    monkeypatch.setattr(Lineage, "leads", lambda *_: False)
    terms = {"share": True, "patience": 0.01, "is_anchor": is_anchor}
    worker = Worker(ground(job_shop(8, 8)), Assignment(Settings(), 1, Orders(), **terms), "here")
    while (report := worker.report()).offspring is None:
        assert not worker.stop
        worker.work(0)
    assert report.stale is not is_anchor


def test_without_sharing_nobody_starts_over():
    run = replay(job_shop(8, 8), 0.3, workers=2, share=False)
    assert not run.counts.keys() & {"fresh start", "copy", *CROSSOVERS}


class Meter:
    """A search whose only move takes so much work for a try."""

    def __init__(self, work_per_try):
        self.work, self._work_per_try = 0, work_per_try
        self.own_plan = None

    def counts(self):
        return {"move": Counts(self.work // self._work_per_try, self.work)}


@pytest.mark.parametrize(
    ("last_gain", "work_per_try", "stale_after"),
    [(0, 1, 1000), (10_000, 1, 15_000), (0, 100, 40_099)],
    ids=["the patience", "a long rise", "slow moves"],
)
def test_when_a_plan_is_stale(last_gain, work_per_try, stale_after):
    search = Meter(work_per_try)
    lineage = Lineage(search, patience=1000)
    search.own_plan = SimpleNamespace(actions=range(10))
    search.work = last_gain
    lineage.note(5.0, bound=5.0)
    search.work = stale_after
    lineage.note(4.9999, bound=5.0)  # too small a gain
    assert not lineage.is_stale(bound=5.0)
    search.work += 1
    assert lineage.is_stale(bound=5.0)


def test_a_gain_counts_although_the_cost_is_a_date():
    search, date = Meter(1), 1.8e9
    lineage = Lineage(search, patience=1000)
    lineage.note(date + 60, bound=date + 60)
    search.work = 2000
    lineage.note(date + 59, bound=date + 60)
    assert not lineage.is_stale(bound=date + 59)


@pytest.mark.parametrize(
    ("bound_before", "bound_now", "leads"),
    [(6.0, 5.0, True), (5.0, 5.0, False), (6.0, 4.0, False)],
    ids=["it set the bound", "it only ties", "it was overtaken"],
)
def test_only_the_plan_that_set_the_bound_leads(bound_before, bound_now, leads):
    lineage = Lineage(Meter(1), patience=1000)
    lineage.note(5.0, bound_before)
    assert lineage.leads(bound_now) is leads
