"""The activities of a Task with their modes, their order and their jobs, and the steps between."""

from lpgtd.structure.activities.finding import Activities, find_activities

__all__ = ["Activities", "find_activities"]
