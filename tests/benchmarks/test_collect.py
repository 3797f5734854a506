from pathlib import Path

import pytest

import collect
from lpgtd.errors import InputError
from lpgtd_ray.sweep.problems import find_problems
from models.native import FAMILIES


@pytest.fixture(scope="module")
def collected(tmp_path_factory):
    """From a clone of empty files, in which one domain has a file for each problem."""
    root = tmp_path_factory.mktemp("collect")
    for folder, year, name, count in (row for rows in collect.DOMAINS.values() for row in rows):
        source = root / f"ipc-{year}" / "domains" / name
        own = folder == "airport-windows-strips"
        for n in range(1, count, 2):
            for file in (f"instances/instance-{n}", f"domains/domain-{n}" if own else "domain"):
                (source / file).parent.mkdir(parents=True, exist_ok=True)
                (source / f"{file}.pddl").touch()
    collect.collect(root, root / "ipc")
    return root / "ipc"


def lines(path):
    return set(path.read_text().splitlines())


def test_the_lists_have_the_documented_sizes(collected):
    problems = find_problems([collected / "problems.tsv"])
    assert (len(problems), sum(p.labels["standard"] == "yes" for p in problems)) == (524, 160)
    assert len(lines(collected / "quality.tsv")) == 1 + 54


def test_they_are_the_lists_that_were_measured(collected, shared):
    assert lines(collected / "problems.tsv") == lines(shared / "ipc" / "problems.tsv")
    rows = (line.split("\t") for line in lines(shared / "peers.tsv"))
    assert {f"{row[1]}\tquality" for row in rows if row[2] == "quality"} < lines(
        collected / "quality.tsv"
    )


def test_a_wrong_clone_is_named(tmp_path):
    with pytest.raises(InputError, match=r"elsewhere/ipc-2004.*no such file"):
        collect.collect(Path("elsewhere"), tmp_path)


def test_a_family_is_collected_from_below_its_folder(tmp_path):
    family = FAMILIES["project"]
    source = tmp_path / "clone" / family.folder / "deeper"
    source.mkdir(parents=True)
    for name in family.best:
        (source / f"{name}.sm").write_text(name)
    collect.collect(tmp_path / "clone", tmp_path / "out")
    assert {file.read_text() for file in (tmp_path / "out" / "project").iterdir()} == {*family.best}
    (source / "j301_1.sm").unlink()
    with pytest.raises(InputError, match=r"has no j301_1\.sm"):
        collect.collect(tmp_path / "clone", tmp_path / "out")


def test_the_sources_and_best_values_are_the_published_ones(shared):
    for row in sorted(lines(shared / "native" / "sources.tsv") - {"file\trepository\tpath"}):
        file, repository, path = row.split("\t")
        family = FAMILIES[file.partition("/")[0]]
        assert (family.repository, path.startswith(family.folder)) == (repository, True)
    listed = find_problems([shared / "hard" / "problems.tsv"])
    best = {str(each).removesuffix("-001"): each.best for each in listed}
    for name, family in FAMILIES.items():
        assert family.best == {each: best[f"{name}/{each.lower()}"] for each in family.best}
