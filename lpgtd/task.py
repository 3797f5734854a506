"""The Task: a ground problem as flat, read-only arrays. It is all that a worker needs.

**Facts.** Every condition is a list of facts that must be true. Facts are numbered in four runs:
atoms, negated atoms (true when their atom is false), numeric comparisons, and derived facts. The
last cover derived predicates, their negations, and disjunctions. Static atoms do not appear, and
neither do timed atoms that became windows.

**Actions.** An action takes one state to the next. A durative action is normally WHOLE: its start
and end run back to back, and `pre`, `add`, `delete` and `updates` are their joint result on the
state before the start. Overlap comes afterwards, from scheduling by `accesses`. An action that must
run across another is a START and an END instead, joined by an atom that is true in between.

**Operators** are the actions followed by their conditional effects. A conditional effect's `pre`
holds its action's too, so that search can treat it as one more way to achieve a fact.

**Time** is counted in integer ticks. `task_checks.py` tests what the comments here promise.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
Ticks = NDArray[np.int64]
Words = NDArray[np.uint64]
Floats = NDArray[np.float64]

TICKS_PER_UNIT = 1_000_000
FOREVER = 1 << 60
TOLERANCE = 1e-9  # two numbers this close are equal


class Kind(IntEnum):
    """What an action stands for."""

    WHOLE = 0  # a durative action
    INSTANT = 1
    START = 2
    END = 3
    EVENT = 4  # timed changes that are no window; the goal needs each, and a window pins its time


class Code(IntEnum):
    """Instructions of postfix expressions. An undefined result is NaN."""

    CONSTANT = 0  # the argument is the value
    FLUENT = 1  # the argument is the fluent's number
    TIME = 2  # ?duration in an update, total-time in the metric
    ADD = 3
    SUBTRACT = 4
    MULTIPLY = 5
    DIVIDE = 6
    LOOKUP = 7  # the entry of `Expressions.table` at the sum of the two operands


class Relation(IntEnum):
    """How a comparison relates its expression to zero. All are false of NaN."""

    AT_LEAST = 0
    ABOVE = 1
    EQUAL = 2
    UNEQUAL = 3
    DEFINED = 4


def holds(value: float, relation: Relation) -> bool:
    if relation == Relation.AT_LEAST:
        return value >= -TOLERANCE
    if relation == Relation.ABOVE:
        return value > TOLERANCE
    if relation == Relation.EQUAL:
        return abs(value) <= TOLERANCE
    return abs(value) > TOLERANCE if relation == Relation.UNEQUAL else not math.isnan(value)


class Mode(IntEnum):
    """How an action uses a variable. Uses in different modes keep their order, epsilon apart."""

    READ = 0
    RAISE = 1  # add an atom, or change a fluent additively
    LOWER = 2  # delete an atom; an assignment is both RAISE and LOWER
    BORROW = 3  # take at the start and give back at the end; `Resources` keeps borrowers apart


class Part(IntEnum):
    """When an action uses a variable. Only reads are OVER_ALL, and they need no epsilon."""

    AT_START = 0
    OVER_ALL = 1
    AT_END = 2


class Role(IntEnum):
    """What a state variable stands for."""

    PLACE = 0  # of a vehicle: it moves by itself, and work is done where it is
    SETUP = 1  # a machine's tool or programme; to a search it is the same as a place
    CARGO = 2  # where something is that only a vehicle moves
    STAGE = 3  # of a job: it never returns to a value
    LEVEL = 4  # it goes up and down with other work, as a load that is counted in atoms does
    HOLDER = 5  # who has a berth, a cell or a gripper, if it is not free


def access(variable: Any, part: Any, mode: Any) -> Any:
    """Packs one entry of `Task.accesses`, or arrays of them."""
    return variable << 4 | part << 2 | mode


def unpack_access(entry: int) -> tuple[int, int, int]:
    """The variable, the Part and the Mode."""
    return entry >> 4, entry >> 2 & 3, entry & 3


def _zeros(dtype: type, size: int = 0) -> Callable[[], Any]:
    return lambda: np.zeros(size, dtype)


@dataclass(frozen=True, eq=False, repr=False)
class Rows:
    """Lists of integers: row i is `items[start[i]:start[i + 1]]`."""

    start: Ints = field(default_factory=_zeros(np.int32, 1))
    items: Ints = field(default_factory=_zeros(np.int32))

    def __len__(self) -> int:
        return len(self.start) - 1

    def __getitem__(self, row: int) -> Ints:
        return self.items[self.start[row] : self.start[row + 1]]


@dataclass(frozen=True, eq=False, repr=False)
class BitRows:
    """Sets of facts as sparse bitsets. Entry k of a row holds the facts 64 * word[k] + bit."""

    start: Ints = field(default_factory=_zeros(np.int32, 1))
    word: Ints = field(default_factory=_zeros(np.int32))
    mask: Words = field(default_factory=_zeros(np.uint64))


@dataclass(frozen=True, eq=False, repr=False)
class Expressions:
    """Postfix code: expression e is the instructions `start[e]:start[e + 1]`."""

    start: Ints = field(default_factory=_zeros(np.int32, 1))
    code: Bytes = field(default_factory=_zeros(np.uint8))
    argument: Floats = field(default_factory=_zeros(np.float64))
    # Only a partial Task has one: see `grounding/partial/maps.py`. No entry is negative.
    table: Floats = field(default_factory=_zeros(np.float64))

    def fluents(self, expression: int) -> Ints:
        """The fluents that an expression reads."""
        span = slice(*self.start[expression : expression + 2])
        return np.array(self.argument[span][self.code[span] == Code.FLUENT], np.int32)


@dataclass(frozen=True, eq=False, repr=False)
class Numbers:
    """The fluents that change, with the comparisons and updates over them."""

    initial: Floats  # per fluent; NaN if undefined
    observed: Bytes  # per fluent; 0 if nothing but the metric depends on it
    expressions: Expressions
    comparison: Ints  # per comparison fact: its expression
    relation: Bytes  # per comparison fact
    # Per update. All updates of a step read the state before it; a NaN makes the step inapplicable.
    target: Ints
    additive: Bytes  # 1 adds `amount` to the target, 0 assigns it
    amount: Ints  # an expression


@dataclass(frozen=True, eq=False, repr=False)
class Rules:
    """Derived fact number d (from 0) is true if one of the bodies `first[d]:first[d + 1]` is.

    A body uses only earlier facts, except within a cycle: the run `cycle_start[c]:cycle_end[c]` of
    derived facts is a least fixpoint, or a greatest one if it stands for negated predicates.
    """

    first: Ints
    bodies: Rows
    cycle_start: Ints
    cycle_end: Ints
    cycle_greatest: Bytes


@dataclass(frozen=True, eq=False, repr=False)
class Windows:
    """Time windows. Set s is the windows `start[s]:start[s + 1]`; `open` and `close` both rise.

    Bounds are inclusive and have the epsilon in them. Actions name their sets, or -1 for none. With
    a fixed duration, timed conditions of all three kinds are compiled into `during` (paper, 2.3).
    Large sets are instead shared between durations, so one of their windows may be too short.
    """

    start: Ints
    open: Ticks
    close: Ticks
    during: Ints  # per action: open <= its start and its end <= close
    at_start: Ints  # per other action: open <= its start <= close
    at_end: Ints  # likewise for its end


@dataclass(frozen=True, eq=False, repr=False)
class Timing:
    """Durations, per action. A START holds all durations, windows and invariants of its pair."""

    duration: Ticks  # the least duration, or a lower bound on it if `formula` is set
    formula: Ints  # an expression for the least duration, on the state before the start; or -1
    longest: Ints  # for a START that may last longer: an expression for the limit; else -1
    partner: Ints  # a START's END and an END's START; else -1
    invariant: Rows  # facts that stay true from just after a START until just before its END
    overlapping: Bytes  # 1 for a START that may run several times at once; the oldest ends first
    # 1 for a START or END that may leave an invariant of another such START broken. The next step
    # must then be such a one too, and is at the same time.
    joint: Bytes
    # A START lists its AT_START and OVER_ALL accesses, and an END its OVER_ALL and AT_END ones.
    # An INSTANT or an EVENT has only AT_START ones. All rows are empty if the Task is not temporal.
    accesses: Rows
    variables: int  # how many atoms and fluents the accesses refer to
    of_fluent: Ints  # per fluent: its variable, or -1 if it orders nothing
    first_gapless: int  # variables from here on stand for invariants, and order with no epsilon
    # As 4 * variable + mode: the variables on which, of READ and RAISE, only this mode waits for
    # the other. A channel keeps the two apart, and to order them both ways is safe too.
    one_way: Ints
    epsilon: int
    earliest: Ticks  # a lower bound on the start, from the initial state (paper, appendix A)
    unrounded: Bytes  # 1 if its effects read `formula`, so that a plan must give all its digits
    unit: int  # the user's units of time in TICKS_PER_UNIT ticks; 1 unless times are huge

    def time(self, ticks: int) -> float:
        """In the user's unit."""
        return int(ticks) * self.unit / TICKS_PER_UNIT

    def ticks(self, time: float) -> int:
        """The tick that is nearest to a time in the user's unit."""
        return round(Decimal(repr(float(time))) * TICKS_PER_UNIT / self.unit)


Field = Literal["condition", "effect", "duration"]  # of an action


class Term(NamedTuple):
    """A ground atom, fluent or action in the user's names."""

    name: str
    objects: tuple[str, ...]

    def __str__(self) -> str:
        return f"({' '.join((self.name, *self.objects))})"


class Subject(NamedTuple):
    """What a resource is, in the user's names and units."""

    terms: tuple[Term, ...]  # its fluent, or its atoms; none if grounding made them
    numeric: bool
    capacity: float  # at first


class NearMiss(NamedTuple):
    """An atom or fluent that actions take and give back, and why they cannot share it freely.

    It is no resource, or else a number that serves only one borrower at a time.
    """

    term: Term
    action: Term | None  # the one at fault; None for a goal, a rule or a timed change
    field: Field  # where that action mentions the term
    reason: str  # a clause in which "it" is the term


class _Caching:
    def __getstate__(self) -> dict[str, object]:
        """A copy, since one thread may fill a cached property while another sends the Task."""
        return vars(self).copy()


@dataclass(frozen=True, eq=False, repr=False)
class Resources(_Caching):
    """What delays actions without ordering them. Amounts are whole numbers on a resource's scale.

    A resource is an atom or a fluent that actions take and give back. A whole action that does both
    has a **loan**: the scheduler lets loans overlap as far as the capacity goes. Any other taking
    or giving is a **claim**, which its accesses keep in order. The claims on a **reservoir** keep
    no order: the scheduler puts each where the stock lasts from then on.

    A **channel** has happenings that read it and happenings that write it. A reader and a writer
    must be epsilon apart, in either order.
    """

    # Resource r has `capacity[k]` from `time[k]` on, for k in `steps[r]:steps[r + 1]`.
    steps: Ints
    time: Ticks
    capacity: Ticks
    lenient: Bytes  # per resource: a loan may run across a drop in capacity
    is_reservoir: Bytes  # per resource
    gap: Ticks  # per resource: epsilon after each loan if it has one borrower at a time, else 0

    loans: Rows  # per action: resources
    borrowed: Ticks  # beside each loan
    claims: Rows  # per action: 2 * resource + at_end
    claimed: Ticks  # beside each claim; negative if it gives back

    # The resource that each is about, or -1.
    of_variable: Ints
    of_fact: Ints
    of_fluent: Ints

    separations: Rows  # per action: 4 * channel + 2 * writes + at_end
    channels: int

    subjects: tuple[Subject, ...]  # per resource
    near_misses: tuple[NearMiss, ...]

    @cached_property
    def is_lent(self) -> NDArray[np.bool_]:
        return np.bincount(self.loans.items, minlength=len(self.gap)) > 0

    @cached_property
    def is_claimed(self) -> NDArray[np.bool_]:
        return np.bincount(self.claims.items >> 1, minlength=len(self.gap)) > 0

    @property
    def delays(self) -> bool:
        """Whether the scheduler has to look at any of this."""
        return len(self.borrowed) > 0 or self.channels > 0

    def peaks(self) -> Ticks:
        """Each resource's greatest capacity."""
        return np.maximum.reduceat(self.capacity, self.steps[:-1])


@dataclass(frozen=True, eq=False, repr=False)
class Variables(_Caching):
    """State variables: sets of literals of which at most one is true while no action is under way.

    They guide search and prove nothing. `structure/transitions.py` lists who changes them.
    """

    values: Rows  # per variable: two atoms or more; variables may share atoms
    role: Bytes  # per variable; rising
    of_fact: Ints  # the first variable that has it, or -1
    # Per fact: 1 if a PLACE or a SETUP moves to or from it by itself. A driver's seat has 0.
    is_stop: Bytes

    @cached_property
    def is_place(self) -> NDArray[np.bool_]:
        """Per fact: whether it is a value of a vehicle's variable."""
        is_place: NDArray[np.bool_] = np.append(self.role, -1)[self.of_fact] == Role.PLACE
        return is_place


@dataclass(frozen=True, eq=False, repr=False)
class Curves:
    """Costs that are piecewise linear in the time of a start or an end, and never negative.

    Curve c is the pieces `first[c]:first[c + 1]`, of which the first begins at 0. Only a partial
    Task has curves, since the earliest schedule of a sequence may then not be its cheapest.
    """

    first: Ints = field(default_factory=_zeros(np.int32, 1))
    # Per piece: when it begins, the cost at that time, and the cost of each further tick.
    time: Ticks = field(default_factory=_zeros(np.int64))
    value: Floats = field(default_factory=_zeros(np.float64))
    slope: Floats = field(default_factory=_zeros(np.float64))
    falls: Bytes = field(default_factory=_zeros(np.uint8))  # per curve: 1 if waiting can pay
    # Per action, if there are curves: one of them, or -1. An END has its own under `at_start`.
    at_start: Ints = field(default_factory=_zeros(np.int32))
    at_end: Ints = field(default_factory=_zeros(np.int32))

    def __len__(self) -> int:
        return len(self.first) - 1


@dataclass(frozen=True, eq=False, repr=False)
class Objective:
    """Search minimises `time_weight * total-time + the actions' costs + rest`.

    To that come the curves and the preferences.
    """

    time_weight: float
    cost: Floats  # per action; may be negative
    rest: int  # an expression over the final state and total-time
    maximize: bool  # the user's metric is then the negative of this
    lower_bound: float  # no plan costs less; may be -inf
    curves: Curves = field(default_factory=Curves)


@dataclass(frozen=True, eq=False, repr=False)
class Preferences:
    """Each adds its weight to the objective if it is violated.

    It is violated if a fact of its goal is false in the end, or if a fact that an action checks
    for it is false before that action. Hard constraints are plain conditions, effects and goals.
    """

    weight: Floats = field(default_factory=_zeros(np.float64))  # positive
    repeated: Bytes = field(default_factory=_zeros(np.uint8))  # 1 if each failing step pays
    checked: Bytes = field(default_factory=_zeros(np.uint8))  # 1 if any action checks for it
    goal: Rows = field(default_factory=Rows)
    checks: Rows = field(default_factory=Rows)  # per action, if there are preferences: facts
    owner: Ints = field(default_factory=_zeros(np.int32))  # beside each check; sorted in a row
    true: int = -1  # a fact that always holds
    false: int = -1  # and one that never does

    def __len__(self) -> int:
        return len(self.weight)


@dataclass(frozen=True, eq=False, repr=False)
class Names:
    """Action a is `schemas[schema[a]]` applied to the objects `arguments[a]`."""

    schemas: tuple[str, ...]
    objects: tuple[str, ...]
    schema: Ints  # -1 for an EVENT, and for a timer of a constraint, which no plan prints
    arguments: Rows
    # Per vehicle's object, if a partial Task has only one of each kind: all that it stands for.
    twins: Mapping[int, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Index:
    """Look-up tables for relaxed reachability, derived from the rest of the Task.

    Operators with equal preconditions form a group, and so does each rule body. Reachability then
    visits groups, of which there can be a hundred times fewer than operators.
    """

    achievers: Rows = field(default_factory=Rows)  # per fact: the operators that may make it true
    achiever_group: Ints = field(default_factory=_zeros(np.int32))  # beside each achiever
    group: Ints = field(default_factory=_zeros(np.int32))  # per operator
    operator_groups: int = 0  # group `operator_groups + b` is rule body b
    needs: Rows = field(default_factory=Rows)  # per group: its facts
    gives: BitRows = field(default_factory=BitRows)  # per group: what it may make true
    users: Rows = field(default_factory=Rows)  # per fact: the groups that need it
    operands: Rows = field(default_factory=Rows)  # per comparison: its fluents
    readers: Rows = field(default_factory=Rows)  # per fluent: the comparison facts that read it
    # Per comparison: the fluent v if its expression is `slope * v + intercept`, else -1.
    sole: Ints = field(default_factory=_zeros(np.int32))
    slope: Floats = field(default_factory=_zeros(np.float64))
    intercept: Floats = field(default_factory=_zeros(np.float64))


@dataclass(frozen=True, eq=False, repr=False)
class Exact:
    """Where the schedule decides durations, a Task's numbers are optimistic. These are true.

    There a fluent that depends on such a duration is the low end of a range.
    """

    task: Task  # with the same actions and facts, and without an index
    highest: Ints  # per fluent of that: the optimistic Task's fluent for its high end, or -1
    dependent: Bytes  # per fact: 1 if it depends on such a fluent
    flows: Ints  # per flowing fluent, three fluents or -1: see `grounding/core/flows.py`


@dataclass(frozen=True, eq=False, repr=False)
class Task:
    """A ground problem. Rows of facts are sorted and hold no fact twice."""

    temporal: bool
    # True if running out of action sequences proves that there is no plan.
    exhaustive: bool
    # True if it also proves that no plan costs less than the best sequence, apart from channels.
    tight: bool

    first_negation: int
    first_comparison: int
    first_derived: int
    facts: int
    opposite: Ints  # per atom or negated atom: the other one, or -1
    initial: Ints  # the true atoms and negated atoms
    goal: Ints
    mutex: BitRows  # per fact: atoms and negated atoms that are never true together with it

    kind: Bytes  # per action
    effects: Ints  # action a's conditional effects are the operators effects[a]:effects[a + 1]
    owner: Ints  # per operator: its action
    pre: Rows  # per operator
    # Per operator, disjoint, negated atoms included. A step deletes, then adds; an added atom wins
    # over its added negation.
    add: Rows
    delete: Rows
    updates: Ints  # operator o makes the updates updates[o]:updates[o + 1]

    numbers: Numbers
    rules: Rules
    timing: Timing
    windows: Windows
    resources: Resources
    variables: Variables
    objective: Objective
    names: Names
    index: Index = field(default_factory=Index)
    preferences: Preferences = field(default_factory=Preferences)
    exact: Exact | None = None

    @property
    def actions(self) -> int:
        return len(self.kind)

    @property
    def operators(self) -> int:
        return len(self.owner)

    @property
    def has_tables(self) -> bool:
        """Whether the lengths of some moves are in a table."""
        return len(self.numbers.expressions.table) > 0
