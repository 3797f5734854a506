"""The progress bar of a sweep or a tuning, on stderr."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from lpgtd_cli.streams import say

_LINE_SECONDS = 5.0

Show = Callable[[float, str], None]


@contextmanager
def progress_bar(quiet: bool) -> Iterator[Show]:
    """Gives a function that shows a share from 0 to 1 and a text. Off a terminal, as lines."""
    if quiet or not sys.stderr.isatty():
        yield (lambda share, text: None) if quiet else _lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), auto_refresh=False) as progress:
        task = progress.add_task("starting", total=1)
        yield lambda share, text: progress.update(
            task, completed=share, description=text, refresh=True
        )


def _lines() -> Show:
    due = 0.0

    def show(share: float, text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LINE_SECONDS
            say(text)

    return show


def time_left(seconds: float) -> str:
    return f"{timedelta(seconds=round(max(seconds, 0)))} left"
