"""`lpgtd-ray sweep`."""

import shlex
import shutil
import time
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lpgtd.settings import DEFAULT_MEMORY_MB, Settings
from lpgtd_cli import options
from lpgtd_cli.batch import Paths, Quiet, resumable
from lpgtd_cli.exits import UsageError
from lpgtd_cli.streams import say
from lpgtd_ray.host.system import require_supported_system

if TYPE_CHECKING:
    from lpgtd_ray.config import Config
    from lpgtd_ray.sweep.driver import Experiment, Sweep
    from lpgtd_ray.sweep.record import Team

Out = Annotated[Path, typer.Option(metavar="DIR", help="Results go to DIR/runs/.")]
Seeds = Annotated[
    int, typer.Option(metavar="N", min=1, help="How many seeds, counting up from --seed.")
]
Searches = Annotated[
    str | None, typer.Option(metavar="NAME,...", help="Of auto, walkplan and forward.")
]
Teams = Annotated[
    str | None,
    typer.Option(metavar="N,...", help="The workers of one run, as in 1,4,4-apart (no sharing)."),
]


def sweep(
    paths: Paths,
    out: Out,
    seeds: Seeds = 1,
    time_limit: options.TimeLimit = 30.0,
    first: options.First = False,
    solutions: options.Solutions = None,
    memory_limit: options.MemoryLimit = DEFAULT_MEMORY_MB,
    workers: options.Workers = None,
    address: options.Address = None,
    search: Searches = None,
    seed: options.Seed = 1,
    noise: options.Noise = None,
    tabu: options.Tabu = None,
    assignments: options.Set = None,
    config: options.Config = None,
    teams: Teams = None,
    epsilon: options.Epsilon = 0.001,
    quiet: Quiet = False,
) -> None:
    """Run many problems, settings and seeds.

    Every combination is run, and stored as a row.
    Each run has one core and its own limits. The same command resumes where it was stopped.

    \b
    Example: lpgtd-ray sweep problems/ --out results --noise 0.05,0.2 --seeds 5 --first
    """
    require_supported_system()
    from lpgtd_ray.config import Config, read_sweep_config
    from lpgtd_ray.sweep.best import store_best
    from lpgtd_ray.sweep.driver import Experiment, Sweep
    from lpgtd_ray.sweep.problems import find_problems
    from lpgtd_ray.sweep.record import Limits
    from lpgtd_ray.sweep.store import open_store

    memory = memory_limit or DEFAULT_MEMORY_MB
    limits = Limits(time_limit, memory, 1 if first else solutions, epsilon)
    entries = read_sweep_config(config) if config else Config([], {})
    settings = _combinations(entries, assignments, search=search, noise=noise, tabu=tabu)
    names = {each: name for each, name in settings.items() if name}
    experiment = Experiment(
        find_problems(paths),
        list(settings),
        range(seed, seed + seeds),
        limits,
        names,
        _teams(teams),
        entries.planners,
    )
    with resumable(out), open_store(out) as store:
        store_best(out, experiment.problems)
        job = Sweep(experiment, store)
        if job.tally.stored < job.tally.total:
            if options.cluster_address(address) is None:
                _require_programs(experiment)
            _run(job, workers, options.cluster_address(address), quiet)
    tally = job.tally
    print(f"{tally.stored - tally.found} new runs, {tally.solved} solved; {tally.found} were there")
    if not quiet:
        say(f"next: lpgtd-ray report {shlex.quote(str(out))}")


def _combinations(
    config: "Config", assignments: list[str] | None, **flags: str | None
) -> dict[Settings, str | None]:
    """Each entry of the file, with the fixed values and each choice among the flags' values."""
    fixed = options.fixed_settings(assignments, **flags)
    choices = {name: [value] for name, value in fixed.items()}
    for name, text in flags.items():
        if values := options.setting_values(name, text):
            choices[name] = values
    bases = config.settings or [(Settings(), None)] * (bool(choices) or not config.planners)
    with options.blamed_on("--set"):
        return {
            replace(base, **dict(zip(choices, chosen, strict=True))): name
            for (base, name), *chosen in product(bases, *choices.values())
        }


def _teams(text: str | None) -> list["Team"]:
    from lpgtd_ray.sweep.record import Team

    try:
        return list(dict.fromkeys(map(Team.parse, text.split(",") if text else ())))
    except ValueError:
        expected = "expected numbers of workers, as in 1,4,4-apart"
        raise typer.BadParameter(expected, param_hint="--teams") from None


def _require_programs(experiment: "Experiment") -> None:
    """A row that says that a program is missing would never be done again."""
    for name, command in experiment.planners.items():
        program, *others = command.line(1, 1, 1, None, 1)
        files = [
            word
            for word, raw in zip(others, command.arguments[1:], strict=True)
            if "{packages}" in raw
        ]
        missing = [program] * (not shutil.which(program)) + [
            f for f in files if not Path(f).exists()
        ]
        if missing:
            raise UsageError(f"the planner {name} needs {missing[0]}, which is not there")


def _run(job: "Sweep", workers: int | None, address: str | None, quiet: bool) -> None:
    from lpgtd_cli.bar import progress_bar, time_left
    from lpgtd_ray.sweep.driver import Tally
    from lpgtd_ray.sweep.opening import open_pool

    def report(tally: Tally) -> None:
        text = f"{tally.stored}/{tally.total} runs stored"
        if new := tally.stored - tally.found:
            pace = (time.monotonic() - began) / new
            text += f", {time_left(pace * (tally.total - tally.stored))}"
        show(tally.stored / tally.total, text)

    with progress_bar(quiet) as show, open_pool(workers, address) as pool:
        began = time.monotonic()
        job.run(pool, report)
