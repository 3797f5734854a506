"""Prunes what no real plan can contain, and proves a problem unsolvable where it can."""

from collections import deque
from dataclasses import replace

import numpy as np

from lpgtd.errors import UnsolvableError
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.symbols import NEVER
from lpgtd.grounding.core.tables import Table
from lpgtd.grounding.core.windows import for_rows
from lpgtd.grounding.simplification.folding import fold_constants
from lpgtd.grounding.simplification.relaxation import Relaxation, Times
from lpgtd.task import FOREVER, TICKS_PER_UNIT

_MAX_PASSES = 4  # each is sound by itself


class UnreachableGoalError(UnsolvableError):
    """Reachability shows that a goal can never hold. `cause` continues that sentence."""

    def __init__(self, goal: str, cause: str = "") -> None:
        super().__init__(f"the goal {goal} can never hold{cause}")
        self.goal, self.cause = goal, cause

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (self.goal, self.cause)


def prune_unreachable(model: Model) -> Model:
    """Also records each action's earliest start, and the least makespan."""
    _check_false_goals(model)
    for _ in range(_MAX_PASSES):
        ops, relaxation = model.operators, Relaxation(model)
        windows = for_rows(model.origins.windows, ops.origin)
        times = relaxation.times(ops.ticks, windows, model.epsilon)
        _check_goal(model, relaxation, times)
        model = _without_unreached(model, times)
        _check_false_goals(model)
        # Another pass can find more only if something that is now gone had an effect in this one.
        gone = times.ends == FOREVER
        counted = (ops.start_updates > 0) | (ops.end_updates > 0)
        counted |= (times.starts < FOREVER) & relaxation.start_gives.filled(len(ops))
        if not (gone & counted).any():
            break
    return model


def _check_false_goals(model: Model) -> None:
    """With one false goal, `model.goal` names none of the others, so this check comes first."""
    for goal in model.goals:
        if NEVER in goal.facts:
            raise UnreachableGoalError(goal.text())


def _without_unreached(model: Model, times: Times) -> Model:
    ops, unreached = model.operators, set(np.flatnonzero(times.facts == FOREVER).tolist())
    earliest = model.origins.earliest.copy()
    earliest[ops.origin[: ops.actions]] = times.starts[: ops.actions]
    pruned = replace(
        model,
        operators=ops.only(times.ends < FOREVER),
        definitions={
            fact: () if fact in unreached else list(filter(unreached.isdisjoint, bodies))
            for fact, bodies in model.definitions.items()
        },
        origins=replace(model.origins, earliest=earliest),
        least_makespan=_least_makespan(model, times),
    )
    return fold_constants(pruned)


def _least_makespan(model: Model, times: Times) -> int:
    """Events do not count in the makespan, so neither do the goals that they may bring about."""
    goal = np.array(model.goal, np.int64)
    timed = model.event_variables()
    if timed.any():
        beneath = model.beneath(Table.of(np.arange(len(goal)), goal))
        goal = goal[~beneath.with_items(timed).filled(len(goal))]
    return int(times.facts[goal].max(initial=model.least_makespan))


def _check_goal(model: Model, relaxation: Relaxation, times: Times) -> None:
    for goal in model.goals:
        for fact in goal.facts:
            if times.facts[fact] == FOREVER:
                cause = _cause(model, relaxation, times, fact)
                raise UnreachableGoalError(goal.text(), cause)


def _cause(model: Model, relaxation: Relaxation, times: Times, goal: int) -> str:
    """Searches back from an unreachable goal for the nearest bound or window that is in its way."""
    achievers = (relaxation.start_gives | relaxation.end_gives).transposed()
    needs = Table.of(relaxation.users.items >> 2, relaxation.users.rows)
    pending, seen = deque([goal]), {goal}
    while pending:
        fact = pending.popleft()
        if fact in relaxation.impossible:
            return f": it needs {model.symbols.show(fact)}, which no values that are reachable meet"
        for node in achievers.row(fact):
            if node < len(model.operators) and times.unscheduled[node]:
                ready = int(times.facts[needs.row(node)].clip(0, FOREVER - 1).max(initial=0))
                return _window_at_fault(model, node, ready)
            missing = [f for f in needs.row(node) if times.facts[f] == FOREVER and f not in seen]
            seen.update(missing)
            pending += missing
    return ""


def _window_at_fault(model: Model, operator: int, ready: int) -> str:
    ops, windows = model.operators, model.origins.windows
    origin = ops.origin[operator]
    if model.origins.names.schema[origin] < 0:  # a hidden step of a constraint
        return ": a constraint cannot be met in time"
    text = f": it needs {model.origins.show(origin)}, which fits none of its time windows"
    sets = [c[origin] for c in (windows.during, windows.at_start, windows.at_end) if c[origin] >= 0]
    if any(windows.start[s] == windows.start[s + 1] for s in sets) or ready == FOREVER - 1:
        return text
    close = min(windows.close[windows.start[s + 1] - 1] for s in sets)
    ready_at, lasts, closes = (
        round(int(t) * model.time_unit / TICKS_PER_UNIT, 4)
        for t in (ready, ops.ticks[operator], close)
    )
    return (
        f"{text} (its other conditions hold from {ready_at:.16g} on, it lasts {lasts:.16g},"
        f" and the last window closes at {closes:.16g})"
    )
