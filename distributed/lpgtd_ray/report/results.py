"""Stored runs arranged by problem and setting."""

import hashlib
import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from lpgtd.errors import InputError
from lpgtd.task import Floats
from lpgtd_ray.assignments import unknown
from lpgtd_ray.report import scores
from lpgtd_ray.sweep.best import read_best
from lpgtd_ray.sweep.record import completed
from lpgtd_ray.sweep.store import SCHEMA, read_runs

Indices = NDArray[np.intp]

_PROBLEM = ("domain", "problem", "problem_hash")
_LIMITS = ("time_limit", "memory_limit_mb", "solutions_limit", "epsilon")
_SETTING = ("folder", "clock", "planner", "settings", *_LIMITS)


def load_runs(folders: Sequence[Path]) -> pa.Table:
    """The runs of all folders, without their plans, and with a list's `best` value if any.

    Folders that hold the same runs, say from before and after a change, are told apart by a
    `folder` column. Otherwise they are parts of one experiment, and the column is empty.
    """
    distinct = {folder.resolve(): folder for folder in folders}.values()
    columns = [name for name in SCHEMA.names if name != "plan"]
    tables = {str(folder): read_runs(_root(folder), columns) for folder in distinct}
    for folder, table in tables.items():
        if not table.num_rows:
            raise InputError(f"{folder}: no runs are stored here; name the --out of a sweep")
    runs = _with_all_settings(pa.concat_tables(tables.values()))
    repeated = len(tables) > 1 and len(runs["key"].unique()) < runs.num_rows
    names = [pa.repeat(name if repeated else "", len(table)) for name, table in tables.items()]
    best = {key: value for folder in distinct for key, value in read_best(_root(folder)).items()}
    listed = pa.array(map(best.get, runs["problem_hash"].to_pylist()), pa.float64())
    return runs.append_column("folder", pa.chunked_array(names)).append_column("best", listed)


def _with_all_settings(runs: pa.Table) -> pa.Table:
    """Makes the same settings read alike, whichever release stored them."""
    stored = runs["settings"].combine_chunks().dictionary_encode()
    texts = pa.array(map(completed, stored.dictionary.to_pylist())).take(stored.indices)
    return runs.set_column(runs.column_names.index("settings"), "settings", texts)


def _root(folder: Path) -> Path:
    return folder.parent if folder.name == "runs" and not (folder / "runs").is_dir() else folder


class Results:
    """Each run has a `problem` and a `setting` number. Runs that share both differ in seed.

    A setting here is all that may be compared: the planner, its settings and the limits. Matrices
    have a row per problem and a column per setting, with NaN where nothing was run.
    """

    def __init__(self, runs: pa.Table) -> None:
        self.runs = runs
        self.baseline: int | None = None  # the setting that the others are compared with
        self.pair: tuple[int, int] | None = None  # or else the only two that are
        self.problem, self.problems = _classes(runs, _PROBLEM)
        self.setting, self.settings = _classes(runs, _SETTING)
        self.clocks = [setting.get("clock") or "parsing" for setting in self.settings]
        for row in np.flatnonzero(runs["name"].is_valid()) if "name" in runs.column_names else ():
            self.settings[self.setting[row]]["name"] = runs["name"][row].as_py()
        self.descriptions = _describe(self.settings)
        short = all(len(text) <= 24 for text in self.descriptions)
        self.labels = self.descriptions if short else [f"S{n + 1}" for n in range(self.shape[1])]
        self._cell = self.problem * len(self.settings) + self.setting

        self.sign = np.where(self.column("maximize") == 1, -1.0, 1.0)
        self.cost = self.sign * self.column("metric")
        self.solved = ~np.isnan(self.column("first_plan_seconds"))
        self.seconds = np.where(self.solved, self.column("first_plan_seconds"), np.inf)
        self.best, self.worst = np.full((2, len(self.problems)), np.nan)
        np.fmin.at(self.best, self.problem, self.cost)
        np.fmax.at(self.worst, self.problem, self.cost)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.problems), len(self.settings)

    def column(self, name: str) -> Floats:
        """A number per run; NaN for a null."""
        return np.asarray(self.runs[name].cast(pa.float64(), safe=False).to_numpy())

    @cached_property
    def seeds(self) -> Indices:
        return np.bincount(self._cell, minlength=np.prod(self.shape)).reshape(self.shape)

    def mean(self, values: NDArray[Any]) -> Floats:
        """The matrix of means over seeds of a value per run."""
        sums = np.bincount(self._cell, values, self.seeds.size).reshape(self.shape)
        return np.where(self.seeds > 0, sums / np.maximum(self.seeds, 1), np.nan)

    def median(self, values: Floats) -> Floats:
        """The matrix of medians over seeds, leaving out NaN."""
        known = ~np.isnan(values)
        cell, values = self._cell[known], values[known]
        ordered = values[np.lexsort((values, cell))]
        cells, counts = np.unique(cell, return_counts=True)
        first = np.cumsum(counts) - counts
        medians = np.full(self.seeds.size, np.nan)
        medians[cells] = (ordered[first + (counts - 1) // 2] + ordered[first + counts // 2]) / 2
        return medians.reshape(self.shape)

    @cached_property
    def coverage(self) -> Floats:
        return self.mean(self.solved)

    @cached_property
    def agile(self) -> Floats:
        return self.mean(scores.agile(self.seconds, self.column("time_limit")))

    @cached_property
    def quality(self) -> Floats:
        problem = self.problem
        return self.mean(scores.quality(self.cost, self.best[problem], self.worst[problem]))

    @cached_property
    def median_seconds(self) -> Floats:
        """To the first plan; infinite unless most seeds found one."""
        return self.median(self.seconds)

    @cached_property
    def median_cost(self) -> Floats:
        """Over the seeds that found a plan."""
        return self.median(self.cost)

    @cached_property
    def names(self) -> list[str]:
        return [f"{problem['domain']}/{problem['problem']}" for problem in self.problems]

    @cached_property
    def signs(self) -> Floats:
        """By problem, the factor between metric and cost."""
        signs = np.ones(len(self.problems))
        np.minimum.at(signs, self.problem, self.sign)
        return signs

    @cached_property
    def listed(self) -> Floats:
        """By problem, the best known cost from a list; NaN if there is none."""
        metrics: Floats = np.array([problem.get("best") for problem in self.problems], float)
        return self.signs * metrics

    @cached_property
    def reference(self) -> Floats:
        """By problem, the listed cost, or else the best of these runs."""
        return np.where(np.isnan(self.listed), self.best, self.listed)

    @cached_property
    def gap(self) -> Floats:
        """How much worse than the reference the median cost is, as a share of it."""
        reference = self.reference[:, None]
        excess = self.median_cost - reference
        return np.where(excess == 0, 0.0, excess / np.where(reference, np.abs(reference), np.nan))

    @cached_property
    def ranking(self) -> list[int]:
        """The settings, best first: by coverage, then quality, then speed if they share a clock."""
        matrices = [self.agile] * (len(set(self.clocks)) == 1) + [self.quality, self.coverage]
        rows = self.common if self.common.any() else slice(None)
        means = [np.nanmean(matrix[rows], axis=0).round(9) for matrix in matrices]
        return [int(setting) for setting in np.lexsort(-np.array(means))]

    @cached_property
    def common(self) -> NDArray[np.bool_]:
        """By problem, whether every setting has run it."""
        return np.asarray((self.seeds > 0).all(axis=1))

    @property
    def two(self) -> list[int]:
        """The settings that a scatter plot shows."""
        first = [*(self.pair or ()), *([] if self.baseline is None else [self.baseline])]
        return list(dict.fromkeys([*first, *self.ranking]))[:2]

    def setting_named(self, name: str) -> int:
        """By its label or description. Raises ValueError."""
        for names in (self.labels, self.descriptions):
            if name in names:
                return names.index(name)
        raise ValueError(unknown("setting", name, self.descriptions))

    def groups(self, by: str) -> dict[str, Indices]:
        """The problems of each "domain" or "track"."""
        members: dict[str, list[int]] = {}
        for number, problem in enumerate(self.problems):
            members.setdefault(problem[by] or "-", []).append(number)
        return {name: np.array(members[name]) for name in sorted(members)}


def _classes(runs: pa.Table, columns: Sequence[str]) -> tuple[Indices, list[dict[str, Any]]]:
    """Numbers the runs that agree in `columns` alike, and gives a row of each class."""
    number = np.zeros(runs.num_rows, np.intp)
    for name in columns:
        if name in runs.column_names:
            codes = runs[name].combine_chunks().dictionary_encode("encode").indices.to_numpy()
            combined = number * (int(codes.max()) + 1) + codes
            _, first, number = np.unique(combined, return_index=True, return_inverse=True)
    return number, runs.take(first).to_pylist()


def _describe(settings: list[dict[str, Any]]) -> list[str]:
    """Names each setting by what sets it apart from the others of its name, or of its planner."""
    values = [_values(row) for row in settings]
    families = [(row["planner"], row.get("name")) for row in settings]
    seen: dict[tuple[Any, str], set[Any]] = {}
    for family, own in zip(families, values, strict=True):
        for name in set().union(*values):
            seen.setdefault((family, name), set()).add(own.get(name))
    several = len(set(families)) > 1
    descriptions = []
    for row, family, own in zip(settings, families, values, strict=True):
        words = [row.get("folder"), row.get("name") or (row["planner"] if several else None)]
        words += [_word(n, v) for n, v in own.items() if len(seen[family, n]) > 1]
        descriptions.append(" ".join(filter(None, words)) or row["planner"])
    return descriptions


def _values(row: dict[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = json.loads(row["settings"])
    if "command" in values:
        values["command"] = hashlib.sha256(row["settings"].encode()).hexdigest()[:6]
    elif values:
        values = {**values, "workers": values.get("workers", 1), "share": values.get("share", True)}
    return values | {name: row.get(name) for name in (*_LIMITS, "clock")}


def _word(name: str, value: Any) -> str:
    if value is None:
        return f"{name}=none"
    return f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
