"""The chart's page, used with mouse and keys. The tests see the words that it draws, and where."""

import pytest

from lpgtd import Dates
from lpgtd.pddl import parse
from lpgtd.plans.format import parse_plan
from lpgtd.plans.gantt import write_gantt
from lpgtd.plans.plan import Plan
from support.problems.schedules import shop
from support.problems.tours import tour
from support.processes.browser import chromium, opened

EPOCH = 1_700_000_000
NOTE_WORDS = """
const fillText = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
  const box = this.canvas.getBoundingClientRect();
  window.words?.push([this.canvas.closest(".pane")?.id, text, x + box.left, y + box.top]);
  fillText.call(this, text, x, y);
};"""
NEXT_FRAME = """async () => {
  await new Promise(requestAnimationFrame);
  window.words = [];
  dispatchEvent(new Event("resize"));
  await new Promise(requestAnimationFrame);
  return words;
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def view(browser, tmp_path):
    def page_of(problem, plan, dates=None, **device):
        write_gantt(problem, plan, tmp_path / "chart.html", allow_invalid=True, dates=dates)
        return opened(browser, tmp_path / "chart.html", NOTE_WORDS, **device)

    return page_of


def words(page, pane):
    """The place of each text."""
    return {text: (x, y) for where, text, x, y in page.evaluate(NEXT_FRAME) if where == pane}


def labels(page, pane="lanes"):
    return [text for text, (x, _) in words(page, pane).items() if x < 20]


def tip_at(page, x, y):
    page.mouse.move(x, y)
    return page.locator("#tip").inner_text()


def in_view(page):
    page.evaluate(NEXT_FRAME)
    return int(page.locator("#status").inner_text().split()[0])


def test_lanes_steps_windows_and_loads(view):
    with view(*shop(3, 3, opens=EPOCH)) as page:
        assert labels(page) == ["m0", "m1", "m2"]
        assert labels(page, "tracks")[::2] == ["use of (crew)", "(bill)", "(open)"]
        x, y = words(page, "lanes")["j2 s0 s1"]
        assert x == pytest.approx(words(page, "axis")[str(EPOCH)][0], abs=5)
        assert tip_at(page, x, y).splitlines() == [
            "step 3: (work j2 s0 s1 m2)",
            f"{EPOCH} to {EPOCH + 11}, lasting 11",
            f"needs (open) throughout: true from {EPOCH} on",
            "on the critical path",
        ]
        load = words(page, "tracks")["use of (crew)"][1]
        assert tip_at(page, x, load).endswith(", use of (crew) is 6; capacity 6")
        page.select_option("#grouping", "job")
        assert labels(page) == ["j0", "j1", "j2"]
        page.check("#critical")
        assert (labels(page), in_view(page)) == (["j2"], 3)
        with page.expect_download() as download:
            page.click("#save")
        assert download.value.path().read_bytes().startswith(b"\x89PNG")


def test_ten_thousand_steps_can_be_zoomed_panned_scrolled_and_filtered(view):
    with view(*shop(250, 40)) as page:
        assert (in_view(page), page.locator("#failure").inner_text()) == (10_000, "")
        assert page.evaluate("document.querySelectorAll('*').length") < 100
        before = tip_at(page, 600, 200)
        page.keyboard.down("Control")
        page.mouse.wheel(0, -700)
        page.keyboard.up("Control")
        assert 0 < in_view(page) < 2000
        assert tip_at(page, 600, 201) == before != ""
        tick, (x, _) = list(words(page, "axis").items())[1]
        page.mouse.down()
        page.mouse.move(650, 201)
        page.mouse.up()
        assert words(page, "axis")[tick][0] == pytest.approx(x + 50)
        page.keyboard.press("0")
        assert in_view(page) == 10_000 and "m39" not in labels(page)
        page.evaluate("document.getElementById('lanes').scrollBy(0, 9999)")
        assert "m39" in labels(page)
        page.fill("#filter", "J1 m3")
        assert (in_view(page), labels(page)) == (1, ["m3"])


def test_an_invalid_plan_opens_at_its_failure(view):
    problem, plan = shop(40, 40)
    with view(problem, Plan(plan.steps[:39] + plan.steps[40:])) as page:
        failure = page.locator("#failure").inner_text()
        assert "(ready j39 s1) is false" in failure
        assert failure.split(")")[0].split()[-1] in labels(page)


def test_odd_names_stay_text_and_an_empty_plan_has_a_page(view):
    odd = "</script><b>&amp'\"$x"
    text = f"""(define (domain d) (:predicates (p)) (:action go :parameters (?x) :effect (p)))
      (define (problem {odd}) (:domain d) (:objects {odd}) (:init) (:goal (and)))"""
    with view(parse(text, text), parse_plan(f"(go {odd})")) as page:
        assert page.locator("h1").inner_text() == odd
        assert odd in words(page, "lanes")
    with view(parse(text, text), Plan(())) as page:
        assert in_view(page) == 0


def details(page):
    return page.locator("#details").inner_text()


def test_keys_choose_steps_and_the_panel_explains_them(view):
    with view(*shop(3, 3, opens=100)) as page:
        page.keyboard.press("n")
        assert details(page).startswith("step 1: (work j0 s0 s1 m0)")
        assert "100  window: (open)" in details(page)
        page.keyboard.press("n")
        assert " m0)" in details(page).splitlines()[0]
        assert "after step" in details(page)
        page.keyboard.press("ArrowDown")
        assert " m1)" in details(page).splitlines()[0]
        page.keyboard.press("Escape")
        assert page.locator("#details").is_hidden()


def test_a_tap_shows_a_step_or_a_value_with_its_time(view):
    with view(*shop(3, 3), has_touch=True) as page:
        x, y = words(page, "lanes")["j2 s0 s1"]
        page.touchscreen.tap(x + 20, y)
        assert details(page).startswith("step 3: (work j2 s0 s1 m2)")
        page.touchscreen.tap(x + 20, words(page, "tracks")["use of (crew)"][1])
        assert details(page).startswith("at ")
        assert "use of (crew) is 6" in details(page)


def test_the_tip_follows_scrolling_panning_and_regrouping(view):
    with view(*shop(250, 40)) as page:
        page.keyboard.press("+")
        page.evaluate(NEXT_FRAME)
        tips = [tip_at(page, 600, 200)]
        for act in (
            lambda: page.evaluate("document.getElementById('lanes').scrollBy(0, 110)"),
            lambda: page.keyboard.press("ArrowRight"),
            lambda: page.select_option("#grouping", "job"),
        ):
            act()
            page.evaluate(NEXT_FRAME)
            tip = page.locator("#tip").inner_text()
            assert tip != tips[-1]
            assert tip == tip_at(page, 600, 200.1)
            tips.append(tip)


def test_a_delivery_keeps_its_customer_and_says_when_its_window_counts(view):
    with view(*tour(14)) as page:
        x, y = words(page, "lanes")["c3"]
        assert "needs (open c3) at its start: true from" in tip_at(page, x, y)


def test_after_back_the_controls_agree_with_the_chart(view):
    with view(*shop(3, 3)) as page:
        page.select_option("#grouping", "job")
        page.fill("#filter", "j1")
        page.goto("about:blank")
        page.go_back()
        by_job, filtered = page.input_value("#grouping") == "job", page.input_value("#filter")
        assert (labels(page)[0][0], in_view(page)) == ("mj"[by_job], 3 if filtered else 9)


def test_a_picture_has_the_lanes_that_are_out_of_view(view):
    with view(*shop(60, 60)) as page, page.expect_download() as download:
        page.click("#save")
        height = int.from_bytes(download.value.path().read_bytes()[20:24])
        assert height > 60 * 22


def test_an_empty_result_is_explained(view):
    with view(*shop(3, 3)) as page:
        page.fill("#filter", "j1 j2")
        assert page.locator("#empty").inner_text() == "No step has all of these names: j1 j2"


def test_the_axis_shows_dates(view):
    with view(*shop(3, 3), Dates.of("2027-03-27 20:00", "hour", "Europe/Rome")) as page:
        assert {"2027-03-27 20:00", "2027-03-28 09:00"} <= set(words(page, "axis"))
