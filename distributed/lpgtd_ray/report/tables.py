"""The tables of a report, as plain text cells that the terminal and the page both show."""

import itertools
import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lpgtd.task import Floats
from lpgtd_ray.report.results import Results
from lpgtd_ray.report.scores import cost_ratio, geometric_mean, wilcoxon

SIGNIFICANCE = 0.001  # the paper's confidence level of 99.9%
_ALL_PAIRS_UP_TO = 5  # settings; with more, the best is compared with each of the others
_CAUSES = 12
_SEARCHES, _RUNS_FOR_SEARCHES = 3, 1000  # of a setting; of more runs, an even sample
_SETTINGS_BY_PROBLEM = 8


@dataclass(frozen=True)
class Table:
    """The first `text_columns` columns hold words, and the others numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1


def number(value: float, digits: int = 2) -> str:
    return f"{value:,.{digits}f}" if math.isfinite(value) else "-"


def report_tables(results: Results, most_settings: int | None = None) -> list[Table]:
    """All tables that have something to say, for the best `most_settings` settings."""
    shown = results.ranking[:most_settings]
    shown += [setting for setting in results.two if setting not in shown and most_settings]
    tables = [
        legend(results, shown),
        totals(results, shown),
        *score_tables(results, "domain", shown),
        gaps(results, shown),
        against_baseline(results, shown),
        costs_against_baseline(results, shown),
        *significance_tables(results, shown),
        searches(results, shown),
        failures(results),
    ]
    return [table for table in tables if table.rows]


def legend(results: Results, shown: list[int]) -> Table:
    rows = [(results.labels[setting], results.descriptions[setting]) for setting in sorted(shown)]
    return Table("Settings", ("setting", "is"), [r for r in rows if r[0] != r[1]], text_columns=2)


def totals(results: Results, shown: list[int]) -> Table:
    common = np.isfinite(results.median_seconds[:, shown]).all(axis=1)
    counted = results.common if results.common.any() else np.ones(results.shape[0], np.bool_)
    rows = [
        (
            results.labels[setting],
            number(results.seeds[:, setting].sum(), 0),
            number((results.seeds[:, setting] > 0).sum(), 0),
            number(np.nansum(results.coverage[counted, setting]), 1),
            number(np.nansum(results.agile[counted, setting])),
            number(np.nansum(results.quality[counted, setting])),
            number(geometric_mean(results.median_seconds[common, setting]), 3),
        )
        for setting in shown
    ]
    note = (
        "A problem counts at most 1: the mean over its seeds. First plan: the geometric mean of "
        f"median seconds on the problems that all these settings solve ({common.sum()})."
    )
    if not results.common.all():
        note += (
            f" Scores count only the {results.common.sum()} problems that all settings ran."
            if results.common.any()
            else " No problem was run by all settings, so their scores do not compare."
        )
    if len(set(results.clocks)) > 1:
        early = ", ".join(results.labels[s] for s in shown if results.clocks[s] == "process")
        note += (
            f" Times do not compare: those of {early} count from the start of the process, and the"
            " others from parsing. So they do not rank, and are not tested against each other."
        )
    if len(shown) < len(results.settings):
        note += f" These are the best {len(shown)} of {len(results.settings)}; --html shows all."
    header = ("setting", "runs", "problems", "solved", "agile", "quality", "first plan")
    return Table("Totals", header, rows, note)


def score_tables(results: Results, by: str, shown: list[int]) -> list[Table]:
    """Coverage and both IPC scores, with a row per "domain" or "track"."""
    groups = [*results.groups(by).items(), ("all", np.arange(len(results.problems)))]
    header = (by, "problems", *(results.labels[setting] for setting in shown))

    def table(title: str, matrix: Floats, digits: int) -> Table:
        rows = [
            (name, str(len(members)), *(number(_sum(matrix[members, s]), digits) for s in shown))
            for name, members in groups
        ]
        return Table(f"{title} by {by}", header, rows)

    return [
        table("Coverage", results.coverage, 0 if results.seeds.max() == 1 else 1),
        table("IPC agile score", results.agile, 2),
        table("IPC quality score", results.quality, 2),
    ]


def _sum(values: Floats) -> float:
    return math.nan if np.isnan(values).all() else float(np.nansum(values))


def gaps(results: Results, shown: list[int]) -> Table:
    """It has rows only if a list gave best values."""

    def cell(values: Floats) -> str:
        known = values[~np.isnan(values)]
        text = _percent(known.mean()) if len(known) else "-"
        return _counted(text, len(known), len(values))

    rows = []
    for name, members in [*results.groups("domain").items(), ("all", np.arange(results.shape[0]))]:
        if len(listed := members[~np.isnan(results.listed[members])]):
            rows.append((name, str(len(listed)), *(cell(results.gap[listed, s]) for s in shown)))
    header = ("domain", "problems", *(results.labels[setting] for setting in shown))
    note = "The mean over problems of the median's gap; in brackets how many, if not all have one."
    return Table("Gap to the best known by domain", header, rows, note)


def _counted(text: str, known: int, problems: int) -> str:
    """A mean, with the number of its problems if those are not all."""
    return f"{text} ({known})" if 0 < known < problems else text


def _rivals(results: Results, shown: list[int]) -> list[int]:
    """The settings to compare with the baseline; none without one."""
    return [each for each in shown if results.baseline not in (None, each)]


def _where_both_solve(matrix: Floats, setting: int, base: int) -> Floats:
    """The two settings' values, as two rows."""
    pairs = matrix[:, [setting, base]]
    return pairs[np.isfinite(pairs).all(axis=1)].T


def against_baseline(results: Results, shown: list[int]) -> Table:
    rows, base = [], results.baseline or 0
    for setting in _rivals(results, shown):
        times = _where_both_solve(results.median_seconds, setting, base)
        costs = _where_both_solve(results.median_cost, setting, base)
        is_alike = results.clocks[setting] == results.clocks[base]
        time = geometric_mean(times[0] / times[1]) if is_alike else math.nan
        cost = geometric_mean(cost_ratio(*costs))
        rows.append((results.labels[setting], str(len(costs[0])), number(time, 3), number(cost, 3)))
    note = f"Geometric means of ratios to {results.labels[base]}; below 1 is better."
    return Table(
        "Against the baseline", ("setting", "both solve", "first plan", "cost"), rows, note
    )


def costs_against_baseline(results: Results, shown: list[int]) -> Table:
    """By domain."""
    base, others = results.baseline or 0, _rivals(results, shown)

    def cell(costs: Floats, setting: int) -> str:
        ratios = cost_ratio(*_where_both_solve(costs, setting, base))
        return _counted(number(geometric_mean(ratios), 3), len(ratios), len(costs))

    rows = [
        (name, str(len(members)), *(cell(results.median_cost[members], s) for s in others))
        for name, members in results.groups("domain").items()
        if others
    ]
    header = ("domain", "problems", *(results.labels[setting] for setting in others))
    note = "Geometric means where both solve; in brackets on how many problems, if not on all."
    return Table("Cost over the baseline by domain", header, rows, note)


def searches(results: Results, shown: list[int]) -> Table:
    """The moves that had most of each setting's work."""
    rows = []
    texts = results.runs["searches"].to_pylist() if "searches" in results.runs.column_names else []
    for setting in shown if texts else ():
        own = np.flatnonzero(results.setting == setting)
        work, gains = Counter[str](), Counter[str]()
        for run in own[:: 1 + len(own) // _RUNS_FOR_SEARCHES]:
            for name, counts in json.loads(texts[run] or "{}").items():
                work[name] += counts["work"]
                gains[name] += counts["gains"]
        for name, amount in work.most_common(_SEARCHES):
            shares = (amount / max(work.total(), 1), gains[name] / max(gains.total(), 1))
            rows.append((results.labels[setting], name, *map(_percent, shares)))
    return Table("Searches", ("setting", "move", "work", "gains"), rows, text_columns=2)


def by_problem(results: Results) -> Table:
    shown = results.ranking[:_SETTINGS_BY_PROBLEM]
    rows = []
    for problem, name in enumerate(results.names):
        sign = results.signs[problem]
        source = "runs" if np.isnan(results.listed[problem]) else "list"
        cells = [name, source, _metric(sign * results.reference[problem])]
        for setting in shown:
            cells.append(_metric(sign * results.median_cost[problem, setting]))
            cells.append(_percent(results.gap[problem, setting]))
            cells.append(number(results.median_seconds[problem, setting], 3))
        rows.append(cells)
    columns = (
        f"{what} {results.labels[s]}" for s in shown for what in ("metric", "gap", "seconds")
    )
    note = "Medians over seeds: the metric, its gap to the best, and the time to the first plan."
    note += f" The best {len(shown)} settings." * (len(shown) < len(results.settings))
    return Table("By problem", ("problem", "best from", "best", *columns), rows, note, 2)


def _metric(value: float) -> str:
    return number(value + 0.0, 3).rstrip("0").rstrip(".")


def _percent(share: float) -> str:
    return f"{round(100 * share, 1) + 0.0:,.1f}%" if math.isfinite(share) else "-"


def significance_tables(results: Results, shown: list[int]) -> list[Table]:
    """The paper's two Wilcoxon analyses (4.1), on each problem's median over its seeds."""
    pairs = list(itertools.combinations(shown, 2))
    pairs = pairs if len(shown) <= _ALL_PAIRS_UP_TO else pairs[: len(shown) - 1]
    if (base := results.baseline) is not None:
        pairs = [(setting, base) for setting in shown if setting != base]
    pairs = [results.pair] if results.pair else pairs
    header = ("A", "B", "better", "problems", "A wins", "B wins", "z", "p")

    def table(title: str, matrix: Floats, over: str, pairs: list[tuple[int, int]]) -> Table:
        rows = [_comparison(results.labels, matrix, *pair) for pair in pairs]
        note = f"Over the problems {over}. One side is called better at p < {SIGNIFICANCE}."
        return Table(f"Wilcoxon test: {title}", header, rows, note, text_columns=3)

    alike = [(a, b) for a, b in pairs if results.clocks[a] == results.clocks[b]]
    either = "that both ran and one or both solved, with infinite time for no plan"
    return [
        table("time to the first plan", results.median_seconds, either, alike),
        table("plan quality", results.median_cost, "that both solved", pairs),
    ]


def _comparison(labels: list[str], matrix: Floats, a: int, b: int) -> tuple[str, ...]:
    test = wilcoxon(matrix[:, a], matrix[:, b])
    better = "-" if test.p >= SIGNIFICANCE else "A" if test.z < 0 else "B"
    p = "<0.0001" if test.p < 0.0001 else number(test.p, 4)
    counts = map(str, (test.pairs, test.lower, test.higher))
    return (labels[a], labels[b], better, *counts, number(abs(test.z)), p)


def failures(results: Results) -> Table:
    """Why runs ended without a plan, or badly after one."""
    runs = results.runs.select(["status", "cause", "domain", "problem"])
    runs = runs.filter(~results.solved | np.asarray(runs["cause"].is_valid()))
    wanted = [([], "count_all"), ("domain", "first"), ("problem", "first")]
    found = runs.group_by(["status", "cause"], use_threads=False).aggregate(wanted)
    rows = [
        (
            row["status"],
            (row["cause"] or "").partition("\n")[0][:200],
            f"{row['domain_first']}/{row['problem_first']}",
            number(row["count_all"], 0),
        )
        for row in found.sort_by([("count_all", "descending")]).slice(0, _CAUSES).to_pylist()
    ]
    note = f"The {_CAUSES} most frequent of {len(found)} causes." if len(found) > _CAUSES else ""
    return Table("Failures", ("status", "cause", "for example", "runs"), rows, note, 3)
