"""The public instances: where they are from, their best known values, and their usual formats."""

import gzip
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import fjsplib
import numpy as np
import psplib
from vrplib.parse import parse_solomon

from lpgtd.errors import InputError
from models.projects import Operation, Project, Way, shop
from models.routing.instances import Call, Instance, Order


def read_job_shop(path: Path) -> Project:
    """After the sizes, a line for each job with pairs of a machine and a time."""
    jobs = np.loadtxt(path, int, skiprows=1, ndmin=2)
    return shop([[[Way(t, {f"m{m}": 1})] for m, t in job.reshape(-1, 2).tolist()] for job in jobs])


def read_flexible_shop(path: Path) -> Project:
    jobs = fjsplib.read(path).jobs
    return shop([[[Way(t, {f"m{m}": 1}) for m, t in ways] for ways in job] for job in jobs])


def read_project(path: Path) -> Project:
    """The first and the last activity only mark the ends, and are left out."""
    instance = psplib.parse(path, "psplib")
    tasks = dict(enumerate(instance.activities[1:-1], 1))
    capacities = {f"r{k}": resource.capacity for k, resource in enumerate(instance.resources)}
    operations = {
        f"t{k}": Operation(
            [Way(m.duration, dict(zip(capacities, m.demands, strict=True))) for m in task.modes],
            [f"t{first}" for first, other in tasks.items() if k in other.successors],
        )
        for k, task in tasks.items()
    }
    return Project(operations, capacities)


def read_vans(path: Path) -> Instance:
    """Times are in tenths, and distances are cut to those, as for the best known values."""
    data = parse_solomon(gzip.decompress(path.read_bytes()).decode())
    times = 10 * np.column_stack([data["time_window"], data["service_time"]])
    calls = [Call(place, *row) for place, row in enumerate(times.astype(int).tolist())]
    orders = [Order(call, int(data["demand"][call.place])) for call in calls[1:]]
    distance = (10 * data["edge_weight"]).astype(int).tolist()
    return Instance(distance, orders, data["vehicles"], data["capacity"], calls[0].closes)


def read_tour(path: Path) -> Instance:
    """The number of places, the times between them, and a window for each."""
    size, *numbers = map(int, path.read_text().split())
    distance = np.reshape(numbers[: size * size], (size, size)).tolist()
    windows = np.reshape(numbers[size * size :], (size, 2)).tolist()
    orders = [Order(Call(place, *windows[place], 0), 0) for place in range(1, size)]
    return Instance(distance, orders, 1, 1, windows[0][1])


class Family(NamedTuple):
    repository: str  # on GitHub
    folder: str  # there. The files lie in it, or below
    suffix: str
    read: Callable[[Path], Project | Instance]
    best: dict[str, int]  # by name


FAMILIES = {
    "job-shop": Family(
        "ScheduleOpt/benchmarks",
        "jobshop/instances/text",
        ".txt",
        read_job_shop,
        {
            "ft10": 930,
            "la21": 1046,
            "la36": 1268,
            "ta01js": 1231,
            "ta21js": 1642,
            "ta41js": 2005,
            "ta51js": 2760,
            "ta71js": 5464,
        },
    ),
    "flexible-shop": Family(
        "ScheduleOpt/benchmarks",
        "flexible-jobshop/instances/fjsp/Brandimarte1993",
        ".txt",
        read_flexible_shop,
        {
            "mk01": 40,
            "mk03": 204,
            "mk05": 172,
            "mk07": 139,
            "mk09": 307,
            "mk11": 609,
            "mk13": 390,
            "mk15": 333,
        },
    ),
    "project": Family(
        "ptal/kobe-scheduling",
        "data/rcpsp",
        ".sm",
        read_project,
        {
            "j301_1": 43,
            "j3013_1": 58,
            "j6011_1": 71,
            "j6013_1": 112,
            "j9021_1": 110,
            "j9045_1": 146,
            "j1201_1": 105,
            "j12031_1": 197,
        },
    ),
    "vehicle-routing": Family(
        "ScheduleOpt/optalcp-benchmarks",
        "benchmarks/vrp-tw/data/Solomon",
        ".txt.gz",
        read_vans,
        {
            "C101": 8273,
            "C203": 5887,
            "R101": 16377,
            "R105": 13553,
            "R201": 11432,
            "R207": 7940,
            "RC101": 16198,
            "RC203": 9237,
        },
    ),
    "tour": Family(
        "augustindelecluse/tsptw-init",
        "data/TSPTW/instances/Dumas",
        ".001.txt",
        read_tour,
        {
            "n20w20": 378,
            "n20w100": 237,
            "n40w40": 465,
            "n40w100": 429,
            "n60w60": 609,
            "n80w40": 606,
            "n100w20": 738,
            "n150w40": 918,
        },
    ),
}


def read(folder: Path, family: str, name: str) -> Project | Instance:
    """From a folder that collect.py has filled."""
    path = folder / family / (name + FAMILIES[family].suffix)
    try:
        return FAMILIES[family].read(path)
    except FileNotFoundError:
        repository = FAMILIES[family].repository
        raise InputError(f"{path}: no such file; collect it from {repository}") from None
    except (OSError, ValueError, LookupError, RuntimeError) as error:
        raise InputError(f"{path}: this is no {family} in its usual format ({error})") from None
