"""From the lifted model to the Task.

`driver` lists the stages, and docs/internals/grounding.md explains them.
"""

from lpgtd.grounding.driver import ground

__all__ = ["ground"]
