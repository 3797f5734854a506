"""Turns the explored clauses into ground operators, a column at a time.

Each conjunct, effect and duration is ground once for each binding of its own variables, which
are usually far fewer than the action's. The other instances only look the result up.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, count, repeat
from typing import cast

import numpy as np

from lpgtd.grounding import lifted, limits
from lpgtd.grounding.clauses import Clause
from lpgtd.grounding.expressions import TIME, Expr, combine, minus, to_ticks
from lpgtd.grounding.formulas import CODES, Formulas, Memo
from lpgtd.grounding.mentions import Mentions
from lpgtd.grounding.model import Bounds, Goal, Model, Operators, Origins, packed
from lpgtd.grounding.relations import Row, getter
from lpgtd.grounding.symbols import NEVER, Interned
from lpgtd.grounding.tables import Longs, Table, spans
from lpgtd.grounding.updates import Bundle, Change, together
from lpgtd.grounding.windows import no_windows
from lpgtd.pddl.model import Atom, Condition, DurationConstraint, Problem, SetAtom, Update
from lpgtd.task import Kind, Mode, Names, Part, Rows

_MOMENTS = (Part.AT_START, Part.AT_END)
# The formulas of a part of a clause, and a function that grounds it to a number.
_Compiled = tuple[Sequence[lifted.Node], Callable[[], int]]


class _Entries:
    """Collects a value for each instance of a clause, time and again."""

    def __init__(self) -> None:
        self._firsts: list[int] = []
        self._counts: list[int] = []
        self._values = array("q")

    def add(self, first: int, count: int, values: Iterable[int]) -> None:
        self._firsts.append(first)
        self._counts.append(count)
        self._values.fromlist(list(values))
        if len(self._values) > limits.MAX_ENTRIES:
            raise limits.too_large(limits.MAX_ENTRIES, "ground conditions and effects")

    def _pairs(self) -> tuple[Longs, Longs]:
        firsts = np.array(self._firsts, np.int64)
        _, rows = spans(firsts, firsts + np.array(self._counts, np.int64))
        return rows, np.frombuffer(self._values, np.int64)

    def column(self, size: int) -> Longs:
        column = np.zeros(size, np.int64)
        rows, values = self._pairs()
        column[rows] = values
        return column

    def table(self) -> Table:
        return Table.of(*self._pairs())


class Instantiator:
    def __init__(self, problem: Problem, clauses: list[Clause], formulas: Formulas) -> None:
        self._problem = problem
        self._formulas = formulas
        self._clauses: list[tuple[int, Clause]] = []  # each with the number of its first instance
        self._size = 0
        for clause in clauses:
            if clause.count:
                self._clauses.append((self._size, clause))
                self._size += clause.count
        self._memos: dict[str, dict[Hashable, Memo[int]]] = {}
        self._lists: Interned[tuple[int, ...]] = Interned(())
        self._bundles: Interned[Bundle] = Interned(())
        self._bounds = Interned(Bounds((TIME,), (TIME,)))  # number FIXED

    def model(self, epsilon: int) -> Model:
        """The operators are in the order of their clauses, and not yet merged."""
        formulas, owner = self._formulas, self._owners()
        gives, updates = zip(*map(self._effects, (False, True)), strict=True)
        ticks, bounds = self._durations()
        kinds = [Kind.WHOLE if c.operator.durative else Kind.INSTANT for _, c in self._clauses]
        start_needs, all_needs, end_needs = map(self._needs, Part)
        operators = Operators.blank(
            owner,
            owner,
            kind=np.array(kinds, np.int32).repeat([c.count for _, c in self._clauses]),
            ticks=np.maximum(ticks, 0)[owner],
            bounds=bounds.astype(np.int32)[owner],
            start_needs=start_needs | Table.of(np.flatnonzero(ticks < 0), NEVER),
            all_needs=all_needs,
            end_needs=end_needs,
            start_gives=gives[0],
            end_gives=gives[1],
            start_updates=updates[0].astype(np.int32),
            end_updates=updates[1].astype(np.int32),
        )
        goals = [
            Goal(partial(lifted.show, conjunct), formulas.condition(conjunct)())
            for conjunct in lifted.conjuncts(self._problem.goal)
        ]
        metric = formulas.expression(self._problem.metric.expression)()
        formulas.define_demanded()
        return Model(
            temporal=self._problem.temporal,
            epsilon=epsilon,
            symbols=formulas.symbols,
            definitions=formulas.definitions,
            bundles=self._bundles,
            bounds=self._bounds,
            operators=operators,
            origins=self._origins(operators),
            goals=goals,
            metric=minus(0.0, metric) if self._problem.metric.maximize else metric,
        )

    def _fill(
        self,
        parts: Callable[[Clause], Iterable[Hashable]],
        compile_part: Callable[..., _Compiled],
    ) -> _Entries:
        """Grounds some parts of each clause. Compiling one gives its formulas and its grounder."""
        entries, binding = _Entries(), self._formulas.database.binding
        memos = self._memos.setdefault(compile_part.__name__, {})
        for first, clause in self._clauses:
            for part in parts(clause):
                memo = memos.get(part)
                if memo is None:
                    nodes, ground = compile_part(part)
                    memo = memos[part] = Memo(binding, lifted.free_variables(nodes), ground)
                values = map(memo.__getitem__, _rows(clause, memo.variables))
                entries.add(first, clause.count, values)
        return entries

    def _flattened(self, entries: _Entries) -> Table:
        """The table for entries whose values stand for lists."""
        table, lists = entries.table(), Table.of_lists(self._lists.things)
        sizes = np.diff(lists.starts(len(self._lists)))
        if sizes[table.items].sum() > limits.MAX_ENTRIES:
            raise limits.too_large(limits.MAX_ENTRIES, "ground conditions and effects")
        return table.join(lists)

    def _needs(self, part: Part) -> Table:
        def condition(conjunct: Condition) -> _Compiled:
            ground = self._formulas.condition(conjunct)
            return [conjunct], lambda: self._lists[ground()]

        changes = self._formulas.statics.changes  # exploration has seen to the others
        return self._flattened(
            self._fill(lambda clause: filter(changes, _conditions(clause, part)), condition)
        )

    def _effects(self, at_end: bool) -> tuple[Table, Longs]:
        def changes(clause: Clause, sort: type) -> tuple[Hashable, ...]:
            effects = clause.effects
            return tuple(
                [e.change for e in effects if e.at_end == at_end if type(e.change) is sort]
            )

        literals = self._fill(lambda clause: changes(clause, SetAtom), self._literal)
        bundles = self._fill(lambda clause: filter(None, [changes(clause, Update)]), self._bundle)
        return literals.table(), bundles.column(self._size)

    def _literal(self, change: SetAtom) -> _Compiled:
        atom, formulas = change.atom, self._formulas
        objects, binding = getter(atom.terms), formulas.database.binding
        return [atom], lambda: formulas.atom(atom.predicate, objects(binding)) + (not change.value)

    def _bundle(self, updates: tuple[Update, ...]) -> _Compiled:
        changes = [self._change(update) for update in updates]
        nodes = [node for update in updates for node in (update.fluent, update.value)]
        return nodes, lambda: self._bundles[together(change() for change in changes)]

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
            return [given] * (clause.operator.durative and not clause.parent and simple == fixed)

        ticks = self._fill(partial(durations, fixed=True), self._ticks)
        bounds = self._fill(partial(durations, fixed=False), self._bound)
        chosen = bounds.column(self._size)
        least = np.array([to_ticks(each.least) for each in self._bounds.things])
        return ticks.column(self._size) + least[chosen], chosen

    def _ticks(self, given: tuple[DurationConstraint]) -> _Compiled:
        value = self._formulas.expression(given[0].value)
        return [given[0].value], lambda: to_ticks(cast(float, value()))

    def _bound(self, given: tuple[DurationConstraint, ...]) -> _Compiled:
        values = [(each.operator, self._formulas.expression(each.value)) for each in given]

        def side(*operators: str) -> tuple[Expr, ...]:
            return tuple(dict.fromkeys(value() for op, value in values if op in operators))

        return [each.value for each in given], lambda: self._bounds[
            Bounds(side("=", ">="), side("=", "<="))
        ]

    def _reads(self) -> Table:
        """Per operator: its reads at start and at end, as accesses."""
        for _, change in self._problem.timed:
            self._formulas.changed_by(change)
        mentions = Mentions(self._formulas, self._problem.rules)

        def reads(node: lifted.Node) -> _Compiled:
            find = mentions.reads(node)
            return [node], lambda: self._lists[find()]

        def read(clause: Clause, part: Part) -> Iterator[lifted.Node]:
            nodes: list[lifted.Node] = list(clause.conditions[part])
            for effect in clause.effects:
                if isinstance(effect.change, Update) and _MOMENTS[effect.at_end] == part:
                    nodes.append(effect.change.value)
            if part == Part.AT_START and not clause.parent:
                nodes += [each.value for each in clause.operator.duration]
            return filter(self._formulas.statics.changes, nodes)

        return Table.union(
            packed(self._flattened(self._fill(partial(read, part=part), reads)), part, Mode.READ)
            for part in _MOMENTS
        )

    def _owners(self) -> Longs:
        """Each instance's action, which is found by the objects of the schema's parameters."""
        owners = _Entries()
        numbers: dict[str, dict[Row, int]] = {}
        for first, clause in self._clauses:
            rows = _rows(clause, [name for name, _ in clause.operator.parameters])
            if clause.parent:
                owners.add(
                    first, clause.count, map(numbers[clause.operator.name].__getitem__, rows)
                )
            elif clause.has_children:
                numbers[clause.operator.name] = dict(zip(rows, count(first)))
        actions = sum(clause.count for _, clause in self._clauses if not clause.parent)
        return np.concatenate([np.arange(actions), owners.column(self._size)[actions:]])

    def _origins(self, operators: Operators) -> Origins:
        reads = operators.pooled(self._reads()) if self._problem.temporal else Table()
        count = operators.actions
        return Origins(self._names(), reads, no_windows(count), np.zeros(count, np.int64))

    def _names(self) -> Names:
        actions = [clause for _, clause in self._clauses if not clause.parent]
        objects = tuple(self._problem.objects.get("object", ()))
        number = dict(zip(objects, count()))
        counts = [clause.count for clause in actions]
        widths = np.array([len(clause.columns) for clause in actions], np.int32).repeat(counts)
        start = np.concatenate([[0], widths.cumsum()]).astype(np.int32)
        rows = chain.from_iterable(_rows(clause, list(clause.columns)) for clause in actions)
        items = np.fromiter(map(number.__getitem__, chain.from_iterable(rows)), np.int32, start[-1])
        schema = np.arange(len(actions), dtype=np.int32).repeat(counts)
        return Names(tuple(c.operator.name for c in actions), objects, schema, Rows(start, items))


def _rows(clause: Clause, variables: Sequence[str]) -> Iterable[Row]:
    """The objects of these variables in each instance."""
    if not variables:
        return repeat((), clause.count)
    return zip(*[clause.columns[name] for name in variables], strict=True)


def _conditions(clause: Clause, part: Part) -> list[Condition]:
    """An effect that only deletes an atom need not ask whether the atom is true."""
    conditions = clause.conditions[part]
    if clause.parent and len(clause.effects) == 1 and _MOMENTS[clause.effects[0].at_end] == part:
        change = clause.effects[0].change
        return [c for c in conditions if not (isinstance(c, Atom) and change == SetAtom(c, False))]
    return conditions
