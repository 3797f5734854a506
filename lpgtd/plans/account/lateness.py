"""What missed its time: by a preference `within`, by a clock, or by a timed fact with a cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from lpgtd.pddl import lifted
from lpgtd.pddl.model import Arithmetic, Atom, Effect, Fluent, Update
from lpgtd.plans.account.record import Change, Record
from lpgtd.plans.account.terms import Term
from lpgtd.plans.validator.explain import show
from lpgtd.plans.validator.footprints import Usage
from lpgtd.plans.validator.formulas import Binding
from lpgtd.plans.validator.queries import Test, check, measure
from lpgtd.plans.validator.state import Variable

if TYPE_CHECKING:
    from lpgtd.plans.validator.trajectories import Constraint


@dataclass(frozen=True)
class Late:
    what: str  # a formula or a step
    due: float
    at: float | None  # None if it never comes about
    by: float | None
    cost: float  # in the metric


def late_things(record: Record, terms: Sequence[Term]) -> tuple[Late, ...]:
    """The dearest first. Several deadlines for one thing make one entry, due at the first."""
    found = [*_Deadlines(record, terms).missed(), *_charges(record, terms)]
    return tuple(sorted(found, key=lambda late: (-abs(late.cost), late.due)))


def _late(what: str, due: float, at: float | None, cost: float) -> Late:
    if at is None:
        return Late(what, due, None, None, round(cost, 9))
    return Late(what, round(due, 6), round(at, 6), round(at - due, 6), round(cost, 9))


class _Deadlines:
    def __init__(self, record: Record, terms: Sequence[Term]) -> None:
        self._record = record
        self._missed: dict[str, list[tuple[float, float]]] = defaultdict(list)  # times and costs
        self._tests: dict[str, tuple[Test, Binding]] = {}
        self._readers: dict[Variable, list[str]] = defaultdict(list)
        weights = {term.name: term.weight for term in terms if term.kind == "preference"}
        problem = record.world.problem
        monitors = iter(record.execution.monitors[len(problem.constraints) :])
        for preference in problem.preferences:
            for _, monitor in zip(preference.constraints, monitors, strict=False):
                for row in monitor.broken if monitor.constraint.operator == "within" else ():
                    self._add(monitor.constraint, row, weights.get(preference.name, 0.0))

    def _add(self, constraint: Constraint, row: tuple[str, ...], cost: float) -> None:
        formula, scope, binding = constraint.sought[0], constraint.scope, constraint.bind(row)
        text = show(formula, scope, binding)
        self._missed[text].append((constraint.times[0], cost))
        if text not in self._tests:
            self._tests[text] = check(formula, scope), binding
            for variable in self._record.reader.of(formula, scope, binding):
                self._readers[variable].append(text)

    def missed(self) -> Iterator[Late]:
        times = self._first_true()
        for text, missed in self._missed.items():
            yield _late(text, min(missed)[0], times.get(text), sum(cost for _, cost in missed))

    def _first_true(self) -> dict[str, float]:
        state, times = self._record.world.initial_state(), dict[str, float]()
        read = (change for change in self._record.in_order if change.variable in self._readers)
        for time, group in groupby(read, key=lambda change: change.time):
            changes = list(group)
            for *_, variable, mode, amount in changes:
                before = state.value(*variable[:2]) if mode is Usage.INCREASE else 0.0
                state.set(variable, before + amount)
            for text in (text for each in changes for text in self._readers[each.variable]):
                test, binding = self._tests[text]
                if text not in times and test(state, binding):
                    times[text] = time
        return times


def _charges(record: Record, terms: Sequence[Term]) -> Iterator[Late]:
    """The steps that add to the metric because some time has passed."""
    weights = {term.name: term.weight for term in terms if term.kind == "number"}
    clocks = {each.name for each in record.changes if each.numeric and record.is_timed(each)}
    clocks |= {each.name for each in record.flowing}
    for variable, changes in record.changes.items():
        weight = weights.get(str(variable)) if variable.numeric else None
        for change in changes if weight else ():
            if change.step >= 0 and change.amount and (due := _due(record, change, clocks)):
                action = record.runs[change.step].step.action
                yield _late(action, *due, (weight or 0.0) * change.amount)


def _due(record: Record, change: Change, clocks: set[str]) -> tuple[float, float] | None:
    """The time that was missed, and when the step came."""
    for effect in record.runs[change.step].schema.operator.effects:
        update = effect.change
        is_own = isinstance(update, Update) and update.fluent.function == change.variable.name
        if is_own and effect.at_end == change.is_end and not effect.variables:
            due = _by_clock(record, change, effect, clocks) or _by_fact(record, change, effect)
            if due and due[0] < due[1]:
                return due
    return None


def _by_clock(
    record: Record, change: Change, effect: Effect, clocks: set[str]
) -> tuple[float, float] | None:
    """Where the amount has a part like `(- (now) (due ?o))`."""
    assert isinstance(effect.change, Update)
    run = record.runs[change.step]
    for node, _ in lifted.walk(effect.change.value):
        match node:
            case Arithmetic("-", Fluent(name, ()), due) if name in clocks:
                quantity = run.schema.scope.quantity(due, run.schema.names)
                now = _reading(record, Variable(name, (), True), change.time)
                return measure(quantity)(record.initial, run.binding), now
    return None


def _reading(record: Record, clock: Variable, time: float) -> float:
    last = record.last_change(clock, time)
    since, value = (last.time, last.amount) if last else (0.0, record.at_first(clock))
    flows = (flow for flow in record.execution.flows if flow.write.variable == clock)
    return value + sum(f.write.amount for f in flows if since <= f.start and f.end <= time + 1e-9)


def _by_fact(record: Record, change: Change, effect: Effect) -> tuple[float, float] | None:
    """Where the cost needs a fact that has turned once and for all, as a deadline does."""
    run, when = record.runs[change.step], effect.condition
    objects = dict(zip(dict(run.schema.operator.parameters), run.step.arguments, strict=True))
    for condition, time in ((when.at_start, run.step.start), (when.at_end, run.end)):
        for atom in (node for node, _ in lifted.walk(condition) if isinstance(node, Atom)):
            variable = Variable(atom.predicate, lifted.renamed(atom, objects).terms, False)
            if record.is_timed(variable) and len(turns := record.changes[variable]) == 1:
                return turns[0].time, time
    return None
