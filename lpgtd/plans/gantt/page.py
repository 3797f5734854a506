"""The chart as a web page that needs no other file. `viewer.js` draws it."""

import json
import math
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from lpgtd.plans.account.record import Record
from lpgtd.plans.account.resources import Resources
from lpgtd.plans.account.waits import Waits
from lpgtd.plans.gantt.chart import COLOURS, Chart, span_of
from lpgtd.plans.gantt.lanes import by_step


def html_page(chart: Chart) -> str:
    folder = files("lpgtd.plans.gantt")
    data = json.dumps(_data(chart), separators=(",", ":"))
    return Template((folder / "viewer.html").read_text("utf-8")).substitute(
        title=escape(chart.title),
        facts=chart.facts,
        failure=escape(f"Plan invalid: {chart.failure}") if chart.failure else "",
        data=data.replace("<", "\\u003c"),  # a name may hold "</script>"
        script=(folder / "viewer.js").read_text("utf-8"),
    )


def _data(chart: Chart) -> dict[str, Any]:
    steps = [
        (
            bar.step.action,
            bar.step.start,
            bar.end,
            bar.critical,
            bar.conditions,
            bar.parts,
            chart.changed.get(bar.step),
        )
        for bar in chart.bars
    ]
    windows = [
        (name, [(opens, closes if closes < math.inf else None) for opens, closes in intervals])
        for name, intervals in chart.windows.items()
    ]
    failure = chart.failure and {"time": chart.failure_time, "number": chart.failure.number}
    dates = chart.dates
    return {
        "temporal": chart.temporal,
        "steps": steps,
        "windows": windows,
        "groupings": [*chart.groupings, by_step(chart.bars)],
        "colouring": chart.groupings.index(chart.colouring),
        "colours": COLOURS,
        "tracks": chart.tracks,
        "axis": chart.axis,
        "whole": span_of(chart.bars),
        "failure": failure,
        "now": chart.now,
        "dates": dates and (dates.origin.timestamp(), dates.seconds, dates.zone and dates.zone.key),
        "waits": _waits(chart),
    }


def _waits(chart: Chart) -> list[Any] | None:
    """Per step: the step before it, and the causes and lengths of the waits since that began."""
    if chart.execution is None or not chart.temporal:
        return None
    record = Record(chart.execution)
    links = map(Waits(record, Resources(record)).link, range(len(record.runs)))
    return [(before, [(w.label, round(w.end - w.start, 6)) for w in own]) for own, before in links]
