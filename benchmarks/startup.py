"""The two ends of the scale: a small problem as a whole process, and a very large one.

Set LPGTD_RAY to the command of an installed copy, since a checkout starts differently.
"""

import argparse
import statistics
from pathlib import Path

from harness.runs import run_job
from harness.tools import add_peers_option, program
from lpgtd.errors import PlannerError
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.planners.process import run
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.sweep.problems import ProblemFiles, find_problems
from lpgtd_ray.sweep.record import Job, Limits

EXAMPLE = Path(__file__).parents[1] / "examples" / "harbour" / "problem.pddl"
MEMORY_MB = 8192.0


def small(files: ProblemFiles, repeats: int) -> Table:
    plan = ["plan", str(Path(str(files.domain)).resolve()), str(files.problem.resolve()), "--first"]
    rows = []
    for words in ([*plan, "--workers", "1"], plan, ["--help"]):
        # One more run than is counted, to fill the file cache.
        command = [program("lpgtd-ray"), *words]
        runs = [run(command, Path.cwd(), 60, MEMORY_MB) for _ in range(repeats + 1)][1:]
        if failed := next((finished for finished in runs if finished.status), None):
            raise PlannerError(f"{' '.join(command)} failed: {failed.stderr}")
        seconds = [finished.seconds for finished in runs]
        figures = (number(pick(seconds), 3) for pick in (min, statistics.median, max))
        rows.append((" ".join(word for word in words if word not in plan[1:3]), *figures))
    note = f"Seconds for the whole process of {program('lpgtd-ray')}, {repeats} runs."
    return Table(str(files), ("command", "least", "median", "most"), rows, note)


def large(files: ProblemFiles, planners: list[str], seconds: float) -> Table:
    rows = []
    for planner in planners:
        ran = run_job(Job(files, None, 1, Limits(seconds, MEMORY_MB, 1), planner))
        times = ran.parse_seconds, ran.ground_seconds, ran.search_seconds, ran.total_seconds
        cells = ("-" if time is None else number(time) for time in times)
        rows.append((planner, ran.status, *cells, number(ran.memory_mb or 0, 0)))
    header = ("planner", "status", "parse", "ground", "search", "total", "peak MB")
    return Table(str(files), header, rows, "Seconds, to the first plan or the limit.", 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", default=EXAMPLE, metavar="PROBLEM")
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--large", metavar="PROBLEM")
    parser.add_argument("--planners", nargs="+", default=["ours", "lpg"], help="for --large")
    parser.add_argument("--time-limit", type=float, default=20.0, metavar="S", help="for --large")
    add_peers_option(parser)
    options = parser.parse_args()
    print_tables([small(find_problems([options.small])[0], options.repeats)])
    if options.large:
        files = find_problems([options.large])[0]
        print_tables([large(files, options.planners, options.time_limit)])


if __name__ == "__main__":
    with errors_reported():
        main()
