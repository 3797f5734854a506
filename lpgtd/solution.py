"""Plans in the Task's own terms, as workers exchange them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lpgtd import deadline
from lpgtd.plans.plan import Plan, Step
from lpgtd.task import Ints, Kind, Task, Ticks


@dataclass(frozen=True, eq=False)
class Solution:
    """A scheduled sequence of actions. `cost` is the Task's objective: lower is always better."""

    actions: Ints
    starts: Ticks
    durations: Ticks
    cost: float
    exact: Mapping[int, float] = field(default_factory=dict)  # by level: a duration between ticks
    twin: Ints | None = None  # per level: which of `Names.twins` takes the step

    def plan(self, task: Task) -> Plan:
        """The plan with names and times. It has not been validated yet."""
        steps = [
            self._step(task, level)
            for level, action in enumerate(self.actions)
            if task.kind[action] != Kind.END and task.names.schema[action] >= 0
        ]
        return Plan(tuple(sorted(steps, key=lambda step: step.start)))

    def _step(self, task: Task, level: int) -> Step:
        deadline.check()
        action, names = self.actions[level], task.names
        timing, instant = task.timing, task.kind[action] == Kind.INSTANT
        duration = timing.time(self.durations[level])
        if level in self.exact:
            duration = max(self.exact[level], 0.0) * timing.unit
        objects = names.arguments[action].tolist()
        twin = 0 if self.twin is None else self.twin[level]
        return Step(
            start=timing.time(self.starts[level]) if task.temporal else float(level),
            name=names.schemas[names.schema[action]],
            arguments=tuple(
                names.twins[k][twin] if k in names.twins else names.objects[k] for k in objects
            ),
            duration=None if instant else duration,
        )
