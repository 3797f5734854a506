"""`lpgtd-ray plan` with one worker, as a black box."""

import os
import pty
import re
import signal
import subprocess
from itertools import pairwise

import pytest

from lpgtd.errors import InputError, Position
from lpgtd_cli.exits import describe
from support.problems.workloads import couriers, swapped_tiles, valid_metric, written
from support.processes.commands import COMMAND, Running, run

SWITCH = "(define (domain d) (:predicates (on) (lit)) (:action press :effect (on)) {})"
GOAL = "(define (problem p) (:domain d) (:init) (:goal ({})))"
EASY = (SWITCH.format(""), GOAL.format("on"))
# Replaces a step of the run by one that never ends.
STUCK = """
import sys, numpy, lpgtd.deadline, {module} as module
def stuck(*_):
    print("stuck", file=sys.stderr)
    hoard = []
    while True:
        lpgtd.deadline.check()
        hoard.append(numpy.sort(numpy.random.rand(2**22)))
        del hoard[:-{arrays}]
module.{name} = stuck
"""
STUCK_GROUNDING = STUCK.format(module="lpgtd.solving.groundings", name="ground", arrays=20)
STUCK_VALIDATING = STUCK.format(module="lpgtd.solving.incumbent", name="checked", arrays=20)
BROKEN = "import lpgtd.solving.groundings as module; module.ground = None"


def plan(files, *flags, **options):
    return run("plan", *files, "--workers", 1, *flags, **options)


def test_verbose_adds_the_stages_of_grounding_and_what_each_move_gained(busy):
    plain, verbose = (plan(busy, "--solutions", 5, *flags) for flags in ([], ["--verbose"]))
    gains = re.findall(r"^\S.* [\d,]+ +[\d.]+% +(\d+)$", verbose.stderr, re.MULTILINE)
    assert verbose.stdout == plain.stdout
    assert sum(map(int, gains)) in (5, 6)  # the first plan may gain before it is reported
    assert "instantiate" in verbose.stderr and "instantiate" not in plain.stderr


@pytest.mark.parametrize(
    ("texts", "flags", "before", "status", "name", "says"),
    [
        (EASY, [], None, 0, "solved", "optimal plan: metric 1"),
        (EASY, [], BROKEN, 1, None, "internal error"),
        (EASY, ["--noise", "2"], None, 2, None, "noise must be a number from 0 to 1"),
        (EASY, ["--tabu", "1,x"], None, 2, None, "'x' is not a whole number"),
        (EASY, ["--time-limit", "nan"], None, 2, None, "must be above 0"),
        (EASY, ["--first", "--solutions", "2"], None, 2, None, "give one"),
        ((EASY[0], GOAL.format("lit")), [], None, 11, "unsolvable", "(lit)"),
        (swapped_tiles(2, 3), [], None, 11, "unsolvable", "unsolvable: "),
        (EASY, ["--memory-limit", "100"], STUCK_GROUNDING, 22, "out_of_memory", "100 MB"),
        (swapped_tiles(4, 4), ["--time-limit", "1"], None, 23, "out_of_time", "time limit"),
        (EASY, ["--time-limit", "1"], STUCK_GROUNDING, 23, "out_of_time", "while grounding"),
        (EASY, ["--time-limit", "1"], STUCK_VALIDATING, 23, "out_of_time", "time limit"),
        (EASY, ["--memory-limit", "100"], STUCK_VALIDATING, 22, "out_of_memory", "100 MB"),
        ((EASY[0], GOAL.format("off")), [], None, 31, "bad_input", "problem.pddl:1:"),
        (EASY, ["--from-plan", "no/such/plan"], None, 31, "bad_input", "no/such/plan"),
        ((SWITCH.format("(:process p)"), EASY[1]), [], None, 34, "unsupported", "process"),
    ],
    ids=lambda value: str(value) if isinstance(value, int) else "",
)
def test_exit_status(tmp_path, texts, flags, before, status, name, says):
    ran = plan(written(tmp_path, texts), "--json", *flags, before=before)
    assert ran.status == status, ran.stderr
    assert says in ran.stderr
    assert (ran.json["status"] if ran.stdout else None) == name


def test_forward_search_ends_at_the_memory_limit(tmp_path):
    cramped = "import lpgtd_ray.host.memory as memory; memory.DEFAULT_MEMORY_MB = 0.1"
    ran = plan(written(tmp_path, swapped_tiles(4, 4)), "--search", "forward", before=cramped)
    assert (ran.status, ran.stdout) == (22, "")
    assert "forward search reached the memory limit" in ran.stderr


def test_a_closed_stderr_does_not_cost_the_plan(tmp_path):
    ran = plan(written(tmp_path, EASY), prefix=["sh", "-c", 'exec "$@" 2>&-', "sh"])
    assert (ran.status, ran.stdout.splitlines()[-1]) == (0, "0.000: (press)")


def test_version_tells_that_the_kernel_is_compiled():
    assert re.fullmatch(r"lpgtd-ray \S+ \(kernel compiled\)\n", run("--version").stdout)


def test_a_seed_gives_the_same_first_plan_every_time(busy):
    def first(seed, hash_seed):
        flags = ["--first", "--quiet", "--search", "walkplan", "--seed", seed]
        return plan(busy, *flags, env={"PYTHONHASHSEED": hash_seed})

    one, again, other = first(7, "1"), first(7, "2"), first(8, "1")
    assert one.stdout == again.stdout != other.stdout
    assert one.stderr == ""
    assert float(re.search(r"; Metric: (\S+)", one.stdout)[1]) == valid_metric(busy, one.stdout)


def test_a_small_problem_imports_nothing_slow(tmp_path):
    ran = plan(written(tmp_path, EASY), env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = set(re.findall(r"\| +(\w+)$", ran.stderr, re.MULTILINE))
    assert "numpy" in imported
    assert not imported & {"ray", "rich", "pyarrow", "psutil", "scipy", "matplotlib"}


def test_out_holds_every_plan_and_json_lists_them(busy, tmp_path):
    out, chart = tmp_path / "best plan", tmp_path / "chart.svg"
    result = plan(busy, "--solutions", 3, "--out", out, "--gantt", chart, "--json").json
    texts = [(tmp_path / f"best plan.{number}").read_text() for number in (1, 2, 3)]
    metrics = [valid_metric(busy, text) for text in texts]
    assert [each["metric"] for each in result["improvements"]] == pytest.approx(metrics)
    assert all(earlier > later for earlier, later in pairwise(metrics))
    assert out.read_text() == texts[-1]
    assert valid_metric(busy, result["plan"]) == result["metric"] == result["makespan"]
    assert set(result["timings"]) == {"parse", "ground", "search"}
    assert "<svg" in chart.read_text()
    assert len(list(tmp_path.iterdir())) == 7


@pytest.mark.parametrize("name", ["absent/plan", ".", "problem.pddl", os.devnull])
def test_an_unwritable_out_is_reported_before_the_search(busy, tmp_path, name):
    ran = plan(busy, "--out", tmp_path / name)
    assert ran.status == 2
    assert ran.stderr.startswith("error: --out")
    assert busy[1].read_text() == couriers()[1]


def test_flags_override_the_config_file(busy, tmp_path):
    config = tmp_path / "settings.toml"
    config.write_text('version = 1\n[settings]\nsearch = "walkplan"\nnoise = 0.25\ntabu = 2\n')
    (worker,) = plan(busy, "--first", "--json", "--config", config, "--tabu", 9).json["workers"]
    assert (worker["search"], worker["noise"], worker["tabu"]) == ("walkplan", 0.25, 9)


def test_repair_keeps_most_of_the_old_plan_and_reports_the_rest(busy, tmp_path):
    old = tmp_path / "old"
    plan(busy, "--solutions", 5, "--out", old)
    old.write_text(old.read_text() + "5000: (collect v0 p99 t0) [2]\n")
    written(tmp_path, couriers(parcels=17))
    result = plan(busy, "--from-plan", old, "--first", "--json").json
    kept, removed, added = result["repair"].values()
    assert valid_metric(busy, result["plan"]) == result["metric"]
    assert len(kept) + len(added) == len(result["plan"])
    assert len(kept) > 4 * len(removed)
    assert "(collect v0 p99 t0)" in removed
    assert any(" p16 " in action for action in added)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_best_plan(busy, number):
    running = Running("plan", *busy, "--workers", 1, "--time-limit", 1000)
    shown = float(running.expect(r"plan 2: metric ([\d.]+),")[1])
    assert running.finish(number).status == 0
    assert valid_metric(busy, running.stdout) <= shown


def test_a_signal_ends_grounding(busy):
    running = Running("plan", *busy, "--workers", 1, "--time-limit", 1000, before=STUCK_GROUNDING)
    running.expect("stuck")
    assert running.finish(signal.SIGINT).status == 12
    assert "interrupted" in running.stderr


def test_a_signal_ends_a_validation(busy):
    running = Running("plan", *busy, "--workers", 1, before=STUCK_VALIDATING)
    running.expect("stuck")
    assert running.finish(signal.SIGTERM).status == 12


def test_the_time_limit_ends_the_wait_for_a_silent_pipe(busy, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    ran = plan([busy[0], pipe], "--time-limit", 0.5)
    assert ran.status == 23
    assert "while parsing" in ran.stderr


def test_a_terminal_gets_a_live_display_and_no_color_is_honoured(busy):
    screen, terminal = pty.openpty()
    command = [*COMMAND, "plan", *busy, "--workers", "1", "--time-limit", "1000"]
    env = os.environ | {"TERM": "xterm", "NO_COLOR": "1", "COLUMNS": "100"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=env) as process:
        os.close(terminal)
        drawn = b""
        while not re.search(rb"metric \d.*restarts", drawn, re.DOTALL):
            drawn += os.read(screen, 4096)
        process.terminate()
        assert valid_metric(busy, process.communicate()[0].decode())
    os.close(screen)
    assert b"\x1b[?25l" in drawn  # it hides the cursor
    assert not re.search(rb"\x1b\[(\d+;)*[39]\d[;m]", drawn)


def test_the_shell_is_offered_flags():
    words = {"COMP_WORDS": "lpgtd-ray plan --ti", "COMP_CWORD": "2"}
    ran = run(
        env={"_LPGTD_RAY_COMPLETE": "complete_bash", **words},
        before="import sys; sys.argv[0] = 'lpgtd-ray'",
    )
    assert ran.stdout.split() == ["--time-limit"]


@pytest.mark.parametrize("padding", [0, 5000])
def test_an_error_shows_its_line_with_a_caret(padding):
    line = "\t" + "(p) " * padding + "(oops)" + " (p)" * padding
    error = InputError("unknown", Position("f.pddl", 3, line.index("oops") + 1, line))
    heading, source, caret = describe(error).splitlines()
    assert heading == f"f.pddl:3:{line.index('oops') + 1}: error: unknown"
    assert source[caret.index("^") :].startswith("oops)")
    assert len(source) < 120
