"""Copies the public problems of docs/benchmarks.md from clones of their repositories.

From potassco/pddl-instances come the competitions' problems, with problems.tsv, which marks the
standard set, and quality.tsv. From the others come shops, projects and routes, as they are.
"""

import argparse
import shutil
from pathlib import Path

from lpgtd.errors import InputError
from lpgtd_cli.exits import errors_reported
from models.native import FAMILIES, Family

# By track: our folder, the competition's year, the collection's folder, and its number of problems.
DOMAINS = {
    "til": [
        ("airport-windows", 2004, "airport-temporal-time-windows-adl", 50),
        ("airport-windows-strips", 2004, "airport-temporal-time-windows-strips", 50),
        ("pipesworld-deadlines", 2004, "pipesworld-no-tankage-temporal-deadlines-strips", 30),
        ("satellite-windows", 2004, "satellite-time-time-windows-strips", 36),
        ("satellite-complex-windows", 2004, "satellite-complex-time-windows-strips", 36),
        ("umts-windows", 2004, "umts-temporal-time-windows-strips", 50),
        ("umts-flaw-windows", 2004, "umts-flaw-temporal-time-windows-strips", 50),
    ],
    "temporal": [
        ("depots-time", 2002, "depots-time-automatic", 22),
        ("driverlog-time", 2002, "driverlog-time-automatic", 20),
        ("rovers-time", 2002, "rovers-time-automatic", 20),
        ("satellite-complex", 2002, "satellite-complex-automatic", 20),
        ("zenotravel-time", 2002, "zenotravel-time-automatic", 20),
        ("pipesworld-tankage-time", 2004, "pipesworld-tankage-temporal-strips", 50),
        ("trucks-time", 2006, "trucks-time", 30),
        ("elevator-time", 2008, "elevator-temporal-satisficing-numeric-fluents", 30),
        ("transport-time", 2008, "transport-temporal-satisficing-numeric-fluents", 30),
        ("crew-planning", 2011, "crew-planning-temporal-satisficing", 20),
        ("floor-tile", 2011, "floor-tile-temporal-satisficing", 20),
    ],
    "numeric": [
        ("depots-numeric", 2002, "depots-numeric-automatic", 22),
        ("rovers-numeric", 2002, "rovers-numeric-automatic", 20),
        ("zenotravel-numeric", 2002, "zenotravel-numeric-automatic", 20),
        ("settlers", 2004, "settlers-strips", 20),
        ("philosophers-fluents", 2004, "promela-dining-philosophers-fluents-adl", 48),
    ],
    "derived": [
        ("psr-middle", 2004, "psr-middle-derived-predicates-adl", 50),
        ("psr-large", 2004, "psr-large-derived-predicates-adl", 50),
        ("philosophers-derived", 2004, "promela-dining-philosophers-derived-predicates-adl", 48),
    ],
    "classical": [
        ("pipesworld", 2004, "pipesworld-no-tankage-nontemporal-strips", 50),
        ("satellite", 2004, "satellite-strips", 36),
        ("elevator-adl", 2000, "elevator-adl-full-typed", 150),
        ("transport-costs", 2008, "transport-sequential-satisficing-strips", 30),
    ],
    "concurrent": [
        ("match-cellar", 2011, "match-cellar-temporal-satisficing", 20),
        ("turn-and-open", 2011, "turn-and-open-temporal-satisficing", 20),
    ],
}
MANY = 50  # of a domain with more problems, every tenth is taken; else every second
STANDARD, QUALITY = 5, 3  # problems of each domain
QUALITY_TRACKS = ("til", "temporal")


def evenly(numbers: range, count: int) -> list[int]:
    return [numbers[(2 * part + 1) * len(numbers) // (2 * count)] for part in range(count)]


def copy(source: Path, number: int, out: Path, folder: str) -> tuple[str, str]:
    """Copies one problem. Returns the paths of its domain and of itself, from `out`."""
    domain, problem = f"{folder}/domain.pddl", f"{folder}/p{number:02}.pddl"
    original = source / "domain.pddl"
    if not original.exists():
        original = source / "domains" / f"domain-{number}.pddl"
        domain = f"{folder}/p{number:02}-domain.pddl"
    (out / folder).mkdir(parents=True, exist_ok=True)
    try:
        shutil.copyfile(original, out / domain)
        shutil.copyfile(source / "instances" / f"instance-{number}.pddl", out / problem)
    except FileNotFoundError as error:
        raise InputError(f"{error.filename}: the clone has no such file") from None
    return domain, problem


def _numbers(count: int) -> range:
    return range(1, count, 2) if count <= MANY else range(5, count, 10)


def quality_set() -> list[str]:
    domains = (domain for track in QUALITY_TRACKS for domain in DOMAINS[track])
    return [f"{d[0]}/p{number:02}" for d in domains for number in evenly(_numbers(d[3]), QUALITY)]


def collect_competitions(clone: Path, out: Path) -> None:
    listed = ["track\tdomain\tproblem\tstandard"]
    for track, domains in DOMAINS.items():
        for folder, year, name, count in domains:
            for number in _numbers(count):
                domain, problem = copy(clone / f"ipc-{year}/domains" / name, number, out, folder)
                standard = "yes" if number in evenly(_numbers(count), STANDARD) else "no"
                listed.append(f"{track}\t{domain}\t{problem}\t{standard}")
    (out / "problems.tsv").write_text("\n".join(listed) + "\n")
    quality = "".join(f"{name}.pddl\tquality\n" for name in quality_set())
    (out / "quality.tsv").write_text("problem\tmode\n" + quality)


def collect_family(folder: Path, family: Family, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    for file in (name + family.suffix for name in family.best):
        if not (found := sorted(folder.rglob(file))):
            raise InputError(f"{folder}: the clone has no {file} there")
        shutil.copyfile(found[0], out / file)


def collect(clone: Path, out: Path) -> None:
    """A clone is known by its folders."""
    families = {name: f for name, f in FAMILIES.items() if (clone / f.folder).is_dir()}
    for name, family in families.items():
        collect_family(clone / family.folder, family, out / name)
    if not families:
        collect_competitions(clone, out)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=Path, nargs="+", metavar="CLONE")
    parser.add_argument("out", type=Path, metavar="DIR")
    options = parser.parse_args()
    with errors_reported():
        for clone in options.clones:
            collect(clone, options.out)
