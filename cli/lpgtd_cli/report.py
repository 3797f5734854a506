"""`lpgtd-ray report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from lpgtd_ray.report.results import Results

_TERMINAL_SETTINGS = 12


def report(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="The --out folders of sweeps.")
    ],
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write one self-contained page, with plots."),
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(metavar="SETTING", help="Compare each other setting with this.")
    ] = None,
    pair: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Test and plot just these two.")
    ] = None,
    filters: Annotated[
        list[str] | None,
        typer.Option(
            "--filter", metavar="COLUMN=PATTERN,...", help="Only these runs; != for the others."
        ),
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the tables as CSV and LaTeX, and the plots as PDF and SVG."
        ),
    ] = None,
) -> None:
    """Compare the settings in stored runs.

    It gives coverage, IPC scores, gaps to the best known values, and the Wilcoxon test.

    \b
    Example: lpgtd-ray report results --html report.html
    """
    from lpgtd_cli.exits import Exit
    from lpgtd_cli.extras import require_extra
    from lpgtd_cli.options import blamed_on
    from lpgtd_cli.outputs.checks import check_writable
    from lpgtd_cli.outputs.writer import Outputs
    from lpgtd_cli.tables import print_tables
    from lpgtd_ray.report.filters import filtered
    from lpgtd_ray.report.results import Results, load_runs
    from lpgtd_ray.report.tables import report_tables

    if html:
        require_extra("plot", "--html")
        check_writable("--html", html, _stored(folders))
    if export:
        require_extra("plot", "--export")
    with blamed_on("--filter"):
        results = Results(filtered(load_runs(folders), filters or ()))
    with blamed_on("--baseline, --pair"):
        results.baseline = None if baseline is None else results.setting_named(baseline)
        results.pair = pair and (results.setting_named(pair[0]), results.setting_named(pair[1]))
    if export:
        _export(results, export)
    print_tables(report_tables(results, _TERMINAL_SETTINGS))
    if html:
        from lpgtd_ray.report.page import html_page

        outputs = Outputs()
        outputs.write(html, html_page(results))
        if status := outputs.conclude(Exit.OK):
            raise typer.Exit(status)


def _export(results: "Results", folder: Path) -> None:
    from lpgtd.files import replacing
    from lpgtd_cli.exits import UsageError
    from lpgtd_ray.report.export import file_stem, table_files
    from lpgtd_ray.report.plots import plots
    from lpgtd_ray.report.tables import by_problem, report_tables

    tables = [*report_tables(results), by_problem(results)]
    files = {name: text.encode() for name, text in table_files(tables)}
    for plot in plots(results, pdf=True):
        stem = file_stem(plot.title)
        files |= {f"{stem}.svg": plot.svg.encode(), f"{stem}.pdf": plot.pdf}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            with replacing(folder / name) as file:
                file.write(data)
    except OSError as error:
        raise UsageError(f"--export: cannot write {error.filename}: {error.strerror}") from None


def _stored(folders: list[Path]) -> list[Path]:
    """The files of sweeps and tunings. A folder may also be the `runs` inside one."""
    roots = [*folders, *(folder.parent for folder in folders if folder.name == "runs")]
    patterns = ("runs/*.parquet", "best.json", "trials.journal")
    return [path for root in roots for pattern in patterns for path in root.glob(pattern)]
