"""Minimises a linear form with HiGHS, and meets disjunctions by branch and bound.

Each row and the objective are divided by their largest factor. A tolerance is then a time, whatever
the size of the amounts.
"""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from lpgtd.errors import PlannerError
from lpgtd.search.linear.forms import ROUNDING, ZERO, Choice, Condition, Form, is_met

Point = list[float]

MOST_SOLVES = 100  # for one minimum; past that, the best point so far is taken
LEAST_TOLERANCE = 1e-10  # by which a point may miss a row; HiGHS takes none below it
LATEST = 5e10  # bounds every variable, so that every minimum is finite
OUT_OF_REACH = 1e18  # as a row's bound; HiGHS refuses those from 1e20 on
SOLVE_WORK, ROW_WORK = 150_000, 4_000  # roughly nanoseconds

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "solver": "simplex",
    "dual_feasibility_tolerance": LEAST_TOLERANCE,
    "small_matrix_value": 1e-12,
}
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)  # no program is unbounded
_REFUSED = (Status.kNotset, Status.kLoadError, Status.kModelError)


class Solver:
    def __init__(self) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._choices: list[Choice] = []
        self._variables = self._solves_left = self.work = 0
        self._tolerance = LEAST_TOLERANCE
        self._undecided = False  # the last search has left a program unsolved
        self.scale = 1.0  # the largest factor in the program, and at least 1

    def load(self, lowest: Sequence[float], condition: Condition) -> None:
        """Starts a program, whose variables have these least values."""
        self._variables = len(lowest)
        self._highs.clearModel()
        self._highs.addVars(len(lowest), np.array(lowest), np.array(lowest) + LATEST)
        self._choices, self._tolerance, self.scale = [], LEAST_TOLERANCE, 1.0
        self.require(condition)

    def require(self, condition: Condition) -> None:
        self._choices += self._add(condition)

    def is_infeasible(self) -> bool:
        """Whether it is shown that no point meets all conditions."""
        return self.minimum(ZERO) is None and not self._undecided

    def minimum(self, objective: Form) -> Point | None:
        """A best point that meets all conditions, or None if none was found."""
        self._aim_at(objective)
        self._solves_left, self._undecided = MOST_SOLVES, False
        return self._branch(objective, self._choices, math.inf)

    def lower_bound(self, objective: Form) -> tuple[float, float]:
        """The least value if disjunctions are ignored, and by how much that may be off."""
        self._aim_at(objective)
        if (point := self._solve()) is None:
            return -math.inf, 0.0
        loosened = (self._tolerance - LEAST_TOLERANCE) * objective.scale
        return objective.at(point), objective.error_at(point) + loosened

    def _slack(self, form: Form) -> float:
        return self._tolerance * form.scale

    def _branch(self, objective: Form, choices: list[Choice], bound: float) -> Point | None:
        self._solves_left -= 1
        point = self._solve()
        if point is None or objective.at(point) >= bound - self._slack(objective):
            return None
        missed = next((each for each in choices if not is_met([each], point, self._slack)), None)
        if missed is None:
            return point
        best, rows = None, self._highs.getNumRow()
        others = [each for each in choices if each is not missed]
        for alternative in missed.alternatives:
            if self._solves_left <= 0:
                self._undecided = True
            elif best is None or objective.factors:
                tolerance = self._tolerance
                if found := self._branch(objective, others + self._add(alternative), bound):
                    best, bound = found, objective.at(found)
                added = np.arange(rows, self._highs.getNumRow(), dtype=np.int32)
                self._highs.deleteRows(len(added), added)
                self._tolerance = tolerance
        return best

    def _add(self, condition: Condition) -> list[Choice]:
        """Adds the forms as rows, and returns the rest."""
        rows = [part for part in condition if isinstance(part, Form)]
        sizes = np.array([len(row.factors) for row in rows], np.int32)
        scales = np.array([row.scale or 1.0 for row in rows])
        least = np.clip([-row.constant for row in rows] / scales, -OUT_OF_REACH, OUT_OF_REACH)
        self._highs.addRows(
            len(rows),
            least,
            np.full(len(rows), math.inf),
            int(sizes.sum()),
            (sizes.cumsum() - sizes).astype(np.int32),
            np.array([variable for row in rows for variable in row.factors], np.int32),
            [factor for row in rows for factor in row.factors.values()] / scales.repeat(sizes),
        )
        self._allow_for(least, [row.error for row in rows] / scales)
        self.scale = scales.max(initial=self.scale)
        self.work += ROW_WORK * len(rows)
        return [part for part in condition if isinstance(part, Choice)]

    def _allow_for(self, least: Any, errors: Any) -> None:
        """Widens the tolerance to the rounding in the rows that push a point away from 0."""
        pushing = (least >= -errors) & (least <= LATEST)
        noise = (4 * errors + 32 * ROUNDING * least)[pushing]
        self._tolerance = float(noise.max(initial=self._tolerance))

    def _aim_at(self, objective: Form) -> None:
        costs = np.zeros(self._variables)
        costs[list(objective.factors)] = list(objective.factors.values())
        costs /= objective.scale or 1.0
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def _solve(self) -> Point | None:
        self.work += SOLVE_WORK + ROW_WORK * self._variables
        self._highs.setOptionValue("primal_feasibility_tolerance", self._tolerance)
        status = self._run()
        if status == Status.kOptimal:
            return list(self._highs.getSolution().col_value)
        if status == Status.kMemoryLimit:
            raise MemoryError
        if status in _REFUSED:
            raise PlannerError(
                f"HiGHS refused a program: {self._highs.modelStatusToString(status)}"
            )
        if status not in _INFEASIBLE:
            self._undecided = True
            self._highs.clearSolver()  # its basis would mislead the next solve
        return None

    def _run(self) -> Status:
        """A thread's first solve fixes `threads` for all later ones, until a reset.

        So ours neither meets the caller's number, nor leaves its own behind.
        """
        highspy.Highs.resetGlobalScheduler(True)
        try:
            self._highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)
        return self._highs.getModelStatus()
