"""Each kind of copy of the sources knows its commit, and builds are told apart by it."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lpgtd
from lpgtd import version
from lpgtd_ray.cluster.nodes import _installation_check

ROOT = Path(__file__).parents[2]
FILES = ["setup.py", "pyproject.toml", "README.md", "LICENSE", ".gitattributes"]
FILES += ["lpgtd/__init__.py", "lpgtd/version.py"]


def call(folder, *command):
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def commit_in(tree):
    return runpy.run_path(str(tree / "lpgtd" / "version.py"))["commit"]()


@pytest.fixture
def clone(tmp_path):
    if not (shutil.which("git") and (ROOT / ".gitattributes").exists()):
        pytest.skip("needs git and a clone")
    clone = tmp_path / "clone"
    for folder in ("lpgtd", "cli", "distributed"):
        (clone / folder).mkdir(parents=True)
    for name in FILES:
        shutil.copy(ROOT / name, clone / name)
    (clone / "lpgtd" / "commit.txt").write_text("$Format:%H$\n")
    call(clone, "git", "init")
    call(clone, "git", "add", ".")
    who = ["-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false"]
    call(clone, "git", *who, "commit", "-m", "Start")
    return clone


def test_a_clone_and_its_archive_know_the_commit_and_a_bare_copy_does_not(clone, tmp_path):
    head = call(clone, "git", "rev-parse", "HEAD")[:12]
    assert commit_in(clone) == head
    call(clone, "git", "archive", "-o", tmp_path / "a.zip", "HEAD")
    shutil.unpack_archive(tmp_path / "a.zip", tmp_path / "archive")
    assert commit_in(tmp_path / "archive") == head
    shutil.copytree(clone / "lpgtd", clone / "vendor" / "lpgtd")
    assert commit_in(clone / "vendor") == ""
    (clone / "README.md").write_text("edited")
    assert commit_in(clone) == f"{head}.dirty"


def test_the_commit_passes_through_an_sdist_into_a_build(clone, tmp_path):
    head = commit_in(clone)
    call(clone, sys.executable, "setup.py", "sdist", "--keep-temp")
    tree = shutil.move(clone / f"lpgtd_ray-{lpgtd.__version__}", tmp_path / "sdist")
    call(tree, sys.executable, "setup.py", "build_py", "--build-lib", tmp_path / "built")
    assert commit_in(tmp_path / "built") == commit_in(clone) == head


@pytest.mark.parametrize(
    ("node", "driver", "admitted"),
    [
        ("1a2b", "+g1a2b", True),
        ("1a2b", "+g1a2b.dirty", True),
        ("", "+g1a2b", True),
        ("1a2b", "", True),
        ("1a2b", "+g3c4d", False),
        ("1a2b", "0+g1a2b", False),
    ],
)
def test_a_node_needs_the_same_release_and_no_other_commit(monkeypatch, node, driver, admitted):
    monkeypatch.setattr(version, "commit", lambda: node)
    fault = _installation_check(lpgtd.__version__ + driver)()
    assert (fault is None) == version.is_ours(lpgtd.__version__ + driver) == admitted
    assert admitted or driver in fault
