"""Runs CP-SAT or PyVRP as a sweep's planner: on the native data, on one core, for a PDDL plan."""

import argparse
import hashlib
import importlib
import os
import pickle
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from lpgtd.plans.plan import Step

SOLVERS = {"cp-sat": "specialists.cpsat", "pyvrp": "specialists.routes"}
SEPARATION = 0.0001  # far less than ours, as each step adds one
MARGIN = 0.4  # seconds, for the solver to stop and the plan to be written


def data_file(folder: Path, problem: str) -> Path:
    """Where the native data of the problem with this text lie."""
    return folder / hashlib.sha256(problem.encode()).hexdigest()


def plan_text(steps: Iterable[Step]) -> str:
    """Each step starts a little later than the last and takes some time, so no happenings meet."""
    lines = []
    for rank, step in enumerate(sorted(steps, key=lambda step: step.start), 1):
        duration = "" if step.duration is None else f" [{step.duration or SEPARATION / 2:.5f}]"
        action = " ".join((step.name, *step.arguments))
        lines.append(f"{step.start + SEPARATION * rank:.4f}: ({action}){duration}\n")
    return "".join(lines)


def take_a_core(folder: Path) -> FileLock:
    """Keeps all threads to a core that no other specialist has, while the lock is held."""
    cores = sorted(os.sched_getaffinity(0))
    for core in cores:
        with suppress(Timeout):
            lock = FileLock(folder / f"core-{core}.lock")
            lock.acquire(blocking=False)
            os.sched_setaffinity(0, {core})
            return lock
    raise SystemExit(f"all {len(cores)} cores are taken")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=SOLVERS)
    for name in ("data", "problem", "plan"):
        parser.add_argument(name, type=Path)
    parser.add_argument("seconds", type=float, help="from the start of the process")
    parser.add_argument("seed", type=int)
    options = parser.parse_args()
    end = time.monotonic() - sum(psutil.Process().cpu_times()[:2]) + options.seconds - MARGIN
    with take_a_core(options.data):
        solver = importlib.import_module(SOLVERS[options.solver])
        data = pickle.loads(data_file(options.data, options.problem.read_text()).read_bytes())
        if steps := solver.solve(data, lambda: max(end - time.monotonic(), 0.01), options.seed):
            options.plan.write_text(plan_text(steps))


if __name__ == "__main__":
    main()
