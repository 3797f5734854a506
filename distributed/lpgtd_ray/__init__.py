"""Planning, sweeps and tuning on Ray. docs/reference/api.md describes the names below."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from lpgtd_ray.api import iter_plans, plan
    from lpgtd_ray.errors import ClusterError
    from lpgtd_ray.options import Options
    from lpgtd_ray.portfolio import Portfolio
else:  # so that `--help` does not wait for numpy
    __getattr__ = lazy_loader.attach(
        __name__,
        submod_attrs={
            "api": ("iter_plans", "plan"),
            "errors": ("ClusterError",),
            "options": ("Options",),
            "portfolio": ("Portfolio",),
        },
    )[0]

__all__ = ["ClusterError", "Options", "Portfolio", "iter_plans", "plan"]
