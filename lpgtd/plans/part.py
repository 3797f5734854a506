"""A plan that reaches only a part of the goal."""

from dataclasses import asdict, dataclass
from typing import Any

from lpgtd.plans.format import format_step
from lpgtd.plans.plan import Plan


@dataclass(frozen=True)
class PartialPlan:
    """It keeps all constraints, and is valid for the problem without the goals `left_out`."""

    plan: Plan
    left_out: tuple[str, ...]

    def text(self) -> str:
        heading = f"; PARTIAL PLAN, not a solution. It leaves out {' '.join(self.left_out)}"
        return "\n".join([heading, *map(format_step, self.plan.steps), ""])

    def record(self) -> dict[str, Any]:
        return {"plan": list(map(asdict, self.plan.steps)), "left_out": self.left_out}
