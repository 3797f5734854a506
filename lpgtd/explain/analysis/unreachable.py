"""The findings on goals that can never hold and on actions that can never run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

from lpgtd.deadline import Deadline
from lpgtd.explain.analysis.causes import CONSEQUENCE, FAULT, MISSING_FACT, Cause, Causes, Root
from lpgtd.explain.analysis.constraints import unmet_constraints
from lpgtd.explain.analysis.fixpoint import reach_of
from lpgtd.explain.analysis.obstacles import Obstacle
from lpgtd.explain.analysis.wording import Wording, counted
from lpgtd.explain.model.formulas import Literal, show
from lpgtd.explain.model.instances import Exploration
from lpgtd.explain.model.places import Places
from lpgtd.explain.model.weakening import without_flows
from lpgtd.explain.model.world import Goal, World
from lpgtd.findings import Finding, Note
from lpgtd.pddl.model import Operator, Problem

MOST_CAUSES = 5
MOST_ALTERNATIVES = 3  # for the same goals
MOST_TRIALS = 8

Helps = Callable[[Literal], bool]  # whether a plan is found with this literal true at first


class Analysis:
    """Raises InputError if the problem is too large to ground."""

    def __init__(self, problem: Problem, budget: Deadline) -> None:
        self.problem = problem
        self.world = World(without_flows(problem))
        self.places = Places(problem)
        self.exploration = Exploration(self.world.problem)
        # There are no `actions` if the time allowed only a coarse analysis.
        self.reach, self.actions = reach_of(self.world, self.exploration, budget)
        self.coarse = self.exploration.count > len(self.actions)
        self.wording = Wording(self.reach, self.places)

    @cached_property
    def failed_goals(self) -> list[Goal]:
        return [goal for goal in self.world.goals if not self.reach.may_hold_at_last(goal.formula)]

    @cached_property
    def unmet_constraints(self) -> list[Finding]:
        return list(unmet_constraints(self.reach, self.places))

    @cached_property
    def idle_operators(self) -> list[Operator]:
        """Those of which no instance can ever run."""
        operators = self.world.problem.operators
        if not self.actions:
            return [each for each in operators if not self.exploration.has_instances(each)]
        running = {action.operator.name for action in self.reach.runs}
        return [each for each in operators if each.name not in running]

    def about_goals(self, budget: Deadline, helps: Helps | None = None) -> list[Finding]:
        """The likeliest causes of the goals that can never hold, with their chains."""
        goals: dict[Root, Goal] = {goal.formula: goal for goal in self.failed_goals}
        causes = Causes(self.reach, [goal.formula for goal in goals.values()], budget.share(0.5))
        ranked = causes.ranked()
        helpful = set(filter(helps, _worth_trying(ranked))) if helps else set()
        ranked.sort(
            key=lambda c: (c.rank == CONSEQUENCE, -len(c.freed), _rank(c, c.lack in helpful))
        )
        findings = []
        for cause, alternative in _chosen(ranked):
            opening = self._opening([goals[r] for r in cause.freed or [cause.root]], alternative)
            finding = self.wording.finding(opening, cause, causes.way_round(cause.lack))
            if isinstance(cause.lack, Literal) and cause.lack in helpful:
                change = "with" if cause.lack.positive else "without"
                remedy = Note(f"{change} {show(cause.lack.atom)} in :init, there is a plan")
                finding = replace(finding, notes=(*finding.notes, remedy))
            findings.append(finding)
        return findings

    def about_operator(self, operator: Operator, budget: Deadline) -> Finding:
        """Why no instance of an operator can run."""
        place = self.places.action(operator.name)
        opening = f"the action {operator.name} can never run"
        for name, types in operator.parameters:
            if not self.world.members(types):
                text = f"{opening}: no object has the type {' or '.join(types)} of {name}"
                return Finding("idle-action", text, place)
        causes = Causes(self.reach, [operator], budget)
        if not (ranked := causes.ranked()):
            return Finding("idle-action", opening, place)
        cause = ranked[0]
        finding = self.wording.finding(Note(opening, place), cause, causes.way_round(cause.lack))
        return replace(finding, kind="idle-action", position=place)

    def _opening(self, goals: list[Goal], alternative: bool) -> Note:
        text = counted("the goal", [str(goal) for goal in goals], 3)
        text = f"also in the way of {text}" if alternative else f"{text} can never hold"
        return Note(text, self.places.goal(goals[0].written))


def _rank(cause: Cause, helpful: bool) -> float:
    """A fact that gives a plan passes those of the next rank, but never a plain fault."""
    return cause.rank - 1.5 * helpful if cause.rank > FAULT else FAULT - 1


def _worth_trying(ranked: list[Cause]) -> list[Literal]:
    rivals = (c.lack for c in ranked if c.rank < CONSEQUENCE and c.freed == ranked[0].freed)
    return [lack for lack in rivals if isinstance(lack, Literal)][:MOST_TRIALS]


def _chosen(ranked: list[Cause]) -> Iterator[tuple[Cause, bool]]:
    """A cause for each group of roots, and then a few others that are nearly as likely."""
    explained: set[Root] = set()
    main: list[Cause] = []
    for cause in ranked:
        roots = cause.freed or [cause.root]
        if not explained.issuperset(roots) and len(main) < MOST_CAUSES:
            explained.update(roots)
            main.append(cause)
    yield from ((cause, False) for cause in main)
    subjects = set(map(_subject, main))
    for cause in sorted(ranked, key=lambda cause: not _is_glaring(cause)):
        as_good = len(cause.freed) == len(main[0].freed) and cause.rank < CONSEQUENCE
        likely = cause.rank <= (MISSING_FACT if main[0].rank == FAULT else CONSEQUENCE)
        if (_is_glaring(cause) or (as_good and likely)) and _subject(cause) not in subjects:
            if len(subjects) >= MOST_ALTERNATIVES:
                return
            subjects.add(_subject(cause))
            yield cause, True


def _is_glaring(cause: Cause) -> bool:
    """Whether it is worth a look even where other things are lacking too.

    Gaps in tables of values are often meant, and so are windows that some instances miss.
    """
    if isinstance(cause.lack, Obstacle):
        return cause.lack.kind != "missed-window"
    return cause.rank == FAULT and isinstance(cause.lack, Literal)


def _subject(cause: Cause) -> object:
    if isinstance(cause.lack, Obstacle):
        return cause.lack.kind, cause.lack.subject
    return cause.lack.predicate if isinstance(cause.lack, Literal) else cause.lack
