import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    """Each test runs in a copy of all the stored files."""
    for release in ("release_0_1", "release_0_1_last"):
        shutil.copytree(Path(__file__).parent / release, tmp_path / "stored", dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path / "stored")
