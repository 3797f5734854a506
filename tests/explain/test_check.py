"""`check`, as a function and as a command."""

import json
import subprocess
from pathlib import Path

import pytest

import lpgtd
from lpgtd.grounding.core import limits
from support.problems.studio import studio, texts
from support.processes.commands import COMMAND

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*/domain.pddl"))
ONE_GOAL = "(printed beach) (printed party)", "(printed beach)"
LINTS = [
    (
        ("(at 2 (night))", "(at 2 (night)) (at 30 (not (night)))"),
        "problem:7:25: (night) is deleted at 10 and again at 30, but nothing adds it in between",
    ),
    (
        ("(<= (developer) 2)", "(< (developer) 0)"),
        "domain:6:3: the action mix can never run: (< (developer) 0) is never true",
    ),
    (
        (
            "(night))\n  (:f",
            "(night) (gloves))\n  (:f",
            "(at start (<= (developer) 2))",
            "(at start (gloves))",
        ),
        "domain:4:58: the predicate gloves is needed, but nothing adds it and :init lacks it",
    ),
    (
        ("(at end (developed ?f)) (at end (tank-free))", "(at end (developed ?f))", *ONE_GOAL),
        "domain:16:63: develop takes (tank-free), and no action gives it back",
    ),
    (
        ("(= (print-time party) 1)", "", *ONE_GOAL),
        "problem:3:3: (print-time party) has no value in :init, so (print party) can never run",
    ),
    (
        ("party - film", "party spare - film"),
        "problem:2:25: no action that can run uses the object spare",
    ),
    (
        ("(at 2 (night))", "(at 2 (night)) (at 20 (night)) (at 22 (not (night)))"),
        "problem:7:41: the window of (night) from 20 to 22 lasts 2, too short for any action that"
        " needs it: (develop party) lasts 3, by (bath-time party)",
    ),
    (
        (
            "(:types film)",
            "(:types film tray)",
            "() :duration (= ?duration 1)",
            "(?t - tray) :duration (= ?duration 1)",
        ),
        "domain:6:3: the action mix can never run: no object has the type tray of ?t",
    ),
]


def command(folder, edits, *arguments):
    for name, text in zip(("domain", "problem"), texts(*edits), strict=True):
        (folder / name).write_text(text)
    return subprocess.run([*COMMAND, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("domain", EXAMPLES, ids=lambda path: path.parent.name)
def test_it_is_quiet_on_the_examples(domain):
    report = lpgtd.check(lpgtd.load(domain, domain.with_name("problem.pddl")))
    assert report.findings == ()
    assert report.thorough and report.size["actions"] > 0


@pytest.mark.parametrize(("edits", "line"), LINTS)
def test_a_mistake_that_leaves_a_plan_is_listed(edits, line):
    report = lpgtd.check(studio(*edits))
    assert not report.unsolvable
    assert str(report.findings[0]).startswith(line)


def test_a_borrowed_number_that_one_action_keeps_is_listed():
    borrow = "(at start (decrease (developer) 1)) (at end (increase (developer) 1))"
    report = lpgtd.check(studio("(at end (increase (developer) 6))", borrow))
    assert "develop takes from (developer) and does not give" in report.findings[0].message


def test_actions_with_one_cause_share_a_finding():
    findings = lpgtd.check(studio("(:init (tank-free)", "(:init")).findings
    (idle,) = (finding for finding in findings if finding.kind == "idle-action")
    assert idle.message.startswith("the actions mix, develop and print can never run: :init lacks")


def test_a_problem_too_large_to_ground_is_a_finding(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SYMBOLS", 4)
    assert lpgtd.check(studio()).findings[0].kind == "too-large"


def test_the_command_prints_findings_and_size(tmp_path):
    done = command(
        tmp_path,
        ("(= (developer) 7)", "(= (developer) 1) (= (developer) 7)"),
        "check",
        "domain",
        "problem",
    )
    warning, heading, *_, size, summary = done.stdout.splitlines()
    assert heading == "recognised:"
    assert (done.returncode, done.stderr, summary) == (0, "", "1 finding")
    assert warning.startswith("problem:4:28: warning: (developer) already has")
    assert size.startswith("after grounding: 2 objects, ")


def test_the_command_gives_json(tmp_path):
    done = command(tmp_path, (" (suits party)", ""), "check", "domain", "problem", "--json")
    record = json.loads(done.stdout)
    first = record["findings"][0]
    assert (done.returncode, record["version"], record["status"]) == (11, 1, "unsolvable")
    assert [first[key] for key in ("kind", "file", "line", "column")] == [
        "missing-fact",
        "problem",
        3,
        3,
    ]
    assert first["notes"][0]["line"] == 26


def test_the_command_gives_json_for_bad_input(tmp_path):
    done = command(
        tmp_path, ("(suits party)", "(suits partie)"), "check", "domain", "problem", "--json"
    )
    record = json.loads(done.stdout)
    assert (done.returncode, record["status"], record["findings"][0]["line"]) == (
        31,
        "bad_input",
        3,
    )


def test_the_command_reads_a_domain_alone(tmp_path):
    done = command(tmp_path, ("(over all (night))", "(over all (tank-free))"), "check", "domain")
    assert done.stdout.splitlines() == [
        "domain:15:31: warning: develop needs (tank-free) over all, but its own start undoes it",
        "no action adds these, so :init must: exposed, suits",
        "1 finding",
    ]


def test_plan_prints_the_findings_and_has_them_in_its_json(tmp_path):
    flags = "--workers", "1", "--quiet", "--json"
    done = command(tmp_path, (" (suits party)", ""), "plan", "domain", "problem", *flags)
    record = json.loads(done.stdout)
    assert done.returncode == 11
    assert record["findings"][0]["kind"] == "missing-fact"
    assert f"problem:3:3: {record['findings'][0]['message']}" in done.stderr
