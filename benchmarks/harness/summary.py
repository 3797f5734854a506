"""The tables of a side-by-side run."""

from collections.abc import Iterator

import numpy as np

from harness.runs import REJECTED, UNJUDGED
from lpgtd.task import Floats
from lpgtd_ray.report.results import Indices, Results
from lpgtd_ray.report.scores import cost_ratio, geometric_mean
from lpgtd_ray.report.tables import Table, legend, number, score_tables

_MEASURABLE_SECONDS = 0.1  # LPG-td prints its times in hundredths


def summary(results: Results) -> list[Table]:
    planners = sorted(range(len(results.settings)), key=lambda n: _order(results, n))
    tables = [
        legend(results, planners),
        *score_tables(results, "track", planners),
        _either_peer(results),
        _search_time_ratios(results),
        _metric_ratios(results, "track"),
        _metric_ratios(results, "domain"),
        *_resources(results, planners),
        _faults(results, planners),
    ]
    return [table for table in tables if table.rows and len(table.header) > 1]


def _order(results: Results, setting: int) -> tuple[bool, str]:
    name = results.settings[setting]["planner"]
    return not name.startswith("ours"), name


def _named(results: Results, *prefixes: str) -> list[int]:
    return [n for n, row in enumerate(results.settings) if row["planner"].startswith(prefixes)]


def _groups(results: Results, by: str = "track") -> list[tuple[str, Indices]]:
    return [*results.groups(by).items(), ("all", np.arange(len(results.problems)))]


def _either_peer(results: Results) -> Table:
    peers = _named(results, "lpg", "kairos")
    solved = np.nan_to_num(results.coverage[:, peers]).max(axis=1, initial=0)
    rows = [(name, number(solved[members].sum(), 1)) for name, members in _groups(results)]
    return Table("Coverage of the peers together", ("track", "any peer"), rows * (len(peers) > 1))


def _ratios(results: Results, title: str, by: str, ratios: dict[str, Floats], note: str) -> Table:
    """Geometric means of ratios per problem, of which NaN are left out."""

    def cell(values: Floats) -> str:
        values = values[~np.isnan(values)]
        return f"{number(geometric_mean(values), 3)} ({len(values)})"

    rows = [(name, *(cell(r[own]) for r in ratios.values())) for name, own in _groups(results, by)]
    return Table(f"{title} by {by}", (by, *ratios), rows, note)


def _against_lpg(results: Results, *prefixes: str) -> Iterator[tuple[str, int, int]]:
    for lpg in _named(results, "lpg"):
        for other in _named(results, *prefixes):
            yield f"{results.labels[other]} / {results.labels[lpg]}", other, lpg


def _search_time_ratios(results: Results) -> Table:
    seconds = results.median(np.where(results.solved, results.column("search_seconds"), np.inf))
    to_first_plan = all(setting["solutions_limit"] == 1 for setting in results.settings)
    ratios = {}
    for name, ours, lpg in _against_lpg(results, "ours") if to_first_plan else ():
        both = np.isfinite(seconds[:, [ours, lpg]]).all(axis=1)
        measurable = both & (seconds[:, lpg] >= _MEASURABLE_SECONDS)
        ratios[name] = seconds[:, ours] / np.where(measurable, seconds[:, lpg], np.nan)
    note = (
        "Geometric mean (problems) of the ratio of median search times, where both solve and "
        f"LPG-td searches for {_MEASURABLE_SECONDS} s or more."
    )
    return _ratios(results, "Search time", "track", ratios, note)


def _metric_ratios(results: Results, by: str) -> Table:
    costs, ratios = results.median_cost, {}
    for name, other, lpg in _against_lpg(results, "ours", "kairos"):
        both = np.isfinite(costs[:, [other, lpg]]).all(axis=1)
        ratios[name] = np.full(len(costs), np.nan)
        ratios[name][both] = cost_ratio(costs[both, other], costs[both, lpg])
    note = "Geometric mean (problems) of the ratio of median metrics. Below 1 beats LPG-td."
    return _ratios(results, "Metric against LPG-td", by, ratios, note)


def _resources(results: Results, planners: list[int]) -> list[Table]:
    searched = results.column("search_seconds")
    rates = results.column("steps") / np.where(searched >= _MEASURABLE_SECONDS, searched, np.nan)
    memory = results.column("memory_mb")
    header = ("track", *(results.labels[planner] for planner in planners))
    speeds, peaks = [], []
    for name, members in _groups(results):
        runs = [np.isin(results.problem, members) & (results.setting == p) for p in planners]
        speeds.append((name, *(number(geometric_mean(rates[r & (rates > 0)]), 0) for r in runs)))
        peaks.append((name, *(_median_and_most(memory[r]) for r in runs)))
    note = (
        f"Geometric mean over the runs that report {_MEASURABLE_SECONDS} s of search or more. "
        "A step is a move of local search, or an expansion of forward search."
    )
    return [
        Table("Steps per second by track", header, speeds, note),
        Table("Peak memory by track", header, peaks, "Megabytes: the median run / the largest."),
    ]


def _median_and_most(values: Floats) -> str:
    return f"{np.median(values):.0f} / {values.max():.0f}" if len(values) else "-"


def _faults(results: Results, planners: list[int]) -> Table:
    causes = [cause or "" for cause in results.runs["cause"].to_pylist()]
    kinds = {
        "a rejected plan": REJECTED,
        "a plan without a verdict": UNJUDGED,
        "a crash": "crashed",
        "Kairos as judge": "judged by",
    }
    rows = []
    for name, beginning in kinds.items():
        found = np.array([cause.startswith(beginning) for cause in causes])
        rows.append((name, *(str(np.sum(found & (results.setting == p))) for p in planners)))
    return Table("Faults", ("runs with", *(results.labels[p] for p in planners)), rows)
