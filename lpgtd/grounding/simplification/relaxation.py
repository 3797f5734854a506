"""The problem without deletes, in a form that is sound for all interleavings of starts and ends."""

from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core.expressions import TIME, fluents, substitute, variables
from lpgtd.grounding.core.intervals import Ranges
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.rules import components, is_cycle, is_greatest
from lpgtd.grounding.core.symbols import Conjunction, Sort
from lpgtd.grounding.core.tables import Bools, Table
from lpgtd.grounding.core.windows import NO_WINDOWS, no_windows
from lpgtd.grounding.simplification.earliest import Reachability
from lpgtd.task import FOREVER, Kind, Ticks, Windows, holds

_SEPARATED, _LATE = 1, 2


class Times(NamedTuple):
    """Lower bounds, which are FOREVER for what never happens."""

    facts: Ticks
    starts: Ticks  # per operator
    ends: Ticks
    unscheduled: Bools  # per operator: it has all its needs, but fits no window


class Relaxation:
    """Its nodes are the operators and then the rule bodies. A fluent is reached by changing it."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._initial = model.symbols.initial()
        self._rules: list[tuple[int, Conjunction]] = []
        self.impossible: set[int] = set()  # comparisons
        self._add_comparisons()
        self._add_definitions()
        ops, count = model.operators, len(model.operators)
        heads = Table.of(count + np.arange(len(self._rules)), [head for head, _ in self._rules])
        bodies = Table.of_lists([body for _, body in self._rules]).shifted(count)
        wanted = model.needed()
        wanted[bodies.items] = True
        first = (ops.start_gives | model.targets(ops.start_updates)).with_items(wanted)
        last = (ops.end_gives | model.targets(ops.end_updates)).with_items(wanted)
        self.start_gives = first.in_rows(ops.kind == Kind.WHOLE)
        self.end_gives = last | first.in_rows(ops.kind != Kind.WHOLE) | heads
        self._nodes = count + len(self._rules)
        self.users = self._users(bodies)

    def _add_comparisons(self) -> None:
        """One that is false at first, but possible, may turn true when a fluent of it changes."""
        values = self._model.symbols.values
        ranges = Ranges(values, self._model.used_changes())
        for fact, test in self._model.used_tests().items():
            value = substitute(test.expr, values)
            if isinstance(value, float) and holds(value, test.relation):
                self._initial[fact] = True
            elif True not in ranges.outcomes(test):
                self.impossible.add(fact)
            elif TIME in variables(test.expr):
                self._initial[fact] = True
            else:
                self._rules += [(fact, (fluent,)) for fluent in fluents(test.expr)]

    def _add_definitions(self) -> None:
        """A greatest fixpoint has no derivation to follow, so it is taken to hold."""
        definitions, symbols = self._model.definitions, self._model.symbols
        self._rules += [(fact, body) for fact, bodies in definitions.items() for body in bodies]
        negated = [fact for fact in definitions if symbols.sort(fact) == Sort.UNDERIVED]
        for component in components(definitions, negated):
            if is_cycle(component, definitions) and is_greatest(component, symbols):
                self._initial[component] = True

    def _users(self, bodies: Table) -> Table:
        """A need over all is late only where the node's own start may lead to it."""
        ops, symbols = self._model.operators, self._model.symbols
        start, over_all, end = (ops.with_inherited(needs) for needs in ops.needs)
        self_supplied = ~symbols.of_sort(Sort.ATOM)
        self_supplied[self.start_gives.items] = True
        late = over_all.with_items(self_supplied).in_rows(self.start_gives.filled(len(ops)))
        tagged = (
            (start, _SEPARATED),
            (over_all - late, 0),
            (bodies, 0),
            (late, _LATE),
            (end, _LATE | _SEPARATED),
        )
        return Table.union(Table.of(needs.items, needs.rows << 2 | tag) for needs, tag in tagged)

    def times(self, durations: Ticks, windows: Windows | None, epsilon: int) -> Times:
        """`durations` and `windows` are per operator."""
        count, rules = len(durations), (0, len(self._rules))
        gives = Table.union(
            Table.of(2 * table.rows + phase, table.items)
            for phase, table in enumerate((self.start_gives, self.end_gives))
        )
        windows = windows or no_windows(count)
        chosen = (windows.during, windows.at_start, windows.at_end)
        padded = (np.pad(column, rules, constant_values=NO_WINDOWS) for column in chosen)
        reachability = Reachability(
            self.users.to_rows(len(self._initial)),
            gives.to_rows(2 * self._nodes),
            np.pad(durations, rules),
            Windows(windows.start, windows.open, windows.close, *padded),
            epsilon,
        )
        facts, when, waiting = reachability.run(
            np.flatnonzero(self._initial).astype(np.int32), count
        )
        unscheduled = ((waiting == 0) & (when == FOREVER))[: 2 * count].reshape(-1, 2).any(axis=1)
        return Times(facts, when[: 2 * count : 2], when[1 : 2 * count : 2], unscheduled)
