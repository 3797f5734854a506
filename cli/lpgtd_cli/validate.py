"""`lpgtd-ray validate`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lpgtd_cli import options as shared
from lpgtd_cli.exits import Exit
from lpgtd_cli.inputs import read_plan_files
from lpgtd_cli.outputs.writer import Outputs
from lpgtd_cli.streams import print_json, print_result, printable

if TYPE_CHECKING:
    from lpgtd.pddl.model import Problem
    from lpgtd.plans.plan import Plan
    from lpgtd.plans.validator import Verdict

JSON_VERSION = 1


def validate(
    domain: shared.DomainFile,
    problem: shared.ProblemFile,
    plan: shared.PlanFile,
    tolerance: shared.Tolerance = 0.001,
    gantt: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the plan as .svg or .html, even if it is invalid."),
    ] = None,
    origin: shared.Origin = None,
    unit: shared.Unit = None,
    zone: shared.Zone = None,
    now: shared.Now = None,
    actuals: shared.Actuals = None,
    json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object, with the temporal network.")
    ] = False,
) -> None:
    """Check a plan, and say which step fails, when and why.

    The exit status is 0 for a valid plan and 1 for an invalid one.
    """
    with Outputs() as outputs:
        if gantt:
            outputs.claim_chart(gantt, [domain, problem, plan, actuals])
        from lpgtd.plans import validator

        dates = shared.dates_of(origin, unit, zone)
        loaded, steps = read_plan_files(domain, problem, plan, now, actuals, tolerance)
        verdict = validator.validate(loaded, steps, tolerance)
        if json:
            printed = print_json(_record(loaded, steps, verdict, tolerance))
        else:
            printed = print_result(printable(_text(verdict)))
        outputs.draw(loaded, steps, tolerance, invalid=True, now=now, dates=dates)
    raise typer.Exit(outputs.conclude(Exit.OK if verdict.valid else Exit.FAILED, printed))


def _record(
    problem: "Problem", plan: "Plan", verdict: "Verdict", tolerance: float
) -> dict[str, object]:
    from lpgtd.plans.network import network

    return {
        "version": JSON_VERSION,
        "valid": verdict.valid,
        "failure": verdict.failure and str(verdict.failure),
        "metric": verdict.metric,
        "makespan": verdict.makespan,
        "violations": [each._asdict() for each in verdict.violations],
        "plan": [asdict(step) for step in plan.steps],
        "network": network(problem, plan, tolerance, tolerance).record() if verdict.valid else None,
    }


def _text(verdict: "Verdict") -> str:
    from lpgtd.plans.format import format_number

    if not verdict.valid:
        return f"Plan invalid: {verdict.failure}\n"
    lines = ["Plan valid"]
    for name, value in (("Metric", verdict.metric), ("Makespan", verdict.makespan)):
        lines.append(f"{name}: {'undefined' if value is None else format_number(value)}")
    lines += (f"Violated: {violation}" for violation in verdict.violations)
    return "\n".join(lines) + "\n"
