"""The plots of a report, as SVG. This module needs the extra `plot`."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from html import escape
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from lpgtd.task import Floats
from lpgtd_ray.report import scores
from lpgtd_ray.report.results import Indices, Results

_LINES = 8  # settings in one plot; more could not be told apart
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888"]
_STYLE = {
    "text.parse_math": False,  # a $ in a folder's name is a $
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=_COLOURS, linestyle=["-", "--", "-.", ":"] * 2),
    "legend.frameon": False,
}
_INSTANT = 1e-4  # seconds; a log axis has no zero
_LABELLED = 5  # points of a scatter plot; the others show their names when pointed at
_NEAR, _MOST_AT_A_POINT = 0.01, 30  # of the frame: points so close hide each other
_MOST_NAMED = 5000  # more points become one picture
# A heat map's colours span at least this much, so that chance differences look alike.
_LEAST_QUALITY_SPAN = 0.2
_LEAST_SPEED_RATIO = 3.0


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    svg: str
    pdf: bytes


def plots(results: Results, pdf: bool = False) -> list[Plot]:
    """The plots that these results allow."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its fonts
        return [
            Plot(title, text, _svg(draw, results), _pdf(draw, results) if pdf else b"")
            for title, text, draw in _choose(results)
        ]


Draw = Callable[[Axes, Results], None]
Grid = tuple[Floats, Floats]  # the noises and the tabu lengths


def _choose(results: Results) -> Iterator[tuple[str, str, Draw]]:
    if not results.solved.any():
        return
    best = f" The best {_LINES} settings." if len(results.settings) > _LINES else ""
    best += " The settings' clocks differ: see the totals." * (len(set(results.clocks)) > 1)
    yield "Cactus", f"The problems solved within a time, as the mean over seeds.{best}", _cactus
    yield "Quality over time", f"The IPC quality score, had runs ended then.{best}", _over_time
    if len(results.settings) > 1:
        two = "Two settings; a point is a problem's median, and pointing at it names it"
        if len({results.clocks[setting] for setting in results.two}) == 1:
            yield "Time scatter", f"{two}. Crosses on the edge are unsolved.", _time_scatter
        yield "Quality scatter", f"{two}. Only those that both solve.", _quality_scatter
    if len({(s["noise"], s["tabu"]) for s in results.settings if s["noise"] is not None}) > 1:
        yield "Noise by tabu: quality", "The mean IPC quality score of a run.", _quality_grid
        caption = "The geometric mean of seconds to a plan; no plan counts as twice the limit."
        yield "Noise by tabu: speed", caption, _speed_grid


def _figure(draw: Draw, results: Results) -> Figure:
    figure = Figure(figsize=(5.6, 4), layout="constrained")
    draw(figure.subplots(), results)
    return figure


def _pdf(draw: Draw, results: Results) -> bytes:
    data, figure = io.BytesIO(), _figure(draw, results)
    for points in figure.axes[0].collections:
        points.set_urls([""])
    figure.savefig(data, format="pdf", metadata={"CreationDate": None})
    return data.getvalue()


def _svg(draw: Draw, results: Results) -> str:
    figure = _figure(draw, results)
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None})
    return _with_names(text.getvalue()[text.getvalue().index("<svg") :], results.names)


def _with_names(svg: str, names: list[str]) -> str:
    """Matplotlib can give a point a link but no title. So its link holds its problems' numbers."""

    def titled(link: re.Match[str]) -> str:
        own = [names[int(problem)] for problem in link[1].split(",")]
        more = [f"and {len(own) - _MOST_AT_A_POINT} more"] * (len(own) > _MOST_AT_A_POINT)
        title = "\n".join([*own[:_MOST_AT_A_POINT], *more])
        return f'<a class="point"><title>{escape(title)}</title>'

    return re.sub(r'<a xlink:href="problem:([\d,]+)"[^>]*>', titled, svg)


def _cactus(axes: Axes, results: Results) -> None:
    runs = np.flatnonzero(results.solved)
    _rising(axes, results, runs, results.seconds[runs], np.ones(len(runs)))
    axes.set_ylabel("problems solved")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def _over_time(axes: Axes, results: Results) -> None:
    metrics = results.runs["trace_metrics"].combine_chunks()
    seconds = results.runs["trace_seconds"].combine_chunks().flatten().to_numpy()
    runs = metrics.value_parent_indices().to_numpy()
    problem = results.problem[runs]
    costs = results.sign[runs] * metrics.flatten().to_numpy(zero_copy_only=False)
    score = scores.quality(costs, results.best[problem], results.worst[problem])
    is_first = np.diff(runs, prepend=-1) != 0
    _rising(axes, results, runs, seconds, np.where(is_first, score, np.diff(score, prepend=0)))
    axes.set_ylabel("IPC quality score")


def _rising(axes: Axes, results: Results, runs: np.ndarray, seconds: Floats, gains: Floats) -> None:
    """A curve per setting, to which run `runs[i]` adds `gains[i]` at `seconds[i]`."""
    seconds = np.maximum(seconds, _INSTANT)
    end = max(seconds.max(), _longest_limit(results))
    grid = np.geomspace(seconds.min() / 1.2, end * 1.01, 400)
    setting = results.setting[runs]
    gains = gains / results.seeds[results.problem[runs], setting]
    shown, lines = results.ranking[:_LINES], []
    for own in (setting == s for s in shown):
        added = np.bincount(np.searchsorted(grid, seconds[own]), gains[own], len(grid))
        lines += axes.step(grid, np.cumsum(added), where="post")
    axes.legend(lines, [results.labels[s] for s in shown])
    axes.set(xlabel="seconds", xscale="log", ylim=(0, None))
    _plain_log_ticks(axes, "x")


def _longest_limit(results: Results) -> float:
    limits = results.column("time_limit")
    return float(limits[np.isfinite(limits)].max(initial=0))


def _plain_log_ticks(axes: Axes, names: str) -> None:
    for axis in (getattr(axes, f"{name}axis") for name in names):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 2000 else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.25)


def _time_scatter(axes: Axes, results: Results) -> None:
    seconds = np.maximum(results.median_seconds[:, results.two], _INSTANT)
    edge = 2 * max(_longest_limit(results), results.seconds[results.solved].max())
    low = min(np.nanmin(seconds), edge / 10) / 1.5
    axes.set(xscale="log", yscale="log")
    _frame(axes, results, "seconds to a plan", (low, edge * 1.3))
    solved, seconds = np.isfinite(seconds).all(axis=1), np.minimum(seconds, edge)
    _points(axes, seconds, np.flatnonzero(~solved), marker="x", c="C1")
    _points(axes, seconds, np.flatnonzero(solved), s=24, alpha=0.6, c="C0", linewidths=0)
    _label_outliers(axes, results, seconds)
    _plain_log_ticks(axes, "xy")


def _quality_scatter(axes: Axes, results: Results) -> None:
    costs = results.median_cost[:, results.two]
    score = scores.quality(costs, results.best[:, None], results.worst[:, None])
    solved = np.asarray(np.isfinite(costs).all(axis=1))
    _frame(axes, results, "IPC quality", (score[solved].min(initial=0.9) - 0.02, 1.02))
    _points(axes, score, np.flatnonzero(solved), s=24, alpha=0.6, c="C0", linewidths=0)
    _label_outliers(axes, results, np.where(solved[:, None], score, np.nan))
    axes.grid(alpha=0.25)


def _points(axes: Axes, points: Floats, problems: Indices, **look: Any) -> None:
    problems = problems[np.isfinite(points[problems]).all(axis=1)]
    xs, ys = points[problems].T
    drawn = axes.scatter(xs, ys, rasterized=len(xs) > _MOST_NAMED, **look)
    if 0 < len(xs) <= _MOST_NAMED:
        places = _places(axes, points[problems])
        near = (problems[np.abs(places - place).max(axis=1) < _NEAR] for place in places)
        drawn.set_urls([f"problem:{','.join(map(str, each))}" for each in near])


def _places(axes: Axes, points: Floats) -> Floats:
    """In the frame, from 0 to 1."""
    with np.errstate(invalid="ignore"):
        return np.asarray(axes.transLimits.transform(axes.transScale.transform(points)))


def _label_outliers(axes: Axes, results: Results, points: Floats) -> None:
    """Names the points furthest from the diagonal, as far as the names keep clear of each other."""
    places = _places(axes, points)
    distances = np.nan_to_num(np.abs(places[:, 0] - places[:, 1]))
    taken: list[Floats] = []
    for problem in np.argsort(-distances)[:_LABELLED]:
        place = places[problem]
        if distances[problem] > 0 and all(any(abs(place - t) > (0.4, 0.04)) for t in taken):
            taken.append(place)
            offset, side = (-5, "right") if place[0] > 0.5 else (5, "left")
            look: dict[str, Any] = {"textcoords": "offset points", "ha": side, "va": "center"}
            axes.annotate(results.names[problem], points[problem], (offset, 0), size=7, **look)


def _frame(axes: Axes, results: Results, what: str, span: tuple[float, float]) -> None:
    axes.plot(span, span, color="#999999", linewidth=0.8, zorder=0)
    x, y = (f"{what}: {results.labels[setting]}" for setting in results.two)
    axes.set(xlabel=x, ylabel=y, xlim=span, ylim=span)


def _quality_grid(axes: Axes, results: Results) -> None:
    places, means = _by_noise_and_tabu(results, np.nanmean(results.quality, axis=0))
    low = max(0, min(np.nanmin(means), np.nanmax(means) - _LEAST_QUALITY_SPAN))
    high = max(np.nanmax(means), low + _LEAST_QUALITY_SPAN)
    _heat_map(axes, places, means, "viridis", Normalize(low, high))


def _speed_grid(axes: Axes, results: Results) -> None:
    seconds = np.where(results.solved, results.seconds, 2 * results.column("time_limit"))
    logs = np.nanmean(results.mean(np.log(np.maximum(seconds, _INSTANT))), axis=0)
    places, logs = _by_noise_and_tabu(results, logs)
    means = np.exp(np.where(np.isinf(logs), np.nan, logs))
    low = np.nanmin(means) if np.isfinite(means).any() else 1.0
    high = np.nanmax(means, initial=low * _LEAST_SPEED_RATIO)
    _heat_map(axes, places, means, "viridis_r", LogNorm(low, high))


def _by_noise_and_tabu(results: Results, values: Floats) -> tuple[Grid, Floats]:
    """The mean of `values` over the settings with each noise and tabu length."""
    ours = [n for n, setting in enumerate(results.settings) if setting["noise"] is not None]
    noises, column = np.unique([results.settings[n]["noise"] for n in ours], return_inverse=True)
    tabus, row = np.unique([results.settings[n]["tabu"] for n in ours], return_inverse=True)
    sums, counts = np.zeros((2, len(tabus), len(noises)))
    np.add.at(sums, (row, column), values[ours])
    np.add.at(counts, (row, column), 1)
    return (noises, tabus), sums / np.where(counts > 0, counts, np.nan)


def _heat_map(axes: Axes, values: Grid, means: Floats, colours: str, norm: Normalize) -> None:
    mesh = axes.pcolormesh(means, cmap=colours, norm=norm, edgecolors="white", linewidth=0.5)
    scale = axes.figure.colorbar(mesh, format="%.3g", ticks=norm.inverse(np.linspace(0, 1, 5)))
    scale.minorticks_off()
    axes.set(xlabel="noise", ylabel="tabu length")
    for axis, ticks in zip((axes.xaxis, axes.yaxis), values, strict=True):
        places = np.arange(0, len(ticks), 1 + len(ticks) // 12)
        axis.set_ticks(places + 0.5, [f"{tick:g}" for tick in ticks[places]])
    if max(means.shape) <= 10:
        for y, x in np.argwhere(~np.isnan(means)):
            colour = "black" if mesh.to_rgba(means[y, x])[1] > 0.6 else "white"
            axes.text(x + 0.5, y + 0.5, f"{means[y, x]:.3g}", ha="center", va="center", c=colour)
