"""A run's names hold its results or nothing, and no file is lost."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import lpgtd
from lpgtd.plans.format import parse_plan
from lpgtd_cli.exits import UsageError
from lpgtd_cli.outputs.names import classic_names, plan_names
from lpgtd_cli.outputs.refusal import clear_after_refusal
from lpgtd_cli.outputs.writer import Outputs
from support.problems.sweep_samples import write_problems
from support.problems.workloads import swapped_tiles, written
from support.processes.commands import Running, run

DOMAIN = "(define (domain d) (:predicates (on) (lit)) (:action press :effect (on)))"
GOAL = "(define (problem p) (:domain d) (:init) (:goal ({})))"
MODEL = {"d": DOMAIN, "easy": GOAL.format("on"), "hopeless": GOAL.format("lit"), "bad": "(def"}
OUT = plan_names(Path("X"))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put(MODEL)


def put(texts):
    for name, text in texts.items():
        Path(name).write_text(text)


def files():
    """The texts of all files but the model's."""
    return {p.name: p.read_text() for p in Path().iterdir() if p.is_file() and p.name not in MODEL}


def ours(word):
    return lpgtd.format_plan(parse_plan(f"0: ({word})"))


def a_run(*words, names=OUT, inputs=(), old=None):
    """Writes a plan for each word. Returns where the old plan was to be read."""
    with Outputs() as outputs:
        old = outputs.claim(names, map(Path, inputs), old and Path(old))
        for number, word in enumerate(words, 1):
            outputs.write_plan([names.best[0], names.numbered(number)], ours(word))
    return old


def plan(words):
    return run("plan", "--workers", 1, *words.split())


def classic(words):
    command = [sys.executable, "-Pm", "lpgtd_cli.classic.main", "-o", "d", *words.split()]
    return subprocess.run(command, capture_output=True).returncode


def test_higher_numbers_go_and_the_best_plan_outlasts_runs_without_one():
    a_run("a", "b", "c")
    a_run("d")
    assert files() == {"X": ours("d"), "X.1": ours("d"), "X-previous": ours("c")}
    a_run()
    a_run()
    assert files() == {"X-previous": ours("d")}


def test_the_highest_number_is_the_best_plan_where_no_other_name_has_it():
    put({"plan_p_1.SOL": ours("a"), "plan_p_2.SOL": ours("b")})
    a_run(names=classic_names(None, Path("p")))
    assert files() == {"plan_p-previous": ours("b")}


def test_no_file_of_the_user_is_lost():
    stay = {"X.2": "notes", "X.01": ours("padded"), "X.txt": "text", "X-previous": "mine"}
    plans = {"X": "0: (by-hand)", "X.3": "(other planner)", "X.2024": ours("copy")}
    put(stay | plans)
    a_run()
    assert files().items() >= stay.items() and not files().keys() & plans.keys()
    for _ in range(3):
        a_run("a", "b")
    assert set(files().values()) == {*stay.values(), *plans.values(), ours("a"), ours("b")}


def test_the_best_plans_of_runs_with_numbered_names_are_kept():
    for word in "12":
        a_run(f"day{word}", names=plan_names(Path(f"X.{word}")))
    a_run()
    assert (files()["X.1-previous"], files()["X.2-previous"]) == (ours("day1"), ours("day2"))


def test_a_linked_out_keeps_its_link_and_permissions_and_a_numbered_link_is_not_followed():
    put({"target": ours("a"), "notes": "notes"})
    Path("target").chmod(0o600)
    Path("X").symlink_to("target")
    Path("X.1").symlink_to("notes")
    a_run("b")
    assert Path("X").is_symlink() and Path("X").stat().st_mode & 0o777 == 0o600
    kept = {"target": ours("b"), "target-previous": ours("a"), "notes": "notes", "X.1": ours("b")}
    assert files().items() >= kept.items()


@pytest.mark.parametrize("name", ["X", "X.1", "X.40"])
@pytest.mark.parametrize("way", ["named", "spelt", "link to it", "link from it", "hard link"])
def test_an_input_under_one_of_the_names_is_refused(name, way):
    given = {"named": name, "spelt": f"here/../{Path.cwd().name}/{name}"}.get(way, "easy")
    Path("here").symlink_to(".")
    if way == "link from it":
        Path(name).symlink_to("easy")
    elif way == "hard link":
        os.link("easy", name)
    else:
        Path("easy").rename(name)
        Path("easy").symlink_to(name)
    with pytest.raises(UsageError, match="would overwrite"):
        a_run("a", inputs=[given])
    assert files() == {name: MODEL["easy"]}


@pytest.mark.parametrize(("old", "word"), [("X", "c"), ("X.1", "b"), ("X-previous", "a")])
def test_the_plan_to_repair_is_never_lost(old, word):
    a_run("a")
    a_run("b", "c")
    assert a_run("d", old=old).read_text() == ours(word)
    assert ours("c") in files().values()


def test_a_refused_line_moves_nothing_that_may_be_an_input():
    a_run("a")
    before = files()
    clear_after_refusal(["d", "easy", "--from-plam=X", "--out", "X"], ["--out"])
    clear_after_refusal(["d", "easy", "--gantt", "X", "--out", "X.1"], ["--gantt"])
    assert files() == before


@pytest.mark.parametrize(
    ("words", "chart", "status"),
    [
        ("hopeless", "c.svg", 11),
        ("bad", "c.html", 31),
        ("easy --noise 7", "c.svg", 2),
        ("easy --no-such-flag", "c.svg", 2),
    ],
)
def test_plan_leaves_no_earlier_plan_or_chart(words, chart, status):
    from lpgtd.plans.gantt import write_gantt

    a_run("a", "b")
    write_gantt(lpgtd.load("d", "easy"), parse_plan("0: (press)"), chart)
    ran = plan(f"d {words} --out X --gantt={chart}")
    assert (ran.status, files().keys()) == (status, {"X-previous", f"{chart}-previous"})
    assert files()["X-previous"] == ours("b") and "now in X-previous" in ran.stderr


def test_lpgtd_leaves_no_earlier_plan_of_any_mode():
    assert classic("-f easy -speed -out X") == 0
    best = files()["X"]
    assert classic("-f hopeless -n 1 -out X") == 11
    assert files().keys() == {"X", "X_1.SOL", "X-previous"}
    assert classic("-f easy -speed -timesteps -out X") == 2
    assert files() == {"X-previous": best}


def test_a_plan_is_repaired_in_place():
    put({"X": "0: (press)\n1: (press)\n"})
    assert plan("d easy --from-plan X --out X --first").status == 0
    assert [len(lpgtd.read_plan(name).steps) for name in ("X", "X-previous")] == [2, 2]
    assert classic("-f easy -input_plan X -out X -n 2") == 0
    assert [len(lpgtd.read_plan(name).steps) for name in ("X_1.SOL", "X")] == [2, 1]


def test_a_second_run_is_refused_and_a_killed_one_leaves_no_plan_and_no_lock():
    a_run("a")
    Path("link").symlink_to("X")
    endless = written(Path(), swapped_tiles(4, 4))
    running = Running("plan", *endless, "--workers", 1, "--time-limit", 1000, "--out", "X")
    try:
        running.expect("search|ground")
        with pytest.raises(UsageError, match="another run is writing"):
            a_run("b", names=plan_names(Path("link")))
    finally:
        running.finish(signal.SIGKILL)
    assert [name for name in files() if name.startswith("X")] == ["X-previous"]
    a_run("c")
    assert files()["X"] == ours("c") and not list(Path().glob(".*"))


@pytest.mark.parametrize(
    "words",
    [
        "plan d day.1 --out day",
        "plan d easy --out X --gantt X.2",
        "plan d easy --from-plan old --gantt ./old",
        "validate d easy old --gantt old",
        "tune lamps --budget 1 --out lamps/domain.pddl",
        "tune lis*.txt --budget 1 --out list.txt",
        "report results/runs --html results/best.json",
    ],
)
def test_no_command_writes_over_an_input(words):
    write_problems(Path("lamps"), 2)
    Path("results/runs").mkdir(parents=True)
    put({"day.1": MODEL["easy"], "old": ours("press"), "results/best.json": "{}"})
    put({"list.txt": "lamps/p1.pddl\n"})
    before = {path: path.read_text() for path in Path().rglob("*") if path.is_file()}
    ran = run(*words.split())
    assert (ran.status, "would overwrite" in ran.stderr) == (2, True), ran.stderr
    assert {path: path.read_text() for path in Path().rglob("*") if path.is_file()} == before
