"""`lpgtd-ray explain`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from lpgtd_cli import options as shared
from lpgtd_cli.exits import Exit
from lpgtd_cli.inputs import read_plan_files
from lpgtd_cli.streams import print_json, print_result, printable

if TYPE_CHECKING:
    from lpgtd.solving.what_if import WhatIf


def explain(
    domain: shared.DomainFile,
    problem: shared.ProblemFile,
    plan: shared.PlanFile,
    why: Annotated[
        list[str] | None,
        typer.Option(
            metavar="WHAT", help="A goal, a step's names or its number: what it waited for."
        ),
    ] = None,
    what_if: Annotated[
        bool, typer.Option("--what-if", help="Try the few changes that could help most.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(metavar="S", callback=shared.finite, help="Seconds for --what-if.")
    ] = 15.0,
    whole: Annotated[bool, typer.Option("--all", help="Cut no list short.")] = False,
    tolerance: shared.Tolerance = 0.001,
    now: shared.Now = None,
    actuals: shared.Actuals = None,
    json: shared.Json = False,
) -> None:
    """Explain the metric, lateness, bottleneck and waits of a plan."""
    import lpgtd
    from lpgtd.plans.account.text import account_lines, why_lines

    loaded, steps = read_plan_files(domain, problem, plan, now, actuals, tolerance)
    account = lpgtd.explain_plan(loaded, steps, tolerance)
    has_times = loaded.temporal and steps.steps
    whys = [account.why(each) for each in why or ()] or ([account.why()] if has_times else [])
    tried = lpgtd.what_if(loaded, steps, time_limit) if what_if else []
    if json:
        changes = [{"change": each.change, "metric": each.metric} for each in tried]
        record = {"why": [each.record() for each in whys], "what_if": changes if what_if else None}
        printed = print_json(account.record() | record)
    else:
        lines = [*account_lines(account, whole)]
        lines += (line for each in whys for line in why_lines(each, whole))
        printed = print_result(printable("\n".join([*lines, *_what_if_lines(tried), ""])))
    raise typer.Exit(Exit.OK if printed else Exit.USAGE)


def _what_if_lines(tried: "Sequence[WhatIf]") -> Iterator[str]:
    from lpgtd.plans.account.text import figure

    if tried:
        yield "What if (the best metric that was found):"
    for each in tried:
        yield f"  {'no plan' if each.metric is None else figure(each.metric):>10}  {each.change}"
