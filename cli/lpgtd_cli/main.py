"""The `lpgtd-ray` command."""

import sys
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from typing import Annotated

import typer

from lpgtd_cli.exits import errors_reported
from lpgtd_cli.outputs.command import ClearingCommand

# Each subcommand is the function of its name in this module of the package.
COMMANDS = {
    "plan": "plan.command",
    "check": "check",
    "validate": "validate",
    "explain": "explain",
    "export": "export",
    "diff": "diff",
    "audit": "audit",
    "sweep": "sweep",
    "report": "report",
    "tune": "tune",
}
CLEARING = ("plan", "validate")  # their --out and --gantt hold a run's results or nothing


def _show_version(asked: bool) -> None:
    if asked:
        from lpgtd.search.control.searcher import COMPILED
        from lpgtd.version import full_version

        kernel = "compiled" if COMPILED else "NOT compiled, so it cannot search: reinstall"
        print(f"lpgtd-ray {full_version()} (kernel {kernel})")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version and commit, and whether the search kernel is compiled.",
        ),
    ] = False,
) -> None:
    """A temporal planner for PDDL 2.2 with time windows, after LPG-td, on many cores and machines.

    Start with: lpgtd-ray plan domain.pddl problem.pddl
    """


def _app_with(names: Iterable[str]) -> typer.Typer:
    app = typer.Typer(
        name="lpgtd-ray",
        callback=_root,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # rich would take brackets in a user's arguments for markup
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name in names:
        module = import_module(f"lpgtd_cli.{COMMANDS[name]}")
        kind = ClearingCommand if name in CLEARING else None
        app.command(cls=kind, epilog=getattr(module, "EPILOG", None))(getattr(module, name))
    return app


@cache
def __getattr__(name: str) -> typer.Typer:
    """Gives `app`, the command with all its subcommands."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _app_with(COMMANDS)


def main() -> None:
    """Builds only the subcommand that is called: the others cost 3% of a small problem's time."""
    called = [name for name in sys.argv[1:2] if name in COMMANDS]
    with errors_reported():
        _app_with(called or COMMANDS)()


if __name__ == "__main__":
    main()
