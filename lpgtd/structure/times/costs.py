"""The parts of the metric that depend on when something happens."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import Literal, NamedTuple

from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    VIOLATIONS,
    Arithmetic,
    Comparison,
    Condition,
    Effect,
    Fluent,
    Update,
)
from lpgtd.structure.schemas import Schema, Schemas
from lpgtd.structure.times.clocks import Clock, timed_values
from lpgtd.structure.times.reading import instances, leaves, name_of, parts_of


class SoftDeadline(NamedTuple):
    """A ground formula that is to hold in time. Each time that it misses violates a preference."""

    formula: Condition
    steps: list[tuple[float, str]]  # rising times, each with the name of its preference


class TimedCost(NamedTuple):
    """An action's cost that depends on the time of its step.

    - clock: its amount or its condition reads a clock;
    - price: its amount reads a timed value, or timed literals choose among its amounts;
    - late: it is paid unless a timed literal holds, perhaps by a late copy of the action.
    """

    kind: Literal["clock", "price", "late"]
    action: str
    source: str  # the function or the predicate that tells the time
    table: str | None = None  # the static function that has the due dates, or the prices


def find_soft_deadlines(schemas: Schemas) -> list[SoftDeadline]:
    """The `within` preferences that the metric counts."""
    counted = set(leaves([schemas.problem.metric.expression]))
    steps = defaultdict(list)
    for name, variables, constraints in schemas.problem.preferences:
        for constraint in constraints if Fluent(VIOLATIONS, (name,)) in counted else ():
            if constraint.operator == "within":
                whole = constraint._replace(variables=variables + constraint.variables)
                for (formula,) in instances(schemas, whole):
                    steps[formula].append((constraint.times[0], name))
    return [SoftDeadline(formula, sorted(each)) for formula, each in steps.items()]


def find_timed_costs(schemas: Schemas, clocks: list[Clock]) -> list[TimedCost]:
    costs = _Costs(schemas, clocks)
    return list(dict.fromkeys([*costs.of_single_actions(), *costs.of_copies()]))


class _Costs:
    def __init__(self, schemas: Schemas, clocks: list[Clock]) -> None:
        self._schemas, problem = schemas, schemas.problem
        self._paid = set(map(name_of, leaves([problem.metric.expression])))
        self._clocks = {clock.function for clock in clocks}
        self._literals = {change.atom.predicate for change in schemas.timed} - schemas.written
        self._prices = {fluent.function for fluent in timed_values(problem)} - self._clocks

    def of_single_actions(self) -> Iterator[TimedCost]:
        for schema in self._schemas:
            name = schema.operator.name
            for effect, amount in self._costs(schema):
                nodes = [amount, *parts_of(effect.condition)]
                for source in map(name_of, leaves(nodes)):
                    if source in self._clocks:
                        yield TimedCost("clock", name, source, _due_dates(source, nodes))
                    elif source in self._prices:
                        yield TimedCost("price", name, source)
                    elif source in self._literals:
                        yield TimedCost("late", name, source)
                yield from self._tariffs(schema, amount)
            for soft in schema.operator.preferences:
                sources = map(name_of, leaves(parts_of(soft.condition)))
                yield from (TimedCost("late", name, s) for s in sources if s in self._literals)

    def _tariffs(self, schema: Schema, amount: lifted.Node) -> Iterator[TimedCost]:
        """Where a parameter only picks a timed literal, and a price to go with it."""
        others = (*schema.needs, *(give.atom for give in schema.gives))
        busy = {t for atom in others if atom.predicate in self._schemas.written for t in atom.terms}
        for atom in schema.needs:
            for price in leaves([amount]) if atom.predicate in self._literals else ():
                if set(atom.terms).intersection(price.terms) - busy:
                    yield TimedCost("price", schema.operator.name, atom.predicate, name_of(price))

    def of_copies(self) -> Iterator[TimedCost]:
        """Of actions that add the same, the dearer one is allowed at other times."""
        alike = defaultdict(list)
        for schema in self._schemas:
            if schema.gives:
                alike[frozenset(give.atom.predicate for give in schema.gives)].append(schema)
        for copies in alike.values():
            kinds = {(tuple(self._times(s)), frozenset(self._amounts(s))): s for s in copies}
            for ((times, cheap), _), ((other_times, dear), late) in permutations(kinds.items(), 2):
                if times != other_times and dear - cheap:
                    yield from self._late_copy(late, [*times, *other_times])

    def _late_copy(self, late: Schema, tests: list[Condition]) -> Iterator[TimedCost]:
        for source in map(name_of, leaves(tests)):
            if source in self._clocks:
                yield TimedCost("clock", late.operator.name, source, _due_dates(source, [*tests]))
            elif source in self._literals:
                yield TimedCost("late", late.operator.name, source)

    def _times(self, schema: Schema) -> Iterator[Condition]:
        """The schema's conditions on the time."""
        sources = self._clocks | self._literals
        for part in parts_of(schema.operator.condition):
            for test in lifted.conjuncts(part):
                if not sources.isdisjoint(map(name_of, leaves([test]))):
                    yield test

    def _amounts(self, schema: Schema) -> Iterator[lifted.Node]:
        return (amount for _, amount in self._costs(schema))

    def _costs(self, schema: Schema) -> Iterator[tuple[Effect, lifted.Node]]:
        for effect in (*schema.operator.effects, *schema.operator.flows):
            if isinstance(effect.change, Update) and effect.change.fluent.function in self._paid:
                yield effect, effect.change.value


def _due_dates(clock: str, nodes: list[lifted.Node]) -> str | None:
    """The function that the clock is compared with, or that is subtracted from it."""
    for node, _ in (each for whole in nodes for each in lifted.walk(whole)):
        if isinstance(node, Comparison) or (isinstance(node, Arithmetic) and node.operator == "-"):
            sides = [side.function for side in (node.left, node.right) if isinstance(side, Fluent)]
            if len(sides) == 2 and clock in sides:
                return sides[sides[0] == clock]
    return None
