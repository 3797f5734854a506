"""Each search's real time over its counted work, which sets its share of the turns.

One worker searches each problem, and the CPU time of every turn is booked to the search that took
it. The ratios of the searches should lie within a factor of two of each other.
"""

import argparse
import pkgutil
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from importlib import import_module
from typing import Any

from harness.selection import add_problem_options, selected
from harness.teams import load
from lpgtd import search as searches
from lpgtd.grounding import ground
from lpgtd.search.control.searcher import Searcher
from lpgtd.task import Task
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.report.scores import geometric_mean
from lpgtd_ray.report.tables import Table, number

LEAST_NANOSECONDS = 50_000_000  # a search with less real time has done little but set itself up


def timed(run: Callable[[int], Any], name: str, spent: Counter[str]) -> Callable[[int], Any]:
    def turn(work: int) -> Any:
        began = time.thread_time_ns()
        found = run(work)
        spent[name] += time.thread_time_ns() - began
        return found

    return turn


def ratios(task: Task, seconds: float) -> dict[str, float]:
    """By search, after so many seconds of CPU time."""
    searcher, spent = Searcher(task), Counter[str]()
    for name, search in searcher.searches.items():
        search.run = timed(search.run, name, spent)  # type: ignore[method-assign, assignment]
    end = time.thread_time() + seconds
    while time.thread_time() < end and not searcher.stopped:
        searcher.run(0)
    busy = (name for name, real in spent.items() if real >= LEAST_NANOSECONDS)
    return {name: spent[name] / max(searcher.searches[name].work, 1) for name in busy}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_problem_options(parser)
    parser.add_argument("--time-limit", type=float, default=2.0, metavar="S")
    options = parser.parse_args()
    for module in pkgutil.walk_packages(searches.__path__, "lpgtd.search."):
        import_module(module.name)  # or the first problem to need a search would pay for that
    by_search: dict[str, dict[str, float]] = defaultdict(dict)
    problems = selected(options)
    for files in problems:
        problem = load(files)
        task = ground(problem, free_durations=problem.continuous)
        for name, ratio in ratios(task, options.time_limit).items():
            by_search[name][str(files)] = ratio
    columns = list(by_search.values())
    rows = [
        (name, *(number(column[name]) if name in column else "" for column in columns))
        for name in dict.fromkeys(map(str, problems))
    ]
    for label, statistic in (("least", min), ("mean", geometric_mean), ("greatest", max)):
        rows.append((label, *(number(statistic(list(column.values()))) for column in columns)))
    print_tables([Table("Real time over counted work", ("problem", *by_search), rows)])


if __name__ == "__main__":
    with errors_reported():
        main()
