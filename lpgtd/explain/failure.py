"""Explains a run that has no plan."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from lpgtd.deadline import Deadline
from lpgtd.explain import lints
from lpgtd.explain.analysis.oddities import idle_literals, odd_objects
from lpgtd.explain.analysis.unreachable import Analysis
from lpgtd.explain.analysis.values import about_missing, missing_by_function
from lpgtd.explain.model.formulas import Literal, junction
from lpgtd.explain.trials.conflicts import Conflict
from lpgtd.explain.trials.exhaustive import has_no_plan
from lpgtd.explain.trials.planner import Planner, Solve
from lpgtd.explain.trials.remedies import Remedies
from lpgtd.explain.trials.variants import with_fact, with_values
from lpgtd.findings import Finding
from lpgtd.pddl.model import Problem
from lpgtd.plans.part import PartialPlan

MOST_FINDINGS = 6
_LIKELY = ("idle-literal", "never-returned", "missing-value", "odd-object")  # to be the mistake


class Explanation:
    """Its fields are brought up to date as it goes, so that they can be read if it is cut off.

    Raises InputError if the problem is too large to ground.
    """

    def __init__(self, problem: Problem, budget: Deadline) -> None:
        self._problem = problem
        self._analysis = Analysis(problem, budget)
        self.findings: list[Finding] = []
        self.coarse = self._analysis.coarse
        self.goals = len(self._analysis.world.goals)
        self.goals_reached = 0  # by a plan for a part of the goal
        self.partial: PartialPlan | None = None
        self.proof = ""  # why there is no plan, once that is proved
        if failed := self._analysis.failed_goals:
            self.proof = f"the goal {failed[0]} can never hold"
        elif unmet := self._analysis.unmet_constraints:
            self.proof = unmet[0].message

    def search_all(self, budget: Deadline) -> None:
        """Tries to prove by exhaustive search that there is no plan."""
        analysis = self._analysis
        goal = junction(True, (goal.formula for goal in analysis.world.goals))
        if not self.proof and analysis.actions and has_no_plan(analysis.reach, goal, budget):
            self.proof = "no order of starts and ends reaches the goal"

    def find_causes(
        self, solve: Solve, ground_seconds: float, budget: Deadline, proved: bool
    ) -> None:
        """`proved` says that the planner has a proof of its own."""
        planner = Planner(solve, budget, ground_seconds)

        trying = budget.share(0.7)

        def helps(literal: Literal) -> bool:
            return planner.run(with_fact(self._problem, literal), trying).plan is not None

        if self._analysis.failed_goals:
            self.findings = self._analysis.about_goals(budget, helps)
            if all(finding.kind != "missing-value" for finding in self.findings):
                self.findings[1:1] = islice(self._values_at_fault(budget), 1)
            self.partial = Conflict(self._analysis, planner, proved=True).widen(budget)
        elif self._analysis.unmet_constraints:
            self.findings = lints.first_few(self._analysis.unmet_constraints)
        elif self._analysis.world.goals:
            self._find_conflict(planner, budget, proved or bool(self.proof))

    def _find_conflict(self, planner: Planner, budget: Deadline, proved: bool) -> None:
        conflict = Conflict(self._analysis, planner, proved)
        conflict.shrink(budget.share(0.35))
        conflict.prove(budget.share(0.25))
        self._record(conflict, Deadline(0), [])
        suspects = self._suspects(budget.share(0.15))
        remedies = Remedies(self._analysis, conflict.goals).findings(planner, budget.share(0.7))
        tried = {remedy.kind for remedy in remedies}
        suspects = [suspect for suspect in suspects if suspect.kind not in tried]
        others = sorted([*remedies, *suspects], key=lambda finding: finding.kind not in _LIKELY)
        # One remedy stays near the top, whatever else is odd.
        others.sort(key=[*others[:1], *remedies[:1], *others].index)
        self._record(conflict, Deadline(0), others)
        self._record(conflict, budget, others)
        self.partial = conflict.widen(budget)
        self.goals_reached = conflict.most_reached

    def _record(self, conflict: Conflict, budget: Deadline, others: list[Finding]) -> None:
        """Within the budget, more runs may add notes to the conflict."""
        self.findings = [conflict.finding(budget), *others][:MOST_FINDINGS]
        self.goals_reached = conflict.most_reached
        if conflict.proved:
            self.proof = self.proof or "a part of the goal has no plan"

    def _suspects(self, budget: Deadline) -> list[Finding]:
        """What `check` says of things that a plan may have needed."""
        analysis, world, places = self._analysis, self._analysis.world, self._analysis.places
        kinds = idle_literals, lints.never_returned, odd_objects, lints.never_added
        found = [finding for kind in kinds for finding in islice(kind(world, places), 1)]
        return found if self.coarse else found + lints.idle_actions(analysis, budget)

    def _values_at_fault(self, budget: Deadline) -> Iterator[Finding]:
        """The missing values with which more goals may hold. A chain can overlook them."""
        analysis = self._analysis
        for cases in () if self.coarse else missing_by_function(analysis.world).values():
            if budget.left > 0:
                filled = Analysis(with_values(self._problem, cases), budget)
                if not filled.coarse and len(filled.failed_goals) < len(analysis.failed_goals):
                    yield about_missing(cases, analysis.places)
