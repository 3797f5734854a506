"""The chart as SVG: one row a step, so that every name stays legible however long the plan is."""

import math
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from lpgtd.plans.format import format_number, format_step
from lpgtd.plans.gantt.bars import Bar, Interval
from lpgtd.plans.validator import Verdict

ROW, MARGIN, PLOT = 22, 14, 720  # pixels
HEADING, AXIS = 54, 22
CHARACTER = 7.3  # the width of one, in the font of the labels
LONGEST_LABEL = 64
ROWS_PER_AXIS = 40  # a picture cannot keep its axis in view, so it repeats it

_STYLE = """
text { font: 12px sans-serif; fill: #57606a }
.title { font-size: 15px; font-weight: bold; fill: #1f2328 }
.name { font-family: monospace; fill: #1f2328 }
.name.marked { font-weight: bold; fill: #a63603 }
.paper { fill: #fff }
.row { fill: transparent }
g.line:hover .row { fill: #fff3bf }
.grid { stroke: #d8dee4 }
.window { fill: #b7dfc4; fill-opacity: .7 }
.step { fill: #4c78a8 }
.critical { fill: #e6550d; stroke: #7f2704 }
"""


class Chart:
    """The layout of one plan."""

    def __init__(self, name: str, bars: Sequence[Bar], verdict: Verdict, temporal: bool) -> None:
        if not temporal:  # a step of a sequence fills the time up to the next
            bars = [bar._replace(end=bar.end + 1) for bar in bars]
        self.title = _legible(name, LONGEST_LABEL)
        self._bars, self._verdict, self._temporal = bars, verdict, temporal
        longest = max((len(bar.step.action) for bar in bars), default=0)
        self._left = round(2 * MARGIN + CHARACTER * min(longest, LONGEST_LABEL))
        self._width = self._left + PLOT + 2 * MARGIN
        self._horizon = 1.04 * max((bar.end for bar in bars), default=0) or 1.0
        self._ticks = _ticks(self._horizon, whole=not temporal)

    def whole(self) -> str:
        parts, top = [self._heading()], HEADING
        for first in range(0, len(self._bars), ROWS_PER_AXIS):
            bars = self._bars[first : first + ROWS_PER_AXIS]
            parts += [self._axis(top), self._rows(bars, top + AXIS)]
            top += AXIS + ROW * len(bars)
        return self._svg(parts, top + MARGIN)

    def header(self) -> str:
        return self._svg([self._heading(), self._axis(HEADING)], HEADING + AXIS)

    def body(self) -> str:
        return self._svg([self._rows(self._bars, 0)], ROW * len(self._bars) + MARGIN)

    def _svg(self, parts: Iterable[str], height: int) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{self._width}" height="{height}" '
            f'viewBox="0 0 {self._width} {height}">\n<style>{_STYLE}</style>\n'
            + "\n".join([_rect("paper", 0, 0, self._width, height), *parts, "</svg>\n"])
        )

    def _x(self, time: float) -> float:
        return self._left + PLOT * min(time / self._horizon, 1)

    def _heading(self) -> str:
        makespan, metric = self._verdict.makespan or 0, self._verdict.metric
        facts = [f"{len(self._bars)} step{'s' * (len(self._bars) != 1)}"]
        facts += [f"makespan {format_number(makespan)}"] * self._temporal
        if metric is not None and metric != makespan:
            facts.append(f"metric {format_number(metric)}")
        parts = [_text("title", MARGIN, 24, self.title), _text("", MARGIN, 43, ", ".join(facts))]
        keys = {"step": "step", "critical": "critical path"}
        if any(bar.windows for bar in self._bars):
            keys["window"] = "time window"
        for place, (kind, meaning) in enumerate(reversed(keys.items()), 1):
            x = self._width - MARGIN - 110 * place
            parts += [_rect(kind, x, 33, 18, 12), _text("", x + 24, 43, meaning)]
        return "\n".join(parts)

    def _axis(self, top: int) -> str:
        labels = (_text("", self._x(t), top + 16, format_number(t), "middle") for t in self._ticks)
        return "\n".join(labels)

    def _rows(self, bars: Sequence[Bar], top: int) -> str:
        lines = "".join(f"M{self._x(tick):.1f} {top}v{ROW * len(bars)}" for tick in self._ticks)
        rows = (self._row(bar, top + ROW * place) for place, bar in enumerate(bars))
        return "\n".join([f'<path class="grid" d="{lines}"/>', *rows])

    def _row(self, bar: Bar, top: int) -> str:
        tip = [format_step(bar.step), *(f"needs {each.condition}" for each in bar.windows)]
        name = _legible(bar.step.action, LONGEST_LABEL)
        parts = [
            "<title>" + "\n".join(escape(_legible(line, 1000)) for line in tip) + "</title>",
            _rect("row", 0, top, self._width, ROW),
            _text("name marked" if bar.critical else "name", MARGIN, top + 15, name),
            *self._windows(bar, top),
            self._step(bar, top),
        ]
        return f'<g class="line">{"".join(parts)}</g>'

    def _windows(self, bar: Bar, top: int) -> Iterator[str]:
        """A band for each timed condition."""
        for band, windows in enumerate(bar.windows):
            height = (ROW - 2) / len(bar.windows)
            for left, right in self._spans(windows.intervals):
                yield _rect("window", left, top + 1 + band * height, right - left, height)

    def _spans(self, intervals: Sequence[Interval]) -> list[Interval]:
        """In pixels. Windows are joined where the gap would be too narrow to see."""
        spans: list[Interval] = []
        for opens, closes in intervals:
            if opens >= self._horizon:
                break
            left = self._x(opens)
            if spans and left - spans[-1][1] < 0.5:
                left = spans.pop()[0]
            spans.append((left, self._x(closes)))
        return spans

    def _step(self, bar: Bar, top: int) -> str:
        kind = "critical" if bar.critical else "step"
        left, right = self._x(bar.step.start), self._x(bar.end)
        if bar.end == bar.step.start:
            return f'<path class="{kind}" d="M{left:.1f} {top + 5}l6 6l-6 6l-6 -6z"/>'
        return _rect(kind, left, top + 5, max(right - left, 2), ROW - 10)


def _ticks(horizon: float, whole: bool) -> list[float]:
    """At most 11 round times."""
    unit = 10.0 ** math.floor(math.log10(horizon / 10))
    gap = next(unit * factor for factor in (1, 2, 5, 10, 20) if horizon / (unit * factor) <= 10)
    gap = max(gap, 1) if whole else gap
    return [gap * number for number in range(int(horizon / gap) + 1)]


def _legible(text: str, longest: int) -> str:
    """XML cannot hold control characters, even escaped."""
    text = "".join(letter if letter.isprintable() else "\ufffd" for letter in text)
    return text if len(text) <= longest else text[: longest - 1] + "…"


def _rect(kind: str, x: float, y: float, width: float, height: float) -> str:
    size = f'width="{width:.1f}" height="{height:.1f}"'
    return f'<rect class="{kind}" x="{x:.1f}" y="{y:.1f}" {size}/>'


def _text(kind: str, x: float, y: float, text: str, anchor: str = "start") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text class="{kind}" {place}>{escape(text)}</text>'
