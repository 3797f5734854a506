"""The scripts behind the figures. Tests that need a peer skip without it."""

import json
import random
import sys

import pytest

import figures
import lpgtd
import second_opinion
import suites
import team
from lpgtd.pddl import parse
from lpgtd_ray.sweep.problems import ProblemFiles, find_problems
from lpgtd_ray.sweep.record import Team
from lpgtd_ray.sweep.store import read_runs
from models import disruptions, projects
from models.plants import plant
from support.problems.sweep_samples import DOMAIN, problem_text

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks need Linux")

SHOP = projects.with_setups(projects.random_shop(3, 3, seed=1))


def one_shop(data):
    return [suites.Entry("set-ups/small", plant(SHOP), data=SHOP)]


def test_a_section_sweeps_us_beside_a_specialist_and_reports(tmp_path, capfd):
    pytest.importorskip("ortools")
    out = tmp_path / 'a "folder"'
    figures.sweep_and_report(
        figures.Section(one_shop, "--time-limit 4", ["cp-sat"]), tmp_path, out, 1
    )
    runs = {run["planner"]: run for run in read_runs(out).to_pylist()}
    assert {name: run["cause"] for name, run in runs.items()} == {"lpgtd-ray": None, "cp-sat": None}
    assert runs["lpgtd-ray"]["metric"] == pytest.approx(runs["cp-sat"]["metric"], abs=0.05)
    assert "Cost over the baseline by domain" in capfd.readouterr().out


@pytest.mark.skipif(not second_opinion.VAL.exists(), reason="VAL is absent")
def test_val_gives_a_second_opinion(tmp_path):
    (files,) = find_problems([suites.write(one_shop(None), tmp_path)])
    plan = lpgtd.plan(parse(*plant(SHOP)), first=True)
    text, short = lpgtd.format_plan(plan), lpgtd.format_plan(lpgtd.Plan(plan.steps[:-1]))
    cases = [(text, plan.metric), (text, plan.metric + 1), (short, plan.metric), ("(", 0)]
    assert tuple(second_opinion.verdict(files, *case) for case in cases) == second_opinion.VERDICTS


def test_every_suite_of_public_data_has_its_size(shared):
    chosen = (suites.shops, suites.plants, suites.routes, suites.quality, suites.teams)
    assert [len(list(suite(shared))) for suite in chosen] == [24, 24, 16, 54, 10]


def test_a_simulation_resumes_from_its_file(tmp_path):
    (files,) = find_problems([suites.write(one_shop(None), tmp_path)])
    trial, kept = team.Trial(files, Team(2), 1, 5.0, True, 0.0, None), tmp_path / "kept.json"
    kept.write_text(json.dumps({trial.key: 7.0}))
    assert team.cost_of(trial) > 100
    assert team.measure([trial], 1, kept) == {trial.key: 7.0}


@pytest.mark.parametrize(("listed", "gaps"), [(80, [50, 25]), (None, [20, 0]), (110, [20, 0])])
def test_a_gap_counts_from_the_best_that_is_known(tmp_path, listed, gaps):
    costs = {Team(1): [110, 130], Team(4): [100, 100]}
    assert team.gaps_of(ProblemFiles(tmp_path, None, best=listed), costs) == pytest.approx(gaps)


def test_disruptions_change_one_thing():
    problem, rng = parse(DOMAIN, problem_text(3)), random.Random(1)
    plan = lpgtd.plan(problem, first=True)
    dropped = disruptions.without_a_goal(problem, rng)
    assert len(set(problem.goal.parts) - set(dropped.goal.parts)) == 1
    broken = disruptions.breakdown(problem, plan, 0, rng).problem
    assert not lpgtd.validate(broken, plan).valid
