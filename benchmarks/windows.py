"""The paper's experiment 4.2: Rovers and ZenoTravel with 1 to 10,000 windows for each literal."""

import argparse
import math
import re
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.judge import plain
from harness.planners import PLANNERS
from harness.runs import add_run_options, rows_of, staged
from lpgtd.errors import InputError
from lpgtd.pddl import load
from lpgtd.pddl.model import Problem
from lpgtd.pddl.text import read_text
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.planners.process import run
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.record import Job, Limits

COUNTS = {"I": [1, 10], "II": [1, 10, 100, 1000, 10_000]}
REFERENCE_SECONDS = 2.0  # for the plan of LPG-td whose makespan method I divides


@dataclass(frozen=True)
class Variant:
    """How a domain gets windows: one action needs `predicate` of a place over all its duration."""

    predicate: str
    place_type: str
    edits: tuple[tuple[str, str], ...]  # of the domain, as patterns and their replacements
    longest: Callable[[Problem], float]  # that action's longest duration


def _longest_refuel(problem: Problem) -> float:
    rates = problem.values["refuel-rate"]
    return max(capacity / rates[plane] for plane, capacity in problem.values["capacity"].items())


VARIANTS = {
    "rovers-time": Variant(
        "in_sun",
        "waypoint",
        ((r"at start (\(in_sun \?w\))", r"over all \1"),),
        lambda problem: 80 / min(problem.values["recharge-rate"].values()),
    ),
    "zenotravel-time": Variant(
        "open-station",
        "city",
        (
            (r"\(:predicates", r"\g<0> (open-station ?c - city)"),
            (r"(?s)action refuel.*?:condition \(and", r"\g<0> (over all (open-station ?c))"),
        ),
        _longest_refuel,
    ),
}


def timed_domain(text: str, variant: Variant) -> str:
    text = plain(text)
    for pattern, replacement in (
        (":requirements", r"\g<0> :timed-initial-literals"),
        *variant.edits,
    ):
        text, found = re.subn(pattern, replacement, text, count=1)
        if not found:
            raise InputError(f"this is not the competition's domain: it lacks {pattern}")
    return text


def timed_problem(text: str, atoms: list[str], count: int, width: float) -> str:
    """The atoms hold in the odd ones of `2 * count - 1` intervals, and never after those."""
    text = plain(text)
    for atom in atoms:
        text = text.replace(atom, "")
    literals = [
        f"(at {edge * width:.4f} {f'(not {atom})' if edge % 2 else atom})" if edge else atom
        for atom in atoms
        for edge in range(2 * count)
    ]
    return text.replace("(:init", "\n".join(["(:init", *literals, ""]), 1)


def reference_makespan(source: ProblemFiles) -> float:
    """The shortest among LPG-td's plans."""
    job = Job(source, None, 1, Limits(REFERENCE_SECONDS), "lpg")
    with staged(source) as folder:
        said = run(PLANNERS["lpg"].command(job), folder, REFERENCE_SECONDS, 4096).stdout
    makespans = re.findall(r"^Duration:\s*([\d.]+)", said, re.MULTILINE)
    if not makespans:
        raise InputError(f"{source}: method I needs a plan from LPG-td, which found none in time")
    return min(map(float, makespans))


def generate(source: ProblemFiles, method: str, counts: list[int], out: Path) -> list[ProblemFiles]:
    """The problem as it is and with each count. Files that exist are kept, for resuming."""
    variant, folder = VARIANTS[source.domain_name], out / f"{source.domain_name}-{method}"
    folder.mkdir(parents=True, exist_ok=True)
    domain = folder / "domain.pddl"
    domain.write_text(timed_domain(read_text(str(source.domain)), variant))
    paths = {count: folder / f"{source.name}-{count}.pddl" for count in counts}
    if missing := [count for count, path in paths.items() if not path.exists()]:
        problem = load(str(source.domain), source.problem)
        atoms = [f"({variant.predicate} {place})" for place in problem.objects[variant.place_type]]
        makespan = reference_makespan(source) if method == "I" else None
        longest = math.ceil(100 * variant.longest(problem) + 1) / 100  # with room for epsilon
        for count in missing:
            width = makespan / (2 * count - 1) if makespan else longest
            paths[count].write_text(timed_problem(read_text(source.problem), atoms, count, width))
    return [source, *(ProblemFiles(path, domain) for path in paths.values())]


def cells(runs: list[dict[str, Any]]) -> Iterator[str]:
    """Median seconds and megabytes, or how the runs failed."""
    seconds = statistics.median(r["total_seconds"] if r["plan"] else math.inf for r in runs)
    failure = next((r["status"] for r in runs if r["status"] != "solved"), None)
    yield failure if failure and (math.isinf(seconds) or failure == "invalid") else number(seconds)
    yield number(statistics.median(r["memory_mb"] for r in runs), 0)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ipc", type=Path, help=f"the folder that has {' and '.join(VARIANTS)}")
    add_run_options(parser, ["ours", "lpg"])
    parser.add_argument("--problems", nargs="+", default=["p01", "p05"])
    parser.add_argument("--methods", nargs="+", choices=COUNTS, default=list(COUNTS))
    parser.add_argument("--windows", nargs="+", type=int, help=f"default: {COUNTS}")
    parser.add_argument("--seeds", type=int, default=1, help="the paper takes the median of 5")
    parser.add_argument("--time-limit", type=float, default=20.0, metavar="S")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    sources = [
        ProblemFiles(options.ipc / domain / f"{name}.pddl", options.ipc / domain / "domain.pddl")
        for domain in VARIANTS
        for name in options.problems
    ]
    generated = [
        generate(source, method, options.windows or COUNTS[method], options.out / "problems")
        for source in sources
        for method in options.methods
    ]
    problems = list(dict.fromkeys(problem for series in generated for problem in series))
    limits, seeds = Limits(options.time_limit, options.memory_limit, 1), options.seeds
    jobs = [
        Job(problem, None, seed + 1, limits, planner)
        for problem in problems
        for planner in options.planners
        for seed in range(seeds)
    ]
    runs, rows = iter(rows_of(jobs, options)), []
    for problem in problems:
        measured = [c for _ in options.planners for c in cells([next(runs) for _ in range(seeds)])]
        rows.append((str(problem), number(problem.problem.stat().st_size / 1e6, 3), *measured))
    header = [f"{planner} {unit}" for planner in options.planners for unit in ("s", "MB")]
    note = (
        "DOMAIN-METHOD/PROBLEM-WINDOWS. The whole process, to the first plan; medians over seeds."
    )
    print_tables([Table("Time windows", ("problem", "file MB", *header), rows, note)])


if __name__ == "__main__":
    with errors_reported():
        main()
