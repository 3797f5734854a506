"""The tables of a side-by-side run."""

from collections.abc import Iterator

import numpy as np

from harness.runs import REJECTED, UNJUDGED
from lpgtd.task import Floats
from lpgtd_ray.report.results import Indices, Results
from lpgtd_ray.report.scores import cost_ratio, geometric_mean
from lpgtd_ray.report.tables import Table, legend, number, score_tables

_MEASURABLE_SECONDS = 0.1  # LPG-td prints its times in hundredths
_SLOW_SECONDS = 1.0
_NAMES = {"lpg": "LPG-td", "before": "the earlier version"}  # of the planners that ratios refer to
_PEERS = ("lpg", "kairos", "enhsp")


def summary(results: Results) -> list[Table]:
    planners = sorted(range(len(results.settings)), key=lambda n: _order(results, n))
    tables = [
        legend(results, planners),
        *score_tables(results, "track", planners),
        score_tables(results, "domain", planners)[0],
        _either_peer(results),
        _search_time_ratios(results),
        _process_time_ratios(results),
        *(_metric_ratios(results, by, peer) for peer in _NAMES for by in ("track", "domain")),
        _quality_where_solved(results),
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
    peers = _named(results, *_PEERS)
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


def _against(results: Results, peer: str, *prefixes: str) -> Iterator[tuple[str, int, int]]:
    for base in _named(results, peer):
        for other in _named(results, *prefixes):
            yield f"{results.labels[other]} / {results.labels[base]}", other, base


def _median_seconds(results: Results, column: str) -> Floats:
    return results.median(np.where(results.solved, results.column(column), np.inf))


def _to_first_plan(results: Results) -> bool:
    return all(setting["solutions_limit"] == 1 for setting in results.settings)


def _search_time_ratios(results: Results) -> Table:
    seconds, ratios = _median_seconds(results, "search_seconds"), {}
    for name, ours, lpg in _against(results, "lpg", "ours") if _to_first_plan(results) else ():
        both = np.isfinite(seconds[:, [ours, lpg]]).all(axis=1)
        measurable = both & (seconds[:, lpg] >= _MEASURABLE_SECONDS)
        ratios[name] = seconds[:, ours] / np.where(measurable, seconds[:, lpg], np.nan)
    note = (
        "Geometric mean (problems) of the ratio of median search times, where both solve and "
        f"LPG-td searches for {_MEASURABLE_SECONDS} s or more."
    )
    return _ratios(results, "Search time", "track", ratios, note)


def _process_time_ratios(results: Results) -> Table:
    seconds, ratios = _median_seconds(results, "total_seconds"), {}
    for name, ours, old in _against(results, "before", "ours") if _to_first_plan(results) else ():
        both = np.isfinite(seconds[:, [ours, old]]).all(axis=1)
        slow = seconds[:, old] >= _SLOW_SECONDS
        for suffix, chosen in (("slow", slow), ("quick", ~slow)):
            divisors = np.where(both & chosen, seconds[:, old], np.nan)
            ratios[f"{name}, {suffix}"] = seconds[:, ours] / divisors
    note = f"Where both solve. A problem is slow if it took {_SLOW_SECONDS:g} s or more before."
    return _ratios(results, "Time as a whole process", "track", ratios, note)


def _metric_ratios(results: Results, by: str, peer: str) -> Table:
    costs, ratios = results.median_cost, {}
    for name, other, base in _against(results, peer, "ours", "kairos"):
        both = np.isfinite(costs[:, [other, base]]).all(axis=1)
        ratios[name] = np.full(len(costs), np.nan)
        ratios[name][both] = cost_ratio(costs[both, other], costs[both, base])
    note = (
        f"Geometric mean (problems) of the ratio of median metrics. Below 1 beats {_NAMES[peer]}."
    )
    return _ratios(results, f"Metric against {_NAMES[peer]}", by, ratios, note)


def _quality_where_solved(results: Results) -> Table:
    rows = []
    for peer in _named(results, *_PEERS):
        solved = np.isfinite(results.median_cost[:, peer])
        for ours in _named(results, "ours"):
            scores = np.nansum(results.quality[solved][:, [ours, peer]], axis=0)
            names = (results.labels[peer], results.labels[ours])
            rows.append((*names, str(solved.sum()), *map(number, scores)))
    header = ("peer", "ours", "problems", "our score", "its score")
    return Table("IPC quality on the problems that a peer solves", header, rows, text_columns=2)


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
        "another judge": "judged by",
    }
    rows = []
    for name, beginning in kinds.items():
        found = np.array([cause.startswith(beginning) for cause in causes])
        rows.append((name, *(str(np.sum(found & (results.setting == p))) for p in planners)))
    return Table("Faults", ("runs with", *(results.labels[p] for p in planners)), rows)
