"""Finds a small set of goals that fail together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.explain.analysis.unreachable import Analysis
from lpgtd.explain.analysis.wording import listed
from lpgtd.explain.model.formulas import junction
from lpgtd.explain.model.world import Goal, signed_atoms
from lpgtd.explain.trials.exhaustive import has_no_plan
from lpgtd.explain.trials.planner import Answer, Planner, with_goals
from lpgtd.findings import Finding, Note
from lpgtd.plans.part import PartialPlan

MOST_NAMED = 6
MOST_DROPPED = 3  # goals that are tried as the one to leave out


class Conflict:
    """Begins with all goals, for which no plan was found. `proved` tells if there is none."""

    def __init__(self, analysis: Analysis, planner: Planner, proved: bool) -> None:
        self._analysis, self._planner = analysis, planner
        self._all = analysis.world.goals
        self._answers = {frozenset(self._all): Answer(unsolvable=proved)}
        self.goals = self._all

    @property
    def proved(self) -> bool:
        return self._answers[frozenset(self.goals)].unsolvable

    @property
    def most_reached(self) -> int:
        """The most goals for which a plan was found."""
        return max(
            (len(goals) for goals, answer in self._answers.items() if answer.plan), default=0
        )

    def shrink(self, budget: Deadline) -> None:
        """The shortest prefix that fails ends in a goal of the conflict (QuickXplain's idea)."""
        core: list[Goal] = []
        rest = list(self.goals)
        with suppress(OutOfTime):
            while rest and not (core and self._fails(core, budget)):
                low, high = 0, len(rest)
                while high - low > 1:
                    middle = min((low + high) // 2, 2 * low + 1)  # failures take longer
                    if self._fails(core + rest[:middle], budget):
                        high = middle
                    else:
                        low = middle
                core, rest = [rest[high - 1], *core], rest[: high - 1]

    def widen(self, budget: Deadline) -> PartialPlan | None:
        """Adds goals to the most that have a plan, in batches that are halved if they fail."""
        hard = frozenset(goal for goal in self._all if goal.constraint)
        left = [g for g in self._all if g not in hard and g not in self._analysis.failed_goals]
        likely = [goal for goal in left if goal not in self.goals[:1]]
        batches = [[goal for goal in left if goal not in likely], likely]
        with suppress(OutOfTime):
            while batches:
                kept = self._widest(hard) or hard
                batch = [goal for goal in batches.pop() if goal not in kept]
                goals = [goal for goal in self._all if goal in kept or goal in batch]
                if batch and self._fails(goals, budget) and (half := len(batch) // 2):
                    batches += [batch[half:], batch[:half]]
        widest = self._widest(hard)
        if not (plan := self._answers[widest].plan if widest > hard else None):
            return None
        left_out = tuple(str(goal) for goal in self._all if goal not in widest)
        return PartialPlan(plan, left_out) if left_out else None

    def _widest(self, hard: frozenset[Goal]) -> frozenset[Goal]:
        solved = (goals for goals, answer in self._answers.items() if answer.plan and goals >= hard)
        return max(solved, key=len, default=frozenset())

    def prove(self, budget: Deadline) -> None:
        analysis, goal = self._analysis, junction(True, (goal.formula for goal in self.goals))
        if not self.proved and analysis.actions and has_no_plan(analysis.reach, goal, budget):
            self._answers[frozenset(self.goals)] = Answer(unsolvable=True)

    def finding(self, budget: Deadline) -> Finding:
        names = listed([str(goal) for goal in self.goals], MOST_NAMED)
        several = len(self.goals) > 1
        subject = f"the goals {names} together" if several else f"the goal {names}"
        if any(goal.constraint for goal in self.goals):
            kinds = "goals and constraints" if not self.goals[0].constraint else "constraints"
            subject = f"the {kinds} {names} together" if several else f"the constraint {names}"
        if self.proved:
            text = f"no plan reaches {subject}"
        else:
            text = f"no plan was found for {subject}, which does not prove that there is none"
        place = self._analysis.places.goal(self.goals[0].written if self.goals else None)
        if self.goals and (constraint := self.goals[0].constraint):
            written = constraint._replace(formulas=(self.goals[0].written,))
            place = self._analysis.places.constraint(written)
        notes = *self._notes(budget), *self._derivations()
        return Finding("conflict", text, place, notes, self.proved)

    def _derivations(self) -> Iterator[Note]:
        """A derived goal does not show which changes it depends on."""
        world = self._analysis.world
        atoms = (atom for goal in self.goals for atom, _ in signed_atoms(goal.condition))
        for name in dict.fromkeys(atom.predicate for atom in atoms):
            if changing := world.beneath(name):
                text = f"{name} is derived, and depends on {listed(changing, MOST_NAMED)}"
                yield Note(text, self._analysis.places.rule(name))

    def _notes(self, budget: Deadline) -> tuple[Note, ...]:
        notes = []
        with suppress(OutOfTime):
            if 1 < len(self.goals) <= MOST_DROPPED + 1 and not any(
                self._fails(_without(self.goals, goal), budget) for goal in self.goals
            ):
                pair = len(self.goals) == 2
                text = (
                    "each of the two has a plan" if pair else "any smaller set of them has a plan"
                )
                notes.append(Note(text))
            for goal in self.goals[:MOST_DROPPED] if len(self._all) > len(self.goals) else ():
                if not self._fails(_without(self._all, goal), budget):
                    text = f"without {goal}, there is a plan for all other goals"
                    return (*notes, Note(text, self._analysis.places.goal(goal.written)))
        return tuple(notes)

    def _fails(self, goals: Sequence[Goal], budget: Deadline) -> bool:
        """Plans for the goals, and keeps the smallest set that fails."""
        key = frozenset(goals)
        if any(answer.plan and key <= other for other, answer in self._answers.items()):
            return False
        if key not in self._answers:
            if not self._planner.can_run(budget):
                raise OutOfTime
            problem = with_goals(self._analysis.problem, goals)
            self._answers[key] = self._planner.run(problem, budget)
        if self._answers[key].plan is None and key < frozenset(self.goals):
            self.goals = [goal for goal in self._all if goal in key]
        return self._answers[key].plan is None


def _without(goals: Sequence[Goal], goal: Goal) -> list[Goal]:
    return [other for other in goals if other != goal]
