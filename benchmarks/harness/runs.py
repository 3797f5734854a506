"""Runs planners as whole processes, judges their plans and stores the rows."""

import argparse
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from harness.judge import Judge
from harness.planners import PLANNERS, Planner, plan_files, planner
from harness.process import pinned_map
from harness.tools import add_peers_option, program
from lpgtd.errors import InputError
from lpgtd_cli.streams import say
from lpgtd_ray.planners.process import Finished, run
from lpgtd_ray.sweep.best import store_best
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.record import Job, Record, row
from lpgtd_ray.sweep.store import open_store, read_runs

REJECTED = "rejected by"
UNJUDGED = "no verdict"
_GRACE_SECONDS = 2.0  # for a planner's closing statistics; plans from that time do not count

_fresh: set[str] = set()  # the keys of this process's own runs, which --redo leaves alone


def add_run_options(parser: argparse.ArgumentParser, planners: list[str] | None) -> None:
    parser.add_argument("--out", type=Path, required=True, help="the results folder; it resumes")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once, each on its own core")
    parser.add_argument("--redo", action="store_true", help="replace these runs' stored rows")
    parser.add_argument("--memory-limit", type=float, default=8192, metavar="MB")
    add_peers_option(parser)
    if planners:
        parser.add_argument(
            "--planners",
            nargs="+",
            default=planners,
            metavar="'NAME[@TAG] [OPTION...]'",
            help=f"among {', '.join(PLANNERS)} (default: {' '.join(planners)})",
        )


def run_jobs(jobs: Sequence[Job], options: argparse.Namespace) -> None:
    """Does the jobs that `options.out` lacks."""
    for name in {"Validate", "kairos", *(planner(job.planner).program for job in jobs)}:
        program(name)  # a missing one should not show an hour into the run
    if lost := next((job.problem for job in jobs if job.problem.domain is None), None):
        raise InputError(f"{lost.problem}: its domain file was not found")
    with open_store(options.out) as store:
        store_best(options.out, {job.problem for job in jobs})
        if options.redo:
            store.discard({job.key for job in jobs} - _fresh)
        done = store.keys()
        missing = list({job.key: job for job in jobs if job.key not in done}.values())
        for count, (job, record) in enumerate(pinned_map(run_job, missing, options.jobs), 1):
            store.add(row(job, record))
            store.flush()
            _fresh.add(job.key)
            metric = "" if record.metric is None else f" metric {record.metric:g}"
            say(
                f"[{count}/{len(missing)}] {job.problem} {job.planner} seed {job.seed}: "
                f"{record.status} {record.total_seconds:.2f} s{metric} {record.cause or ''}"
            )


def stored(jobs: Sequence[Job], folder: Path) -> pa.Table:
    """The rows of these jobs."""
    runs, keys = read_runs(folder), {job.key for job in jobs}
    return runs.filter(pa.array([key in keys for key in runs["key"].to_pylist()], pa.bool_()))


def rows_of(jobs: Sequence[Job], options: argparse.Namespace) -> list[dict[str, Any]]:
    """A row for each job, running those that have none."""
    run_jobs(jobs, options)
    by_key = {run["key"]: run for run in stored(jobs, options.out).to_pylist()}
    return [by_key[job.key] for job in jobs]


@contextmanager
def staged(files: ProblemFiles) -> Iterator[Path]:
    """A folder to run a planner in. The names are short, since LPG-td overflows on long paths."""
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copyfile(str(files.domain), Path(scratch, "domain.pddl"))
        shutil.copyfile(files.problem, Path(scratch, "problem.pddl"))
        yield Path(scratch)


def run_job(job: Job) -> Record:
    chosen, limits = planner(job.planner), job.limits
    with staged(job.problem) as folder:
        seconds = limits.seconds + (_GRACE_SECONDS if chosen.stops_on_time else 0)
        finished = run(chosen.command(job), folder, seconds, limits.memory_mb)
        record = Record(total_seconds=finished.seconds, memory_mb=finished.memory_mb)
        record.version = _version(chosen.program) if chosen.tells_version else None
        chosen.read(finished, record)
        _judge_plans(job, chosen, finished, folder, record)
    _explain(job, chosen, finished, record)
    return record


def _judge_plans(job: Job, chosen: Planner, ran: Finished, folder: Path, record: Record) -> None:
    """A plan counts from the moment when its file was written."""
    written = [(file.stat().st_mtime - ran.started, file) for file in plan_files(folder)]
    timely = [(max(at, 0.001), file) for at, file in written if at <= job.limits.seconds]
    if not timely:
        return
    judge = Judge(job.problem, folder)
    record.maximize, sign = judge.maximize, -1 if judge.maximize else 1
    plans = [file.read_text(errors="replace") for _, file in timely]
    verdicts = judge.verdicts(plans, chosen.tolerances)
    for (seconds, _), plan, verdict in zip(timely, plans, verdicts, strict=True):
        if verdict.metric is None:
            if verdict.fault:
                record.fail("invalid", f"{REJECTED} {verdict.judge}: {verdict.fault}")
            else:
                record.fail("unjudged", f"{UNJUDGED} from any judge")
            record.plan = record.plan or plan
        elif record.metric is None or sign * verdict.metric < sign * record.metric:
            record.improve(seconds, verdict.metric, None, judge.tidy(plan))
    others = sorted({verdict.judge for verdict in verdicts} - {"VAL"})
    if record.cause is None and others:
        record.cause = f"judged by {' and '.join(others)}, since VAL gave no verdict"


def _explain(job: Job, chosen: Planner, finished: Finished, record: Record) -> None:
    if (record.cause or "").startswith((REJECTED, UNJUDGED)):
        return
    last_words = (finished.stderr.strip() or finished.stdout.strip()).rpartition("\n")[2][:200]
    status = chosen.statuses.get(finished.status)
    if not finished.killed and finished.status != 0 and status is None:
        record.fail("crash", f"crashed with exit status {finished.status}: {last_words}")
    elif record.metric is not None:
        return
    elif finished.killed or finished.seconds >= job.limits.seconds:
        record.status = finished.killed or "out_of_time"
    else:
        record.fail(status or "crash", last_words)


@cache
def _version(name: str) -> str | None:
    return run([program(name), "--version"], Path.cwd(), 60, 4096).stdout.strip() or None
