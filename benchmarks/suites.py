"""The problems behind each figure. A suite gives its Entries, from the folder of collected data."""

import pickle
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from collect import quality_set
from lpgtd.pddl.text import read_text
from lpgtd_ray.sweep.problems import ProblemFiles, find_problems
from models import idioms, native, sizes
from models.idioms import Texts
from models.plants import SIDE_CONSTRAINTS, plant
from models.projects import Project
from models.routing.idioms import IDIOMS
from models.routing.instances import Instance
from rewrites import REWRITES, rewritten
from specialist import data_file

PLANTS = ("ft10", "la21", "la36", "ta21js")  # the job shops that get side constraints
# One worker is 3% or more above these after 3 s. They are our own best plans, and not proved.
OPEN = {
    "depots-time/p15": 157.8,
    "driverlog-time/p19": 411.0,
    "transport-time/p27": 192.0,
    "trucks-time/p21": 1194.8,
    "set-ups/ta21js": 2071.0,
    "mixed/la21": 15065.1,
}
LARGE = ("job-shop/ta21js", "job-shop/ta41js", "project/j1201_1", "project/j12031_1")
RUNNING = (  # the problems whose plans are disrupted
    *("job-shop/la21", "job-shop/la36", "flexible-shop/mk07", "flexible-shop/mk09"),
    *("project/j6011_1", "project/j6013_1", "vehicle-routing/R105", "vehicle-routing/RC203"),
    *("set-ups/la21", "crew/la21", "due-dates/la21", "mixed/ft10"),
)


class Entry(NamedTuple):
    name: str  # as family/problem
    texts: Texts
    best: float | None = None
    data: Project | Instance | None = None  # for a specialist
    track: str = ""


def write(entries: Iterable[Entry], folder: Path) -> Path:
    """Writes their files, and returns the list of them."""
    rows = ["track\tdomain\tproblem\tbest"]
    (folder / "data").mkdir(parents=True, exist_ok=True)
    for entry in entries:
        files = (f"{entry.name}-domain.pddl", f"{entry.name}.pddl")
        for file, text in zip(files, entry.texts, strict=True):
            (folder / file).parent.mkdir(exist_ok=True)
            (folder / file).write_text(text, errors="surrogateescape")
        if entry.data:
            data_file(folder / "data", entry.texts[1]).write_bytes(pickle.dumps(entry.data))
        rows.append("\t".join((entry.track, *files, str(entry.best or ""))))
    (folder / "problems.tsv").write_text("\n".join(rows) + "\n")
    return folder / "problems.tsv"


def _fleet(instance: Instance, idiom: str = "visits") -> Texts:
    return IDIOMS[idiom].domain, IDIOMS[idiom].problem(instance)


def _published(data: Path, family: str, name: str) -> Entry:
    model = native.read(data / "native", family, name)
    writers = {"project": idioms.project_invariants, "vehicle-routing": _fleet, "tour": _fleet}
    texts = writers.get(family, plant)(model)
    return Entry(f"{family}/{name}", texts, native.FAMILIES[family].best[name], model)


def _families(data: Path, *families: str) -> Iterator[Entry]:
    return (_published(data, f, name) for f in families for name in native.FAMILIES[f].best)


def shops(data: Path) -> Iterator[Entry]:
    return _families(data, "job-shop", "flexible-shop", "project")


def routes(data: Path) -> Iterator[Entry]:
    return _families(data, "vehicle-routing", "tour")


def plants(data: Path) -> Iterator[Entry]:
    for name in PLANTS:
        plain = _published(data, "job-shop", name)
        for family, constrained in SIDE_CONSTRAINTS.items():
            shop = constrained(plain.data, plain.best)
            yield Entry(f"{family}/{name}", plant(shop), None, shop)


def ways_of_writing(data: Path) -> Iterator[Entry]:
    """One instance of a family in each idiom, and the shop after each rewrite that applies."""
    shop, project, vans = (
        _published(data, *each)
        for each in (("job-shop", "ta01js"), ("project", "j6013_1"), ("vehicle-routing", "R105"))
    )
    versions = [(shop, name, idiom(shop.data)) for name, idiom in idioms.SHOP_IDIOMS.items()]
    versions += [(shop, name, rewritten(shop.texts, name)) for name in REWRITES]
    versions += [(project, n, idiom(project.data)) for n, idiom in idioms.PROJECT_IDIOMS.items()]
    versions += [(vans, n, _fleet(vans.data, n)) for n in ("stock", "visits", "hired", "clock")]
    for entry, name, texts in versions:
        if texts:
            yield Entry(f"{entry.name.partition('/')[0]}-{name}/p", texts, entry.best)


def large(data: Path) -> Iterator[Entry]:
    """Each generated family at its size, and at a tenth of that."""
    for family, (texts, size) in sizes.FAMILIES.items():
        yield from (Entry(f"{family}/{each}", texts(each)) for each in (size // 10, size))


def _collected(files: ProblemFiles) -> Entry:
    return Entry(str(files), (read_text(files.domain), read_text(files.problem)), track=files.track)


def standard(data: Path) -> Iterator[Entry]:
    listed = find_problems([data / "ipc" / "problems.tsv"])
    return (_collected(files) for files in listed if files.labels["standard"] == "yes")


def quality(data: Path) -> Iterator[Entry]:
    listed = find_problems([data / "ipc" / "problems.tsv"])
    return (_collected(files) for files in listed if str(files) in quality_set())


def _named(data: Path, names: Iterable[str]) -> Iterator[Entry]:
    entries = {each.name: each for suite in (shops, routes, plants) for each in suite(data)}
    for name in names:
        yield entries.get(name) or _collected(find_problems([data / "ipc" / f"{name}.pddl"])[0])


def running(data: Path) -> Iterator[Entry]:
    return _named(data, RUNNING)


def teams(data: Path) -> Iterator[Entry]:
    yield from (each._replace(best=OPEN[each.name], track="open") for each in _named(data, OPEN))
    yield from (each._replace(track="large") for each in _named(data, LARGE))
