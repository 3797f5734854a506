"""Other planners in a sweep, and the report on them."""

import json
import signal
import sys

import pandas
import psutil
import pytest

from lpgtd.errors import InputError
from lpgtd_ray.config import read_sweep_config
from lpgtd_ray.host.cleanup import is_alive
from lpgtd_ray.report.results import Results, load_runs
from lpgtd_ray.report.tables import report_tables
from lpgtd_ray.sweep.store import read_runs
from support.problems.sweep_samples import made_up, store_rows
from support.processes.commands import Running, run, wait_until

TEXT = """(define (domain d) (:predicates (on)) (:action press :parameters () :effect (on))
  (:action rest :parameters () :effect (and)))"""
GOAL = "(define (problem p) (:domain d) (:init) (:goal (on)))"
FAKE = """
import os, subprocess, sys, time
kind, pids = sys.argv[1:]
if kind == "hangs":
    child = subprocess.Popen(["sleep", "99"], start_new_session=True)
    open(pids, "w").write(f"{os.getpid()} {child.pid}")
    time.sleep(99)
if kind == "crashes":
    os.kill(os.getpid(), 9)
if kind == "grows":
    hoard = b"x" * 500_000_000
    time.sleep(99)
plans = {"cheats": "(rest)", "babbles": "(press", "a;b $(x)": "(rest)\\n(press)"}
open("plan.1", "w").write(plans[kind])
"""


def sweep_of(folder, kinds, *flags, own=""):
    (folder / "problems").mkdir()
    (folder / "problems/domain.pddl").write_text(TEXT)
    (folder / "problems/$(p); x.pddl").write_text(GOAL)
    entries = (
        f"[[planners]]\nname = {json.dumps(kind)}\n"
        f"command = {json.dumps([sys.executable, '-c', FAKE, kind, str(folder / 'pids')])}\n"
        for kind in kinds
    )
    (folder / "all.toml").write_text(f"version = 1\n{own}\n{''.join(entries)}")
    files = ("--config", folder / "all.toml", "--out", folder / "out")
    return ("sweep", folder / "problems", *files, "--workers", "1", *flags)


def started(folder):
    return [int(pid) for pid in (folder / "pids").read_text().split()]


def are_gone(pids):
    return not any(psutil.pid_exists(pid) and is_alive(psutil.Process(pid)) for pid in pids)


def test_each_way_to_fail_is_a_row_and_leaves_no_process(tmp_path):
    kinds = ("hangs", "crashes", "grows", "cheats", "babbles", "a;b $(x)")
    limits = ("--time-limit", "3", "--memory-limit", "300", "--first")
    arguments = sweep_of(tmp_path, kinds, *limits, own='[[settings]]\nname = "ours_1"')
    assert run(*arguments).status == 0
    rows = {row["planner"]: row for row in read_runs(tmp_path / "out").to_pylist()}
    statuses = ["out_of_time", "crash", "out_of_memory", "invalid", "invalid", "solved", "solved"]
    assert [rows[name]["status"] for name in (*kinds, "lpgtd-ray")] == statuses
    assert "the goal (on) is false" in rows["cheats"]["cause"]
    assert {row["clock"] for row in rows.values()} == {"process"}
    assert json.loads(rows["lpgtd-ray"]["searches"])
    assert are_gone(started(tmp_path))
    assert run(*arguments).stdout.startswith("0 new runs")

    flags = ("--baseline", "ours_1", "--filter", "setting!=h*", "--export", tmp_path / "paper")
    assert run("report", tmp_path / "out", *flags).status == 0
    table = pandas.read_csv(tmp_path / "paper/against-the-baseline.csv", index_col="setting")
    assert table.cost["a;b $(x)"] == 2
    assert "hangs" not in table.index
    by_domain = pandas.read_csv(tmp_path / "paper/cost-over-the-baseline-by-domain.csv")
    assert (by_domain["a;b $(x)"][0], by_domain.cheats.isna().all()) == (2, True)
    assert r"a;b \$(x) & ours\_1" in (tmp_path / "paper/wilcoxon-test-plan-quality.tex").read_text()
    assert (tmp_path / "paper/cactus.pdf").read_bytes().startswith(b"%PDF")


def test_a_killed_sweep_takes_its_planner_with_it(tmp_path):
    sweep = Running(*sweep_of(tmp_path, ["hangs"]))
    wait_until(lambda: (tmp_path / "pids").exists() and started(tmp_path), "the planner")
    sweep.process.send_signal(signal.SIGKILL)
    wait_until(lambda: are_gone(started(tmp_path)), "its end")
    sweep.finish()


@pytest.mark.parametrize(
    ("entry", "line", "cause"),
    [
        ('recipe = "lpg"', 3, "did you mean 'lpg-td'"),
        ('command = "mine {domain}"', 3, "a list of texts"),
        ('command = ["mine", "{domian}"]', 3, "did you mean 'domain'"),
        ('name = "x"', 2, "either a `recipe` or a `command`"),
        ('recipe = "lpgtd-ray"', 2, "is taken"),
        ('recipe = "kairos"\nplans = "../*"', 4, "within the folder"),
    ],
)
def test_a_wrong_planner_is_named_with_its_line(tmp_path, entry, line, cause):
    (tmp_path / "a.toml").write_text(f"version = 1\n[[planners]]\n{entry}\n")
    with pytest.raises(InputError, match=cause) as error:
        read_sweep_config(tmp_path / "a.toml")
    assert error.value.position.line == line


def test_ranks_count_common_problems_and_clocks_do_not_mix(tmp_path):
    rows = [made_up(f"d/p{k}", (0.1, 20), noise=0.1) for k in range(5)]
    rows.append(made_up("d/p0", (9.0, 10), noise=0.2) | {"clock": "process"})
    results = Results(load_runs([store_rows(tmp_path, rows)]))
    assert results.settings[results.ranking[0]]["noise"] == 0.2
    titles = [table.title for table in report_tables(results)]
    assert "Wilcoxon test: plan quality" in titles
    assert "Wilcoxon test: time to the first plan" not in titles
