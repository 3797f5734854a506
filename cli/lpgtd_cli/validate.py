"""`lpgtd-ray validate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lpgtd_cli.exits import Exit
from lpgtd_cli.options import finite
from lpgtd_cli.outputs.writer import Outputs
from lpgtd_cli.streams import print_result, printable

if TYPE_CHECKING:
    from lpgtd.plans.validator import Verdict


def validate(
    domain: Annotated[Path, typer.Argument(metavar="DOMAIN", help="The PDDL domain file.")],
    problem: Annotated[Path, typer.Argument(metavar="PROBLEM", help="The PDDL problem file.")],
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan, or a planner's log.")],
    tolerance: Annotated[
        float,
        typer.Option(
            metavar="T",
            callback=finite,
            help="A duration may be off by less than T; events within T/10 are simultaneous.",
        ),
    ] = 0.001,
    gantt: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the plan as .svg or .html, even if it is invalid."),
    ] = None,
) -> None:
    """Check a plan, and say which step fails, when and why.

    The exit status is 0 for a valid plan and 1 for an invalid one.
    """
    with Outputs() as outputs:
        if gantt:
            outputs.claim_chart(gantt, [domain, problem, plan])
        from lpgtd.pddl import load
        from lpgtd.plans import validator
        from lpgtd.plans.format import read_plan

        loaded, steps = load(domain, problem), read_plan(plan)
        verdict = validator.validate(loaded, steps, tolerance)
        printed = print_result(printable(_text(verdict)))
        outputs.draw(loaded, steps, tolerance, invalid=True)
    raise typer.Exit(outputs.conclude(Exit.OK if verdict.valid else Exit.FAILED, printed))


def _text(verdict: "Verdict") -> str:
    from lpgtd.plans.format import format_number

    if not verdict.valid:
        return f"Plan invalid: {verdict.failure}\n"
    lines = ["Plan valid"]
    for name, value in (("Metric", verdict.metric), ("Makespan", verdict.makespan)):
        lines.append(f"{name}: {'undefined' if value is None else format_number(value)}")
    lines += (f"Violated: {violation}" for violation in verdict.violations)
    return "\n".join(lines) + "\n"
