"""The options that several commands share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from lpgtd.settings import Settings

if TYPE_CHECKING:
    from lpgtd.plans.export.dates import Dates


def _positive(value: float | None) -> float | None:
    if value is not None and not value > 0:
        raise typer.BadParameter("it must be above 0")
    return value


def finite(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("it must be a number above 0")
    return value


def not_negative(value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise typer.BadParameter("it must be a number from 0 up")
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
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE,...",
        help=f"Fix any of the settings: {', '.join(each.name for each in fields(Settings))}.",
    ),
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
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Now = Annotated[
    float | None,
    typer.Option(metavar="T", callback=not_negative, help="The old plan has run until this time."),
]
Actuals = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="What really happened: late, long or failed steps, and facts."
    ),
]

DomainFile = Annotated[Path, typer.Argument(metavar="DOMAIN", help="The PDDL domain file.")]
ProblemFile = Annotated[Path, typer.Argument(metavar="PROBLEM", help="The PDDL problem file.")]
PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan, or a planner's log.")]
Tolerance = Annotated[
    float,
    typer.Option(
        metavar="T",
        callback=finite,
        help="A duration may be off by less than T; events within T/10 are simultaneous.",
    ),
]
Origin = Annotated[
    str | None, typer.Option(metavar="DATE", help="The date of time 0, such as '2027-03-22 08:00'.")
]
Unit = Annotated[
    str | None, typer.Option(metavar="U", help="With --origin: the unit of time, such as minute.")
]
Zone = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="A time zone such as Europe/Rome; by default this machine's."
    ),
]


def dates_of(origin: str | None, unit: str | None, zone: str | None) -> "Dates | None":
    if origin is None and unit is None and zone is None:
        return None
    from lpgtd.plans.export.dates import Dates

    with blamed_on("--origin, --unit, --zone"):
        if origin is None or unit is None:
            raise ValueError("dates need both an origin and a unit")
        return Dates.of(origin, unit, zone)


@contextmanager
def blamed_on(flag: str) -> Iterator[None]:
    """Turns a ValueError, as Settings raises it, into the usage error of that flag."""
    try:
        yield
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint=flag) from None


def setting_values(name: str, text: str | None) -> list[Any]:
    """The values of a setting such as `--noise 0.1,0.2`, checked against its legal range."""
    if text is None:
        return []
    from lpgtd_ray.assignments import parse_value

    with blamed_on(f"--{name}"):
        values = [parse_value(name, word) for word in text.split(",")]
        for value in values:
            Settings(**{name: value})
    return values


def fixed_settings(texts: list[str] | None, **flags: str | None) -> dict[str, Any]:
    """The values of all `--set` by name. `flags` are the settings that have a flag of their own."""
    if not texts:
        return {}
    from lpgtd_ray.assignments import parse_assignments

    with blamed_on("--set"):
        values = parse_assignments(",".join(texts))
        for name, flag in flags.items():
            if flag is not None and name in values:
                raise ValueError(f"{name} is also set by --{name}: give one")
    return values


def cluster_address(address: str | None) -> str | None:
    """None for a private Ray, which Ray itself calls "local"."""
    return None if address in (None, "", "local") else address
