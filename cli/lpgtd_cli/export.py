"""`lpgtd-ray export`."""

from pathlib import Path
from typing import Annotated

import typer

from lpgtd_cli import options as shared
from lpgtd_cli.exits import Exit
from lpgtd_cli.inputs import read_plan_files
from lpgtd_cli.outputs.writer import Outputs


def export(
    domain: shared.DomainFile,
    problem: shared.ProblemFile,
    plan: shared.PlanFile,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A table (.csv) or a calendar (.ics).")],
    origin: shared.Origin = None,
    unit: shared.Unit = None,
    zone: shared.Zone = None,
    tolerance: shared.Tolerance = 0.001,
    now: shared.Now = None,
    actuals: shared.Actuals = None,
) -> None:
    """Write a valid plan for a spreadsheet or a calendar."""
    from lpgtd.plans.export.files import check_export_name, export_text

    dates = shared.dates_of(origin, unit, zone)
    with shared.blamed_on("--out"):
        check_export_name(out, dates)
    with Outputs() as outputs:
        outputs.claim_export(out, [domain, problem, plan, actuals])
        loaded, steps = read_plan_files(domain, problem, plan, now, actuals, tolerance)
        outputs.write(out, export_text(loaded, steps, out, dates, tolerance))
    raise typer.Exit(outputs.conclude(Exit.OK))
