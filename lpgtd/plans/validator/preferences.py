"""What PDDL3 and continuous effects add to a problem, compiled once for all its plans."""

from __future__ import annotations

from functools import lru_cache

from lpgtd.pddl import model
from lpgtd.plans.validator.formulas import Binding, negate
from lpgtd.plans.validator.queries import finder
from lpgtd.plans.validator.readers import Readers
from lpgtd.plans.validator.schemas import Effect, Schema
from lpgtd.plans.validator.state import Row, State
from lpgtd.plans.validator.trajectories import Constraint
from lpgtd.plans.validator.world import World


class SoftPart:
    """A preference's condition at the start of an action, over all, or at its end."""

    def __init__(self, soft: model.SoftCondition, part: model.Condition, schema: Schema) -> None:
        scope = schema.scope
        slots, names = scope.declare(soft.variables, schema.names)
        self.name = soft.name
        self.formula = scope.formula(part, names)
        self.slots = slots
        self.reads = schema.reads([self.formula], schema.names.values())
        self._find = finder(negate(self.formula), slots, slots, scope)

    def failures(self, state: State, binding: Binding) -> list[Row]:
        """The bindings of the preference's own variables for which it is not true."""
        return self._find(state, binding)


class Extension:
    """An operator's continuous effects, and its preferences by part, each with its number."""

    def __init__(self, schema: Schema) -> None:
        self.flows = [Effect(flow, schema) for flow in schema.operator.flows]
        self.at_start, self.over_all, self.at_end = (
            [
                (number, SoftPart(soft, getattr(soft.condition, part), schema))
                for number, soft in enumerate(schema.operator.preferences)
                if getattr(soft.condition, part) != model.TRUE
            ]
            for part in ("at_start", "over_all", "at_end")
        )


class Extensions:
    """Make it before any step is bound: it adds slots to the schemas."""

    def __init__(self, world: World) -> None:
        problem, types, rules = world.problem, world.types, world.rules
        self.schemas = {
            operator.name: Extension(world.schema(operator.name)) for operator in problem.operators
        }
        self.hard = [Constraint(each, (), types, rules) for each in problem.constraints]
        self.soft = [
            [Constraint(each, soft.variables, types, rules) for each in soft.constraints]
            for soft in problem.preferences
        ]
        self.readers = Readers([*self.hard, *(each for soft in self.soft for each in soft)])


extensions_of = lru_cache(maxsize=1)(Extensions)
