"""Holds a Task's mutexes and forward search against a plan that is a sequence of its actions."""

import math

import numpy as np

from lpgtd.audit.report import Fault, Report
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.core.view import TaskView
from lpgtd.search.forward.engines.engine import Engine
from lpgtd.search.forward.inspection import Inspector
from lpgtd.search.forward.search import ForwardSearch
from lpgtd.task import Ints, Kind, Task

MEMORY_MB = 256
WORK_PER_SECOND = 1e9
EXPLORATION_WORK = 100  # per operator, for all guides together


def check_search(task: Task, actions: Ints, cost: float, seconds: float, report: Report) -> bool:
    """False if the sequence breaks an invariant or has no schedule. `cost` is the plan's."""
    view = TaskView(task)
    graph = ActionGraph(view, len(actions) + 1)
    graph.load(actions, len(actions))
    if graph.flaws() > 0 or graph.lateness() > 0:
        if task.exhaustive:
            raise Fault("the Task", "the plan's sequence has flaws in it")
        return False
    if task.exhaustive and task.tight and graph.cost() > cost:
        raise Fault("schedule", f"the sequence costs {graph.cost()}, and the plan only {cost}")
    _check_mutexes(task, graph)
    report.passed("mutexes")
    work = int(seconds * WORK_PER_SECOND / 2)
    just_above = graph.cost() + 1e-3 + 1e-12 * abs(graph.cost())
    for bound in (math.inf, just_above)[: 1 + math.isfinite(just_above)]:
        _InspectedSearch(view, actions, bound).inspect(work)
    for deduction in ("dead ends", "goal orders", "pruning by cost and time", "merged states"):
        report.passed(deduction)
    return True


def _check_mutexes(task: Task, graph: ActionGraph) -> None:
    mutex, states = task.mutex, np.asarray(graph.states.facts)
    fact = np.arange(task.facts).repeat(np.diff(mutex.start))
    bits = np.uint64(1) << (fact & 63).astype(np.uint64)
    for level, state in enumerate(states[: graph.size + 1]):
        if (state[mutex.word] & mutex.mask)[state[fact >> 6] & bits != 0].any():
            where = _place(task, np.array(graph.schedule.action[: graph.size]), level)
            raise Fault("mutexes", f"two facts that are called mutex both hold {where}")


def _place(task: Task, actions: Ints, level: int) -> str:
    if level == len(actions):
        return "at the end of the plan"
    names, action = task.names, actions[level]
    if task.kind[action] == Kind.EVENT:
        return f"at level {level + 1}, a timed change"
    words = (
        names.schemas[names.schema[action]],
        *(names.objects[o] for o in names.arguments[action]),
    )
    return f"at level {level + 1}, ({' '.join(words)})"


class _InspectedSearch(ForwardSearch):
    """The real search, with a look at what each pass leaves behind."""

    def __init__(self, view: TaskView, actions: Ints, bound: float) -> None:
        super().__init__(view, 1, MEMORY_MB)
        self.set_bound(bound)
        self._task, self._actions = view.source, actions
        self._inspector = Inspector(self._parts, actions)

    def inspect(self, work: int) -> None:
        explorations = max(work // (EXPLORATION_WORK * (self._task.operators + 1)), 1)
        self._raise(self._inspector.walk(len(self._actions) // explorations + 1))
        until = self._meter.spent + work
        while self._meter.spent < until and not self.out_of_memory:
            self.run(until - self._meter.spent)
            if self.exhausted:
                raise Fault("forward search", "a pass claims that there is no such plan")

    def _end(self, engine: Engine) -> None:
        super()._end(engine)
        if not engine.solved:  # else the cursor must stay on the plan
            self._raise(self._inspector.after_pass(engine))

    def _raise(self, fault: tuple[int, str] | None) -> None:
        if fault:
            level, reason = fault
            raise Fault("forward search", f"{_place(self._task, self._actions, level)}, {reason}")
