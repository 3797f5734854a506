"""Rewrites any model without changing its meaning, apart from separations and next to no time.

Each rewrite edits a `Files` in place, and returns whether the model had anything to rewrite.
"""

from collections.abc import Callable

from rewrites.additions import add_changeovers, add_odd_job
from rewrites.files import Files, Texts
from rewrites.guards import add_guards, add_zero_effects
from rewrites.negation import negate_a_predicate
from rewrites.splitting import split_an_action

REWRITES: dict[str, Callable[[Files], bool]] = {
    "negated": negate_a_predicate,
    "guarded": add_guards,
    "zero": add_zero_effects,
    "split": split_an_action,
    "odd-job": add_odd_job,
    "changeovers": add_changeovers,
}


def rewritten(texts: Texts, name: str, choice: int = 0) -> Texts | None:
    """None if the rewrite does not apply. `choice` picks among the predicates or the actions."""
    files = Files(texts, choice)
    return files.texts() if REWRITES[name](files) else None
