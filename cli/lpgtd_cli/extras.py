"""Optional dependencies."""

from importlib.util import find_spec

from lpgtd_cli.exits import UsageError

_MODULES = {"plot": ("matplotlib",), "tune": ("optuna", "scipy")}


def require_extra(extra: str, wanted_by: str) -> None:
    if missing := [module for module in _MODULES[extra] if find_spec(module) is None]:
        raise UsageError(
            f"{wanted_by} needs {' and '.join(missing)}, from the extra '{extra}'. "
            f'In the folder of lpgtd-ray\'s source, run: pip install ".[{extra}]"'
        )
