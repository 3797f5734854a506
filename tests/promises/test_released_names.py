"""Programs written against the manual of release 0.1 keep working. Add to them; change nothing."""

import inspect
import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import lpgtd
import lpgtd_ray
from lpgtd.grounding import ground
from lpgtd.pddl import load
from lpgtd.plans.gantt import write_gantt
from lpgtd_cli.classic.flags import read_flags
from lpgtd_cli.main import app
from support.processes.commands import run

FILES = ["problems/harbour/domain.pddl", "problems/harbour/problem.pddl"]
SURVEY = ["survey/domain.pddl", "survey/problem.pddl"]
SETTINGS = {
    **{"search": "walkplan", "noise": 0.05, "noise_growth": 1.5, "tabu": 5, "restart_steps": 150},
    **{"restart_growth": 1.16, "neighbours": 12, "reachability": 250, "fresh_share": 0.02},
    "forward_share": 0.5,
}


@pytest.fixture
def problem():
    return lpgtd.load(domain_path=FILES[0], problem_path=FILES[1])


def test_plans_steps_and_verdicts(problem):
    options = {"time_limit": 20, "seed": 2, "settings": lpgtd.Settings(**SETTINGS)}
    options |= {"epsilon": 0.001, "from_plan": lpgtd.read_plan(path="harbour.plan")}
    plan = lpgtd.plan(problem=problem, first=True, **options)
    assert isinstance(problem, lpgtd.Problem) and isinstance(plan, lpgtd.Plan)
    assert next(lpgtd.iter_plans(problem=problem, **options)).steps
    step = plan.steps[0]
    assert step == lpgtd.Step(step.start, step.name, step.arguments, step.duration)
    assert step.end == step.start + step.duration
    assert step.action in lpgtd.format_plan(plan=plan)
    verdict = lpgtd.validate(problem=problem, plan=plan, tolerance=0.001)
    assert (verdict.valid, verdict.failure) == (True, None)
    assert (verdict.metric, verdict.makespan) == (plan.metric, plan.makespan)
    assert lpgtd.validate(problem, lpgtd.Plan(steps=plan.steps[1:])).failure


def test_a_run_and_its_outcome(problem):
    options = {"time_limit": 20, "seed": 2, "settings": lpgtd.Settings(), "epsilon": 0.001}
    run = lpgtd.Run(problem, solutions=1, memory_limit_mb=1000, from_plan=None, **options)
    (plan,) = run
    outcome = run.finish()
    assert isinstance(outcome, lpgtd.Outcome) and outcome is run.outcome
    assert (outcome.status, outcome.reason) == (lpgtd.Status.SOLVED, "")
    assert outcome.optimal in (True, False) and outcome.steps >= 0 and outcome.timings.search > 0
    assert [(each.seconds > 0, each.metric) for each in outcome.improvements] == [
        (True, plan.metric)
    ]
    statuses = {"solved", "unsolvable", "gave_up", "interrupted", "out_of_memory", "out_of_time"}
    assert statuses <= set(lpgtd.Status)


def test_bounds_and_violations():
    problem = lpgtd.load(*SURVEY)
    outcome = lpgtd.Run(problem, solutions=1, explain=False).finish()
    metric = outcome.plan.metric
    assert outcome.gap == pytest.approx((metric - outcome.bound) / metric)
    violations = lpgtd.validate(problem, outcome.plan).violations
    assert violations == outcome.plan.violations
    assert ("island", (), 1) in [(each.name, each.arguments, each.times) for each in violations]


def test_check_and_its_findings(problem):
    sound = lpgtd.check(problem=problem, epsilon=0.001)
    assert (list(sound.findings), sound.unsolvable, sound.thorough) == ([], False, True)
    assert sound.size
    report = lpgtd.check(lpgtd.load(FILES[0], "unfit.pddl"))
    (finding,) = report.findings
    assert report.unsolvable and isinstance(finding, lpgtd.Finding)
    assert (finding.kind, finding.position.line, finding.proved) == ("missing-fact", 9, True)
    assert finding.notes and finding.message in str(finding)


def test_the_explanation_of_a_run_without_a_plan():
    problem = lpgtd.load(FILES[0], "unfit.pddl")
    outcome = lpgtd.Run(problem, time_limit=20).finish()
    assert (outcome.goals_reached, outcome.goals) == (0, 3)
    assert outcome.findings[0].message in outcome.explanation()
    with pytest.raises(lpgtd.UnsolvableError) as raised:
        lpgtd.plan(problem)
    assert raised.value.findings[0].message == outcome.findings[0].message


def test_free_durations_and_the_chart_of_an_invalid_plan(problem):
    assert ground(lpgtd.load(*SURVEY), free_durations=True).actions > 0
    invalid = lpgtd.Plan(lpgtd.read_plan("harbour.plan").steps[1:])
    write_gantt(problem, invalid, "a.htm", tolerance=0.001, allow_invalid=True)
    assert Path("a.htm").read_text().startswith("<!DOCTYPE html>")


def test_errors():
    domain, text = (Path(file).read_text() for file in FILES)
    with pytest.raises(lpgtd.InputError) as raised:
        lpgtd.parse(domain_text=domain, problem_text=text.replace("(departed coaster", "(gone"))
    assert "gone" in raised.value.cause and raised.value.position.line == 29
    with pytest.raises(lpgtd.UnsolvableError):
        lpgtd.plan(lpgtd.parse(domain, text.replace("(fits tanker deep-berth)", "")))
    assert issubclass(lpgtd.UnsupportedError, lpgtd.InputError)
    for error in (lpgtd.InputError, lpgtd.UnsolvableError, lpgtd_ray.ClusterError):
        assert issubclass(error, lpgtd.PlannerError)


def test_grounding_and_charts():
    problem = load(*FILES)
    task = ground(problem, epsilon=0.001, split_all=False)
    assert task.actions > 0 and task.facts > 0 and 0 < task.objective.lower_bound < 30
    for path, beginning in (("a.svg", "<svg"), ("a.html", "<!DOCTYPE html>"), ("a", "<svg")):
        write_gantt(problem=problem, plan=lpgtd.read_plan("harbour.plan"), path=path)
        assert Path(path).read_text().startswith(beginning)


def test_options_of_many_workers(problem):
    settings = [lpgtd.Settings()]
    options = lpgtd_ray.Options(
        **{"time_limit": 20, "solutions": 1, "workers": 1, "address": None, "seed": 2},
        portfolio=lpgtd_ray.Portfolio(settings=settings, search="auto", noise=[0.1], tabu=[3, 8]),
        **{"share": False, "epsilon": 0.001, "memory_limit_mb": 20_000, "from_plan": None},
    )
    best = lpgtd_ray.plan(problem=problem, options=options)
    plans = lpgtd_ray.iter_plans(problem=problem, options=options)
    assert next(plans) == best
    plans.close()


@pytest.mark.parametrize(
    ("function", "names"),
    [
        (lpgtd.validate, "problem plan tolerance"),
        (lpgtd.Plan, "steps metric makespan"),
        (lpgtd.Settings, " ".join(SETTINGS)),
        (lpgtd.Run, "problem task time_limit seed settings epsilon solutions memory_limit_mb"),
        (lpgtd_ray.Options, "time_limit solutions workers address seed portfolio share epsilon"),
        (lpgtd_ray.Portfolio, "settings search noise tabu"),
        (ground, "problem epsilon split_all"),
        (write_gantt, "problem plan path tolerance"),
        (ground, "problem epsilon split_all free_durations"),
        (lpgtd.check, "problem epsilon"),
    ],
)
def test_positional_arguments_keep_their_places(function, names):
    parameters = inspect.signature(function).parameters.values()
    positional = [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
    assert positional[: len(names.split())] == names.split()


def test_the_unified_planning_engine():
    from unified_planning.io import PDDLReader
    from unified_planning.shortcuts import get_environment

    factory = get_environment().factory
    if "lpgtd-ray" not in factory.engines:
        factory.add_engine("lpgtd-ray", "lpgtd_ray.up", "LpgtdEngine")
    params = {"first": True, "time_limit": 20, "workers": 1, "search": "auto", "epsilon": 0.001}
    params |= {"seed": 7, "address": None, "memory_limit_mb": None, "share": True}
    params["portfolio"] = lpgtd_ray.Portfolio()
    problem = PDDLReader().parse_problem(*FILES)
    with factory.OneshotPlanner(name="lpgtd-ray", params=params) as planner:
        plan = planner.solve(problem, timeout=20).plan
        assert planner.supports(problem.kind) and problem.kind <= planner.supported_kind()
    with factory.AnytimePlanner(name="lpgtd-ray") as planner, open("plans", "w") as stream:
        results = planner.get_solutions(problem, output_stream=stream, warm_start_plan=plan)
        assert next(results).metrics
    assert "tow-in" in Path("plans").read_text().replace("_", "-")
    with factory.PlanRepairer(name="lpgtd-ray") as repairer:
        assert repairer.repair(problem, plan).plan.timed_actions


SEARCH = "--time-limit 20 --memory-limit 2000 --workers 1 --address local --search auto --quiet"
RUNS = "--first --solutions 1 --seed 2 --noise 0.1,0.2 --tabu 3 --config tuned.toml --epsilon 0.001"


def succeeds(command):
    done = run(*command.split())
    assert done.status == 0, done.stderr
    return done.stdout


def test_every_flag_of_plan_and_validate():
    outputs = "--no-share --from-plan harbour.plan --out new --gantt new.svg --json"
    result = json.loads(succeeds(f"plan {' '.join(FILES)} {SEARCH} {RUNS} {outputs}"))
    assert set(result["repair"]) >= {"kept", "removed", "added"}
    assert Path("new.1").exists() and Path("new.svg").exists()
    assert succeeds(f"validate {' '.join(FILES)} new --tolerance 0.001").startswith("Plan valid")


def test_check_audit_and_the_later_flags_of_plan_and_validate():
    files = " ".join(FILES)
    assert json.loads(succeeds(f"check {files} --json"))["status"] == "ok"
    assert "ordered" in succeeds("check problems/bakery/domain.pddl")
    assert succeeds(f"audit {files} harbour.plan --tolerance 0.001 --seconds 0.01")
    assert "explore" in run("plan", *FILES, "--first", "--workers", 1, "--verbose").stderr
    succeeds(f"validate {files} harbour.plan --gantt new.html")
    assert Path("new.html").read_text().startswith("<!DOCTYPE html>")


def test_every_flag_of_sweep_and_report():
    assert succeeds(f"sweep problems/harbour --out new --seeds 1 {SEARCH} {RUNS}").startswith("2 ")
    assert "Totals" in succeeds("report new sweep --html report.html")
    assert Path("report.html").exists()


def test_every_flag_of_tune():
    flags = "--budget 0.1 --out new.toml --objective quality --portfolio 2"
    assert "new.toml holds" in succeeds(f"tune problems {flags} {SEARCH}")


def test_the_flags_without_a_command():
    assert "(kernel compiled)" in succeeds("--version")
    flags = {flag for each in typer.main.get_command(app).params for flag in each.opts}
    assert flags >= {"--install-completion", "--show-completion"}


def test_every_flag_of_the_lpgtd_command():
    files = "-p problems/harbour -o domain.pddl -f problem.pddl"
    flags = (
        "-n 1 -out new -seed 1 -cputime 20 -nobestfirst -cputime_localsearch 20 -restarts 9 "
        "-repeats 5 -search_steps 100 -noise 0.1 -static_noise -input_plan harbour.plan -v off "
        "-lowmemory"
    )
    command = [sys.executable, "-P", "-m", "lpgtd_cli.classic.main", *f"{files} {flags}".split()]
    printed = subprocess.check_output(command, text=True)
    assert all(name in printed for name in ("Total time:", "Plan quality:", "Plan file:"))
    assert lpgtd.read_plan("new_1.SOL") == lpgtd.read_plan("new")
    assert read_flags(f"{files} -speed -noout".split()).speed
    assert read_flags(f"{files} -quality -onlybestfirst".split()).quality


@pytest.mark.parametrize(
    ("script", "flags"),
    {
        "repair": "--time-limit --jobs --out --problem",
        "team": "--teams --time-limit --seed --seeds --late --jobs --problem --first --enough",
        **dict.fromkeys(["collect", "two_hosts"], "--help"),
    }.items(),
)
def test_the_flags_of_the_benchmarks(script, flags, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [script, "--help"])
    with pytest.raises(SystemExit):
        runpy.run_path(
            Path(__file__).parents[2] / "benchmarks" / f"{script}.py", run_name="__main__"
        )
    assert set(flags.split()) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))
