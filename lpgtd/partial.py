"""A Task for a part of a problem."""

from dataclasses import dataclass
from typing import NamedTuple

from lpgtd.task import Task


class FixedStep(NamedTuple):
    """An action without parameters that every plan has, at this time."""

    start: float
    name: str
    duration: float


@dataclass(frozen=True, eq=False, repr=False)
class PartialTask(Task):
    """Its plans, with `fixed` added, are plans of the whole problem. It proves nothing."""

    level: int = 0  # a higher one leaves out less
    estimate: float = 0.0  # of the whole problem's actions
    fixed: tuple[FixedStep, ...] = ()
    priced: bool = False  # its clocks and timed prices are windows and curves
