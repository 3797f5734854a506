"""The options that several commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal, TypeVar

import typer

from lpgtd.settings import Settings

Value = TypeVar("Value")


def _positive(value: float | None) -> float | None:
    if value is not None and not value > 0:
        raise typer.BadParameter("it must be above 0")
    return value


def finite(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("it must be a number above 0")
    return value


def _epsilon(value: float) -> float:
    if not 1e-6 <= value < math.inf:
        raise typer.BadParameter("it must be at least 0.000001, the planner's smallest time step")
    return value


TimeLimit = Annotated[
    float,
    typer.Option(
        metavar="S",
        callback=_positive,
        help="Seconds of wall time, reading and grounding included.",
    ),
]
First = Annotated[bool, typer.Option("--first", help="Stop at the first plan.")]
Solutions = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="Stop after N plans, each better than the last."),
]
MemoryLimit = Annotated[
    float | None,
    typer.Option(metavar="MB", callback=_positive, help="Megabytes for each process."),
]
Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, help="How many searches run side by side; by default one per core."
    ),
]
Address = Annotated[
    str | None,
    typer.Option(
        metavar="HOST:PORT",
        envvar="RAY_ADDRESS",
        help="Join this Ray cluster ('auto' finds one on this machine), not start a private Ray.",
    ),
]
Search = Annotated[
    Literal["auto", "walkplan", "forward"] | None,
    typer.Option(
        help="walkplan is LPG's local search, forward is best-first, auto (default) mixes them."
    ),
]
Seed = Annotated[
    int,
    typer.Option(metavar="N", min=0, max=2**31 - 1, help="Seed of the random choices."),
]
Noise = Annotated[
    str | None,
    typer.Option(metavar="X,...", help="The chance of a random move, from 0 to 1."),
]
Tabu = Annotated[
    str | None,
    typer.Option(metavar="N,...", help="For how many steps a move may not be undone."),
]
Config = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A TOML file of settings, as `tune` writes."),
]
Epsilon = Annotated[
    float,
    typer.Option(
        metavar="E",
        callback=_epsilon,
        help="The time between two happenings that depend on each other.",
    ),
]


def setting_values(name: str, text: str | None, kind: Callable[[str], Value]) -> list[Value]:
    """The values of a setting such as `--noise 0.1,0.2`, checked against its legal range."""
    values = []
    for word in text.split(",") if text is not None else ():
        try:
            value = kind(word)
        except ValueError:
            wanted = "a whole number" if kind is int else "a number"
            raise typer.BadParameter(f"{word!r} is not {wanted}", param_hint=f"--{name}") from None
        try:
            Settings(**{name: value})  # type: ignore[arg-type]
        except ValueError as error:
            raise typer.BadParameter(str(error), param_hint=f"--{name}") from None
        values.append(value)
    return values


def cluster_address(address: str | None) -> str | None:
    """None for a private Ray, which Ray itself calls "local"."""
    return None if address in (None, "", "local") else address
