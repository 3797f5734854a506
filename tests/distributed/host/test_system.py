"""What we make of the machine that we run on."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from lpgtd_ray.host import system
from lpgtd_ray.host.cleanup import LONGEST_TEMP_ROOT, scratch_folder
from lpgtd_ray.relay.link import Link
from support.processes.commands import run

ROOT = Path(__file__).parents[3]


def test_the_cores_are_those_that_the_process_may_use(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    assert system.usable_cores() == 1


def test_a_short_temporary_folder_that_links_to_a_long_one_is_not_used(tmp_path, monkeypatch):
    with tempfile.TemporaryDirectory(dir="/tmp") as short:
        os.symlink(tmp_path, f"{short}/t")
        assert len(f"{short}/t") <= LONGEST_TEMP_ROOT < len(str(tmp_path))
        monkeypatch.setattr(tempfile, "tempdir", f"{short}/t")
        with scratch_folder() as folder:
            assert len(str(folder.parent)) <= LONGEST_TEMP_ROOT


@pytest.mark.parametrize(
    "command", ["plan d p --workers 1", "sweep p --out o", "tune p --budget 9 --out o"]
)
def test_on_windows_a_command_says_that_it_is_unsupported(command):
    windows = "import lpgtd_ray.host.system as s; s.sys = type('', (), {'platform': 'win32'})"
    refused = run(*command.split(), before=windows)
    assert (refused.status, "Windows is not supported" in refused.stderr) == (2, True)


def test_a_small_problem_waits_for_no_count_of_cores_and_no_commit():
    program = (
        "import sys, lpgtd, lpgtd_ray, lpgtd_cli.main, lpgtd_cli.plan.command;"
        "from lpgtd_ray.run import driver; driver.BOOT_DELAY_FOR_ONE_PLAN = 60;"
        "problem = lpgtd.load('examples/bakery/domain.pddl', 'examples/bakery/problem.pddl');"
        "assert lpgtd_ray.plan(problem, lpgtd_ray.Options(solutions=1)); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert not {"loky", "scipy", "lpgtd.version"} & set(loaded)


def test_a_single_core_starts_no_ray(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    link = Link(None, cpus=None, delay=0)
    assert link.answered.wait(30)
    assert (link.cores, link.cpus, link.failure) == (1, 0, None)
