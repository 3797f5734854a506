"""Which runs a report is about."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np
import pyarrow as pa

from lpgtd_ray.assignments import unknown
from lpgtd_ray.report.results import Results

COLUMNS = ("setting", "planner", "track", "domain", "problem", "seed", "search", "noise", "tabu")


def filtered(runs: pa.Table, filters: Sequence[str]) -> pa.Table:
    """Each is like `domain=depots*,rovers*`, or has `!=`. Raises ValueError."""
    kept = np.ones(runs.num_rows, np.bool_)
    for text in filters:
        name, equals, patterns = text.partition("=")
        column = name.removesuffix("!").strip()
        if not equals:
            raise ValueError(f"expected COLUMN=PATTERN, not {text!r}")
        if column not in COLUMNS:
            raise ValueError(unknown("column", column, COLUMNS))
        values, wanted = _values(runs, column), [each.strip() for each in patterns.split(",")]
        fits = {value: any(fnmatchcase(value, each) for each in wanted) for value in set(values)}
        kept &= np.array([fits[value] for value in values]) != name.endswith("!")
    if not kept.any():
        raise ValueError("no run passes")
    return runs.filter(kept)


def _values(runs: pa.Table, column: str) -> list[str]:
    if column == "setting":
        results = Results(runs)
        return [results.descriptions[setting] for setting in results.setting]
    return [f"{v:g}" if isinstance(v, float) else str(v) for v in runs[column].to_pylist()]
