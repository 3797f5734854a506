"""What the validator says of a plan."""

from dataclasses import dataclass

from lpgtd.plans.format import format_number
from lpgtd.plans.plan import Step, Violation


@dataclass(frozen=True, slots=True)
class Failure:
    """The first thing that goes wrong. A goal or a constraint fails without a step."""

    cause: str
    time: float | None = None
    step: Step | None = None
    number: int | None = None  # the step's place in the plan, from 1
    is_mutex: bool = False  # two happenings coincide that PDDL keeps apart

    def __str__(self) -> str:
        if self.step is None or self.time is None:
            return self.cause
        time = format_number(self.time, 3)
        return f"step {self.number}, {self.step.action}, fails at time {time}: {self.cause}"


@dataclass(frozen=True, slots=True)
class Verdict:
    """A valid plan's measures, or an invalid one's failure."""

    metric: float | None = None  # None also if the metric reads an undefined value
    makespan: float | None = None  # the number of steps if the problem is not temporal
    failure: Failure | None = None
    violations: tuple[Violation, ...] = ()  # of preferences

    @property
    def valid(self) -> bool:
        return self.failure is None


class Rejection(Exception):
    """Ends an execution at its first failure."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure)
        self.failure = failure
