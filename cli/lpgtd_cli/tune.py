"""`lpgtd-ray tune`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from lpgtd.settings import DEFAULT_MEMORY_MB
from lpgtd_cli import STARTED, options
from lpgtd_cli.batch import Paths, Quiet, input_files, resumable
from lpgtd_cli.exits import Exit
from lpgtd_cli.extras import require_extra
from lpgtd_cli.outputs.checks import check_apart, check_writable
from lpgtd_cli.outputs.writer import Outputs
from lpgtd_cli.streams import printable
from lpgtd_ray.host.system import require_supported_system

if TYPE_CHECKING:
    from lpgtd_ray.tune.tuner import Tuning

Budget = Annotated[
    float,
    typer.Option(metavar="S", callback=options.finite, help="Seconds of wall time for it all."),
]
Out = Annotated[Path, typer.Option(metavar="FILE", help="The settings file to write.")]
Objective = Annotated[
    Literal["speed", "quality"],
    typer.Option(help="The time to a first plan, or the metric at the time limit."),
]
RunLimit = Annotated[
    float | None,
    typer.Option(
        metavar="S",
        callback=options.finite,
        help="Seconds of search in one run.",
        show_default="from the budget",
    ),
]
Portfolio = Annotated[
    int, typer.Option(metavar="N", min=1, help="Find N settings that complement each other.")
]
OnlySearch = Annotated[
    Literal["auto", "walkplan", "forward"] | None,
    typer.Option(help="Tune this search alone.", show_default="the tuner chooses"),
]
Vary = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME[=LOW:HIGH],...", help="Tune only these settings, in these ranges."),
]
Test = Annotated[
    list[str] | None,
    typer.Option(metavar="PATH", help="Test the winner on these problems, and keep no others out."),
]


def tune(
    paths: Paths,
    budget: Budget,
    out: Out,
    objective: Objective = "speed",
    portfolio: Portfolio = 1,
    search: OnlySearch = None,
    assignments: options.Set = None,
    vary: Vary = None,
    test: Test = None,
    time_limit: RunLimit = None,
    memory_limit: options.MemoryLimit = DEFAULT_MEMORY_MB,
    workers: options.Workers = None,
    address: options.Address = None,
    epsilon: options.Epsilon = 0.001,
    quiet: Quiet = False,
) -> None:
    """Find settings that suit your problems.

    The file is for `plan --config` and `sweep --config`.
    The default is kept unless the winner beats it on problems kept out of the tuning.
    A setting in --set is held fixed.
    The same command resumes from FILE.tuning/, and a larger budget goes on from there.

    \b
    Example: lpgtd-ray tune problems/ --budget 600 --out fast.toml
    """
    require_supported_system()
    require_extra("tune", "tune")
    from lpgtd_cli.bar import progress_bar, time_left
    from lpgtd_ray.sweep.opening import open_pool
    from lpgtd_ray.sweep.problems import find_problems
    from lpgtd_ray.sweep.store import open_store
    from lpgtd_ray.tune.journal import JOURNAL
    from lpgtd_ray.tune.tuner import Request, Tuner

    def report(left: float, text: str) -> None:
        show(1 - left / budget, f"{text}, {time_left(left)}")

    memory = memory_limit or DEFAULT_MEMORY_MB
    problems = find_problems(paths)
    tested = find_problems(test) if test else []
    inputs, folder = (
        input_files([*paths, *(test or ())], [*problems, *tested]),
        Path(f"{out}.tuning"),
    )
    check_writable("--out", out, inputs)
    check_apart("--out", folder / JOURNAL, [*inputs, out])
    fixed = options.fixed_settings(assignments, search=search)
    search = fixed.pop("search", search)
    with options.blamed_on("--set, --vary" if vary else "--set"):
        request = Request(
            problems,
            budget,
            objective,
            time_limit,
            search,
            portfolio,
            memory,
            epsilon,
            fixed,
            vary or (),
            tested,
        )
    with resumable(folder), open_store(folder) as store:
        tuner = Tuner(request, store)
        address = options.cluster_address(address)
        with progress_bar(quiet) as show, open_pool(workers, address) as pool:
            tuning = tuner.run(pool, STARTED, report)
    _conclude(tuning, out, assignments or ())


def _conclude(tuning: "Tuning", out: Path, assignments: Sequence[str] = ()) -> None:
    from lpgtd_cli.tables import print_tables
    from lpgtd_ray.config import format_config

    verdict = tuning.verdict
    kept = "the tuned settings" if verdict and verdict.real_gain else "the default settings"
    kept += f", with {','.join(assignments)}" if assignments else ""
    why = verdict or ("none beat the default" if tuning.trials > 1 else "the budget is too small")
    summary = f"{tuning.trials} settings tried; {why}"
    text = format_config(tuning.settings, f"From lpgtd-ray tune: {kept}.\n{summary}.")
    outputs = Outputs()
    outputs.write(out, text)
    if tuning.importances:
        print_tables([tuning.importances])
    if verdict and (table := verdict.table()).rows:
        print_tables([table])
    print(printable(text if outputs.failed(out) else f"{summary}.\n{out} holds {kept}."))
    if status := outputs.conclude(Exit.OK):
        raise typer.Exit(status)
