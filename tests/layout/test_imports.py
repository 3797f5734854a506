"""Imports run one way, in the order of docs/internals/architecture.md, and folders stay small."""

import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
IMPORT = re.compile(r"^\s*(?:from|import|cimport) ([\w.]+)", re.MULTILINE)
ABOVE = ("ray", "lpgtd_ray", "lpgtd_cli")
FORBIDDEN = {
    "lpgtd": ABOVE,
    "lpgtd/pddl": ("lpgtd.task", "lpgtd.grounding", "lpgtd.search", "lpgtd.plans", "lpgtd.solving"),
    "lpgtd/grounding": ("lpgtd.search", "lpgtd.plans", "lpgtd.solving"),
    "lpgtd/search": ("lpgtd.pddl", "lpgtd.grounding", "lpgtd.solving"),
    "lpgtd/plans": ("lpgtd.task", "lpgtd.grounding", "lpgtd.search", "lpgtd.solving"),
    "lpgtd/explain": ("lpgtd.search", "lpgtd.solving"),
    "lpgtd/replanning": ("lpgtd.solving",),
    "distributed": ("lpgtd_cli",),
    "cli": ("ray", "lpgtd.search.walkplan", "lpgtd.search.forward", "lpgtd.grounding"),
}
SEARCHES = ("walkplan", "forward", "linear", "scheduling", "editing")
# For each folder of a package, the other folders of it that it may import.
ALLOWED = {
    "lpgtd/grounding": {
        "core": (),
        "instantiation": ("core",),
        "simplification": ("core",),
        "resources": ("core", "simplification"),
        "shaping": ("core",),
        "mutex": ("core", "simplification"),
        "output": ("core", "mutex"),
        "partial": ("core", "instantiation"),
        "continuous": ("core", "instantiation"),
        "trajectories": ("core", "instantiation", "simplification"),
    },
    "lpgtd/search": {
        "core": (),
        **dict.fromkeys(SEARCHES, ("core",)),
        "control": ("core", *SEARCHES),
    },
    "lpgtd/search/forward": {
        "space": (),
        "heuristics": ("space",),
        "engines": ("heuristics", "space"),
    },
    "lpgtd/search/scheduling": {
        "model": (),
        "decoding": ("model",),
        "neighbourhoods": ("decoding", "model"),
        "simplification": (),
        "routes": (),
        "sequencing": (),
    },
    "lpgtd/explain": {
        "model": (),
        "analysis": ("model",),
        "trials": ("analysis", "model"),
        "recognition": ("analysis", "model"),
    },
    "distributed/lpgtd_ray": {
        "host": (),
        "cluster": ("host",),
        "coordination": ("host",),
        "relay": ("cluster", "coordination", "host"),
        "run": ("coordination", "host", "relay"),
        "planners": ("host",),
        "sweep": ("cluster", "host", "planners"),
        "report": ("sweep",),
        "tune": ("report", "sweep"),
        "up": ("run",),
    },
}
PACKAGES = ("lpgtd", "distributed/lpgtd_ray", "cli/lpgtd_cli")
FROM_IMPORT = re.compile(r"^\s*from ([\w.]+) c?import (\([^)]*\)|.*)", re.MULTILINE)
PLAIN_IMPORT = re.compile(r"^\s*c?import ([\w.]+)", re.MULTILINE)


def modules(package):
    """The package's source files by module name."""
    root = ROOT / package
    names = {path: path.relative_to(root.parent).with_suffix("") for path in root.rglob("*.py")}
    return {".".join(name.parts).removesuffix(".__init__"): path for path, name in names.items()}


MODULES = {name: path for package in PACKAGES for name, path in modules(package).items()}


def imports(path):
    """Our modules that the file imports, in functions and for type checking too."""
    text = path.read_text()
    found = set(PLAIN_IMPORT.findall(text))
    for module, names in FROM_IMPORT.findall(text):
        for name in re.findall(r"\w+", re.sub(r" as \w+|#.*", "", names)):
            found.add(f"{module}.{name}" if f"{module}.{name}" in MODULES else module)
    return found & MODULES.keys()


def test_there_is_no_import_cycle():
    graph = {name: imports(path) for name, path in MODULES.items()}
    assert "lpgtd_ray.sweep.ray_pool" in graph["lpgtd_ray.sweep.opening"]  # inside a function
    TopologicalSorter(graph).prepare()  # its error names the cycle


@pytest.mark.parametrize("package", ALLOWED)
def test_the_folders_of_a_package_import_each_other_one_way(package):
    root, allowed = ROOT / package, ALLOWED[package]
    assert {path.parent.name for path in root.glob("*/__init__.py")} == allowed.keys()
    wrong = [
        (f"{folder}/{path.name}", module)
        for folder in allowed
        for path in (root / folder).rglob("*.py")
        for module in imports(path)
        for other in allowed.keys() - {folder, *allowed[folder]}
        if MODULES[module].is_relative_to(root / other)
    ]
    assert wrong == []


@pytest.mark.parametrize(
    "folder",
    ["lpgtd/grounding", "lpgtd/search", "lpgtd/search/forward", "distributed/lpgtd_ray", "tests"],
)
def test_a_folder_has_at_most_ten_loose_modules(folder):
    assert 0 < len(list((ROOT / folder).glob("*.py"))) <= 10


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_no_import_runs_the_wrong_way(folder):
    sources = [path for path in (ROOT / folder).rglob("*") if path.suffix in (".py", ".pxd")]
    wrong = [
        (path.name, module)
        for path in sources
        for module in IMPORT.findall(path.read_text())
        if any(f"{module}.".startswith(f"{banned}.") for banned in FORBIDDEN[folder])
    ]
    assert sources
    assert wrong == []


def test_no_two_classes_of_the_searches_have_one_name():
    texts = (path.read_text() for path in (ROOT / "lpgtd/search").rglob("*.py"))
    names = Counter(name for text in texts for name in re.findall(r"(?m)^class (\w+)", text))
    assert names["Searcher"] == 1
    assert [name for name, count in names.items() if count > 1] == []
