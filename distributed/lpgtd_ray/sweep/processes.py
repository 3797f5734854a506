"""A sweep's run of a planner as a whole process, judged by our validator."""

import json
import math
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import cast

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.errors import InputError
from lpgtd.pddl import parse
from lpgtd.pddl.model import Problem
from lpgtd.plans.format import format_plan, read_plan
from lpgtd.plans.plan import Plan
from lpgtd.plans.validator import validate
from lpgtd.settings import Settings
from lpgtd.solving.outcome import improves
from lpgtd.version import full_version
from lpgtd_ray.planners.command import RECIPES, Command
from lpgtd_ray.planners.process import Finished, end_all, run
from lpgtd_ray.sweep.isolation import isolated
from lpgtd_ray.sweep.record import Job, Record, Status, Texts

GRACE_SECONDS = 1.5  # for a planner's closing words; plans from that time do not count
JUDGING_SECONDS = 12.0  # at least, and else the time limit
MOST_PLANS = 30  # of one run: the first and the last ones are judged
RAY_MB = 2048.0  # for the processes of a team's Ray


def run_process(job: Job, texts: Texts) -> Record:
    records = [Record()]
    judging = max(JUDGING_SECONDS, job.limits.seconds)
    with tempfile.TemporaryDirectory(prefix="lpgtd-") as name:
        folder = Path(name)
        work = partial(_run, job, texts, folder, judging)
        seconds = job.limits.seconds + 2 * (GRACE_SECONDS + judging)
        failure = isolated(work, records.append, seconds, math.inf, partial(_clear, folder))
        if failure:
            end_all(str(folder))
            records[-1].fail("unjudged", f"{failure[1]}, while its plans were judged")
    return records[-1]


def _clear(folder: Path) -> None:
    end_all(str(folder))
    shutil.rmtree(folder, ignore_errors=True)


def _own_command(job: Job) -> Command:
    """Only settings that differ from the default are fixed, so a team keeps its portfolio."""
    assert job.team is not None
    defaults, options = asdict(Settings()), ["--no-explain", "--workers", str(job.team.workers)]
    for name, value in asdict(job.settings or Settings()).items():
        options += ["--set", f"{name}={value}"] * (value != defaults[name])
    options += ["--no-share"] * (not job.team.share)
    options += ["--solutions", "{solutions}"] * ((job.limits.solutions or 1) > 1)
    arguments = ("{python}", "-m", "lpgtd_cli.main", *RECIPES["lpgtd-ray"].arguments[1:], *options)
    return Command(arguments, ("--first",), statuses=RECIPES["lpgtd-ray"].statuses)


def _run(job: Job, texts: Texts, folder: Path, judging: float) -> Iterator[Record]:
    command, limits, record = job.command or _own_command(job), job.limits, Record()
    for name, text in (("domain.pddl", texts.domain), ("problem.pddl", texts.problem)):
        (folder / name).write_text(text, errors="surrogateescape")  # LPG-td needs short names
    line = command.line(
        job.seed, limits.seconds, limits.memory_mb, limits.solutions, limits.epsilon
    )
    memory = limits.memory_mb * job.cores + RAY_MB * (job.cores > 1)
    try:
        ran = run(line, folder, limits.seconds + GRACE_SECONDS, memory, str(folder))
    except OSError as error:
        record.fail("crash", f"cannot run {line[0]}: {error.strerror}")
        yield record
        return
    record.total_seconds, record.memory_mb = ran.seconds, ran.memory_mb
    record.version = None if job.command else full_version()
    _read_statistics(ran.stdout, record)
    yield record
    if files := _plan_files(folder, command, ran.started, limits.seconds):
        _judge(texts, files, command.tolerance, record, Deadline(judging))
    _note_end(ran, command, limits.seconds, record)
    yield record


def _read_statistics(stdout: str, record: Record) -> None:
    """Those of `plan --json`, if that is what the output is."""
    with suppress(ValueError, KeyError, TypeError):
        result = json.loads(stdout)
        timings, workers = result["timings"], result["workers"]
        record.parse_seconds, record.ground_seconds = (
            float(timings["parse"]),
            float(timings["ground"]),
        )
        record.search_seconds = float(timings["search"])
        record.steps, record.restarts = (
            int(sum(w[k] for w in workers)) for k in ("steps", "restarts")
        )
        record.searches = json.dumps(result["searches"])


def _plan_files(
    folder: Path, command: Command, started: float, limit: float
) -> list[tuple[float, Path]]:
    """A plan counts from the moment when its file was written."""
    files = (f for f in folder.glob(command.plans) if f.is_file() and f.suffix != ".pddl")
    written = sorted((max(file.stat().st_mtime - started, 0.001), file) for file in files)
    timely = [each for each in written if each[0] <= limit]
    return timely[:1] + timely[1:][1 - MOST_PLANS :]


def _judge(
    texts: Texts, files: list[tuple[float, Path]], tolerance: float, record: Record, end: Deadline
) -> None:
    """The last plans come first, lest the time end before the best."""
    valid: list[tuple[float, Plan]] = []
    try:
        with end.enforced():
            problem = parse(texts.domain, texts.problem, texts.domain_file, texts.problem_file)
            record.maximize = problem.metric.maximize
            for seconds, file in [*files[:1], *files[:0:-1]]:
                if plan := _judged(problem, file, tolerance, record):
                    valid.append((seconds, plan))
    except (InputError, OutOfTime) as error:
        record.fail("unjudged", f"our validator gave no verdict: {str(error) or 'out of time'}")
    best = None
    for seconds, plan in sorted(valid, key=lambda each: each[0]):
        if improves(plan, best, bool(record.maximize)):
            best = plan
            record.improve(seconds, plan.metric, plan.makespan, format_plan(plan))


def _judged(problem: Problem, file: Path, tolerance: float, record: Record) -> Plan | None:
    """A file without steps that is no plan only says that there is none."""
    try:
        plan = read_plan(file)
    except InputError as error:
        record.fail("invalid", f"its plan cannot be read: {error.cause}")
        return None
    for each in dict.fromkeys((0.001, tolerance)):
        if (verdict := validate(problem, plan, each)).valid:
            return Plan(plan.steps, verdict.metric, verdict.makespan)
    if plan.steps:
        record.fail("invalid", f"its plan is invalid: {verdict.failure}")
    return None


def _note_end(ran: Finished, command: Command, limit: float, record: Record) -> None:
    if record.cause:
        return
    words = (ran.stderr.strip() or ran.stdout.strip()).rpartition("\n")[2][:200]
    status = cast(Status | None, dict(command.statuses).get(ran.status))
    if not ran.killed and ran.status and status is None:
        record.fail("crash", f"it ended with status {ran.status}: {words}")
    elif record.status == "solved":
        return
    elif ran.killed or ran.seconds >= limit:
        kind = "memory" if ran.killed == "out_of_memory" else "time"
        record.fail(ran.killed or "out_of_time", f"it had no plan within the {kind} limit")
    else:
        record.fail(status or "gave_up", words or "it wrote no plan")
