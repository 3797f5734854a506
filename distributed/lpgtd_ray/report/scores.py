"""The competitions' scores and the paper's significance test, on arrays.

A cost is a metric turned so that lower is better: the negative of a maximised one.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lpgtd.task import Floats

_EXACT_PAIRS = 50  # up to here, the normal approximation of the p-value is too rough


def agile(seconds: Floats, limit: Floats) -> Floats:
    """The score of IPC 2018: 1 within a second, falling with log time to 0 at the limit."""
    with np.errstate(divide="ignore", invalid="ignore"):
        falling = 1 - np.log(seconds) / np.log(limit)
    return np.where(seconds <= 1, 1.0, np.where(seconds < limit, falling, 0.0))


def quality(cost: ArrayLike, best: ArrayLike, worst: ArrayLike) -> Floats:
    """The IPC quality score of a plan, given the best and worst costs known for its problem.

    It is the usual ratio where all costs have one sign. Across zero a ratio means nothing, so the
    gap to the best is used instead. Either way the best plan gets 1, and a worse one less.
    """
    cost, best, worst = (np.asarray(costs, float) for costs in (cost, best, worst))
    with np.errstate(divide="ignore", invalid="ignore"):
        by_gap = 1 / (1 + (cost - best) / np.maximum(np.abs(best), 1))
        score = np.where(best > 0, best / cost, np.where(worst < 0, cost / best, by_gap))
    return np.asarray(np.nan_to_num(score).clip(0, 1))


def cost_ratio(cost: ArrayLike, reference: ArrayLike) -> Floats:
    """`cost / reference`, extended through `quality` to any signs. Below 1, `cost` is better."""
    best, worst = np.minimum(cost, reference), np.maximum(cost, reference)
    return quality(reference, best, worst) / quality(cost, best, worst)


def geometric_mean(values: Floats) -> float:
    return float(np.exp(np.mean(np.log(values)))) if len(values) else math.nan


@dataclass(frozen=True)
class Wilcoxon:
    """A two-sided signed-rank test. A negative `z` says that the first sample is the lower."""

    pairs: int
    lower: int  # the pairs in which the first sample is lower
    higher: int
    z: float
    p: float


def wilcoxon(first: Floats, second: Floats) -> Wilcoxon:
    """The test of the paper's section 4.1, over the pairs that have a difference to rank.

    NaN is a missing value. Infinity is an unsolved problem: it takes the top rank against a solved
    one, and a problem that neither side solved is left out.
    """
    with np.errstate(invalid="ignore"):
        differences = first - second
    differences = differences[~np.isnan(differences)]
    pairs, differences = len(differences), differences[differences != 0]
    if not len(differences):
        return Wilcoxon(pairs, 0, 0, 0.0, 1.0)
    from scipy import stats  # takes a second

    normal = stats.wilcoxon(differences, alternative="less", method="asymptotic")  # keeps z's sign
    method = "exact" if len(differences) <= _EXACT_PAIRS else "asymptotic"
    p = stats.wilcoxon(differences, method=method).pvalue
    lower = int((differences < 0).sum())
    return Wilcoxon(pairs, lower, len(differences) - lower, float(normal.zstatistic), float(p))
