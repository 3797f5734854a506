"""The files of `--out`."""

import logging
from pathlib import Path

from lpgtd.plans.format import format_plan
from lpgtd.plans.plan import Plan
from lpgtd_cli.files import write_atomically

log = logging.getLogger(__name__)


class PlanFiles:
    """Writes each plan to FILE.1, FILE.2, ... and to FILE. A reader never sees half of one."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._count = 0
        self._warned = False

    def add(self, plan: Plan) -> None:
        self._count += 1
        text = format_plan(plan)
        for path in (Path(f"{self._path}.{self._count}"), self._path):
            try:
                write_atomically(path, text)
            except OSError as error:  # the plan still goes to stdout
                if not self._warned:
                    log.warning("cannot write %s: %s", path, error.strerror)
                self._warned = True
