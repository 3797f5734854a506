"""SIMULATION: how long a bound takes to reach 1,000 workers.

The real driver, coordinator and validator get the traffic of simulated workers: heartbeats, the
plans of a recorded real search, and with each of those a burst of plans that came too late. The
simulation ends where the relay would call its actors. Those calls are timed apart, on a real Ray.
"""

import argparse
import heapq
import pickle
import random
import time
from collections import deque

import numpy as np

from harness.selection import add_problem_options, selected
from harness.teams import load
from lpgtd import Problem
from lpgtd.grounding import ground
from lpgtd.search.searcher import Searcher
from lpgtd.solution import Solution
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray import Options
from lpgtd_ray.driver import Driver
from lpgtd_ray.messages import Orders, Report
from lpgtd_ray.relay.protocol import Command, Hire, News, Reported, Tell
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.session import ray_session

HEARTBEAT_SECONDS = 1.0  # more often than real workers of so large a team
LATE_PLANS = 50
WARM_UP_SECONDS = 2.0


class SimulatedLink:
    """Stands in for the relay. Messages are pickled both ways, as they would be."""

    address = failure = None

    def __init__(self, workers: int, plans: list[Solution], plans_per_second: float) -> None:
        self.cpus = workers
        self.latencies: list[float] = []
        self._rng = random.Random(1)
        self._traffic: list[tuple[float, int, bytes, bool]] = []  # when, from, report, recurring
        self._bounds = np.full(workers, np.inf)
        self._unheard: deque[tuple[float, float]] = deque()  # when found, cost
        self._plans, self._gap = plans, 1 / plans_per_second

    def send(self, command: Command) -> None:
        if isinstance(command, Hire):
            self._bounds[command.worker] = command.assignment.orders.bound
            self._post(time.monotonic() + self._rng.random(), command.worker, recurring=True)
            if command.worker == 0:  # the driver has its first plan, and leaves the search to us
                self._schedule_plans()
        elif isinstance(command, Tell):
            workers, orders = pickle.loads(pickle.dumps(command))
            self._bounds[workers] = np.minimum(self._bounds[workers], orders.bound)
            while self._unheard and self._bounds.max() <= self._unheard[0][1]:
                self.latencies.append(time.monotonic() - self._unheard.popleft()[0])

    def receive(self, timeout: float) -> list[News]:
        time.sleep(max(0, min(timeout, self._traffic[0][0] - time.monotonic())))
        news: list[News] = []
        while self._traffic[0][0] <= time.monotonic():
            when, worker, report, recurring = heapq.heappop(self._traffic)
            news.append(Reported(worker, pickle.loads(report)))
            if recurring:
                heapq.heappush(self._traffic, (when + HEARTBEAT_SECONDS, worker, report, True))
        return news

    def _schedule_plans(self) -> None:
        self._post(0.0, 0)
        when = time.monotonic() + WARM_UP_SECONDS
        for beaten, plan in zip(self._plans, self._plans[1:], strict=False):
            when += self._rng.expovariate(1 / self._gap)
            self._unheard.append((when, plan.cost))
            for report in (plan, *[beaten] * LATE_PLANS):
                self._post(when, self._rng.randrange(1, self.cpus), report)

    def _post(
        self, when: float, worker: int, plan: Solution | None = None, recurring: bool = False
    ) -> None:
        report = pickle.dumps(Report(worker + 1, "simulated", 1000, 1, solution=plan))
        heapq.heappush(self._traffic, (when, worker, report, recurring))


def recorded_plans(problem: Problem, seconds: float) -> list[Solution]:
    """From the seed that the driver has too, so both begin with the same plan."""
    searcher, plans = Searcher(ground(problem)), []
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline and not searcher.stopped:
        plans += filter(None, [searcher.run(0.05)])
    return plans


def simulate(problem: Problem, plans: list[Solution], workers: int, rate: float) -> list[float]:
    link = SimulatedLink(workers, plans, rate)

    class SimulatedDriver(Driver):
        def _open_link(self):
            return link

    seconds = WARM_UP_SECONDS + 2 * len(plans) / rate + 3
    deque(SimulatedDriver(Options(seconds, workers=workers)).plans(problem), maxlen=0)
    return link.latencies


def fan_out(orders: bytes, calls: int) -> list[float]:
    """Seconds until so many calls have run, on two actors that share our cores."""
    with ray_session(cpus=2):
        import ray

        from lpgtd_ray.relay.fleet import ACTOR_OPTIONS

        @ray.remote(**ACTOR_OPTIONS)
        class Sink:
            def tell(self, orders: bytes) -> None:
                pass

        sinks, seconds = [Sink.remote(), Sink.remote()], []
        for _ in range(11):
            began = time.monotonic()
            ray.get([sinks[call % 2].tell.remote(orders) for call in range(calls)])
            seconds.append(time.monotonic() - began)
    return seconds[1:]  # the first round waits for the actors to start


def row(name: str, seconds: list[float]) -> tuple[str, ...]:
    figures = np.percentile(seconds or [np.nan], [50, 95, 100])
    return (name, str(len(seconds)), *(number(1000 * figure, 1) for figure in figures))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    parser.add_argument("--workers", type=int, default=1000, metavar="N")
    parser.add_argument("--record", type=float, default=5.0, metavar="S", help="of real search")
    parser.add_argument("--rate", type=float, default=5.0, metavar="N", help="plans a second")
    options = parser.parse_args()
    rows, plans = [], []
    for files in selected(options):
        problem = load(files)
        plans = recorded_plans(problem, options.record)
        rows.append(row(str(files), simulate(problem, plans, options.workers, options.rate)))
    if plans:
        calls = fan_out(pickle.dumps(Orders(plans[-1].cost, plans[-1])), options.workers)
        rows.append(row(f"then {options.workers:,} real Ray calls", calls))
    title = f"SIMULATION: milliseconds from a plan to its bound at all {options.workers:,} workers"
    print_tables([Table(title, ("", "samples", "median", "95%", "most"), rows)])


if __name__ == "__main__":
    with errors_reported():
        main()
