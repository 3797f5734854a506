"""What a command does beside its run: signals, the progress display and the memory gauge."""

from __future__ import annotations

import gc
import signal
from collections.abc import Callable, Iterator

from lpgtd import deadline
from lpgtd.deadline import OutOfTime
from lpgtd.pddl.model import Problem
from lpgtd.plans.plan import Plan
from lpgtd.solving.outcome import Status
from lpgtd_cli.exits import describe
from lpgtd_cli.streams import say
from lpgtd_ray.host.memory import resident_mb
from lpgtd_ray.run.driver import Driver

TICK_SECONDS = 0.025
LONGEST_ALARM = 1e8  # seconds


class Session:
    """Runs the driver in the main thread, and attends to the rest at the run's deadline checks."""

    def __init__(self, driver: Driver, refresh: Callable[[], None]) -> None:
        """`refresh` is called many times a second."""
        self._driver = driver
        self._refresh = refresh
        self._out_of_memory = False

    def plans(self, load: Callable[[], Problem]) -> Iterator[Plan]:
        """The run's plans. An error is raised only if there is no plan to lose."""
        self._handle_signals()
        run = self._run(load)
        try:
            while (plan := self._next(run)) is not None:
                self._refresh()
                yield plan
        except OutOfTime:  # from `_end_reading`
            pass
        except MemoryError:
            self._run_out_of_memory(f"{self._driver.phase} ran out of memory")
        except Exception as error:
            if self._driver.outcome.plan is None:
                raise
            say(f"warning: stopped early: {describe(error)}")

    def _run(self, load: Callable[[], Problem]) -> Iterator[Plan]:
        left = self._driver.deadline.left
        signal.setitimer(signal.ITIMER_REAL, min(max(left, TICK_SECONDS), LONGEST_ALARM))
        try:
            problem = self._driver.read(load)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
        if problem is not None:
            yield from self._driver.plans(problem)

    def _next(self, run: Iterator[Plan]) -> Plan | None:
        with deadline.observed(self._tick, TICK_SECONDS):
            return next(run, None)

    def _tick(self) -> None:
        driver, limit = self._driver, self._driver.options.memory_limit_mb
        if driver.phase in ("searching", "explaining") and not gc.isenabled():
            gc.freeze()
            gc.enable()
        if limit is not None and not self._out_of_memory and resident_mb() > limit:
            self._run_out_of_memory(f"{driver.phase} took more than {limit:g} MB")
        if driver.seconds >= driver.options.time_limit:
            driver.close(wait=False)  # beside the last validation
        self._refresh()

    def _run_out_of_memory(self, reason: str) -> None:
        self._driver.end(Status.OUT_OF_MEMORY, reason, grace=0)
        self._out_of_memory = True
        if self._driver.outcome.plan is not None:
            say(f"warning: stopped early, since {reason}")

    def _handle_signals(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._interrupt)
        signal.signal(signal.SIGALRM, self._end_reading)

    def _interrupt(self, *_: object) -> None:
        self._driver.interrupt()
        self._end_reading()

    def _end_reading(self, *_: object) -> None:
        """A read from a pipe that stays silent never comes to a check."""
        if self._driver.phase == "parsing" and deadline.left() <= 0:
            raise OutOfTime
