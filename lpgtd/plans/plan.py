"""A plan as users see it."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Step:
    """One action of a plan. An instantaneous one has no duration."""

    start: float
    name: str
    arguments: tuple[str, ...]
    duration: float | None = None

    @property
    def end(self) -> float:
        return self.start + (self.duration or 0.0)

    @property
    def action(self) -> str:
        """The action as PDDL writes it: `(drive t a b)`."""
        return f"({' '.join((self.name, *self.arguments))})"


@dataclass(frozen=True, slots=True)
class Plan:
    """Steps in order of start time. The validator fills in `metric` and `makespan`."""

    steps: tuple[Step, ...]
    metric: float | None = None
    makespan: float | None = None
