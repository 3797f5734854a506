"""The lifted model: a checked domain and problem, with all names in lower case.

A term is a string: a variable starts with "?", and anything else names an object. Quantified
variables may shadow outer ones. This module is all that the validator and the grounder share.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lpgtd.findings import Finding
from lpgtd.pddl.syntax import Source

MAX_TIME = 4e12  # past it, floating point cannot keep two times 0.001 apart


def past_time_limit(what: str) -> str:
    return f"{what} is past the limit of {MAX_TIME:,.0f} on times and durations: use a larger unit"


class Parameter(NamedTuple):
    """A variable that ranges over the union of `types` (several for `either`)."""

    name: str
    types: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Number:
    value: float


@dataclass(frozen=True, slots=True)
class Fluent:
    function: str
    terms: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Arithmetic:
    """A binary operation. Unary minus is 0 - x. Only grounding makes "@", for `Code.LOOKUP`."""

    operator: Literal["+", "-", "*", "/", "@"]
    left: Expression
    right: Expression


@dataclass(frozen=True, slots=True)
class Duration:
    """`?duration`."""


@dataclass(frozen=True, slots=True)
class TotalTime:
    """`total-time`: the makespan, or the plan length if the problem is not temporal."""


Expression = Number | Fluent | Arithmetic | Duration | TotalTime


@dataclass(frozen=True, slots=True)
class Atom:
    predicate: str
    terms: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Equals:
    left: str
    right: str


@dataclass(frozen=True, slots=True)
class Comparison:
    operator: Literal["<", "<=", "=", ">=", ">"]
    left: Expression
    right: Expression


@dataclass(frozen=True, slots=True)
class Not:
    part: Condition


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple[Condition, ...]


@dataclass(frozen=True, slots=True)
class Or:
    """A disjunction. `(imply a b)` is Or(Not(a), b)."""

    parts: tuple[Condition, ...]


@dataclass(frozen=True, slots=True)
class Forall:
    variables: tuple[Parameter, ...]
    part: Condition


@dataclass(frozen=True, slots=True)
class Exists:
    variables: tuple[Parameter, ...]
    part: Condition


Condition = Atom | Equals | Comparison | Not | And | Or | Forall | Exists
TRUE = And(())


@dataclass(frozen=True, slots=True)
class TimedCondition:
    """A condition by the part of the action in which it must hold."""

    at_start: Condition = TRUE
    over_all: Condition = TRUE
    at_end: Condition = TRUE


@dataclass(frozen=True, slots=True)
class SetAtom:
    """Adds an atom, or deletes it if `value` is false."""

    atom: Atom
    value: bool


@dataclass(frozen=True, slots=True)
class Update:
    operator: Literal["assign", "increase", "decrease", "scale-up", "scale-down"]
    fluent: Fluent
    value: Expression


@dataclass(frozen=True, slots=True)
class Effect:
    """One change, made for each binding of `variables` for which `condition` holds."""

    change: SetAtom | Update
    at_end: bool = False
    variables: tuple[Parameter, ...] = ()
    condition: TimedCondition = TimedCondition()

    @property
    def conditional(self) -> bool:
        return self.condition != TimedCondition()


class Flow(Effect):
    """A continuous effect. Its update is made per unit of time, if its condition held at start."""

    __slots__ = ()

    @property
    def update(self) -> Update:
        assert isinstance(self.change, Update)
        return self.change


VIOLATIONS = "is-violated"  # a metric has it as a Fluent whose term is a preference's name
UNNAMED = "(unnamed)"  # the name of the preferences that have none


class SoftCondition(NamedTuple):
    """A preference in an action's condition. Each step can violate it once for each binding."""

    name: str
    variables: tuple[Parameter, ...]
    condition: TimedCondition


class Constraint(NamedTuple):
    """A trajectory operator such as `within` or `at end`, for all bindings of `variables`."""

    operator: str
    times: tuple[float, ...]
    formulas: tuple[Condition, ...]
    variables: tuple[Parameter, ...] = ()


class Preference(NamedTuple):
    """Soft constraints, violated once for each binding of `variables` for which any fails."""

    name: str
    variables: tuple[Parameter, ...]
    constraints: tuple[Constraint, ...]


@dataclass(frozen=True, slots=True)
class DurationConstraint:
    """`?duration` compared with `value`, which is read in the state before the start."""

    operator: Literal["<=", "=", ">="]
    value: Expression


@dataclass(frozen=True, slots=True)
class Operator:
    """An action schema. One that is not durative has only `at start` parts."""

    name: str
    parameters: tuple[Parameter, ...]
    durative: bool
    duration: tuple[DurationConstraint, ...]
    condition: TimedCondition
    effects: tuple[Effect, ...]
    preferences: tuple[SoftCondition, ...] = ()
    flows: tuple[Flow, ...] = ()
    # These tell the grounder's copies of a schema apart. They keep its name.
    zero: Literal["forced", "chosen", "flowless"] | None = None  # why this copy takes no time
    twin: int = 0  # its number among the twins, from 1

    @property
    def key(self) -> str:
        """Unlike the name, no copy shares it."""
        return f"{self.name} {self.zero} {self.twin}"


@dataclass(frozen=True, slots=True)
class Rule:
    """One definition of a derived predicate. It negates only predicates of lower strata."""

    predicate: str
    parameters: tuple[Parameter, ...]
    body: Condition
    stratum: int


class TimedChange(NamedTuple):
    """A timed initial literal, or the timed assignment of a Number to a fluent."""

    time: float
    change: SetAtom | Update


@dataclass(frozen=True, slots=True)
class Metric:
    maximize: bool
    expression: Expression


@dataclass(frozen=True, slots=True)
class Problem:
    """A problem together with its domain. Every collection is in a reproducible order."""

    domain_name: str
    name: str
    # Each type's objects and constants, those of its subtypes included; "object" has them all.
    objects: Mapping[str, Sequence[str]]
    predicates: Mapping[str, tuple[Parameter, ...]]
    functions: Mapping[str, tuple[Parameter, ...]]
    operators: tuple[Operator, ...]
    rules: tuple[Rule, ...]
    # The initial state by predicate and by function, without repeats. Unused names are absent.
    atoms: Mapping[str, Sequence[tuple[str, ...]]]
    values: Mapping[str, Mapping[tuple[str, ...], float]]
    timed: Sequence[TimedChange]  # sorted by time
    goal: Condition
    metric: Metric  # minimize total-time if the file gives none
    # The texts of the domain and the problem, if it came from text, and what was forgiven in them.
    sources: tuple[Source, ...] = field(default=(), compare=False, repr=False)
    warnings: tuple[Finding, ...] = field(default=(), compare=False, repr=False)
    time_unit: int = field(default=1, repr=False)  # of the file's; only grounding changes it
    constraints: tuple[Constraint, ...] = ()  # the hard ones
    preferences: tuple[Preference, ...] = ()  # those of the goal have one constraint, `at end`
    # Grounding sets it to get curves. It has the functions that glide between timed values.
    clocks: frozenset[str] | None = field(default=None, repr=False)
    # The steps, by action and start, whose durations are known from what really happened.
    measured: frozenset[tuple[str, float]] = field(default=frozenset(), repr=False)

    def timed_changes(self) -> list[SetAtom | Update]:
        """The changes of `timed`, without the thousands of repeats that windows make."""
        return list({id(change): change for _, change in self.timed}.values())

    @property
    def temporal(self) -> bool:
        """Whether steps have real start times. If not, a plan is a sequence."""
        return bool(self.timed) or any(operator.durative for operator in self.operators)

    @property
    def uses_pddl3(self) -> bool:
        """Whether it has trajectory constraints or preferences."""
        own = self.constraints or self.preferences
        return bool(own) or any(operator.preferences for operator in self.operators)

    @property
    def continuous(self) -> bool:
        return any(operator.flows for operator in self.operators)

    @property
    def all_constraints(self) -> list[Constraint]:
        """The hard ones, and then the soft ones."""
        soft = (each for preference in self.preferences for each in preference.constraints)
        return [*self.constraints, *soft]

    @property
    def preference_names(self) -> list[str]:
        soft = (each.name for operator in self.operators for each in operator.preferences)
        return list(dict.fromkeys([*(each.name for each in self.preferences), *soft]))

    @property
    def counts_steps(self) -> bool:
        """Whether constraints name times although there is no real time. Step k is at time k."""
        return any(each.times for each in self.all_constraints) and not self.temporal
