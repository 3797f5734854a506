"""The names under which a run writes its plans or its chart."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from lpgtd.files import real_path, same_file
from lpgtd_cli.outputs.contents import Content, as_chart, as_export, as_plan


class Names(NamedTuple):
    """`best` are the names of the best result. `series` is what stands around a plan's number."""

    flag: str
    stem: Path
    best: tuple[Path, ...]
    content: Callable[[Path], Content]
    series: tuple[str, str] | None = None

    def numbered(self, number: int) -> Path:
        assert self.series is not None
        return Path(f"{self.stem}{self.series[0]}{number}{self.series[1]}")

    def present(self) -> dict[int, Path]:
        """The numbered names that are in use, the highest first."""
        names = self.stem.parent.iterdir() if self.series else ()
        numbers = sorted(filter(None, map(self._number_in, names)), reverse=True)
        return {number: self.numbered(number) for number in numbers}

    def is_numbered(self, path: Path) -> bool:
        """Whether the path leads to one of the numbered names, even one that is not yet in use."""
        number = self._number_in(real_path(path))
        return number is not None and same_file(self.numbered(number), path)

    def _number_in(self, path: Path) -> int | None:
        if self.series is None:
            return None
        before, after = re.escape(self.stem.name + self.series[0]), re.escape(self.series[1])
        found = re.fullmatch(f"{before}([1-9][0-9]*){after}", path.name)
        return int(found[1]) if found else None


def plan_names(out: Path) -> Names:
    """FILE, FILE.1, FILE.2, ..."""
    return Names("--out", out, (out,), as_plan, (".", ""))


def chart_names(chart: Path) -> Names:
    return Names("--gantt", chart, (chart,), as_chart)


def export_names(out: Path) -> Names:
    return Names("--out", out, (out,), as_export)


def classic_names(out: str | None, problem: Path) -> Names:
    """X.SOL, X_1.SOL, X_2.SOL, ... and, if `-out X` is given, X: the names of all modes."""
    stem = Path(out or f"plan_{problem.name}")
    best = (stem, Path(f"{stem}.SOL"))
    return Names("-out", stem, best if out else best[1:], as_plan, ("_", ".SOL"))
