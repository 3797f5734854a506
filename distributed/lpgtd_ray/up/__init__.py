"""An engine for the unified-planning library. docs/guide/unified-planning.md describes it."""

from lpgtd_ray.up.engine import LpgtdEngine

__all__ = ["LpgtdEngine"]
