"""The report's page in a browser."""

import re
from dataclasses import replace

import pytest

from lpgtd_cli.report import report
from lpgtd_ray.report.results import Results, load_runs
from lpgtd_ray.report.tables import gaps
from lpgtd_ray.sweep.best import store_best
from lpgtd_ray.sweep.problems import find_problems
from support.problems.sweep_samples import made_up, store_rows, write_problems
from support.processes.browser import chromium, opened


@pytest.fixture
def folder(tmp_path):
    """Problem p2 is maximised, p3 has no listed value, and p4 no plan."""
    problems = find_problems([write_problems(tmp_path / "d", 4)])
    metrics = {"p1": (1100, 1200), "p2": (45, 30), "p3": (8, 10)}
    rows = []
    for side, (noise, seconds) in enumerate([(0.1, 0.190), (0.2, 0.191)]):
        for each in problems:
            trace = [(seconds, metrics[each.name][side])] if each.name in metrics else []
            row = made_up(str(each), *trace, noise=noise, maximize=each.name == "p2")
            rows.append(row | {"problem_hash": each.hash})
    folder = store_rows(tmp_path / "runs-here", rows)
    listed = zip(problems, (1000.0, 50.0, None, 3.0), strict=True)
    store_best(folder, [replace(problem, best=best) for problem, best in listed])
    return folder


def test_the_gap_is_to_the_listed_best(folder):
    table = gaps(Results(load_runs([folder])), [0, 1])
    assert table.rows[-1] == ("all", "3", "10.0% (2)", "30.0% (2)")


def test_sorting_names_and_colours(folder):
    report([folder], folder / "page.html")
    with chromium() as browser, opened(browser, folder / "page.html") as page:
        table = page.locator("h2:text('By problem') + div")

        def sorted_by(heading):
            table.get_by_role("button", name=re.compile(f"^{heading}( .)?$")).click()
            return table.locator("td:first-child").all_inner_texts()

        cells = table.locator("tbody tr").nth(0).locator("td").all_inner_texts()
        assert cells[:6] == ["d/p1", "list", "1,000", "1,100", "10.0%", "0.190"]
        assert sorted_by("best") == ["d/p4", "d/p3", "d/p2", "d/p1"]
        assert sorted_by("gap noise=0.2") == ["d/p1", "d/p3", "d/p2", "d/p4"]
        assert sorted_by("gap noise=0.2") == ["d/p2", "d/p3", "d/p1", "d/p4"]

        scatter = page.locator("figure:has-text('Quality scatter')")
        assert scatter.locator(".point title").all_text_contents() == ["d/p1", "d/p2", "d/p3"]
        assert scatter.locator("text:has-text('d/p2')").is_visible()

        squares = page.locator("figure:has-text('tabu: speed') [id^=QuadMesh]").first
        fills = squares.locator("path").evaluate_all("all => all.map(each => each.style.fill)")
        first, second = (map(int, re.findall(r"\d+", fill)) for fill in fills)
        assert max(abs(a - b) for a, b in zip(first, second, strict=True)) < 10


def test_decimals_sort_by_value_coinciding_points_share_names_and_row_names_stay(tmp_path):
    noises = (0.1, 0.03, 0.2, 0.005, 0.3, 0.4)
    rows = [made_up(f"d/{name}", (0.5, 10), noise=noise) for noise in noises for name in "ab"]
    folder = store_rows(tmp_path / "runs", rows)
    report([folder], folder / "page.html")
    with chromium() as browser, opened(browser, folder / "page.html", has_touch=True) as page:
        totals = page.locator("h2:text('Totals') + div")
        totals.get_by_role("button").first.press("Enter")
        names = totals.locator("td:first-child").all_inner_texts()
        assert names == [f"noise={noise}" for noise in sorted(noises)]
        titles = page.locator("figure:has-text('Time scatter') .point title").all_text_contents()
        assert titles == ["d/a\nd/b"] * 2
        page.set_viewport_size({"width": 400, "height": 700})
        wide = page.locator("h2:text('By problem') + div")
        left = wide.locator("td").first.bounding_box()["x"]
        assert wide.evaluate("box => { box.scrollLeft = 999; return box.scrollLeft }") > 100
        assert wide.locator("td").first.bounding_box()["x"] == pytest.approx(left, abs=1)
