"""The chart as SVG. A short plan has a row for each step, and a longer one has lanes."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from html import escape
from textwrap import wrap

from lpgtd.plans.export.dates import Dates
from lpgtd.plans.format import format_number, format_step
from lpgtd.plans.gantt.bars import Interval
from lpgtd.plans.gantt.chart import Chart, colours_of
from lpgtd.plans.gantt.lanes import Lane, by_step
from lpgtd.plans.gantt.numbers import Point, Track

ROW, TRACK, MARGIN, PLOT = 22, 50, 14, 800  # pixels
HEADING, AXIS, LINE = 54, 22, 16
CHARACTER = 7.3  # the width of one, in the font of the labels
LONGEST_LABEL = 64
MOST_LISTED_STEPS = 20
MOST_TRACKS = MOST_WINDOW_ROWS = 6  # the page has them all
ROWS_PER_AXIS = 40  # a picture cannot keep its axis in view, so it repeats it
DATE_WIDTH = 130
ROUND_SECONDS = (60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200)

_STYLE = """
text { font: 12px sans-serif; fill: #57606a }
.title { font-size: 15px; font-weight: bold; fill: #1f2328 }
.name, .caption { font-family: monospace; fill: #1f2328; pointer-events: none }
.cause { fill: #cf222e }
.paper { fill: #fff }
.grid { stroke: #e4e8ec }
.window { fill: #d3eedb }
.step { stroke: #1f2328; stroke-opacity: .25 }
.critical { stroke: #1f2328; stroke-width: 2 }
.failed { stroke: #cf222e; stroke-width: 3 }
.changed { stroke: #8250df; stroke-width: 2.5; stroke-dasharray: 4 2 }
.now { stroke: #8250df; stroke-width: 2 }
.value { fill: none; stroke: #0969da; stroke-width: 1.5 }
.limit { fill: none; stroke: #cf222e; stroke-width: 1.5; stroke-dasharray: 5 4 }
"""


def svg_picture(chart: Chart) -> str:
    return _Picture(chart).svg()


class _Picture:
    """Lays the parts out from the top down."""

    def __init__(self, chart: Chart) -> None:
        self._chart, self._windows = chart, chart.windows
        listed = len(chart.bars) <= MOST_LISTED_STEPS
        self._lanes = (by_step(chart.bars) if listed else chart.groupings[0]).lanes
        self._colours = colours_of(chart.groupings[0] if listed else chart.colouring)
        self._tracks = chart.tracks[:MOST_TRACKS]
        behind = {condition for lane in self._lanes for condition in lane.conditions}
        self._apart = [name for name in self._windows if name not in behind][:MOST_WINDOW_ROWS]
        labels = [lane.name for lane in self._lanes] + [track.name for track in self._tracks]
        labels += self._apart
        longest = min(max(map(len, labels), default=0), LONGEST_LABEL)
        self._left = round(2 * MARGIN + CHARACTER * longest)
        self._width = self._left + PLOT + 2 * MARGIN
        self._from, self._to = chart.axis
        self._ticks = _ticks(self._from, self._to, whole=not chart.temporal)
        if chart.dates:
            self._ticks = _date_ticks(self._from, self._to, chart.dates)
        self._one_action = len({bar.step.name for bar in chart.bars}) == 1
        self._top = HEADING

    def svg(self) -> str:
        parts = [*self._heading(), *self._cause()]
        first = self._top + AXIS
        parts += self._body()
        if (time := self._chart.failure_time) is not None:
            parts.append(f'<path class="failed" d="M{self._x(time):.1f} {first}V{self._top}"/>')
        if (now := self._chart.now) is not None:
            parts.append(f'<path class="now" d="M{self._x(now):.1f} {first - 4}V{self._top}"/>')
            parts.append(_text("", self._x(now), self._top + 11, "now", "middle"))
        width, height = self._width, self._top + MARGIN
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}">\n<style>{_STYLE}</style>\n'
            + "\n".join([_rect("paper", 0, 0, width, height), *parts, "</svg>\n"])
        )

    def _x(self, time: float) -> float:
        return self._left + PLOT * max(0, min((time - self._from) / (self._to - self._from), 1))

    def _heading(self) -> Iterator[str]:
        chart = self._chart
        outside = sum(bar.end < self._from or bar.step.start > self._to for bar in chart.bars)
        yield _text("title", MARGIN, 24, _legible(chart.title, LONGEST_LABEL))
        yield _text("", MARGIN, 43, chart.facts + f"; {outside} beyond the axis" * bool(outside))
        keys = {
            ("limit", "capacity or limit"): any(track.limits for track in self._tracks),
            ("window", "time window"): bool(self._windows),
            ("paper changed", "changed"): bool(chart.changed),
            ("paper critical", "critical path"): any(bar.critical for bar in chart.bars),
        }
        for place, (kind, meaning) in enumerate((key for key in keys if keys[key]), 1):
            x = self._width - MARGIN - 130 * place
            y = 24 if chart.changes else 43  # the facts then fill their line
            yield _rect(kind, x, y - 10, 18, 12) + _text("", x + 24, y, meaning)

    def _cause(self) -> Iterator[str]:
        failure = self._chart.failure
        for line in (
            wrap(f"Plan invalid: {failure}", int(self._width / CHARACTER)) if failure else ()
        ):
            self._top += LINE
            yield _text("cause", MARGIN, self._top - 4, _legible(line, len(line)))

    def _body(self) -> Iterator[str]:
        rows = ROWS_PER_AXIS  # since the last axis
        for lane in self._lanes:
            if rows >= ROWS_PER_AXIS:
                rows = 0
                yield self._axis()
            rows += len(lane.rows)
            yield self._row(lane.name, ROW * len(lane.rows), self._lane(lane))
        for track in self._tracks:
            yield self._row(track.name, TRACK, self._track(track))
        for name in self._apart:
            yield self._row(name, ROW, self._bands([name], ROW))

    def _axis(self) -> str:
        self._top += AXIS
        y = self._top - 6
        return "".join(_text("", self._x(t), y, self._label(t), "middle") for t in self._ticks)

    def _label(self, time: float) -> str:
        dates = self._chart.dates
        return f"{dates.at(time):%Y-%m-%d %H:%M}" if dates else format_number(time)

    def _row(self, name: str, height: int, parts: Iterator[str]) -> str:
        lines = "".join(f"M{self._x(tick):.1f} {self._top}v{height}" for tick in self._ticks)
        grid = f'<path class="grid" d="M{MARGIN} {self._top}H{self._left + PLOT}{lines}"/>'
        label = _text("name", MARGIN, self._top + 15, _legible(name, LONGEST_LABEL))
        row = f"<g>{grid}{label}{''.join(parts)}</g>"
        self._top += height
        return row

    def _lane(self, lane: Lane) -> Iterator[str]:
        yield from self._bands(lane.conditions, ROW * len(lane.rows))
        for number, row in enumerate(lane.rows):
            yield from (self._step(place, lane, self._top + ROW * number) for place in row)

    def _bands(self, conditions: Sequence[str], height: int) -> Iterator[str]:
        """A band for each timed condition."""
        for number, condition in enumerate(conditions):
            band = (height - 2) / len(conditions)
            for left, right in self._spans(self._windows[condition]):
                yield _rect("window", left, self._top + 1 + number * band, right - left, band)

    def _spans(self, intervals: Sequence[Interval]) -> list[Interval]:
        """In pixels. Windows are joined where the gap would be too narrow to see."""
        spans: list[Interval] = []
        for opens, closes in intervals:
            if opens < self._to and closes > self._from:
                left = self._x(opens)
                if spans and left - spans[-1][1] < 0.5:
                    left = spans.pop()[0]
                spans.append((left, self._x(closes)))
        return spans

    def _step(self, place: int, lane: Lane, top: int) -> str:
        bar, failure = self._chart.bars[place], self._chart.failure
        kind = "critical" if bar.critical else "step"
        kind = "changed" if (change := self._chart.changed.get(bar.step)) else kind
        kind = "failed" if failure and failure.number == place + 1 else kind
        left, width = self._x(bar.step.start), max(self._x(bar.end) - self._x(bar.step.start), 2)
        tip = [format_step(bar.step), *(f"needs {each.condition}" for each in bar.windows)]
        tip += [change] if change else []
        title = "<title>" + "\n".join(escape(_legible(line, 1000)) for line in tip) + "</title>"
        look = f'class="{kind}" fill="{self._colours[place]}"'
        if bar.end == bar.step.start:
            return f'<path {look} d="M{left:.1f} {top + 5}l6 6l-6 6l-6 -6z">{title}</path>'
        box = f"<rect {look} {_box(left, top + 3, width, ROW - 6)}>{title}</rect>"
        return box + self._caption(place, lane, left, width, top)

    def _caption(self, place: int, lane: Lane, left: float, width: float, top: int) -> str:
        """As many of the step's words as fit, less those that its lane or all steps have."""
        step = self._chart.bars[place].step
        words = [step.name] * (not self._one_action) + [a for a in step.arguments if a != lane.name]
        while words and CHARACTER * len(" ".join(words)) > width - 4:
            words.pop()
        if not words or lane.name == step.action:
            return ""
        return _text("caption", left + 3, top + 15, _legible(" ".join(words), 1000))

    def _track(self, track: Track) -> Iterator[str]:
        values = [0.0, *(value for _, value in track.values + track.limits)]
        low, high = min(values), max(values)
        yield _text("", MARGIN, self._top + 32, f"{low:g} to {high:g}")
        for kind, points in (("value", track.values), ("limit", track.limits)):
            corners = " ".join(
                f"{self._x(time):.1f},"
                f"{self._top + TRACK - 5 - (TRACK - 11) * (value - low) / (high - low or 1):.1f}"
                for time, value in self._until_the_end(points)
            )
            yield f'<polyline class="{kind}" points="{corners}"/>'

    def _until_the_end(self, points: list[Point]) -> list[Point]:
        end = self._to if self._chart.failure_time is None else self._chart.failure_time
        points = points[: bisect_right(points, (end, math.inf))]
        return points + [(end, value) for _, value in points[-1:]]


def _ticks(start: float, end: float, whole: bool) -> list[float]:
    """Round times, few enough for their labels."""
    least = (end - start) * max(80, 44 + CHARACTER * len(f"{end:.0f}")) / PLOT
    unit = 10.0 ** math.floor(math.log10(least))
    gap = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor >= least)
    gap = max(gap, 1) if whole else gap
    return [gap * n for n in range(math.ceil(start / gap), math.floor(end / gap) + 1)]


def _date_ticks(start: float, end: float, dates: Dates) -> list[float]:
    """Whole minutes, hours or days from the origin."""
    least = (end - start) * dates.seconds * DATE_WIDTH / PLOT
    gap = next((gap for gap in ROUND_SECONDS if gap >= least), 86400 * math.ceil(least / 86400))
    first, last = math.ceil(start * dates.seconds / gap), math.floor(end * dates.seconds / gap)
    return [gap * n / dates.seconds for n in range(first, last + 1)]


def _legible(text: str, longest: int) -> str:
    """XML cannot hold control characters, even escaped."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else "\ufffd" for letter in text)
    return text if len(text) <= longest else text[: longest - 1] + "…"


def _box(x: float, y: float, width: float, height: float) -> str:
    return f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'


def _rect(kind: str, x: float, y: float, width: float, height: float) -> str:
    return f'<rect class="{kind}" {_box(x, y, width, height)}/>'


def _text(kind: str, x: float, y: float, text: str, anchor: str = "start") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text class="{kind}" {place}>{escape(text)}</text>'
