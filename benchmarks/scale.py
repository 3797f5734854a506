"""How the time to the first plan, the time to validate it and the memory grow with a problem."""

import argparse
import tempfile
from pathlib import Path

from harness.idioms import Texts
from harness.sizes import FAMILIES
from harness.tools import program
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.planners.process import run
from lpgtd_ray.report.tables import Table, number

FILES = ("domain.pddl", "problem.pddl")
MEMORY_MB = 6000.0


def measure(texts: Texts, seconds: float) -> tuple[float, float, float] | None:
    """For whole processes: the seconds of planning and of validating, and the megabytes."""
    with tempfile.TemporaryDirectory() as name:
        folder, ours = Path(name), program("lpgtd-ray")
        for file, text in zip(FILES, texts, strict=True):
            (folder / file).write_text(text)
        options = ["--first", "--workers", "1", "--out", "plan", "--time-limit", str(seconds)]
        planned = run([ours, "plan", *FILES, *options], folder, 2 * seconds, MEMORY_MB)
        if planned.status:
            return None
        validated = run([ours, "validate", *FILES, "plan"], folder, 2 * seconds, MEMORY_MB)
        return None if validated.status else (planned.seconds, validated.seconds, planned.memory_mb)


def row(family: str, seconds: float) -> tuple[str, ...]:
    write, size = FAMILIES[family]
    small, large = (measure(write(each), seconds) for each in (size // 10, size))
    if small is None or large is None:
        return family, f"{size:,}", *["no plan"] * 3
    cells = (f"{number(b)} ({b / a:.1f}x)" for a, b in zip(small, large, strict=True))
    return family, f"{size:,}", *cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(FAMILIES), help=f"of {list(FAMILIES)}")
    parser.add_argument("--time-limit", type=float, default=30.0, metavar="S")
    options = parser.parse_args()
    rows = [row(family, options.time_limit) for family in options.families]
    header = ("family", "size", "first plan, s", "validation, s", "MB")
    print_tables([Table("Scale", header, rows, "In brackets: over a tenth of the size.")])


if __name__ == "__main__":
    with errors_reported():
        main()
