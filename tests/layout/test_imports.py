"""Imports run one way, in the order of docs/architecture.md."""

import re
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
    "distributed": ("lpgtd_cli",),
    "cli": ("ray",),
}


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
