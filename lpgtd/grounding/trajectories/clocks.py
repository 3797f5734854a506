"""Rewrites the lifted problem, so that times and counts of violations are plain atoms and fluents.

With real time, a timed literal marks each deadline and interval. Without it, a fluent counts the
steps. The names have parentheses, so that no file can use them.
"""

from __future__ import annotations

from dataclasses import replace

from lpgtd.pddl.model import (
    TRUE,
    VIOLATIONS,
    And,
    Arithmetic,
    Atom,
    Comparison,
    Constraint,
    Effect,
    Expression,
    Fluent,
    Forall,
    Number,
    Operator,
    Or,
    Problem,
    SetAtom,
    TimedChange,
    TimedCondition,
    Update,
)
from lpgtd.task import Part

STEPS = Fluent("(steps)", ())
_ZERO: dict[tuple[str, ...], float] = {(): 0.0}
PARTS = ("at_start", "over_all", "at_end")  # the fields of a TimedCondition, by Part


def counter(name: str) -> Fluent:
    """The fluent that stands for `(is-violated name)` in the metric."""
    return Fluent(f"({VIOLATIONS} {name})", ())


def by(time: float) -> Atom:
    """An atom that a start or end can read up to this time."""
    return Atom(f"(by {time!r})", ())


def _outside(opens: float, closes: float | None = None) -> Atom:
    return Atom(f"(outside {opens!r} {closes!r})", ())


def untimed(constraint: Constraint, temporal: bool) -> list[Constraint]:
    """The same demand without `hold-during` and `hold-after`, and `within` if time is steps."""
    operator, times, (formula, *_), variables = constraint
    if operator == "within" and not temporal:
        in_time = And((formula, Comparison("<=", STEPS, Number(times[0]))))
        return [Constraint("sometime", (), (in_time,), variables)]
    if not operator.startswith("hold"):
        return [constraint]
    if len(times) == 2 and times[0] == times[1]:
        return []
    if temporal:
        return [Constraint("always", (), (Or((formula, _outside(*times))),), variables)]
    # State k lasts from k to k + 1, and the last one for ever.
    early = Comparison("<=", STEPS, Number(times[0] - 1))
    late = [Comparison(">=", STEPS, Number(closes)) for closes in times[1:]]
    return [
        Constraint("always", (), (Or((formula, early, *late)),), variables),
        Constraint("at end", (), (Or((formula, *late)),), variables),
    ]


def with_clocks(problem: Problem, epsilon: float) -> Problem:
    """The problem with the atoms and fluents that `counter`, `by` and `untimed` name."""
    values = {counter(name).function: _ZERO for name in problem.preference_names}
    problem = replace(
        problem,
        operators=tuple(map(_mentioning, problem.operators)),
        values={**problem.values, **values},
        metric=replace(problem.metric, expression=_with_counters(problem.metric.expression)),
    )
    if problem.counts_steps:
        return _counting_steps(problem)
    return _with_timed_literals(problem, epsilon) if problem.temporal else problem


def _mentioning(operator: Operator) -> Operator:
    """Its preferences become conditions that are always true, so that it reads what they do."""
    parts = [getattr(operator.condition, part) for part in PARTS]
    for soft in operator.preferences:
        for part in (Part.AT_START, Part.AT_END):
            if (wish := getattr(soft.condition, PARTS[part])) != TRUE:
                parts[part] = And((parts[part], Or((TRUE, Forall(soft.variables, wish)))))
    return replace(operator, condition=TimedCondition(*parts))


def _with_counters(expression: Expression) -> Expression:
    if isinstance(expression, Arithmetic):
        left, right = _with_counters(expression.left), _with_counters(expression.right)
        return Arithmetic(expression.operator, left, right)
    if isinstance(expression, Fluent) and expression.function == VIOLATIONS:
        return counter(expression.terms[0])
    return expression


def _counting_steps(problem: Problem) -> Problem:
    count = Effect(Update("increase", STEPS, Number(1.0)))
    operators = tuple(replace(each, effects=(*each.effects, count)) for each in problem.operators)
    values = {**problem.values, STEPS.function: _ZERO}
    return replace(problem, operators=operators, values=values)


def _with_timed_literals(problem: Problem, epsilon: float) -> Problem:
    """A reader stays epsilon clear of a timed literal, so a deadline's comes that much later."""
    turns: dict[Atom, tuple[float, ...]] = {}  # each is true until the first, and from the second
    for operator, times, _, _ in problem.all_constraints:
        if operator in ("within", "always-within"):
            turns[by(times[0])] = (times[0] + epsilon,)
        elif operator.startswith("hold"):
            turns[_outside(*times)] = times
    atoms = {atom.predicate: [()] for atom, times in turns.items() if times[0] > 0}
    timed = [
        TimedChange(time, SetAtom(atom, bool(turn)))
        for atom, times in turns.items()
        for turn, time in enumerate(times)
        if time > 0
    ]
    changes = sorted([*problem.timed, *timed], key=lambda change: change.time)
    return replace(problem, atoms={**problem.atoms, **atoms}, timed=tuple(changes))
