"""The invariants of a Task, as checks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpgtd.task import FOREVER, Code, Ints, Kind, Role, Rows, Task

Checks = Iterator[tuple[str, object]]  # each invariant, with whether it holds; later ones assume it


def check_task(task: Task) -> None:
    """Raises AssertionError at the first invariant that fails. Search relies on them all."""
    for part in _CHECKS:
        for invariant, holds in part(task):
            if not holds:
                raise AssertionError(f"the Task breaks an invariant: {invariant}")


def _check_facts(task: Task) -> Checks:
    literals, opposite = task.first_comparison, task.opposite
    ends = [0, task.first_negation, literals, task.first_derived, task.facts]
    yield "the four runs of facts are in order", ends == sorted(ends)
    yield "each literal has an opposite or -1", _column(opposite, literals, -1, literals)
    paired = np.flatnonzero(opposite >= 0)
    yield "opposites are mutual", np.array_equal(opposite[opposite[paired]], paired)
    yield "each negation has its atom", _within(opposite[ends[1] :], 0, task.first_negation)
    yield "the initial state is a set of literals", _is_set(task.initial, literals)
    true = np.isin(np.arange(literals), task.initial)
    yield "one of two opposites is true at first", np.all(true[paired] != true[opposite[paired]])
    yield "the goal is a set of facts", _is_set(task.goal, task.facts)
    mutex = Rows(task.mutex.start, task.mutex.word)
    yield "each fact has a row of mutexes", _sets(mutex, task.facts, literals // 64 + 1)


def _check_operators(task: Task) -> Checks:
    actions, operators = task.actions, task.operators
    yield "each action has a kind", _within(task.kind, 0, len(Kind))
    yield (
        "conditional effects follow the actions",
        _offsets(task.effects, actions, actions, operators),
    )
    own = np.arange(actions)
    owners = np.concatenate([own, own.repeat(np.diff(task.effects))])
    yield "`owner` agrees with `effects`", np.array_equal(task.owner, owners)
    yield "preconditions are sets of facts", _sets(task.pre, operators, task.facts)
    for rows in (task.add, task.delete):
        yield "effects are sets of literals", _sets(rows, operators, task.first_comparison)
    both = np.isin(_pairs(task.add), _pairs(task.delete))
    yield "no operator adds and deletes one fact", not both.any()
    inherits = (
        np.isin(task.pre[task.owner[o]], task.pre[o]).all() for o in range(actions, operators)
    )
    yield "a conditional effect needs all that its action needs", all(inherits)


def _check_variables(task: Task) -> Checks:
    values, role, of_fact = task.variables.values, task.variables.role, task.variables.of_fact
    count = len(role)
    yield "a state variable is a set of literals", _sets(values, count, task.first_comparison)
    yield "roles rise", _within(role, 0, len(Role)) and np.all(role[:-1] <= role[1:])
    variable, first = _pairs(values) >> 32, np.full(task.facts, count)
    np.minimum.at(first, values.items, variable)
    first[first == count] = -1
    yield "`of_fact` is the first variable", np.array_equal(first, of_fact)
    true = np.bincount(variable[np.isin(values.items, task.initial)])
    yield "at most one value is true at first", true.max(initial=0) <= 1


def _check_numbers(task: Task) -> Checks:
    numbers, code = task.numbers, task.numbers.expressions
    fluents, count, updates = len(numbers.initial), len(code.start) - 1, len(numbers.target)
    yield "each expression has its instructions", _offsets(code.start, count, 0, len(code.code))
    depth = np.cumsum(np.where(code.code <= Code.TIME, 1, -1))
    yield (
        "an expression leaves one value",
        np.array_equal(depth[code.start[1:] - 1], np.arange(count) + 1),
    )
    yield "expressions read fluents", _within(code.argument[code.code == Code.FLUENT], 0, fluents)
    yield "each fluent is observed or not", _column(numbers.observed, fluents, 0, 2)
    comparisons = task.first_derived - task.first_comparison
    yield "each comparison has an expression", _column(numbers.comparison, comparisons, 0, count)
    yield "each comparison has a relation", len(numbers.relation) == comparisons
    yield "each operator has its updates", _offsets(task.updates, task.operators, 0, updates)
    yield "each update has a fluent", _within(numbers.target, 0, fluents)
    yield "each update has an amount", _column(numbers.amount, updates, 0, count)


def _check_rules(task: Task) -> Checks:
    rules, derived = task.rules, task.facts - task.first_derived
    yield "each derived fact has its bodies", _offsets(rules.first, derived, 0, len(rules.bodies))
    yield "bodies are sets of facts", _sets(rules.bodies, len(rules.bodies), task.facts)
    limit = np.arange(derived)
    for start, end in zip(rules.cycle_start, rules.cycle_end, strict=True):
        limit[start:end] = end
    limits = limit.repeat(np.diff(rules.first)).repeat(np.diff(rules.bodies.start))
    earlier = rules.bodies.items < task.first_derived + limits
    yield "a body uses earlier facts, or those of its cycle", earlier.all()


def _check_timing(task: Task) -> Checks:
    timing, actions, kind = task.timing, task.actions, task.kind
    expressions = len(task.numbers.expressions.start) - 1
    yield "epsilon is positive", timing.epsilon > 0
    yield "durations are finite", _column(timing.duration, actions, 0, FOREVER)
    yield "earliest starts are finite", _column(timing.earliest, actions, 0, FOREVER)
    for column in (timing.formula, timing.longest):
        yield (
            "a bound on a duration is an expression or -1",
            _column(column, actions, -1, expressions),
        )
    starts, ends = np.flatnonzero(kind == Kind.START), np.flatnonzero(kind == Kind.END)
    partner = np.full(actions, -1)
    yield "there are as many STARTs as ENDs", len(starts) == len(ends)
    partner[starts], partner[ends] = ends, starts
    yield "STARTs and ENDs pair up in order", np.array_equal(timing.partner, partner)
    yield "invariants are sets of facts", _sets(timing.invariant, actions, task.facts)
    yield (
        "both halves are joint or neither",
        np.array_equal(timing.joint[starts], timing.joint[ends]),
    )
    yield "only a START overlaps itself", np.all(kind[timing.overlapping > 0] == Kind.START)
    guarded = np.diff(timing.invariant.start) > 0
    yield "only a START has invariants", np.all(kind[guarded] == Kind.START)
    yield (
        "accesses are sets over the variables",
        _sets(timing.accesses, actions, timing.variables << 4),
    )
    yield "only a temporal Task has accesses", task.temporal or not len(timing.accesses.items)


def _check_windows(task: Task) -> Checks:
    windows, sets = task.windows, len(task.windows.start) - 1
    yield "each set has its windows", _offsets(windows.start, sets, 0, len(windows.open))
    yield "no window closes before it opens", np.all(windows.open <= windows.close)
    same_set = np.diff(np.arange(sets).repeat(np.diff(windows.start))) == 0
    for bounds in (windows.open, windows.close):
        yield "the windows of a set rise", np.all(np.diff(bounds)[same_set] >= 0)
    for column in (windows.during, windows.at_start, windows.at_end):
        yield "an action names a set of windows or -1", _column(column, task.actions, -1, sets)
    yield "a window pins each EVENT", np.all(windows.during[task.kind == Kind.EVENT] >= 0)


def _check_resources(task: Task) -> Checks:
    resources, count = task.resources, len(task.resources.gap)
    yield "each resource has its steps", _offsets(resources.steps, count, 0, len(resources.time))
    yield "loans are sets of resources", _sets(resources.loans, task.actions, count)
    yield (
        "each loan has an amount",
        _column(resources.borrowed, len(resources.loans.items), 0, FOREVER),
    )
    borrows = np.diff(resources.loans.start) > 0
    yield "only a whole action has loans", np.all(task.kind[borrows] == Kind.WHOLE)
    yield "each claim has an amount", len(resources.claimed) == len(resources.claims.items)
    yield "claims are on resources", _within(resources.claims.items, 0, 2 * count)
    yield "each fact is about a resource or none", _column(resources.of_fact, task.facts, -1, count)
    separations = _sets(resources.separations, task.actions, 4 * resources.channels)
    yield "separations are sets over the channels", separations


def _check_preferences(task: Task) -> Checks:
    soft, count = task.preferences, len(task.preferences)
    checks = len(soft.checks.items)
    yield "each preference has a positive weight", np.all(soft.weight > 0)
    yield "their goals are sets of facts", _sets(soft.goal, count, task.facts)
    yield (
        "each action has checks",
        _offsets(soft.checks.start, task.actions * (count > 0), 0, checks),
    )
    yield "checks are facts", _within(soft.checks.items, 0, task.facts)
    yield "each check has its preference", _column(soft.owner, checks, 0, count)


def _check_rest(task: Task) -> Checks:
    objective, names, index = task.objective, task.names, task.index
    yield "each action has a cost", len(objective.cost) == task.actions
    yield "the lower bound is a number or -inf", objective.lower_bound < np.inf
    curves = objective.curves
    for column in (curves.at_start, curves.at_end) if len(curves) else ():
        yield "each action has a curve or none", _column(column, task.actions, -1, len(curves))
    yield "curves begin at 0", not curves.time[curves.first[:-1]].any()
    yield "curves are not negative", np.all(curves.value >= 0)
    yield "each action has a schema", _column(names.schema, task.actions, -1, len(names.schemas))
    yield "an EVENT has none", np.all(names.schema[task.kind == Kind.EVENT] < 0)
    yield "arguments are objects", _within(names.arguments.items, 0, len(names.objects))
    yield "each fact has its achievers", _sets(index.achievers, task.facts, task.operators)
    yield (
        "each operator has a group",
        _column(index.group, task.operators, 0, index.operator_groups),
    )
    sizes = np.diff(index.needs.start)[index.group]
    yield "a group's operators have its needs", np.array_equal(sizes, np.diff(task.pre.start))


_CHECKS = (
    _check_facts,
    _check_operators,
    _check_variables,
    _check_numbers,
    _check_rules,
    _check_timing,
    _check_windows,
    _check_resources,
    _check_preferences,
    _check_rest,
)


def _within(values: NDArray[Any], low: int, end: int) -> bool:
    return bool(np.all((low <= values) & (values < end)))


def _column(values: NDArray[Any], size: int, low: int, end: int) -> bool:
    return len(values) == size and _within(values, low, end)


def _offsets(start: Ints, rows: int, first: int, end: int) -> bool:
    """Whether `start` cuts the range `first:end` into this many rows."""
    ends_fit = len(start) == rows + 1 and (start[0], start[-1]) == (first, end)
    return ends_fit and bool(np.all(np.diff(start) >= 0))


def _is_set(items: NDArray[Any], end: int) -> bool:
    return _within(items, 0, end) and bool(np.all(np.diff(items) > 0))


def _sets(rows: Rows, count: int, end: int) -> bool:
    """Whether there are `count` rows, each of rising numbers below `end`."""
    shaped = _offsets(rows.start, count, 0, len(rows.items)) and _within(rows.items, 0, end)
    return shaped and bool(np.all(np.diff(_pairs(rows)) > 0))


def _pairs(rows: Rows) -> NDArray[np.int64]:
    """Each item with its row in the high bits."""
    return np.arange(len(rows), dtype=np.int64).repeat(np.diff(rows.start)) << 32 | rows.items
