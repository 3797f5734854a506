"""Tuning chosen settings, with the user's own test problems."""

import pandas
import pytest

from lpgtd_ray.tune.space import varied_space
from support.problems.sweep_samples import write_problems
from support.processes.commands import run


def test_only_the_varied_settings_change_and_every_trial_is_kept(tmp_path):
    train, test = write_problems(tmp_path / "a", 2), write_problems(tmp_path / "b", 3)
    flags = (
        "--budget",
        "5",
        "--workers",
        "1",
        "--out",
        tmp_path / "x.toml",
        "--test",
        test / "p3.pddl",
    )
    assert run("tune", train, *flags, "--vary", "noise=0.2:0.5,tabu").status == 0
    trials = pandas.read_csv(tmp_path / "x.toml.tuning/trials.csv")
    assert list(trials.columns) == ["trial", "loss", "runs", "noise", "tabu"]
    assert trials.noise[1:].between(0.2, 0.5).all()
    assert "other problems or options" in run("tune", train, *flags, "--vary", "noise").stderr


@pytest.mark.parametrize("text", ["nose", "noise=0.5:0.1", "noise=0:2", "search=a:b", "shop_share"])
def test_a_wrong_range_is_refused(text):
    with pytest.raises(ValueError, match=r"noise|search|shop_share"):
        varied_space([text])
