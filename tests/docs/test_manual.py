"""Runs the manual's examples.

The ```sh and ```python blocks of a page run in order, in a scratch folder with a copy of examples/.
Its Python blocks share their variables. A block that cannot run there, because it needs a cluster
or a long time, is fenced ```bash or ```py instead. Each line of an ```output block must be among
what the page printed, with `...` for any text.
"""

import os
import re
import shutil
import subprocess
import sys
import textwrap
from dataclasses import asdict
from pathlib import Path

import pytest

from lpgtd import Settings
from support.processes.namespaces import Namespace

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def statements(page):
    """The page as lines of one Python program."""
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        code = textwrap.dedent(block)
        if language == "python":
            yield code
        elif language == "sh":
            yield f"import subprocess; subprocess.check_call({['bash', '-exc', code]})"


def quoted(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [line for kind, block in blocks if kind == "output" for line in block.splitlines()]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def name(page):
    return page.name


@pytest.mark.parametrize("page", [page for page in PAGES if any(statements(page))], ids=name)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text("\n".join(statements(page)), encoding="utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with Namespace() as namespace:  # some examples start Ray
        command = [*namespace.enter, sys.executable, "page.py"]
        env = {**os.environ, "PATH": path}
        run = subprocess.run(
            command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=300
        )
    assert run.returncode == 0, run.stdout + run.stderr
    for line in quoted(page):
        pattern = ".*".join(map(re.escape, line.split("...")))
        assert re.search(f"^{pattern}$", run.stdout + run.stderr, re.MULTILINE), run.stdout


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_headings(page):
    links = re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    lost = [link for link in links if link[1] not in anchors(page.parent / (link[0] or page.name))]
    assert lost == []


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [
        page for page in ROOT.glob("docs/**/*.md") if f"({page.relative_to(ROOT)})" not in readme
    ] == []


def test_the_one_table_of_settings_has_each_with_its_default():
    (page,) = (page for page in PAGES if "| `restart_growth` |" in page.read_text("utf-8"))
    rows = re.findall(r"^\| `(\w+)` \| `?([\w.]+)`? \|", page.read_text("utf-8"), re.MULTILINE)
    assert {(name, str(value)) for name, value in asdict(Settings()).items()} <= set(rows)
