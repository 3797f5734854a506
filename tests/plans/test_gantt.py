from xml.etree import ElementTree

import pytest

from lpgtd.errors import InputError
from lpgtd.pddl import parse
from lpgtd.plans.format import parse_plan
from lpgtd.plans.gantt import write_gantt

DOMAIN = """(define (domain d) (:predicates (done ?x) (open)) (:functions (length ?x))
  (:durative-action work :parameters (?x) :duration (= ?duration (length ?x))
    :effect (at end (done ?x)))
  (:durative-action join :parameters (?x ?y) :duration (= ?duration 15)
    :condition (and (at start (done ?x)) (at start (done ?y)) (over all (open))
                    (over all (forall (?z) (or (open) (done ?z)))))))"""
ODD = "<b>&amp'\""
PLAN = f"0: (work a) [50]\n0: (work {ODD}) [70]\n75: (join a {ODD}) [15]"
WINDOWS = "(at 25 (open)) (at 50 (not (open))) (at 75 (open)) (at 125 (not (open)))"


def draw(path, plan=PLAN, windows=WINDOWS):
    """By default, Figure 1 of the paper."""
    problem = f"""(define (problem </title><i>) (:domain d) (:objects a {ODD})
      (:init (= (length a) 50) (= (length {ODD}) 70) {windows}) (:goal (and)))"""
    write_gantt(parse(DOMAIN, problem), parse_plan(plan), path)
    return path.read_text()


def rows(svg):
    return ElementTree.fromstring(svg).findall("{*}g")


def spans(row, kind):
    found = row.findall(f"{{*}}rect[@class='{kind}']")
    return [(float(r.get("x")), float(r.get("x")) + float(r.get("width"))) for r in found]


def test_windows_lie_behind_the_step_that_needs_them(tmp_path):
    first, _, last = rows(draw(tmp_path / "chart.svg"))
    ((zero, fifty),) = spans(first, "step")
    times = [[round(50 * (x - zero) / (fifty - zero)) for x in s] for s in spans(last, "window")]
    assert times == [[25, 50], [75, 94]]  # the chart ends a little after the plan
    assert not spans(first, "window")


def test_the_critical_path_goes_through_the_latest_supporter(tmp_path):
    assert [len(spans(row, "critical")) for row in rows(draw(tmp_path / "chart.svg"))] == [0, 1, 1]


def test_a_quantified_condition_does_not_tie_a_step_to_all_others(tmp_path):
    plan = f"0: (work a) [50]\n0: (work {ODD}) [70]\n75: (join a a) [15]"
    found = rows(draw(tmp_path / "chart.svg", plan))
    assert [len(spans(row, "critical")) for row in found] == [1, 0, 1]


def test_odd_characters_stay_text(tmp_path):
    assert rows(draw(tmp_path / "chart.svg"))[1].find("{*}text").text == f"(work {ODD})"
    page = draw(tmp_path / "chart.HTML")
    assert page.startswith("<!DOCTYPE html>")
    assert "<b>" not in page and "<i>" not in page


def test_windows_too_close_to_see_are_drawn_as_one(tmp_path):
    windows = "".join(f"(at {n / 100} (not (open))) (at {n / 100}1 (open))" for n in range(1, 999))
    assert len(spans(rows(draw(tmp_path / "chart.svg", windows=windows))[2], "window")) < 200


def test_an_empty_plan_has_a_chart_and_an_invalid_one_has_none(tmp_path):
    assert "0 steps" in draw(tmp_path / "chart.svg", plan="")
    with pytest.raises(InputError, match="invalid plan"):
        draw(tmp_path / "chart.svg", plan="0: (work a) [1]")
