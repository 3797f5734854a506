"""`lpgtd-ray diff`."""

from pathlib import Path
from typing import Annotated

import typer

from lpgtd_cli import options as shared
from lpgtd_cli.exits import Exit
from lpgtd_cli.streams import print_json, print_result, printable

JSON_VERSION = 1


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A plan, or a planner's log.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="Another.")],
    now: shared.Now = None,
    json: shared.Json = False,
) -> None:
    """Say what became of each step of a plan in another."""
    import lpgtd

    changes = lpgtd.diff(lpgtd.read_plan(old), lpgtd.read_plan(new), now or 0.0)
    if json:
        printed = print_json({"version": JSON_VERSION, **changes.record()})
    else:
        printed = print_result(printable("".join(f"{line}\n" for line in changes.lines())))
    raise typer.Exit(Exit.OK if printed else Exit.USAGE)
