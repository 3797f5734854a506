"""The end of a run, as a plan file, as JSON and as a line for people."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from lpgtd.plans.format import format_number, format_plan
from lpgtd.search.core.counts import Counts
from lpgtd.solving.outcome import Outcome, Status
from lpgtd_cli.exits import Exit
from lpgtd_ray.coordination.coordinator import WorkerState

JSON_VERSION = 1
TELLING_GAP = 0.5
EXIT_STATUSES = {
    Status.SOLVED: Exit.OK,
    Status.UNSOLVABLE: Exit.UNSOLVABLE,
    Status.GAVE_UP: Exit.GAVE_UP,
    Status.INTERRUPTED: Exit.GAVE_UP,
    Status.OUT_OF_MEMORY: Exit.OUT_OF_MEMORY,
    Status.OUT_OF_TIME: Exit.OUT_OF_TIME,
}


class Result:
    def __init__(
        self,
        outcome: Outcome,
        workers: Sequence[WorkerState] = (),
        seconds: float = 0.0,
        is_revision: bool = False,
    ) -> None:
        self.outcome = outcome
        self.exit_status = EXIT_STATUSES[outcome.status]
        self._workers = workers
        self._seconds = seconds
        self._changes = outcome.changes
        self._is_revision = is_revision

    def text(self) -> str:
        """The plan file. It has no times of the run, so equal plans give equal text."""
        if self.outcome.plan is None:
            return ""
        comments = {"Optimal": "proved"} if self.outcome.optimal else {}
        if self._changes is None or self._is_revision:
            return format_plan(
                self.outcome.plan, comments, self._changes.lines() if self._changes else ()
            )
        actions = self._changes.by_action()
        comments["Repair"] = self._repair_counts()
        comments |= {k.title(): " ".join(actions[k]) for k in ("removed", "added") if actions[k]}
        return format_plan(self.outcome.plan, comments | {"Changes": self._changes.counts()})

    def _repair_counts(self) -> str:
        """Where an old plan is only a start, its actions matter and its times do not."""
        assert self._changes is not None
        if self._is_revision:
            return self._changes.counts()
        return ", ".join(f"{name} {len(each)}" for name, each in self._changes.by_action().items())

    def record(self) -> dict[str, Any]:
        outcome, plan = self.outcome, self.outcome.plan
        return {
            "version": JSON_VERSION,
            "status": outcome.status,
            "reason": outcome.reason or None,
            "findings": None if plan else [finding.record() for finding in outcome.findings],
            "goals": _goals_record(outcome),
            "partial": outcome.partial and outcome.partial.record(),
            "optimal": outcome.optimal,
            "bound": outcome.bound,
            "gap": outcome.gap,
            "metric": plan.metric if plan else None,
            "makespan": plan.makespan if plan else None,
            "plan": [asdict(step) for step in plan.steps] if plan else None,
            "violations": [each._asdict() for each in plan.violations] if plan else None,
            "repair": self._changes and self._changes.by_action(),
            "changes": self._changes and self._changes.record(),
            "network": None,
            "searches": {name: each._asdict() for name, each in outcome.counts.items()},
            "timings": asdict(outcome.timings),
            "improvements": [asdict(improvement) for improvement in outcome.improvements],
            "workers": [_worker_record(state) for state in self._workers],
        }

    def json(self, **overrides: object) -> str:
        import json

        return json.dumps(self.record() | overrides) + "\n"

    def summary(self) -> str:
        outcome = self.outcome
        if outcome.plan is None:
            return f"{outcome.status.replace('_', ' ')}: {outcome.explanation()}"
        quality = "optimal plan" if outcome.optimal else "best plan"
        line = f"{quality}: metric {metric_text(outcome.plan.metric)}"
        line += f" ({gap})" if (gap := gap_text(outcome)) else ""
        line += f", length {len(outcome.plan.steps)}, after {self._seconds:.2f} s"
        if violated := sum(each.times for each in outcome.plan.violations):
            line += f"; {violated} violation{'s' * (violated > 1)} of preferences"
        return line + (f"; {self._repair_counts()}" if self._changes else "")


def error_json(status: str, reason: str) -> str:
    """The same object for a run that could not begin."""
    return Result(Outcome()).json(status=status, reason=reason)


def counts_text(counts: Mapping[str, Counts]) -> str:
    """A table of the moves, the one with the most work first."""
    width, work = max(map(len, ["move", *counts])), sum(each.work for each in counts.values())
    lines = [f"{'move':{width}} {'tries':>12} {'work':>7} {'gains':>7}"]
    for name, each in sorted(counts.items(), key=lambda item: -item[1].work):
        share = each.work / max(work, 1)
        lines.append(f"{name:{width}} {each.tries:12,} {share:7.1%} {each.gains:7,}")
    return "\n".join(lines)


def attendance(running: int, wanted: int) -> str:
    return f"{running} of {wanted} workers running"


def metric_text(metric: float | None) -> str:
    return "undefined" if metric is None else format_number(metric)


def gap_text(outcome: Outcome) -> str:
    """How far the plan is from the bound; empty if it is optimal, or the bound says little."""
    if outcome.gap is None or outcome.gap > TELLING_GAP or outcome.optimal:
        return ""
    return f"bound {outcome.bound:.10g}, gap {outcome.gap:.1%}"


def goals_text(outcome: Outcome) -> str:
    """How far a run without a plan has come; empty until that is known."""
    if outcome.plan is not None or not outcome.goals:
        return ""
    return f"{outcome.goals_reached} of {outcome.goals} goals reached"


def _goals_record(outcome: Outcome) -> dict[str, int] | None:
    known = outcome.plan is None and outcome.goals
    return {"reached": outcome.goals_reached, "total": outcome.goals} if known else None


def _worker_record(state: WorkerState) -> dict[str, Any]:
    return {
        "id": state.id,
        "pid": state.pid,
        "node": state.node,
        "search": state.settings.search,
        "noise": state.settings.noise,
        "tabu": state.settings.tabu,
        "settings": asdict(state.settings),
        "restarts": state.restarts,
        "steps": state.steps,
        "bounds_received": state.bounds_received,
    }
