"""SIMULATION: how long a bound takes to reach 1,000 workers.

The real driver, coordinator and validator get the traffic of simulated workers: heartbeats, the
plans of a recorded real search, and with each of those a burst of plans that came too late. The
relay's real post groups the orders by node, and the simulation ends where it would call its actors.
Those calls are timed apart, on a real Ray: one for each node, then one for each worker on the last.
"""

import argparse
import heapq
import math
import pickle
import random
import time
from collections import deque
from types import SimpleNamespace

import numpy as np

from harness.selection import add_problem_options, selected
from harness.teams import load
from lpgtd import Problem
from lpgtd.grounding import ground
from lpgtd.search.control.searcher import Searcher
from lpgtd.solution import Solution
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray import Options
from lpgtd_ray.cluster.nodes import Node
from lpgtd_ray.cluster.session import ray_session
from lpgtd_ray.coordination.messages import Orders, Report
from lpgtd_ray.relay.post import Member, Post
from lpgtd_ray.relay.protocol import Command, Hire, News, Reported, Tell
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.run.driver import Driver

HEARTBEAT_SECONDS = 1.0  # more often than real workers of so large a team
LATE_PLANS = 50
WARM_UP_SECONDS = 2.0
ROUNDS = 20


class SimulatedLink:
    """Stands in for the relay. Messages are pickled both ways, as they would be."""

    address = failure = None

    def __init__(
        self, workers: int, per_node: int, plans: list[Solution], plans_per_second: float
    ) -> None:
        self.cpus = self.cores = workers
        self._mail = Post()
        self._members = {worker: self._member(worker, per_node) for worker in range(workers)}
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
            self._mail.add(*pickle.loads(pickle.dumps(command)))
            self._mail.deliver(self._members)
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

    def _member(self, worker: int, per_node: int) -> Member:
        def tell(orders: bytes, neighbours: list[str]) -> None:
            told = [worker, *map(int, neighbours)]
            self._bounds[told] = np.minimum(self._bounds[told], pickle.loads(orders).bound)

        node = Node(str(worker // per_node), "simulated", per_node)
        handle = SimpleNamespace(tell=SimpleNamespace(remote=tell))
        return Member(worker, node, str(worker), handle, heard=1.0)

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


def simulate(problem: Problem, plans: list[Solution], options: argparse.Namespace) -> list[float]:
    workers, rate = options.workers, options.rate
    link = SimulatedLink(workers, options.per_node, plans, rate)

    class SimulatedDriver(Driver):
        def _open_link(self):
            return link

    seconds = WARM_UP_SECONDS + 2 * len(plans) / rate + 3
    deque(SimulatedDriver(Options(seconds, workers=workers)).plans(problem), maxlen=0)
    return link.latencies


def fan_out(orders: bytes, nodes: int, per_node: int) -> list[float]:
    """Two actors stand in for all. Each node gets two calls: its explorers' orders differ."""
    with ray_session(cpus=2):
        import ray

        from lpgtd_ray.relay.actor import pass_on
        from lpgtd_ray.relay.fleet import ACTOR_OPTIONS

        @ray.remote(**ACTOR_OPTIONS)
        class Sink:
            told = 0.0

            def tell(self, orders: bytes, neighbours: tuple[str, ...] = ()) -> None:
                self.told = time.monotonic()
                pass_on(orders, neighbours)

            def last_told(self) -> float:
                return self.told

        sinks, seconds = [Sink.options(name=name).remote() for name in "ab"], []
        for _ in range(ROUNDS + 1):
            began = time.monotonic()
            calls = [sinks[call % 2].tell.remote(orders) for call in range(2 * nodes - 1)]
            ray.get([*calls, sinks[0].tell.remote(orders, ("b",) * (per_node - 1))])
            time.sleep(0.3)
            seconds.append(max(ray.get([sink.last_told.remote() for sink in sinks])) - began)
    return seconds[1:]  # the first round waits for the actors to start


def row(name: str, seconds: list[float]) -> tuple[str, ...]:
    figures = np.percentile(seconds or [np.nan], [50, 95, 100])
    return (name, str(len(seconds)), *(number(1000 * figure, 1) for figure in figures))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    parser.add_argument("--workers", type=int, default=1000, metavar="N")
    parser.add_argument("--per-node", type=int, default=32, metavar="N", help="workers")
    parser.add_argument("--record", type=float, default=5.0, metavar="S", help="of real search")
    parser.add_argument("--rate", type=float, default=5.0, metavar="N", help="plans a second")
    options = parser.parse_args()
    rows, plans = [], []
    for files in selected(options):
        problem = load(files)
        plans = recorded_plans(problem, options.record)
        rows.append(row(str(files), simulate(problem, plans, options)))
    if plans:
        nodes = math.ceil(options.workers / options.per_node)
        orders = Orders(plans[-1].cost)
        calls = fan_out(pickle.dumps(orders), nodes, options.per_node)
        rows.append(row(f"then real Ray calls to {nodes} nodes of {options.per_node}", calls))
    title = f"SIMULATION: milliseconds from a plan to its bound at all {options.workers:,} workers"
    print_tables([Table(title, ("", "samples", "median", "95%", "most"), rows)])


if __name__ == "__main__":
    with errors_reported():
        main()
