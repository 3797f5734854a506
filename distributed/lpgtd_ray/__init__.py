"""Planning, sweeps and tuning on Ray. docs/api.md describes the names below."""

from typing import TYPE_CHECKING

from lpgtd.lazy import lazy_names

if TYPE_CHECKING:
    from lpgtd_ray.api import iter_plans, plan
    from lpgtd_ray.errors import ClusterError
    from lpgtd_ray.options import Options
    from lpgtd_ray.portfolio import Portfolio
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "api": ("iter_plans", "plan"),
            "errors": ("ClusterError",),
            "options": ("Options",),
            "portfolio": ("Portfolio",),
        },
    )

__all__ = ["ClusterError", "Options", "Portfolio", "iter_plans", "plan"]
