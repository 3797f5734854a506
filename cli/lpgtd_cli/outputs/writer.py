"""Writes a command's files. A failure to write one never costs the result."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lpgtd.files import real_path, write_atomically
from lpgtd_cli.exits import Exit, UsageError
from lpgtd_cli.outputs.claim import Claim, claimed
from lpgtd_cli.outputs.names import Names, chart_names, export_names
from lpgtd_cli.streams import say

if TYPE_CHECKING:
    from lpgtd.pddl.model import Problem
    from lpgtd.plans.plan import Plan

log = logging.getLogger(__name__)

_MOST_NAMED = 3


class Outputs(ExitStack):
    """The files of one command. It goes on after one cannot be written, and says so at its end.

    Names are claimed inside a `with` block, and are free again after it.
    """

    def __init__(self) -> None:
        super().__init__()
        self._failures: dict[Path, str | None] = {}  # the cause by path; the latest last
        self._plans: Claim | None = None
        self._chart: Claim | None = None

    def claim(
        self, names: Names, inputs: Iterable[Path | None], old_plan: Path | None = None
    ) -> Path | None:
        """Takes the names for this run's plans. Returns where the plan to repair is afterwards."""
        real = [real_path(old_plan)] if old_plan else []
        claim = self._plans = self.enter_context(claimed(names, list(filter(None, inputs)), real))
        self.callback(_point_to_earlier, claim)
        return old_plan and claim.whereabouts(old_plan, real[0])

    def claim_chart(self, path: Path, others: Iterable[Path | None]) -> None:
        from lpgtd.plans.gantt import check_chart_name

        try:
            check_chart_name(path)
        except ValueError as error:
            raise UsageError(f"--gantt {error}") from None
        self._chart = self.enter_context(claimed(chart_names(path), list(filter(None, others))))

    def claim_export(self, path: Path, inputs: Iterable[Path | None]) -> None:
        self._plans = self.enter_context(claimed(export_names(path), list(filter(None, inputs))))

    def failed(self, path: Path) -> bool:
        return path in self._failures

    def write(self, path: Path, text: str) -> None:
        self._write(path, text, self._plans)

    def write_plan(self, paths: Iterable[Path], text: str) -> None:
        """Warns of the first failure at once, since a long search may follow."""
        sound = not self._failures
        for path in paths:
            self.write(path, text)
        for path, cause in list(self._failures.items())[: int(sound)]:
            log.warning("cannot write %s: %s; the plan will still be printed", path, cause)

    def draw(
        self, problem: Problem, plan: Plan, tolerance: float, invalid: bool = False, **marks: Any
    ) -> None:
        """Writes the chart, if one is claimed. An `invalid` plan is drawn only if so allowed."""
        if self._chart is not None:
            from lpgtd.plans.gantt import gantt_text

            path = self._chart.names.stem
            text = gantt_text(problem, plan, path, tolerance, allow_invalid=invalid, **marks)
            self._write(path, text, self._chart)

    def _write(self, path: Path, text: str, claim: Claim | None) -> None:
        self._failures.pop(path, None)
        try:
            with claim.making_room(path) if claim else nullcontext() as mode:
                write_atomically(path, text, mode)
        except OSError as error:
            self._failures[path] = error.strerror

    def conclude(self, status: Exit, printed: bool = True) -> Exit:
        """Names the files that are missing or stale. The status is 2 if there are any."""
        failures = list(self._failures.items())
        if len(failures) > _MOST_NAMED:
            say(f"error: cannot write {len(failures)} files, of which these are the last:")
        for path, cause in failures[-_MOST_NAMED:]:
            say(f"error: cannot write {path}: {cause}")
        return status if printed and not failures else Exit.USAGE


def _point_to_earlier(claim: Claim) -> None:
    if claim.earlier and not claim.written:
        say(f"the earlier result is now in {claim.earlier}")
