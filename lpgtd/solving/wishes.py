"""What a caller may ask of a run besides its limits. `Run` and `lpgtd_ray.Options` have these."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypedDict, cast

from lpgtd.plans.plan import Plan

if TYPE_CHECKING:
    from lpgtd.pddl.model import Problem
    from lpgtd.plans.changes import Changes
    from lpgtd.replanning.actuals import Actuals
    from lpgtd.replanning.revision import Revision
    from lpgtd.solving.outcome import Outcome


class Wishes(TypedDict, total=False):
    from_plan: Plan | None
    now: float | None
    actuals: Actuals | None
    pinned: Sequence[str]
    change_price: float | None
    patience: float | None  # seconds without a better plan, after which the run ends
    gap: float | None  # the run ends once its plan is proved to be within this share of the best


def wishes_of(options: object) -> Wishes:
    """Raises ValueError if they make no sense."""
    wishes = {name: getattr(options, name) for name in Wishes.__annotations__}
    for name in ("now", "change_price", "patience", "gap"):
        if wishes[name] is not None and not 0 <= wishes[name] < math.inf:
            raise ValueError(f"{name} must be a number from 0 up, not {wishes[name]!r}")
    if isinstance(wishes["pinned"], str):
        wishes["pinned"] = [wishes["pinned"]]
    if wishes["actuals"] is not None and wishes["now"] is None:
        raise ValueError("actuals need now")
    if _revises(wishes) and wishes["from_plan"] is None:
        raise ValueError("now, pinned and change_price need from_plan")
    return cast(Wishes, wishes)


def _revises(wishes: Mapping[str, object]) -> bool:
    stated = (wishes.get(name) is not None for name in ("now", "change_price"))
    return any(stated) or bool(wishes.get("pinned"))


def revision_of(problem: Problem, wishes: Wishes, epsilon: float) -> Revision | None:
    """None unless the run is to keep to an old plan, and not only to start from it."""
    if not _revises(wishes) or (old := wishes["from_plan"]) is None:
        return None
    from lpgtd.replanning.actuals import Actuals
    from lpgtd.replanning.revision import Revision

    now, actuals = wishes["now"] or 0.0, wishes["actuals"] or Actuals()
    return Revision(problem, old, now, actuals, wishes["pinned"], wishes["change_price"], epsilon)


def changes_of(plan: Plan, wishes: Wishes, revision: Revision | None) -> Changes | None:
    """From the old plan, if there is one."""
    if (old := wishes.get("from_plan")) is None:
        return None
    from lpgtd.plans.changes import diff

    return revision.changes(plan) if revision else diff(old, plan)


def is_content(wishes: Wishes, outcome: Outcome, seconds: float) -> bool:
    """Whether a run that has lasted so long may end, by its patience or by its gap."""
    found, patience, gap = outcome.improvements, wishes.get("patience"), wishes.get("gap")
    if patience is not None and found and seconds >= found[-1].seconds + patience:
        return True
    return gap is not None and outcome.gap is not None and outcome.gap <= gap
