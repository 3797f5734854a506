"""Gives each action one way to find its duration, by making variants where there is a choice.

Afterwards an action's bounds are FIXED, or one lower bound (the duration that it takes) and one
upper bound (how far a START may stretch).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from lpgtd.grounding.core.expressions import (
    LONGEST_TIME,
    TIME,
    UNDEFINED,
    Expr,
    Variable,
    combine,
    fluents,
    linear,
    minus,
    plus,
    substitute,
    to_ticks,
    variables,
)
from lpgtd.grounding.core.model import FIXED, Bounds, Model, Trait, parts
from lpgtd.grounding.core.symbols import FALSE, Conjunction, Test, conjoin
from lpgtd.grounding.core.tables import Bools, Table, flags
from lpgtd.grounding.core.updates import results
from lpgtd.task import TICKS_PER_UNIT, Code, Kind, Mode, Part, Relation, access

_MAX_SOLVED = 8  # variants of one action that each just satisfy a comparison
_TOLERANCE = 1000  # ticks: a printed duration may be off by less; a tenth of it is no time at all
# How far past its root a comparison's variant goes, in ticks.
_MARGINS = {Relation.AT_LEAST: 0.0, Relation.ABOVE: 1.0, Relation.EQUAL: 0.0}


class _Variant(NamedTuple):
    ticks: int
    bounds: int
    condition: Conjunction


def choose_durations(model: Model, free: bool = False) -> Model:
    """With `free`, an action that reads its duration keeps its bounds too, and has no variants."""
    model = _without_unfit_copies(model)
    ops, tolerance = model.operators, _tolerance(model)
    short = (ops.kind == Kind.WHOLE) & (ops.ticks <= tolerance // 10)
    # In no time, an effect would fire whatever its condition over all; the action's copy does that.
    watching = flags(ops.owner[ops.all_needs.in_rows(ops.conditional).rows], len(ops))[ops.owner]
    origins = model.origins  # a twin may have such a condition in another form
    watching |= (origins.having(Trait.TWIN) & ~origins.having(Trait.FORCED_ZERO))[ops.origin]
    apart = _interfering(model, short) | (short & watching)
    ticks = np.where(apart & (ops.bounds == FIXED), tolerance // 2, ops.ticks)
    model = replace(model, operators=replace(ops, ticks=ticks))
    return _with_variants(model, apart, free) if ops.bounds.any() else model


def _tolerance(model: Model) -> int:
    return min(model.epsilon, _TOLERANCE // model.time_unit)


def _without_unfit_copies(model: Model) -> Model:
    """A copy that takes no time stays only if its duration must be 0, and its ends may coincide.

    A user who lets a duration be chosen does not mean it to be 0 to escape a condition over all.
    """
    ops, origins = model.operators, model.origins
    if not any(each & (Trait.FORCED_ZERO | Trait.CHOSEN_ZERO) for each in origins.traits):
        return model
    unfit = _interfering(model, origins.having(Trait.FORCED_ZERO)[ops.origin])
    unfit |= origins.having(Trait.CHOSEN_ZERO)[ops.origin]
    return replace(model, operators=ops.only(~unfit))


def _interfering(model: Model, candidates: Bools) -> Bools:
    """Those of the candidates whose start and end conflict, and so may not coincide."""
    if not candidates.any():
        return candidates
    ops, origins = model.operators, len(model.origins.earliest)
    accesses = model.origins.accesses.in_rows(flags(ops.origin[candidates], origins))
    start, end = (accesses.where(parts(accesses) == part) for part in (Part.AT_START, Part.AT_END))
    # The same variables at start, in every other mode.
    others = (
        Table.of(end.rows, end.items ^ access(0, Part.AT_END, Mode.READ) ^ k) for k in (1, 2, 3)
    )
    return (start & Table.union(others)).filled(origins)[ops.origin]


def _with_variants(model: Model, apart: Bools, free: bool) -> Model:
    model = model.extensible()
    ops = model.operators
    varying = np.flatnonzero(ops.bounds[: ops.actions])
    mine = flags(varying, len(ops))[ops.owner]
    timed = flags(timed_facts(model), len(model.symbols))
    tests = ops.pooled(Table.union(ops.needs).with_items(timed)).lists()
    columns = ops.start_updates, ops.end_updates
    updates = Table.union(Table.of(ops.owner[mine], column[mine]) for column in columns).lists()
    choose = cache(_Chooser(model, free).variants)
    keys = zip(varying.tolist(), ops.bounds[varying].tolist(), apart[varying].tolist(), strict=True)
    choices = [choose(bounds, tests.get(a, ()), updates[a], keep) for a, bounds, keep in keys]
    counts = np.ones(ops.actions, np.int64)
    counts[varying] = [len(choice) for choice in choices]
    ops = ops.copies(np.arange(ops.actions).repeat(counts))
    rows, variants = np.flatnonzero(ops.bounds[: ops.actions]), [v for c in choices for v in c]
    ticks, bounds = ops.ticks.copy(), ops.bounds.copy()
    ticks[rows], bounds[rows] = [v.ticks for v in variants], [v.bounds for v in variants]
    needs = ops.start_needs | Table.of_lists([v.condition for v in variants], rows)
    ops = replace(ops, ticks=ticks[ops.owner], bounds=bounds[ops.owner], start_needs=needs)
    return replace(model, operators=ops)


def timed_facts(model: Model) -> list[int]:
    """The comparisons that mention ?duration, and the disjunctions above them."""
    timed = {f: None for f, test in model.used_tests().items() if TIME in variables(test.expr)}
    # A disjunction is younger than its parts, and no rule mentions ?duration.
    for fact in sorted(model.definitions) if timed else ():
        if any(each in timed for body in model.definitions[fact] for each in body):
            timed[fact] = None
    return list(timed)


class _Chooser:
    def __init__(self, model: Model, free: bool) -> None:
        self._model, self._free = model, free
        self._readers: dict[int, list[Test]] = {}
        for test in model.used_tests().values():
            for fluent in dict.fromkeys(fluents(test.expr)):
                self._readers.setdefault(fluent, []).append(test)

    def variants(
        self, number: int, facts: Conjunction, bundles: Sequence[int], apart: bool
    ) -> list[_Variant]:
        """For these bounds, the action's conditions on ?duration, and all its updates."""
        model = self._model
        bounds = self._tightened(model.bounds.things[number], apart)
        changes = [
            c for b in bundles for c in model.bundles.things[b] if TIME in variables(c.amount)
        ]
        if not bounds.flexible:
            choices = [(each, each) for each in bounds.lower if each in bounds.upper][:1]
        elif (facts or changes) and not self._free:
            solved = islice(self._solutions(facts, results(tuple(changes))), _MAX_SOLVED)
            choices = [(each, each) for each in (*bounds.lower, *bounds.upper, *solved)]
        else:
            limits = bounds.upper or (LONGEST_TIME,)
            choices = [(least, most) for least in bounds.lower for most in limits]
        variants = dict.fromkeys(
            self._variant(*each, bounds, bool(facts or changes)) for each in choices
        )
        return [variant for variant in variants if variant.condition != FALSE]

    def _tightened(self, bounds: Bounds, apart: bool) -> Bounds:
        """With one constant on each side at most, and a positive one below where that is needed."""
        if any(each is UNDEFINED for side in bounds for each in side):
            return Bounds((UNDEFINED,), (UNDEFINED,))
        lower: list[Expr] = [each for each in bounds.lower if not isinstance(each, float)]
        upper: list[Expr] = [each for each in bounds.upper if not isinstance(each, float)]
        most = min((e for e in bounds.upper if isinstance(e, float)), default=math.inf)
        least, epsilon = bounds.least, self._model.epsilon / TICKS_PER_UNIT
        if bounds.flexible:
            least = max(least, min(epsilon, most))
        if apart and least <= most:
            least = max(least, _tolerance(self._model) / TICKS_PER_UNIT / 2)
            most = max(most, least)
        if least > 0 or least in bounds.lower or not lower:
            lower.insert(0, least)
        return Bounds(tuple(lower), tuple(upper if most == math.inf else [most, *upper]))

    def _variant(self, least: Expr, most: Expr, bounds: Bounds, is_read: bool) -> _Variant:
        """A constant between two ticks stays a formula if the action reads its duration."""
        model = self._model
        gaps = [minus(least, bound) for bound in bounds.lower if bound != least]
        gaps += [minus(bound, most) for bound in bounds.upper if bound != most]
        gaps += [minus(most, least)] if most != least else []
        parts = [model.symbols.compare(gap, Relation.AT_LEAST) for gap in gaps]
        ticks = to_ticks(least if isinstance(least, float) else bounds.least)
        condition = conjoin([*parts, model.symbols.defined(least)]) if ticks >= 0 else FALSE
        fixed = isinstance(least, float) and least == most
        fixed = fixed and not (is_read and least != ticks / TICKS_PER_UNIT)
        return _Variant(
            ticks, FIXED if fixed else model.bounds[Bounds((least,), (most,))], condition
        )

    def _solutions(self, facts: Conjunction, after: dict[Variable, Expr]) -> Iterator[Expr]:
        """Durations that just satisfy the action's own comparisons, or those its updates affect."""
        tests = [self._model.symbols.tests.get(fact) for fact in facts]
        for target in after:
            readers = self._readers.get(target.fluent, ())
            tests += [Test(substitute(expr, after), relation) for expr, relation in readers]
        for test in dict.fromkeys(tests):
            if test and test.relation in _MARGINS:
                yield from self._root(*test)

    def _root(self, expr: Expr, relation: Relation) -> Iterator[Expr]:
        """Takes the expression to be linear in ?duration."""
        at_zero = substitute(expr, {TIME: 0.0})
        slope = linear(expr).factors.get(TIME) or minus(substitute(expr, {TIME: 1.0}), at_zero)
        sign = substitute(slope, self._model.symbols.values)
        margin = _MARGINS[relation] / TICKS_PER_UNIT
        root = combine(Code.DIVIDE, minus(0.0, at_zero), slope)
        if root is not UNDEFINED:
            yield plus(root, -margin if isinstance(sign, float) and sign < 0 else margin)
