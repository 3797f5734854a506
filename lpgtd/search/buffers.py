"""Zeroed arrays for the kernel's working memory.

The system commits their pages on first use, so generous sizes cost nothing. They are typed `Any`
because the .pxd files turn them into C memoryviews, whose items are plain numbers.
"""

from typing import Any

import numpy as np


def flags(*shape: int) -> Any:
    return np.zeros(shape, np.uint8)


def shorts(*shape: int) -> Any:
    return np.zeros(shape, np.int16)


def ints(*shape: int) -> Any:
    return np.zeros(shape, np.int32)


def ticks(*shape: int) -> Any:
    return np.zeros(shape, np.int64)


def words(*shape: int) -> Any:
    return np.zeros(shape, np.uint64)


def floats(*shape: int) -> Any:
    return np.zeros(shape, np.float64)
