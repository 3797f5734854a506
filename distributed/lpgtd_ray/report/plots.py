"""The plots of a report, as SVG. This module needs the extra `plot`."""

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from lpgtd.task import Floats
from lpgtd_ray.report import scores
from lpgtd_ray.report.results import Results

_LINES = 8  # settings in one plot; more could not be told apart
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888"]
_STYLE = {
    "text.parse_math": False,  # a $ in a folder's name is a $
    "svg.fonttype": "none",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=_COLOURS, linestyle=["-", "--", "-.", ":"] * 2),
    "legend.frameon": False,
}
_INSTANT = 1e-4  # seconds; a log axis has no zero


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    svg: str


def plots(results: Results) -> list[Plot]:
    """The plots that these results allow."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its fonts
        return [Plot(title, text, _svg(draw, results)) for title, text, draw in _choose(results)]


Draw = Callable[[Axes, Results], None]


def _choose(results: Results) -> Iterator[tuple[str, str, Draw]]:
    if not results.solved.any():
        return
    best = f" The best {_LINES} settings." if len(results.settings) > _LINES else ""
    yield "Cactus", f"The problems solved within a time, as the mean over seeds.{best}", _cactus
    yield "Quality over time", f"The IPC quality score, had runs ended then.{best}", _over_time
    if len(results.settings) > 1:
        two = "The two best settings; a point is a problem's median"
        yield "Time scatter", f"{two}. Crosses on the edge are unsolved.", _time_scatter
        yield "Quality scatter", f"{two}, where both solve it.", _quality_scatter
    if len({(s["noise"], s["tabu"]) for s in results.settings if s["noise"] is not None}) > 1:
        yield "Noise by tabu: quality", "The mean IPC quality score of a run.", _quality_grid
        caption = "The geometric mean of seconds to a plan; no plan counts as twice the limit."
        yield "Noise by tabu: speed", caption, _speed_grid


def _svg(draw: Draw, results: Results) -> str:
    figure = Figure(figsize=(5.6, 4), layout="constrained")
    draw(figure.subplots(), results)
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None})
    return text.getvalue()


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
    seconds = np.maximum(results.median_seconds[:, results.ranking[:2]], _INSTANT)
    edge = 2 * max(_longest_limit(results), results.seconds[results.solved].max())
    low = min(np.nanmin(seconds), edge / 10) / 1.5
    axes.set(xscale="log", yscale="log")
    unsolved = np.minimum(seconds[np.isinf(seconds).any(axis=1)], edge)
    axes.scatter(unsolved[:, 0], unsolved[:, 1], marker="x", c="C1")
    _scatter(axes, results, seconds, "seconds to a plan", (low, edge * 1.3))
    _plain_log_ticks(axes, "xy")


def _quality_scatter(axes: Axes, results: Results) -> None:
    costs = results.median_cost[:, results.ranking[:2]]
    score = scores.quality(costs, results.best[:, None], results.worst[:, None])
    score = score[np.isfinite(costs).all(axis=1)]
    _scatter(axes, results, score, "IPC quality", (score.min(initial=0.9) - 0.02, 1.02))
    axes.grid(alpha=0.25)


def _scatter(
    axes: Axes, results: Results, points: Floats, what: str, span: tuple[float, float]
) -> None:
    xs, ys = points[np.isfinite(points).all(axis=1)].T
    axes.plot(span, span, color="#999999", linewidth=0.8)
    axes.scatter(xs, ys, s=18, alpha=0.6, c="C0", linewidths=0, rasterized=len(xs) > 2000)
    x, y = (f"{what}: {results.labels[setting]}" for setting in results.ranking[:2])
    axes.set(xlabel=x, ylabel=y, xlim=span, ylim=span)


def _quality_grid(axes: Axes, results: Results) -> None:
    _grid(axes, results, np.nanmean(results.quality, axis=0), lambda mean: mean, "viridis")


def _speed_grid(axes: Axes, results: Results) -> None:
    seconds = np.where(results.solved, results.seconds, 2 * results.column("time_limit"))
    logs = np.nanmean(results.mean(np.log(np.maximum(seconds, _INSTANT))), axis=0)
    _grid(axes, results, logs, np.exp, "viridis_r")


def _grid(
    axes: Axes, results: Results, values: Floats, shown: Callable[[Floats], Floats], colours: str
) -> None:
    """A heat map of the mean of `values` over the settings with each noise and tabu length."""
    ours = [n for n, setting in enumerate(results.settings) if setting["noise"] is not None]
    noises, column = np.unique([results.settings[n]["noise"] for n in ours], return_inverse=True)
    tabus, row = np.unique([results.settings[n]["tabu"] for n in ours], return_inverse=True)
    sums, counts = np.zeros((2, len(tabus), len(noises)))
    np.add.at(sums, (row, column), values[ours])
    np.add.at(counts, (row, column), 1)
    means = shown(sums / np.where(counts > 0, counts, np.nan))
    mesh = axes.pcolormesh(means, cmap=colours, edgecolors="white", linewidth=0.5)
    axes.figure.colorbar(mesh)
    axes.set(xlabel="noise", ylabel="tabu length")
    for axis, ticks in ((axes.xaxis, noises), (axes.yaxis, tabus)):
        places = np.arange(0, len(ticks), 1 + len(ticks) // 12)
        axis.set_ticks(places + 0.5, [f"{tick:g}" for tick in ticks[places]])
    if max(means.shape) <= 10:
        for y, x in np.argwhere(counts > 0):
            colour = "black" if mesh.to_rgba(means[y, x])[1] > 0.6 else "white"
            axes.text(x + 0.5, y + 0.5, f"{means[y, x]:.3g}", ha="center", va="center", c=colour)
