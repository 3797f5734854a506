"""`lpgtd-ray sweep`."""

import shlex
import time
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lpgtd.settings import DEFAULT_MEMORY_MB, Settings
from lpgtd_cli import options
from lpgtd_cli.batch import Paths, Quiet, resumable
from lpgtd_cli.streams import say
from lpgtd_ray.host.system import require_supported_system

if TYPE_CHECKING:
    from lpgtd_ray.sweep.driver import Sweep

Out = Annotated[Path, typer.Option(metavar="DIR", help="Results go to DIR/runs/.")]
Seeds = Annotated[
    int, typer.Option(metavar="N", min=1, help="How many seeds, counting up from --seed.")
]
Searches = Annotated[
    str | None, typer.Option(metavar="NAME,...", help="Of auto, walkplan and forward.")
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
    from lpgtd_ray.sweep.best import store_best
    from lpgtd_ray.sweep.driver import Experiment, Sweep
    from lpgtd_ray.sweep.problems import find_problems
    from lpgtd_ray.sweep.record import Limits
    from lpgtd_ray.sweep.store import open_store

    memory = memory_limit or DEFAULT_MEMORY_MB
    limits = Limits(time_limit, memory, 1 if first else solutions, epsilon)
    settings = _combinations(config, assignments, search=search, noise=noise, tabu=tabu)
    experiment = Experiment(find_problems(paths), settings, range(seed, seed + seeds), limits)
    with resumable(out), open_store(out) as store:
        store_best(out, experiment.problems)
        job = Sweep(experiment, store)
        if job.tally.stored < job.tally.total:
            _run(job, workers, options.cluster_address(address), quiet)
    tally = job.tally
    print(f"{tally.stored - tally.found} new runs, {tally.solved} solved; {tally.found} were there")
    if not quiet:
        say(f"next: lpgtd-ray report {shlex.quote(str(out))}")


def _combinations(
    config: Path | None, assignments: list[str] | None, **flags: str | None
) -> list[Settings]:
    """Each entry of the file, with the fixed values and each choice among the flags' values."""
    from lpgtd_ray.config import read_config

    fixed = options.fixed_settings(assignments, **flags)
    choices = {name: [value] for name, value in fixed.items()}
    for name, text in flags.items():
        if values := options.setting_values(name, text):
            choices[name] = values
    bases = read_config(config) if config else [Settings()]
    with options.blamed_on("--set"):
        settings = [
            replace(base, **dict(zip(choices, chosen, strict=True)))
            for base, *chosen in product(bases, *choices.values())
        ]
    return list(dict.fromkeys(settings))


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
