"""Gives every figure of docs/benchmarks.md but the simulation's. Its sweeps resume.

A section writes its problems to OUT/SECTION/problems, sweeps them, and prints the report.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import second_opinion
import suites
from lpgtd_cli.exits import errors_reported
from lpgtd_cli.tables import print_tables
from lpgtd_ray.planners.command import PLANNER
from lpgtd_ray.report.tables import Table, number
from lpgtd_ray.sweep.store import read_runs
from specialist import SEPARATION, SOLVERS

HERE = Path(__file__).resolve().parent
PEERS = ("lpg-td", "kairos")
TEN_SECONDS = "--time-limit 10 --memory-limit 4096"


class Section(NamedTuple):
    suite: Callable[[Path], Iterator[suites.Entry]]
    sweep: str  # its flags
    peers: Sequence[str] = ()
    teams: Sequence[int] = (1,)  # a sweep for each, so that runs of one size fill the cores


SECTIONS = {
    "shops": Section(suites.shops, TEN_SECONDS, ["cp-sat"]),
    "plants": Section(suites.plants, TEN_SECONDS, ["cp-sat"]),
    "routes": Section(suites.routes, TEN_SECONDS, ["pyvrp"]),
    "idioms": Section(suites.ways_of_writing, TEN_SECONDS),
    "first-plans": Section(suites.standard, f"{TEN_SECONDS} --first", PEERS),
    "quality": Section(suites.quality, "--time-limit 5 --memory-limit 4096", PEERS),
    "size": Section(suites.large, "--time-limit 60 --memory-limit 6000 --first"),
    "teams": Section(suites.teams, "--time-limit 20 --seed 31 --seeds 3", teams=(1, 2)),
}
OTHERS = ("repair", "val")
JUDGED_BY_VAL = ("shops", "routes", "first-plans")


def python(*arguments: object) -> None:
    if status := subprocess.run([sys.executable, *map(str, arguments)]).returncode:
        raise SystemExit(status)


def planner_table(name: str, data: Path) -> str:
    if name not in SOLVERS:
        return f'[[planners]]\nrecipe = "{name}"\n'
    command = ["{python}", str(HERE / "specialist.py"), name, str(data.resolve())]
    words = json.dumps([*command, "{problem}", "{plan}", "{seconds}", "{seed}"], ensure_ascii=False)
    return f'[[planners]]\nname = "{name}"\ncommand = {words}\ntolerance = {SEPARATION}\n'


def sweep_and_report(section: Section, data: Path, folder: Path, workers: int) -> None:
    listed = suites.write(section.suite(data), folder / "problems")
    tables = [planner_table(name, listed.with_name("data")) for name in section.peers]
    settings = folder / "planners.toml"
    text = "\n".join(["version = 1", f'[[settings]]\nname = "{PLANNER}"', *tables])
    settings.write_text(text + "\n", encoding="utf-8")
    ours = ("-m", "lpgtd_cli.main")
    flags = ("--config", settings, "--workers", workers, *section.sweep.split())
    for team in section.teams:
        python(*ours, "sweep", listed, "--out", folder, "--teams", team, *flags)
    python(*ours, "report", folder, *(["--baseline", PLANNER] if section.peers else []))


def size_table(folder: Path) -> Table:
    runs = read_runs(folder, ["domain", "problem", "first_plan_seconds", "memory_mb"]).to_pylist()
    rows = [
        (
            run["domain"],
            run["problem"],
            number(run["first_plan_seconds"] or float("nan"), 1),
            number(run["memory_mb"], 0),
        )
        for run in sorted(runs, key=lambda run: (run["domain"], int(run["problem"])))
    ]
    return Table("First plans by size", ("family", "size", "seconds", "MB"), rows)


def val_table(out: Path) -> Table:
    rows = [
        (name, verdict, ", ".join(domains) * (verdict != second_opinion.VALID), str(total))
        for name in JUDGED_BY_VAL
        if (listed := out / name / "problems" / "problems.tsv").exists()
        for verdict, domains in second_opinion.verdicts(listed, out / name).items()
        if (total := domains.total())
    ]
    return Table("VAL on our plans", ("section", "verdict", "in", "plans"), rows, text_columns=3)


def run(name: str, data: Path, out: Path, workers: int) -> None:
    print(f"\n# {name}", flush=True)
    if name == "repair":
        listed = suites.write(suites.running(data), out / name / "problems")
        python(HERE / "repair.py", listed, "--jobs", workers, "--out", out / name)
    elif name == "val":
        print_tables([val_table(out)])
    else:
        sweep_and_report(SECTIONS[name], data, out / name, workers)
    if name == "size":
        print_tables([size_table(out / name)])


def main() -> None:
    parser, names = argparse.ArgumentParser(description=__doc__), [*SECTIONS, *OTHERS]
    add = parser.add_argument
    add("data", type=Path, help="has the folders ipc and native, from collect.py")
    add("--out", type=Path, required=True)
    add("--sections", nargs="+", choices=names, default=names, metavar="NAME", help=f"of {names}")
    add("--workers", type=int, default=2, metavar="N", help="the cores to use, at least 2")
    options = parser.parse_args()
    for name in options.sections:
        run(name, options.data, options.out, options.workers)


if __name__ == "__main__":
    with errors_reported():
        main()
