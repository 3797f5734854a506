"""`lpgtd-ray check`."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lpgtd.errors import InputError
from lpgtd.findings import Finding
from lpgtd_cli import options as shared
from lpgtd_cli.exits import Exit, describe, status_of
from lpgtd_cli.streams import print_result, printable, say

if TYPE_CHECKING:
    from lpgtd.explain.check import Report

JSON_VERSION = 1


def check(
    domain: Annotated[Path, typer.Argument(metavar="DOMAIN", help="The PDDL domain file.")],
    problem: Annotated[
        Path | None, typer.Argument(metavar="[PROBLEM]", help="The PDDL problem file.")
    ] = None,
    epsilon: shared.Epsilon = 0.001,
    json: shared.Json = False,
) -> None:
    """List likely mistakes, and the structure that is recognised.

    The exit status is 0, or 11 if it is proved that there is no plan, or 31 or 34 for a file that
    cannot be read.
    """
    logging.getLogger("lpgtd.pddl").setLevel(logging.ERROR)  # the report has the reader's warnings
    try:
        report = _report(domain, problem, epsilon)
    except InputError as error:
        say(describe(error))
        if json:
            print_result(_json(status_of(error).name.lower(), _refusal(error)))
        raise typer.Exit(status_of(error)) from None
    status = "unsolvable" if report.unsolvable else "ok"
    if not print_result(_json(status, report) if json else printable(_text(report))):
        raise typer.Exit(Exit.FAILED)
    raise typer.Exit(Exit.UNSOLVABLE if report.unsolvable else Exit.OK)


def _report(domain: Path, problem: Path | None, epsilon: float) -> Report:
    from lpgtd.explain import check
    from lpgtd.pddl.parser import load, load_domain

    if problem is None:
        return check.check_domain(load_domain(domain))
    return check.check(load(domain, problem), epsilon)


def _refusal(error: InputError) -> Report:
    from lpgtd.explain.check import Report

    return Report((Finding("error", error.cause, error.position),), thorough=False)


def _text(report: Report) -> str:
    count = len(report.findings)
    lines = [finding.text("warning") for finding in report.findings]
    if report.from_init:
        lines.append(f"no action adds these, so :init must: {', '.join(report.from_init)}")
    if structure := report.structure:
        lines += (miss.text("note") for miss in structure.near_misses)
        lines.append("recognised:" if structure.recognised else "no structure was recognised")
        lines += (f"  {each.text}" for each in structure.recognised)
    if report.size:
        counts = (
            f"{number:,} {name[: None if number != 1 else -1]}"
            for name, number in report.size.items()
        )
        lines.append(f"after grounding: {', '.join(counts)}")
    if not report.thorough:
        lines.append("the problem is large, so times and numbers were not followed")
    summary = f"{count or 'no'} finding{'s' * (count != 1)}"
    lines.append(f"{summary}; it is proved that there is no plan" if report.unsolvable else summary)
    return "\n".join(lines) + "\n"


def _json(status: str, report: Report) -> str:
    import json

    record: dict[str, Any] = {
        "version": JSON_VERSION,
        "status": status,
        "findings": [finding.record() for finding in report.findings],
        "size": report.size or None,
        "thorough": report.thorough,
        "from_init": report.from_init,
        "structure": report.structure and report.structure.record(),
    }
    return json.dumps(record) + "\n"
