"""How each planner is called, and what its output says about a run.

All run in a folder with `domain.pddl` and `problem.pddl`, and write their plans to numbered files.
"""

import json
import math
import re
import shlex
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from harness.tools import enhsp_jar, program
from lpgtd.errors import PlannerError
from lpgtd_ray.planners.process import Finished
from lpgtd_ray.sweep.record import Job, Record, Status


@dataclass(frozen=True)
class Planner:
    program: str
    arguments: Callable[[Job], str]
    read: Callable[[Finished, Record], None]
    statuses: Mapping[int, Status]  # by exit status, for a run without a plan
    tolerances: tuple[float, ...] = (0.001,)  # a plan must be valid at one of them
    options: tuple[str, ...] = ()
    stops_on_time: bool = True  # it has a limit on the wall time of its own
    tells_version: bool = True

    def command(self, job: Job) -> list[str]:
        return [program(self.program), *shlex.split(self.arguments(job)), *self.options]


def plan_files(folder: Path) -> list[Path]:
    """In the order in which they were written. A lone plan may have no number."""
    numbered = {
        int(match[1]): file
        for file in folder.iterdir()
        if (match := re.fullmatch(r"plan[._](\d+)(\.SOL)?", file.name))
    }
    return [numbered[number] for number in sorted(numbered)] or list(folder.glob("plan"))


def _our_arguments(job: Job) -> str:
    limits = job.limits
    return (
        f"plan domain.pddl problem.pddl --workers 1 --quiet --json --out plan --seed {job.seed} "
        f"--time-limit {limits.seconds} --memory-limit {limits.memory_mb}"
        + (" --first" if limits.solutions == 1 else "")
    )


def _read_ours(finished: Finished, record: Record) -> None:
    with suppress(json.JSONDecodeError, KeyError):
        result = json.loads(finished.stdout)
        record.parse_seconds = result["timings"]["parse"]
        record.ground_seconds = result["timings"]["ground"]
        record.search_seconds = result["timings"]["search"]
        record.steps = sum(worker["steps"] for worker in result["workers"])
        record.restarts = sum(worker["restarts"] for worker in result["workers"])


def _lpg_arguments(job: Job) -> str:
    return (
        f"-o domain.pddl -f problem.pddl -out plan -seed {job.seed} "
        f"-cputime {math.ceil(job.limits.seconds)} -n {job.limits.solutions or 1000}"
    )


def _read_lpg(finished: Finished, record: Record) -> None:
    """Both figures are those printed with the last plan. The time is CPU time."""
    if times := re.findall(r"^Search time:\s*([\d.]+)", finished.stdout, re.MULTILINE):
        record.search_seconds = float(times[-1])
    if flips := re.findall(r"^Total Num Flips:\s*(\d+)", finished.stdout, re.MULTILINE):
        record.steps = int(flips[-1])


def _kairos_arguments(job: Job) -> str:
    limits = job.limits
    return (
        f"domain.pddl problem.pddl --threads 1 -v --output plan --seed {job.seed} "
        f"--timeout {limits.seconds} --memory {limits.memory_mb:.0f}"
        + (" --no-anytime" if limits.solutions == 1 else "")
    )


def _read_kairos(finished: Finished, record: Record) -> None:
    if times := re.search(r"^kairos: parse .* search ([\d.]+) ms", finished.stderr, re.MULTILINE):
        record.search_seconds = float(times[1]) / 1000
    if counts := re.search(r"^kairos: .* (\d+) expanded", finished.stderr, re.MULTILINE):
        record.steps = int(counts[1])


def _enhsp_arguments(_: Job) -> str:
    """It stops at its first plan, and has no seed."""
    search = "-s gbfs -h hmrp -ha true -npm"
    return f"-jar {shlex.quote(enhsp_jar())} -o domain.pddl -f problem.pddl {search} -sp plan"


_OURS = Planner(
    "lpgtd-ray",
    _our_arguments,
    _read_ours,
    {
        11: "unsolvable",
        12: "gave_up",
        22: "out_of_memory",
        23: "out_of_time",
        31: "bad_input",
        34: "unsupported",
    },
)
# LPG-td separates happenings by less than 0.001.
_LPG = Planner(
    "lpg",
    _lpg_arguments,
    _read_lpg,
    {0: "gave_up", 1: "gave_up"},
    (0.001, 0.0005, 0.0002, 0.0001),
    stops_on_time=False,
    tells_version=False,
)
_ENHSP = Planner(
    "java",
    _enhsp_arguments,
    lambda *_: None,
    {0: "gave_up", 1: "gave_up"},
    stops_on_time=False,
    tells_version=False,
)
_KAIROS = Planner(
    "kairos",
    _kairos_arguments,
    _read_kairos,
    {
        2: "bad_input",
        10: "unsolvable",
        11: "out_of_time",
        12: "out_of_memory",
        13: "unsupported",
        14: "gave_up",
    },
)
PLANNERS = {
    "ours": _OURS,
    "ours-noforward": replace(_OURS, options=("--set", "forward_share=0")),
    "ours-walkplan": replace(_OURS, options=("--search", "walkplan")),
    "ours-forward": replace(_OURS, options=("--search", "forward")),
    "before": replace(_OURS, program="lpgtd-ray-before"),
    "enhsp": _ENHSP,
    "lpg": _LPG,
    "lpg-nobestfirst": replace(_LPG, options=("-nobestfirst",)),
    "kairos": _KAIROS,
}


def planner(text: str) -> Planner:
    """The planner for `NAME[@TAG] [OPTION...]`. A tag only keeps rows apart, say by revision."""
    name, *options = shlex.split(text) or [""]
    known = PLANNERS.get(name.partition("@")[0])
    if known is None:
        raise PlannerError(f"unknown planner {name!r}; there are {', '.join(PLANNERS)}")
    return replace(known, options=(*known.options, *options))
