"""Zeroed arrays for the kernel's working memory.

The system commits their pages on first use, so generous sizes cost nothing. They are typed `Any`
because the .pxd files turn them into C memoryviews, whose items are plain numbers.
"""

import math
import mmap
from typing import Any

import numpy as np

MAPPED_BYTES = 1 << 20


def _zeros(shape: tuple[int, ...], dtype: type[np.generic]) -> Any:
    """NumPy asks for huge pages, so the first touch of each large array would commit 2 MB."""
    size = math.prod(map(int, shape)) * np.dtype(dtype).itemsize
    if size < MAPPED_BYTES:
        return np.zeros(shape, dtype)
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), dtype).reshape(shape)


def flags(*shape: int) -> Any:
    return _zeros(shape, np.uint8)


def shorts(*shape: int) -> Any:
    return _zeros(shape, np.int16)


def ints(*shape: int) -> Any:
    return _zeros(shape, np.int32)


def ticks(*shape: int) -> Any:
    return _zeros(shape, np.int64)


def words(*shape: int) -> Any:
    return _zeros(shape, np.uint64)


def floats(*shape: int) -> Any:
    return _zeros(shape, np.float64)


def records(size: int, dtype: np.dtype[Any]) -> Any:
    """For a C struct with the same fields."""
    return flags(size * dtype.itemsize).view(dtype)
