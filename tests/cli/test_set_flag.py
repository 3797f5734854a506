"""`--set` in `plan`, `sweep` and `tune`."""

import json
from dataclasses import asdict, dataclass

import pytest

from lpgtd.settings import Settings
from lpgtd_ray import assignments
from lpgtd_ray.assignments import parse_assignments
from lpgtd_ray.config import read_config
from lpgtd_ray.portfolio import Portfolio
from lpgtd_ray.sweep.store import read_runs
from support.problems.sweep_samples import write_problems
from support.processes.commands import run

VALUES = {"tabu": 9, "neighbours": 7, "fresh_share": 0.25}
FLAGS = ["--set", "tabu=9, neighbours=7", "--set", "fresh-share=0.25", "--workers", 1, "--quiet"]


def test_every_setting_reads_back():
    text = ",".join(f"{name}={value}" for name, value in asdict(Settings()).items())
    assert Settings(**parse_assignments(text)) == Settings()


def test_a_new_field_needs_no_other_change(monkeypatch):
    @dataclass(frozen=True)
    class Later(Settings):
        polish: bool = True

    monkeypatch.setattr(assignments, "Settings", Later)
    words = ("off", "False", "1")
    assert [parse_assignments(f"polish={word}")["polish"] for word in words] == [False, False, True]
    with pytest.raises(ValueError, match="polish: 'maybe' is not true or false"):
        parse_assignments("polish=maybe")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("neighbors=3", "did you mean 'neighbours'"),
        ("zzz=3", "the settings are search, noise"),
        ("tabu=2.5", "tabu: '2.5' is not a whole number"),
        ("noise=0.1,0.2", "expected NAME=VALUE, not '0.2'"),
        ("tabu=1,tabu=2", "tabu is set twice"),
    ],
)
def test_a_mistake_is_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_assignments(text)


@pytest.mark.parametrize(
    ("command", "flags", "cause"),
    [
        ("plan", "--set noise=0.1 --noise 0.2", "noise is also set by --noise"),
        ("plan", "--set noise=2", "noise must be a number from 0 to 1"),
        ("sweep", "--set noise=nan", "noise must be a number from 0 to 1"),
        ("tune", "--budget 1 --set search=best", "search must be"),
    ],
)
def test_a_command_refuses_it_before_any_work(busy, tmp_path, command, flags, cause):
    ran = run(command, *busy, "--out", tmp_path / "out", "--workers", 1, *flags.split())
    assert (ran.status, cause in ran.stderr) == (2, True), ran.stderr
    assert sorted(tmp_path.iterdir()) == busy


def test_every_worker_of_a_team_gets_the_values_and_keeps_its_others():
    team = [Portfolio(fixed=VALUES).entry(number) for number in range(20)]
    assert all(asdict(settings).items() >= VALUES.items() for settings in team)
    assert [each.noise for each in team] == [Portfolio().entry(n).noise for n in range(20)]


def test_plan_puts_the_values_over_the_config_file(busy, tmp_path):
    config = tmp_path / "settings.toml"
    config.write_text("version = 1\n[settings]\nnoise = 0.25\nneighbours = 2\n")
    (worker,) = run("plan", *busy, "--first", "--json", "--config", config, *FLAGS).json["workers"]
    assert Settings(**worker["settings"]) == Settings(noise=0.25, **VALUES)


def test_a_sweep_has_the_values_in_every_run(tmp_path):
    problems, out = write_problems(tmp_path / "lamps", 1), tmp_path / "out"
    assert run("sweep", problems, "--out", out, "--first", "--noise", "0,1", *FLAGS).status == 0
    stored = {Settings(**json.loads(text)) for text in read_runs(out)["settings"].to_pylist()}
    assert stored == {Settings(noise=noise, **VALUES) for noise in (0, 1)}


def test_tune_writes_the_values(tmp_path):
    problems, out = write_problems(tmp_path / "lamps", 2), tmp_path / "out.toml"
    assert run("tune", problems, "--out", out, "--budget", 0.1, *FLAGS).status == 0
    assert read_config(out) == [Settings(**VALUES)]
