import pytest

from lpgtd.errors import InputError
from lpgtd.plans.format import format_number, format_plan, parse_plan, read_plan
from lpgtd.plans.plan import Plan, Step

DRIVE = Step(0.5, "drive", ("t", "a"), 5.0)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0.000"),
        (-1e-9, "0.000"),
        (0.1 + 0.2, "0.300"),
        (1e-6, "0.000001"),
        (2.00025, "2.00025"),
        (123456789.000001, "123456789.000001"),
        (1e17, "100000000000000000.000"),
    ],
)
def test_times_have_three_decimals_or_as_many_as_they_need(value, text):
    assert format_number(value, 3) == text


def test_a_plan_is_printed_under_its_facts_and_read_back():
    plan = Plan((DRIVE, Step(5.501, "honk", ())), metric=-12.5, makespan=5.501)
    text = format_plan(plan, {"Problem": "two\nlines"})
    assert text.splitlines() == [
        "; Plan format: 1",
        "; Metric: -12.5",
        "; Makespan: 5.501",
        "; Problem: two lines",
        "0.500: (drive t a) [5.000]",
        "5.501: (honk)",
    ]
    assert parse_plan(text).steps == plan.steps


@pytest.mark.parametrize(
    "text",
    [
        "; Version LPG-td-1.4\n\n0.5000:   (DRIVE T A) [5.0000])\n",
        " 0.5: (DRIVE T A) [D:5.0000; C:0.1000]",
        "5e-1 :( drive\tt  a )[ 5 ] ; a comment (with) [brackets]\r\n",
        "\ufeff.5: (drive t a) [5.]\r",
    ],
)
def test_other_planners_dialects(text):
    assert parse_plan(text).steps == (DRIVE,)


def test_untimed_steps_are_a_sequence():
    steps = parse_plan("(a)\n(b x) (c)\n; cost = 3 (unit cost)").steps
    assert [(step.start, step.name) for step in steps] == [(0, "a"), (1, "b"), (2, "c")]


def test_steps_are_put_in_order_of_time():
    assert [step.name for step in parse_plan("2: (c)\n1: (a)\n1: (b)").steps] == ["a", "b", "c"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_encodings(tmp_path, encoding):
    (tmp_path / "plan").write_text("; café\n0.5: (drive t a) [5]\n", encoding)
    assert read_plan(tmp_path / "plan").steps == (DRIVE,)


@pytest.mark.parametrize(
    ("line", "column", "cause"),
    [
        ("no solution", 1, "expected a step"),
        ("1: (drive t", 4, "expected a step"),
        ("1: ()", 4, "expected a step"),
        ("1: (drive t) [five]", 14, "expected a duration"),
        ("1: (drive t) 5", 15, "expected a step"),
        ("1e999: (drive t)", 1, "too large"),
        ("; Plan format: 2", 1, "plan format 2"),
    ],
)
def test_a_mistake_has_its_position(line, column, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_plan(f"0: (a)\n{line}", "my.plan")
    at = caught.value.position
    assert (at.file, at.line, at.column, at.source_line) == ("my.plan", 2, column, line)
