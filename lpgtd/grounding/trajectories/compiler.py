"""The stages that compile a problem's trajectory constraints and preferences into its model."""

from __future__ import annotations

from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.model import Model
from lpgtd.grounding.instantiation.formulas import Formulas
from lpgtd.grounding.simplification import effects, timed
from lpgtd.grounding.stages import Form, Stage
from lpgtd.grounding.trajectories.additions import Additions
from lpgtd.grounding.trajectories.deadlines import meet_deadlines
from lpgtd.grounding.trajectories.demands import Demand, Grounder
from lpgtd.grounding.trajectories.exclusion import Exclusion
from lpgtd.grounding.trajectories.happenings import Happenings
from lpgtd.grounding.trajectories.monitors import Monitor
from lpgtd.grounding.trajectories.regression import Logic
from lpgtd.pddl.model import Problem


class Compiler:
    """`model` is the instantiated one with the violations taken out of its metric."""

    def __init__(
        self, problem: Problem, formulas: Formulas, model: Model, courses: timed.Courses
    ) -> None:
        # The demands are those that no stage has compiled yet.
        self.model, self._demands = Grounder(problem, formulas, model).ground()
        self._courses = courses

    def stages(self) -> list[Stage]:
        """They take the place of `compile_timed`."""
        return [
            Stage(self.meet_deadlines, needs=Form.READS, gives=Form.DEADLINES),
            Stage(self.compile_timed, needs=Form.DEADLINES, gives=Form.TIMED),
            Stage(self.add_monitors, needs=Form.TIMED, gives=Form.MONITORED),
            Stage(effects.merge_effects, needs=Form.MONITORED, gives=Form.MERGED),
        ]

    def meet_deadlines(self, model: Model) -> Model:
        model, self._demands = meet_deadlines(model.extensible(), self._demands, self._courses)
        return model

    def compile_timed(self, model: Model) -> Model:
        """The timed changes that a constraint or a preference may notice become events."""
        logic = Logic(model)
        facts = model.soft.facts().tolist()
        facts += (f for demand in self._demands for f in _facts(demand))
        watched = [leaf & ~1 for leaf in logic.leaves(facts)]
        return timed.compile_timed(model, self._courses, watched)

    def add_monitors(self, model: Model) -> Model:
        model = model.extensible()
        logic = Logic(model)
        additions, exclusion = Additions(model, logic), Exclusion(model)
        families: dict[frozenset[str], list[Demand]] = {}
        for demand in self._demands:
            if demand.operator == "at end":
                additions.goal(demand.true[0], demand)
            else:
                families.setdefault(demand.family, []).append(demand)
        rates = [each.rate.fluent for each in flow_fluents(model.symbols)]
        for family in families.values():
            watched = logic.leaves(f for demand in family for f in _facts(demand))
            # Only a monitor with two formulas has effects both where one turns true and false.
            responsive = any(len(demand.true) > 1 for demand in family) and model.temporal
            happenings = Happenings(
                model, watched, additions.groups, exclusion if responsive else None, rates
            )
            for demand in family:
                Monitor(demand, logic, happenings, additions).add()
        return additions.applied()


def _facts(demand: Demand) -> list[int]:
    return [fact for facts in (*demand.true, demand.in_time) for fact in facts]
