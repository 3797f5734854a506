"""The error of this package."""

from lpgtd.errors import PlannerError


class ClusterError(PlannerError):
    """Ray cannot be started, or the cluster at an address cannot be used."""
