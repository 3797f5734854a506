"""Turns the explored clauses into a ground Model, a column at a time."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from itertools import count
from typing import cast

import numpy as np

from lpgtd.errors import InputError
from lpgtd.grounding.core.expressions import CODES, TIME, Expr, combine, minus, substitute, to_ticks
from lpgtd.grounding.core.memos import Interned
from lpgtd.grounding.core.model import Bounds, Goal, Model, Origins, Trait, packed
from lpgtd.grounding.core.operators import Operators
from lpgtd.grounding.core.relations import Row, getter
from lpgtd.grounding.core.symbols import NEVER
from lpgtd.grounding.core.tables import Longs, Table
from lpgtd.grounding.core.updates import Bundle, Change, together
from lpgtd.grounding.core.windows import no_windows
from lpgtd.grounding.instantiation import timing
from lpgtd.grounding.instantiation.clauses import Clause
from lpgtd.grounding.instantiation.columns import Columns, Compiled, Entries
from lpgtd.grounding.instantiation.formulas import Formulas
from lpgtd.grounding.instantiation.instances import Instances
from lpgtd.grounding.instantiation.mentions import Mentions
from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    MAX_TIME,
    Atom,
    Condition,
    DurationConstraint,
    Operator,
    Problem,
    SetAtom,
    Update,
    past_time_limit,
)
from lpgtd.task import Ints, Kind, Mode, Names, Part, Rows

_MOMENTS = (Part.AT_START, Part.AT_END)  # by `Effect.at_end`


class Instantiator:
    def __init__(
        self, problem: Problem, explored: list[tuple[Clause, Instances]], formulas: Formulas
    ) -> None:
        self._problem = problem
        self._formulas = formulas
        self._columns = Columns(explored, formulas.database.binding)
        self._bundles: Interned[Bundle] = Interned(())
        self._bounds = Interned(Bounds((TIME,), (TIME,)))  # number FIXED

    def model(self, epsilon: int) -> Model:
        """The operators are in the order of their clauses, and not yet merged."""
        problem, formulas, operators = self._problem, self._formulas, self._operators()
        goals = [
            Goal(partial(lifted.show, conjunct), formulas.condition(conjunct)())
            for conjunct in lifted.conjuncts(problem.goal)
        ]
        metric = formulas.expression(problem.metric.expression)()
        definitions = formulas.definitions()
        reads, mentioned = self._reads() if problem.temporal else (Table(), Table())
        earliest = np.zeros(operators.actions, np.int64)
        traits = tuple(traits_of(c.operator) for _, c, _ in self._columns.clauses if not c.parent)
        return Model(
            temporal=problem.temporal,
            epsilon=epsilon,
            symbols=formulas.symbols,
            definitions=definitions,
            bundles=self._bundles,
            bounds=self._bounds,
            operators=operators,
            origins=Origins(
                self._names(),
                operators.pooled(reads),
                no_windows(operators.actions),
                earliest,
                traits,
                mentioned=mentioned,
            ),
            goals=goals,
            metric=minus(0.0, metric) if problem.metric.maximize else metric,
            time_unit=problem.time_unit,
        )

    def _operators(self) -> Operators:
        owner, (ticks, bounds) = self._owners(), self._durations()
        durative = [clause.operator.durative for _, clause, _ in self._columns.clauses]
        counts = [instances.count for _, _, instances in self._columns.clauses]
        return Operators.blank(
            owner,
            owner,
            kind=np.where(durative, Kind.WHOLE, Kind.INSTANT).astype(np.int32).repeat(counts),
            ticks=np.maximum(ticks, 0)[owner],
            bounds=bounds.astype(np.int32)[owner],
            start_gives=self._gives(at_end=False),
            end_gives=self._gives(at_end=True),
            start_updates=self._updates(at_end=False),
            end_updates=self._updates(at_end=True),
            start_needs=self._needs(Part.AT_START) | Table.of(np.flatnonzero(ticks < 0), NEVER),
            all_needs=self._needs(Part.OVER_ALL),
            end_needs=self._needs(Part.AT_END),
        )

    def _owners(self) -> Longs:
        """Each instance's action, which is found by the objects of the schema's parameters."""
        owners, actions = Entries(), 0
        numbers: dict[str, dict[Row, int]] = {}
        for first, clause, instances in self._columns.clauses:
            key, parameters = clause.operator.key, [p.name for p in clause.operator.parameters]
            if clause.parent:
                owners.add(first, instances.evaluate(parameters, numbers[key].__getitem__))
            else:
                actions += instances.count
                if clause.has_children:
                    numbers[key] = dict(zip(instances.rows(parameters), count(first)))
        return np.concatenate([np.arange(actions), owners.column(self._columns.size)[actions:]])

    def _needs(self, part: Part) -> Table:
        changes = self._formulas.statics.changes  # exploration has seen to the others
        return self._columns.lists(
            lambda clause: filter(changes, _conditions(clause, part)), self._formulas.condition
        )

    def _gives(self, at_end: bool) -> Table:
        formulas, binding = self._formulas, self._formulas.database.binding

        def literal(change: SetAtom) -> Compiled:
            name, objects = change.atom.predicate, getter(change.atom.terms)
            return [change.atom], lambda: formulas.atom(name, objects(binding)) + (not change.value)

        return self._columns.table(lambda clause: _changes(clause, at_end, SetAtom), literal)

    def _updates(self, at_end: bool) -> Ints:
        def bundle(updates: tuple[Update, ...]) -> Compiled:
            changes = [self._change(update) for update in updates]
            nodes = [node for update in updates for node in (update.fluent, update.value)]
            return nodes, lambda: self._bundles[together(change() for change in changes)]

        def all_at_once(clause: Clause) -> Iterator[Hashable]:
            return filter(None, [tuple(_changes(clause, at_end, Update))])

        return self._columns.column(all_at_once, bundle).astype(np.int32)

    def _change(self, update: Update) -> Callable[[], Change]:
        formulas, objects = self._formulas, getter(update.fluent.terms)
        value = formulas.expression(update.value)

        def change() -> Change:
            target = formulas.fluent(update.fluent.function, objects(formulas.database.binding))
            if update.operator in ("scale-up", "scale-down"):
                code = CODES["*" if update.operator == "scale-up" else "/"]
                return Change(target, False, combine(code, target, value()))
            amount = minus(0.0, value()) if update.operator == "decrease" else value()
            return Change(target, update.operator != "assign", amount)

        return change

    def _durations(self) -> tuple[Longs, Longs]:
        """The least ticks (-1 if there is no duration), and bounds unless one static is given."""

        def durations(clause: Clause, fixed: bool) -> list[tuple[DurationConstraint, ...]]:
            given = clause.operator.duration
            simple = len(given) == 1 and given[0].operator == "="
            simple = simple and not self._formulas.statics.changes(given[0].value)
            simple = simple and not timing.reads_duration(clause.operator)
            return [given] * (clause.operator.durative and not clause.parent and simple == fixed)

        ticks = self._columns.column(partial(durations, fixed=True), self._ticks)
        bounds = self._columns.column(partial(durations, fixed=False), self._bound)
        least = np.array([to_ticks(each.least) for each in self._bounds.things])
        return ticks + least[bounds], bounds

    def _ticks(self, given: tuple[DurationConstraint]) -> Compiled:
        value = cast(Callable[[], float], self._formulas.expression(given[0].value))
        return [given[0].value], lambda: to_ticks(self._within_limit(value(), given[0]))

    def _within_limit(self, duration: float, given: DurationConstraint) -> float:
        """Returns the duration, or raises InputError if it is too long."""
        if (users := duration * self._problem.time_unit) > MAX_TIME:
            name = next(o.name for o in self._problem.operators if given in o.duration)
            raise InputError(past_time_limit(f"the duration {users:.15g} of the action {name}"))
        return duration

    def _bound(self, given: tuple[DurationConstraint, ...]) -> Compiled:
        values = [(each.operator, self._formulas.expression(each.value)) for each in given]

        def side(operator: str) -> tuple[Expr, ...]:
            return tuple(dict.fromkeys(value() for op, value in values if op in ("=", operator)))

        def bounds() -> int:
            lower = side(">=")
            for each in lower if self._problem.time_unit > 1 else ():
                first = substitute(each, self._formulas.symbols.values)
                self._within_limit(first if isinstance(first, float) else 0.0, given[0])
            return self._bounds[Bounds(lower, side("<="))]

        return [each.value for each in given], bounds

    def _reads(self) -> tuple[Table, Table]:
        """Per operator its reads at start and at end, as accesses; and `Origins.mentioned`."""
        for change in self._problem.timed_changes():
            self._formulas.changed_by(change)
        mentions = Mentions(self._formulas, self._problem.rules)

        def reads(part: Part) -> Table:
            changes = self._formulas.statics.changes
            symbols = self._columns.lists(lambda c: filter(changes, _read(c, part)), mentions.reads)
            return packed(symbols, part, Mode.READ)

        return Table.union(map(reads, _MOMENTS)), mentions.covered()

    def _names(self) -> Names:
        actions = [
            (c.operator.name, i.numbers) for _, c, i in self._columns.clauses if not c.parent
        ]
        counts, widths = np.array([n.shape for _, n in actions], np.int32).reshape(-1, 2).T
        start = np.concatenate([[0], widths.repeat(counts).cumsum()]).astype(np.int32)
        items = np.concatenate([np.zeros(0, np.int32), *(n.ravel() for _, n in actions)])
        return Names(
            schemas=tuple(name for name, _ in actions),
            objects=tuple(self._formulas.database.objects.things),
            schema=np.arange(len(actions), dtype=np.int32).repeat(counts),
            arguments=Rows(start, items),
        )


def traits_of(operator: Operator) -> Trait:
    return Trait(
        Trait.READS_DURATION * timing.reads_duration(operator)
        | Trait.FORCED_ZERO * (operator.zero == "forced")
        | Trait.CHOSEN_ZERO * (operator.zero == "chosen")
        | Trait.TWIN * (operator.twin > 0)
    )


def _changes(clause: Clause, at_end: bool, sort: type) -> list[SetAtom | Update]:
    return [e.change for e in clause.effects if e.at_end == at_end and type(e.change) is sort]


def _conditions(clause: Clause, part: Part) -> list[Condition]:
    """An effect that only deletes an atom need not ask whether the atom is true."""
    conditions = clause.conditions[part]
    if clause.parent and len(clause.effects) == 1 and _MOMENTS[clause.effects[0].at_end] == part:
        change = clause.effects[0].change
        return [c for c in conditions if not (isinstance(c, Atom) and change == SetAtom(c, False))]
    return conditions


def _read(clause: Clause, part: Part) -> list[lifted.Node]:
    """The formulas that a clause reads at its start or end."""
    nodes: list[lifted.Node] = list(clause.conditions[part])
    for effect in clause.effects:
        if isinstance(effect.change, Update) and _MOMENTS[effect.at_end] == part:
            nodes.append(effect.change.value)
    if part == Part.AT_START and not clause.parent:
        nodes += [each.value for each in clause.operator.duration]
        # VAL reads these whether the effect comes to fire or not.
        late = (e for e in clause.operator.effects if e.at_end and not e.variables)
        nodes += [part for effect in late for part in lifted.conjuncts(effect.condition.at_start)]
    return nodes
