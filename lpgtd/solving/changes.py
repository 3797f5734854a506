"""What a repair did to a plan."""

from collections import Counter
from dataclasses import dataclass

from lpgtd.plans.plan import Plan


@dataclass(frozen=True)
class Changes:
    """Actions such as `(drive t a b)`, once for each step. A step that only moved is kept."""

    kept: tuple[str, ...]
    removed: tuple[str, ...]
    added: tuple[str, ...]

    def counts(self) -> str:
        return f"kept {len(self.kept)}, removed {len(self.removed)}, added {len(self.added)}"


def changes(old: Plan, new: Plan) -> Changes:
    before, after = (Counter(step.action for step in plan.steps) for plan in (old, new))
    return Changes(
        kept=tuple((before & after).elements()),
        removed=tuple((before - after).elements()),
        added=tuple((after - before).elements()),
    )
