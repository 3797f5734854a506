"""`lpgtd-ray validate`."""

from pathlib import Path
from typing import Annotated

import typer

from lpgtd_cli.exits import Exit
from lpgtd_cli.options import finite
from lpgtd_cli.streams import printable


def validate(
    domain: Annotated[Path, typer.Argument(metavar="DOMAIN", help="The PDDL domain file.")],
    problem: Annotated[Path, typer.Argument(metavar="PROBLEM", help="The PDDL problem file.")],
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan, from any planner.")],
    tolerance: Annotated[
        float,
        typer.Option(
            metavar="T",
            callback=finite,
            help="A duration may be off by less than T; events within T/10 are simultaneous.",
        ),
    ] = 0.001,
) -> None:
    """Check a plan, and say which step fails, when, and on what condition.

    The exit status is 0 for a valid plan and 1 for an invalid one.
    """
    from lpgtd.pddl import load
    from lpgtd.plans import validator
    from lpgtd.plans.format import format_number, read_plan

    verdict = validator.validate(load(domain, problem), read_plan(plan), tolerance)
    if not verdict.valid:
        print(printable(f"Plan invalid: {verdict.failure}"))
        raise typer.Exit(Exit.FAILED)
    print("Plan valid")
    for name, value in (("Metric", verdict.metric), ("Makespan", verdict.makespan)):
        print(f"{name}: {'undefined' if value is None else format_number(value)}")
