"""`lpgtd-ray report`."""

from pathlib import Path
from typing import Annotated

import typer

_TERMINAL_SETTINGS = 12


def report(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="The --out folders of sweeps.")
    ],
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write one self-contained page, with plots."),
    ] = None,
) -> None:
    """Compare the settings in stored runs.

    It gives coverage, IPC scores, gaps to the best known values, and the Wilcoxon test.

    \b
    Example: lpgtd-ray report results --html report.html
    """
    from lpgtd_cli.exits import Exit
    from lpgtd_cli.extras import require_extra
    from lpgtd_cli.outputs.checks import check_writable
    from lpgtd_cli.outputs.writer import Outputs
    from lpgtd_cli.tables import print_tables
    from lpgtd_ray.report.results import Results, load_runs
    from lpgtd_ray.report.tables import report_tables

    if html:
        require_extra("plot", "--html")
        check_writable("--html", html, _stored(folders))
    results = Results(load_runs(folders))
    print_tables(report_tables(results, _TERMINAL_SETTINGS))
    if html:
        from lpgtd_ray.report.page import html_page

        outputs = Outputs()
        outputs.write(html, html_page(results))
        if status := outputs.conclude(Exit.OK):
            raise typer.Exit(status)


def _stored(folders: list[Path]) -> list[Path]:
    """The files of sweeps and tunings. A folder may also be the `runs` inside one."""
    roots = [*folders, *(folder.parent for folder in folders if folder.name == "runs")]
    patterns = ("runs/*.parquet", "best.json", "trials.journal")
    return [path for root in roots for pattern in patterns for path in root.glob(pattern)]
