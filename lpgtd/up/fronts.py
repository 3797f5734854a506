"""Between a user's problem and the one that is translated."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from unified_planning.engines import CompilationKind
from unified_planning.engines.compilers.usertype_fluents_remover import UsertypeFluentsRemover
from unified_planning.model import AbstractProblem
from unified_planning.model.scheduling import SchedulingProblem
from unified_planning.plans import Plan as LibraryPlan

from lpgtd.pddl import model
from lpgtd.plans.plan import Plan
from lpgtd.up import kinds, plans
from lpgtd.up.scheduling.schedules import schedule_of
from lpgtd.up.scheduling.writer import Writer
from lpgtd.up.times import rounded
from lpgtd.up.translation import Translation

WAIT_SLACK = 6  # separations, by which a greatest lag may be longer before rounding


class Front:
    """For a problem that is translated as it is."""

    takes_plans = True  # the user's plans can be imported
    modes: tuple[bool, ...] = (False, True)  # whether each translation to try is strict

    def __init__(self, source: AbstractProblem, epsilon: float) -> None:
        self.source = source
        self.epsilon = max(epsilon if source.epsilon is None else float(source.epsilon), 1e-6)

    def translation(self, strict: bool) -> Translation:
        return Translation(self.source, Fraction(str(self.epsilon)), strict)

    def exported(self, plan: Plan, translation: Translation) -> LibraryPlan | None:
        """None if it breaks a rule that PDDL does not have."""
        return plans.exported(plan, translation)


class _WithoutObjectFluents(Front):
    takes_plans = False

    def __init__(self, source: AbstractProblem, epsilon: float) -> None:
        super().__init__(source, epsilon)
        compiler = UsertypeFluentsRemover()
        compiler.skip_checks = True  # the kind has been checked
        self._result = compiler.compile(source, CompilationKind.USERTYPE_FLUENTS_REMOVING)

    def translation(self, strict: bool) -> Translation:
        return Translation(self._result.problem, Fraction(str(self.epsilon)), strict)

    def exported(self, plan: Plan, translation: Translation) -> LibraryPlan | None:
        found = plans.exported(plan, translation)
        if found is None:
            return None
        own = found.replace_action_instances(self._result.map_back_action_instance)
        return (
            own if translation.problem.continuous or plans.is_accepted(self.source, own) else None
        )


class _Scheduling(Front):
    takes_plans, modes = False, (False,)

    def __init__(self, source: SchedulingProblem, epsilon: float) -> None:
        self.source, self._writer = source, Writer(source)
        self.epsilon = self._writer.epsilon

    def translation(self, strict: bool) -> Translation:
        found = Translation(
            self._writer.problem, Fraction(str(self.epsilon)), strict, bounded=False
        )
        waits = (
            model.Constraint(
                "always-within",
                (time + WAIT_SLACK * self.epsilon,),
                tuple(map(found.formulas.condition, facts)),
            )
            for *facts, time in self._writer.waits
        )
        found.problem = replace(found.problem, constraints=(*found.problem.constraints, *waits))
        return found

    def exported(self, plan: Plan, translation: Translation) -> LibraryPlan | None:
        return schedule_of(self.source, plans.timed_steps(plan, translation, rounded))


def front_of(source: AbstractProblem, epsilon: float) -> Front:
    """Raises UnsupportedError for what cannot be translated."""
    kinds.require_supported(source)
    if isinstance(source, SchedulingProblem):
        return _Scheduling(source, epsilon)
    has_objects = any(fluent.type.is_user_type() for fluent in source.fluents)
    return (_WithoutObjectFluents if has_objects else Front)(source, epsilon)
