"""How actions use each fluent that might be a resource. Actions that do so alike are grouped."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core.expressions import UNDEFINED, Variable, fluents
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.resource import Objection
from lpgtd.grounding.core.symbols import Sort, Test
from lpgtd.grounding.core.tables import Table, distinct, flags
from lpgtd.grounding.core.updates import Change
from lpgtd.task import Field, Ints, Kind, Part


class Use(NamedTuple):
    """What an action does with one fluent."""

    kind: int
    first: Change | None  # at its start
    last: Change | None
    tests: tuple[tuple[Part, Test], ...]

    @property
    def steps(self) -> tuple[float | None, float | None]:
        """What it adds at its start and at its end; None for anything but a constant."""
        return (self.first.step if self.first else 0.0, self.last.step if self.last else 0.0)

    @property
    def writes(self) -> bool:
        return bool(self.first or self.last)

    @property
    def loan(self) -> float | None:
        """What it adds for just as long as it runs, if it leaves the fluent as it was."""
        first, last = self.steps
        return first if self.kind == Kind.WHOLE and first is not None and last == -first else None


Uses = dict[Use, list[int]]  # with the origins


def compared_fluents(model: Model) -> set[int]:
    return {fluent for test in model.used_tests().values() for fluent in fluents(test.expr)}


def lent_fluents(model: Model) -> set[int]:
    """Those that some operator changes both at its start and at its end."""
    ops = model.operators
    both = (ops.start_updates > 0) & (ops.end_updates > 0)
    lent = model.targets(ops.start_updates * both) & model.targets(ops.end_updates * both)
    return set(distinct(lent.items))


def conditional_writers(model: Model) -> dict[int, int]:
    """The fluents that a conditional effect changes, each with the origin of one such effect."""
    ops = model.operators
    changed = (model.targets(u * ops.conditional) for u in (ops.start_updates, ops.end_updates))
    writers = Table.union(changed).map_rows(ops.origin).transposed().lists()
    return {fluent: origins[0] for fluent, origins in writers.items()}


def regular_fluents(model: Model) -> set[Variable]:
    """The fluents that have a value, and to which actions only add constants."""
    irregular = {change.target.fluent for change in model.used_changes() if change.step is None}
    irregular.update(conditional_writers(model))
    values = model.symbols.values.items()
    return {v for v, value in values if v.fluent not in irregular and value is not UNDEFINED}


def uses_of(model: Model, wanted: set[int]) -> dict[int, Uses]:
    """For each of these fluents, and for those that are compared with them."""
    return _grouped(model, wanted, model.operators.origin)


def uses_by_action(model: Model, wanted: set[int]) -> dict[int, Uses]:
    """The same, with the numbers of the operators in place of their origins."""
    return _grouped(model, wanted, np.arange(len(model.operators), dtype=np.int32))


def _grouped(model: Model, wanted: set[int], labels: Ints) -> dict[int, Uses]:
    ops, tests = model.operators, model.used_tests()
    read = {fact: set(fluents(test.expr)) for fact, test in tests.items()}
    wanted = wanted.union(*(each for each in read.values() if not wanted.isdisjoint(each)))
    facts = flags([fact for fact in read if not wanted.isdisjoint(read[fact])], len(model.symbols))
    needs = [table.with_items(facts).in_rows(~ops.conditional) for table in ops.needs]
    touching = np.array([any(c.target.fluent in wanted for c in b) for b in model.bundles.things])
    first, last = (column * touching[column] for column in (ops.start_updates, ops.end_updates))
    rows = np.flatnonzero(Table.union(needs).filled(len(ops)) | (first > 0) | (last > 0))
    columns = [column[rows].tolist() for column in (ops.kind, first, last)]
    columns += [list(map(table.lists().get, rows.tolist())) for table in needs]
    groups = defaultdict(list)
    for origin, key in zip(labels[rows].tolist(), zip(*columns, strict=True), strict=True):
        groups[key].append(origin)
    found: dict[int, Uses] = {fluent: defaultdict(list) for fluent in wanted}
    for (kind, start, end, *parts), origins in groups.items():
        changes = [{c.target.fluent: c for c in model.bundles.things[b]} for b in (start, end)]
        needed = [(part, fact) for part in Part for fact in parts[part] or ()]
        for fluent in wanted & set().union(*changes, *(read[fact] for _, fact in needed)):
            own = tuple((part, tests[fact]) for part, fact in needed if fluent in read[fact])
            found[fluent][Use(kind, changes[0].get(fluent), changes[1].get(fluent), own)] += origins
    return found


def read_indirectly(model: Model) -> set[int]:
    """The fluents that an amount, a duration, a disjunction or an effect's condition reads."""
    ops = model.operators
    guards = model.beneath(Table.union(needs.in_rows(ops.conditional) for needs in ops.needs))
    nested = model.beneath(Table.of_lists([distinct(model.nested())]))
    bounds = [model.bounds.things[number] for number in distinct(ops.bounds)]
    read = [change.amount for change in model.used_changes()]
    read += [limit for each in bounds for side in each for limit in side]
    found = {fluent for expr in read for fluent in fluents(expr)}
    return found.union(guards.items.tolist(), nested.items.tolist())


def indirect_readers(model: Model, wanted: set[int]) -> Iterator[Objection]:
    """Who reads these fluents in the ways of `read_indirectly`, and how."""
    ops, symbols = model.operators, model.symbols
    needs, chosen = Table.union(ops.needs), flags(list(wanted), len(symbols))
    amounts = model.operands(ops.start_updates) | model.operands(ops.end_updates)
    compound = needs.with_items(~symbols.of_sort(Sort.ATOM, Sort.COMPARISON))
    readings: list[tuple[Table, Field, str]] = [
        (amounts, "effect", "the amount of an effect"),
        (model.duration_operands(), "duration", "a duration"),
        (model.beneath(needs.in_rows(ops.conditional)), "effect", "the condition of an effect"),
        (model.beneath(compound), "condition", "a disjunction or a derived predicate"),
    ]
    for table, field, reader in readings:
        for fluent, rows in table.with_items(chosen).transposed().lists().items():
            yield Objection(fluent, int(ops.origin[rows[0]]), field, f"{reader} reads it")
