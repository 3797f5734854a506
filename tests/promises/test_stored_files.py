"""What users stored with release 0.1 opens whole, and finished work stays finished."""

import json
import re
from pathlib import Path

import pytest

import lpgtd
from lpgtd_ray.config import read_config
from lpgtd_ray.sweep.store import read_runs
from support.processes.commands import run

STORED = Path(__file__).parent / "release_0_1"
HARBOUR = [STORED / "problems" / "harbour" / f"{part}.pddl" for part in ("domain", "problem")]
SWEEP = "sweep problems --out sweep --noise 0.05,0.2 --first --workers 1"
TUNE = "tune problems/harbour problems/bakery --time-limit 1 --out tuned.toml --workers 1"

# Run before a command, this makes it a release with one more setting.
LATER_RELEASE = """
from dataclasses import dataclass, field
import lpgtd.settings

@dataclass(frozen=True)
class Settings(lpgtd.settings.Settings):
    added: float = field(default=0.5, metadata={"legal": (0, 1), "tune": (0.1, 0.9)})

lpgtd.settings.Settings = Settings
"""


def later(command):
    done = run(*command.split(), before=LATER_RELEASE)
    assert done.status == 0, done.stderr
    return done.stdout


def test_a_finished_sweep_stays_finished_and_grows_as_one_experiment():
    assert later(f"{SWEEP} --seeds 2") == "0 new runs, 0 solved; 12 were there\n"
    assert later(f"{SWEEP} --seeds 3") == "6 new runs, 6 solved; 12 were there\n"
    totals = [line.split()[:3] for line in later("report sweep").splitlines()]
    assert ["noise=0.05", "9", "3"] in totals and ["noise=0.2", "9", "3"] in totals


def test_another_value_of_an_added_setting_is_a_new_run():
    Path("added.toml").write_text("version = 1\n[settings]\nadded = 0.7\n")
    assert later(f"{SWEEP} --config added.toml").startswith("6 new runs")


def test_every_column_and_plan_of_a_sweep_opens():
    runs = read_runs(Path("sweep")).to_pylist()
    assert (len(runs), len(runs[0])) == (12, 38)
    for row in runs:
        Path("row.plan").write_text(row["plan"])
        files = [f"problems/{row['domain']}/{part}.pddl" for part in ("domain", "problem")]
        verdict = lpgtd.validate(lpgtd.load(*files), lpgtd.read_plan("row.plan"))
        assert verdict.metric == row["metric"]


def test_a_finished_tuning_gives_its_result_again():
    result = Path("tuned.toml").read_text().splitlines()[1].removeprefix("# ")
    assert result in later(f"{TUNE} --budget 8")
    assert len(read_runs(Path("tuned.toml.tuning"))) == len(read_runs(STORED / "tuned.toml.tuning"))


def test_a_tuning_is_not_carried_on_under_other_options():
    refused = run(*f"{TUNE} --budget 8 --objective quality".split())
    assert (refused.status, "other problems or options" in refused.stderr) == (31, True)


def test_a_settings_file_keeps_its_values():
    (settings,) = read_config("tuned.toml")
    assert settings == lpgtd.Settings("auto", 0.03, 1.5, 5, 150, 1.16, 12, 250, 0.02, 0.5)


def test_a_plan_file_is_valid_and_is_written_alike():
    plan = lpgtd.read_plan("harbour.plan")
    verdict = lpgtd.validate(lpgtd.load(*HARBOUR), plan)
    written = lpgtd.format_plan(lpgtd.Plan(plan.steps, verdict.metric, verdict.makespan))
    assert written == Path("harbour.plan").read_text()


def shape(value):
    """Every path to a value, with that value's type."""
    if isinstance(value, dict):
        return {(key, *path) for key, part in value.items() for path in shape(part)}
    return set().union(*map(shape, value[:1])) if isinstance(value, list) else {(type(value),)}


def test_json_output_keeps_every_key_and_type():
    old = json.loads(Path("harbour.json").read_text())
    new = run("plan", *HARBOUR, "--first", "--workers", 1, "--json", "--config", "tuned.toml").json
    assert new["version"] == old["version"]
    assert shape(old) <= shape(new)


def test_a_list_gives_an_old_sweep_its_best_values_and_repeats_no_run():
    Path("list.csv").write_text("sep=;\nproblem;best\nproblems/glassworks/problem.pddl;100,0\n")
    assert later(f"{SWEEP.replace('problems', 'list.csv')} --seeds 2").startswith("0 new runs")
    table = later("report sweep").partition("Gap to the best known")[2]
    assert re.search(r"glassworks +1 +\d+\.\d%", table)


def test_the_best_values_of_a_sweep_open_and_stay():
    stored = Path("listed/best.json").read_text()
    sweep = "sweep problems/glassworks problems/harbour --out listed --tabu 3,8 --first --workers 1"
    assert later(sweep) == "0 new runs, 0 solved; 4 were there\n"
    table = later("report listed").partition("Gap to the best known")[2]
    assert re.search(r"harbour +1 +45\.0%", table)  # 29 against the list's 20
    assert json.loads(Path("listed/best.json").read_text()) == json.loads(stored)


def test_a_finished_tuning_with_a_journal_of_format_2_gives_its_result_again():
    tune, runs = TUNE.replace("tuned", "second"), read_runs(Path("second.toml.tuning"))
    result = Path("second.toml").read_text().splitlines()[1].removeprefix("# ")
    assert result in later(f"{tune} --budget 8")
    assert read_runs(Path("second.toml.tuning")) == runs
    refused = run(*f"{tune} --budget 8 --objective quality".split())
    assert (refused.status, "other problems or options" in refused.stderr) == (31, True)


@pytest.mark.parametrize(
    ("stored", "command"),
    {
        "check-ok": "check problems/harbour/domain.pddl problems/harbour/problem.pddl",
        "check-unsolvable": "check problems/harbour/domain.pddl unfit.pddl",
        "check-domain": "check problems/bakery/domain.pddl",
        "check-bad": "check problems/bakery/domain.pddl unfit.pddl",
        "unsolvable": "plan problems/harbour/domain.pddl unfit.pddl --workers 1",
        "solved": "plan survey/domain.pddl survey/problem.pddl --workers 1 --solutions 2"
        " --from-plan survey.plan",
    }.items(),
)
def test_each_kind_of_json_output_keeps_every_key_and_type(stored, command):
    old = json.loads(Path(f"{stored}.json").read_text())
    new = run(*command.split(), "--json").json
    assert (new["version"], new["status"]) == (old["version"], old["status"])
    assert shape(old) <= shape(new)


@pytest.mark.parametrize(
    ("stored", "folder", "metric"),
    [
        ("survey.plan", "survey", 56.002),
        ("solved.json", "survey", 40.008),
        ("classic.SOL", "problems/harbour", 29),
        ("classic.txt", "problems/harbour", 29),
    ],
)
def test_each_form_of_a_plan_opens_and_keeps_its_metric(stored, folder, metric):
    problem = lpgtd.load(f"{folder}/domain.pddl", f"{folder}/problem.pddl")
    assert lpgtd.validate(problem, lpgtd.read_plan(stored)).metric == metric
