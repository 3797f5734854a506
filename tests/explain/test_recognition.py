"""What `check` says about the structure of shops, fleets and projects."""

import json
import subprocess
from pathlib import Path

import pytest

import lpgtd
from support.problems.sketches import sketch
from support.processes.commands import COMMAND

EXAMPLES = Path(__file__).parents[2] / "examples"

WORK = "work: next ?step ?step2, -ready ?job ?step, +ready ?job ?step2, does ?mill ?step"
SHOP = f"{WORK}, =idle ?mill"
JOBS = """(next step1 step2) (next step2 step3) (does mill1 step1) (does mill2 step2)
    (idle mill1) (idle mill2) (ready job1 step1) (ready job2 step1)"""
DONE = "(ready job1 step3) (ready job2 step3)"
TWO_JOBS, MILLS = "2 jobs of 4 activities (work)", "2 mills, one use at a time (idle)"
SHIPPED = "(shipped job1) (shipped job2)"
SHIP = "ready ?job ?step, last ?step, +shipped ?job"
DUE = f"{JOBS} (last step3) (= (due job1) 9) (= (due job2) 5) (= (fine) 0)"
TARDY = "!(at start (when (> (now) (due ?job)) (increase (fine) (- (now) (due ?job)))))"
LEAST_FINE = "(:metric minimize (fine))"

DRIVE = "drive: -at ?van ?spot, +at ?van ?spot2, !(at end (increase (km) (way ?spot ?spot2)))"
SERVE = "serve: (over all (at ?van ?spot)), -waiting ?spot, +served ?spot"
WAYS = " ".join(f"(= (way spot{a} spot{b}) 1)" for a in "123" for b in "123")
FLEET = f"(at van1 spot1) (at van2 spot1) (waiting spot2) (waiting spot3) (= (km) 0) {WAYS}"
SERVED, KM = "(served spot2) (served spot3)", "(km) (way ?a ?b)"
VISITS, VANS = "2 jobs, with up to 2 modes (serve)", "2 vans, moving between 3 spots (at)"


def shop(more="", init="", actions=(), goal=DONE, **named):
    return sketch([SHOP + more, *actions], f"{JOBS} {init}", goal, **named)


def fleet(drive=DRIVE, serve=SERVE, init="", actions=(), functions="", **named):
    actions, functions = [drive, serve, *actions], f"{KM} {functions}"
    return sketch(actions, f"{FLEET} {init}", SERVED, functions=functions, **named)


def shipping(actions, init):
    functions = "(fine) (now) (due ?j)"
    return sketch([SHOP, *actions], f"{DUE} {init}", SHIPPED, LEAST_FINE, functions)


def borrowing(number, amount):
    test = f"(at start (>= ({number}) {amount}))"
    changes = f"(at start (decrease ({number}) {amount})) (at end (increase ({number}) {amount}))"
    return f", {test}, !{changes}"


CASES = {
    "a job shop": (shop, [TWO_JOBS, MILLS]),
    "a flexible shop": (
        lambda: shop(init="(does mill2 step1)"),
        ["2 jobs of 4 activities, with up to 2 modes (work)", MILLS],
    ),
    "a crew and a budget": (
        lambda: shop(
            borrowing("crew", 1) + ", (at start (>= (cash) 3)), !(at start (decrease (cash) 3))",
            "(= (crew) 4) (= (cash) 20)",
            functions="(crew) (cash)",
        ),
        [TWO_JOBS, MILLS, "1 pool of 4 (crew)", "1 stock of 20 (cash)"],
    ),
    "a crew with guards at both ends": (
        lambda: shop(
            ", (at start (<= 0 (crew))), (at end (<= 0 (crew))), (at end (<= (crew) 3)), "
            "!(at start (decrease (crew) 1)) (at end (increase (crew) 1))",
            "(= (crew) 3)",
            functions="(crew)",
        ),
        [TWO_JOBS, MILLS, "1 pool of 3 (crew)"],
    ),
    "set-ups": (
        lambda: shop(
            ", wants ?job ?tool, has ?mill ?tool",
            "(wants job1 tool1) (wants job2 tool2) (has mill1 tool1) (has mill2 tool1)",
            ["change: =idle ?mill, -has ?mill ?tool, +has ?mill ?tool2"],
        ),
        [TWO_JOBS, f"{MILLS}, with set-ups for 3 tools (has)"],
    ),
    "operators with shifts": (
        lambda: shop(
            ", =free ?hand, (over all (here ?hand))",
            "(free hand1) (here hand1) (at 8 (not (here hand1))) (at 12 (here hand1))",
        ),
        [TWO_JOBS, MILLS, "1 hand, one use at a time (free), with shifts (here)"],
    ),
    "release dates": (
        lambda: shop(", out ?job", "(at 3 (out job1)) (at 5 (out job2))"),
        [TWO_JOBS, MILLS, "2 release dates for 2 jobs (out)"],
    ),
    "greatest waits and a deadline": (
        lambda: shop(
            init="(urgent job2)",
            rest="""(:constraints (and (within 30 (ready job1 step3)) (forall (?j - job)
            (always-within 7 (and (urgent ?j) (ready ?j step2)) (ready ?j step3)))))""",
        ),
        [TWO_JOBS, MILLS, "1 deadline (ready)", "1 greatest wait of 7 (ready)"],
    ),
    "blocking": (
        lambda: sketch(
            [
                "enter: -new ?part, -empty ?mill, +on ?part ?mill",
                "work: on ?part ?mill, +made ?part",
                "leave: made ?part, -on ?part ?mill, +empty ?mill, +gone ?part",
            ],
            "(new part1) (new part2) (empty mill1)",
            "(gone part1) (gone part2)",
        ),
        [
            "2 jobs of 6 activities (enter, work and leave)",
            "1 mill, holding one part until it moves on (empty)",
        ],
    ),
    "an envelope": (
        lambda: shop(
            ", (over all (hot))", actions=["fire 30: !(at start (hot)) (at end (not (hot)))"]
        ),
        [TWO_JOBS, MILLS, "an envelope: work only during fire, which lasts 30 (hot)"],
    ),
    "due dates in steps": (
        lambda: shop(
            rest="""(:constraints (forall (?j - job) (and
            (preference a (within 5 (ready ?j step3))) (preference b (within 9 (ready ?j step3))))))
            (:metric minimize (+ (is-violated a) (is-violated b)))"""
        ),
        [TWO_JOBS, MILLS, "3 due dates, each with a price in 2 steps (ready)"],
    ),
    "a clock of timed values": (
        lambda: shipping(
            [f"ship: {SHIP}, {TARDY}"],
            "(= (now) 0) " + " ".join(f"(at {t} (= (now) {t}))" for t in range(3, 18, 3)),
        ),
        [
            "2 jobs of 6 activities (work and ship)",
            MILLS,
            "2 due dates on a clock, with a price in ship (now and due)",
        ],
    ),
    "a clock that flows": (
        lambda: shipping(
            [
                f"ship: {SHIP}, on, (at start (<= (now) (due ?job)))",
                f"late: {SHIP}, on, !(at start (increase (fine) (- (now) (due ?job))))",
                "tick 99: -dawn, !(at start (on)) (at end (not (on))) (increase (now) (* #t 1))",
            ],
            "(= (now) 0) (dawn) (at 0.1 (not (dawn)))",
        ),
        [
            "2 jobs of 6 activities, with up to 2 modes (work, ship and late)",
            MILLS,
            "2 due dates on a clock, with a price in late (now and due)",
        ],
    ),
    "on-time and late copies": (
        lambda: shipping(
            [f"ship: {SHIP}, early ?job", f"late: {SHIP}, !(at end (increase (fine) 5))"],
            "(early job1) (early job2) (at 7 (not (early job1))) (at 9 (not (early job2)))",
        ),
        [
            "2 jobs of 6 activities, with up to 2 modes (work, ship and late)",
            MILLS,
            "2 due dates, with a price in late for being late (early)",
        ],
    ),
    "a timed price": (
        lambda: shop(
            ", !(at start (increase (fine) (rate)))",
            "(= (fine) 0) (= (rate) 3) (at 5 (= (rate) 1))",
            rest=LEAST_FINE,
            functions="(fine) (rate)",
        ),
        [TWO_JOBS, MILLS, "a cost of work that changes with time (rate)"],
    ),
    "vans with room and windows": (
        lambda: fleet(
            serve=f"{SERVE}, open ?spot, (at start (>= (room ?van) 1)), "
            "!(at start (decrease (room ?van) 1))",
            init="(= (room van1) 2) (= (room van2) 5) (at 2 (open spot2)) (at 9 (not (open spot2)))"
            " (open spot3)",
            functions="(room ?v)",
        ),
        [VISITS, f"{VANS}, with a stock of 2 to 5 (room)", "1 time window for 1 spot (open)"],
    ),
    "one robot to a cell": (
        lambda: sketch(
            ["move: -at ?bot ?cell, -clear ?cell2, +at ?bot ?cell2, +clear ?cell"],
            "(at bot1 cell1) (at bot2 cell2) (clear cell3)",
            "(at bot1 cell2)",
        ),
        [
            "2 bots, moving between 3 cells (at)",
            "3 cells, holding one bot until it moves on (clear)",
        ],
    ),
    "parts that robots carry": (
        lambda: shop(
            ", =on ?job ?mill",
            "(at bot1 mill1) (on job1 mill1) (on job2 mill2)",
            [
                "go: -at ?bot ?mill, +at ?bot ?mill2",
                "tow: -at ?bot ?mill, +at ?bot ?mill2, -on ?job ?mill, +on ?job ?mill2",
            ],
        ),
        [TWO_JOBS, "1 bot, moving between 3 mills (at)", MILLS, "2 jobs, to be carried (on)"],
    ),
}


def recognised(problem):
    return [each.text for each in lpgtd.check(problem).structure.recognised]


@pytest.mark.parametrize("case", CASES)
def test_it_names_the_structure(case):
    make, expected = CASES[case]
    assert recognised(make()) == expected


IN_EXAMPLES = {
    "bakery": [
        "1 stock of 20 (flour)",
        "2 prices of bake, each for its own times (in-force and price)",
    ],
    "deliveries": ["2 vans, moving between 7 places (at), with a stock of 10 (on-board)"],
    "glassworks": ["an envelope: blow only during fire-furnace, which lasts 60 (furnace-hot)"],
    "harbour": ["2 berths, holding one ship until it moves on (free)"],
    "printshop": ["5 due dates on a clock, with a price in ship (now and due)"],
    "survey": ["3 soft goals", "1 vehicle, moving between 5 places (at)"],
    "workshop": ["5 machines, one use at a time (idle)", "1 pool of 4 (free-hands)"],
}


@pytest.mark.parametrize("name", IN_EXAMPLES)
def test_it_names_the_structure_of_the_examples(name):
    problem = lpgtd.load(EXAMPLES / name / "domain.pddl", EXAMPLES / name / "problem.pddl")
    assert set(IN_EXAMPLES[name]) <= set(recognised(problem))


def test_a_large_task_has_its_stages_for_jobs(monkeypatch):
    monkeypatch.setattr("lpgtd.explain.recognition.work.MOST_ACTIONS", 5)
    assert recognised(fleet()) == ["2 activities (waiting)", VANS]


def written(position):
    return position.source_line[position.column - 1 :]


@pytest.mark.parametrize(
    ("changes", "reason", "text"),
    [
        (
            {"drive": DRIVE.replace("-at", "at")},
            "drive leaves (at ?van ?spot) true",
            "(at ?van ?spot2)",
        ),
        (
            {"drive": DRIVE.replace("-at ?van ?spot,", "!(at start (not (at ?van ?spot))),")},
            "drive deletes (at ?van ?spot) without needing it",
            "(at ?van ?spot)",
        ),
        (
            {"init": "(at van2 spot3)"},
            ":init gives (at van2 spot3) as a second place",
            "(at van2 spot3)",
        ),
        (
            {"actions": ["call: +at ?van ?spot3"]},
            "call adds (at ?van ?spot3), and takes no other place away for it",
            "(at ?van ?spot3)",
        ),
    ],
)
def test_it_says_why_a_van_is_no_vehicle(changes, reason, text):
    (miss,) = lpgtd.check(fleet(**changes)).structure.near_misses
    assert miss.message == f"(at ?van ?spot2) is not taken for a vehicle's place: {reason}"
    assert written(miss.position).startswith(text)


def test_it_says_why_a_machine_is_no_resource():
    unchecked = f"{WORK}, !(at start (not (idle ?mill))) (at end (idle ?mill))"
    report = lpgtd.check(sketch([unchecked, "rest: idle ?mill, +calm"], JOBS, f"{DONE} (calm)"))
    (miss,) = report.structure.near_misses
    assert (miss.kind, miss.message.partition(" in ")[0]) == (
        "no-resource",
        "(idle mill1) is not shared as a resource",
    )
    assert written(miss.position).startswith("(idle ?mill)")
    assert not [each for each in report.findings if each.kind == "no-resource"]


def test_the_command_prints_it_and_has_it_in_its_json(tmp_path):
    problem = fleet(init="(at van2 spot3)", serve=f"{SERVE}, =idle ?van")
    for name, source in zip(("d.pddl", "p.pddl"), problem.sources, strict=True):
        (tmp_path / name).write_text(source.text.replace("(:init", "(:init (idle van1)"))

    def run(*more):
        return subprocess.check_output([*COMMAND, "check", "d.pddl", "p.pddl", *more], cwd=tmp_path)

    lines = run().decode().splitlines()
    assert "  1 van, one use at a time (idle)" in lines[lines.index("recognised:") :]
    assert any(line.startswith("p.pddl:2:") and ": note: " in line for line in lines)
    structure = json.loads(run("--json"))["structure"]
    van = {"kind": "resource", "number": 1, "names": ["idle"]}
    assert van | {"text": "1 van, one use at a time (idle)"} in structure["recognised"]
    assert [(each["kind"], each["line"]) for each in structure["near_misses"]] == [
        ("no-vehicle", 2)
    ]
