"""The tuner's search space, read from the fields of Settings."""

from collections.abc import Sequence
from dataclasses import Field, fields
from typing import Any, get_args

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from lpgtd.settings import Settings
from lpgtd_ray.assignments import parse_value, unknown

_WIDE = 10  # a range with this ratio or more is searched on a log scale


def search_space(fixed: frozenset[str] = frozenset()) -> dict[str, BaseDistribution]:
    """Every choice, and every number with a `tune` range, apart from the `fixed` ones."""
    space = {field.name: _distribution(field) for field in fields(Settings)}
    return {name: found for name, found in space.items() if found and name not in fixed}


def varied_space(texts: Sequence[str]) -> dict[str, BaseDistribution]:
    """From `NAME` for its usual range, and `NAME=LOW:HIGH`. Raises ValueError."""
    usual, space = search_space(), {}
    for text in (each.strip() for own in texts for each in own.split(",")):
        name, equals, span = (part.strip() for part in text.partition("="))
        name = name.replace("-", "_")
        if name not in (known := [field.name for field in fields(Settings)]):
            raise ValueError(unknown("setting", name, known))
        if not equals and name not in usual:
            raise ValueError(f"{name} has no usual range: give one, as in {name}=1:10")
        space[name] = _range(name, span) if equals else usual[name]
    return space


def _range(name: str, span: str) -> BaseDistribution:
    ends = [parse_value(name, word) for word in span.split(":")]
    if len(ends) != 2 or isinstance(ends[0], str) or not ends[0] < ends[1]:
        raise ValueError(f"expected {name}=LOW:HIGH, with two rising numbers")
    for end in ends:
        Settings(**{name: end})
    return _numbers(type(ends[0]), *ends)


def _numbers(kind: Any, low: Any, high: Any) -> BaseDistribution:
    numbers = IntDistribution if kind is int else FloatDistribution
    return numbers(low, high, log=low > 0 and high / low >= _WIDE)


def holding(distribution: BaseDistribution, value: Any) -> BaseDistribution:
    """Widened, if need be."""
    if not isinstance(distribution, IntDistribution | FloatDistribution):
        return distribution
    low, high = min(distribution.low, value), max(distribution.high, value)
    return type(distribution)(low, high, log=distribution.log)  # type: ignore[arg-type]


def _distribution(field: Field[Any]) -> BaseDistribution | None:
    if choices := (False, True) if field.type is bool else get_args(field.type):
        return CategoricalDistribution(choices)
    if not field.metadata.get("tune"):
        return None
    # The default takes part in the race, so the range must hold it.
    ends: tuple[Any, ...] = (*field.metadata["tune"], field.default)
    return _numbers(field.type, min(ends), max(ends))


def rounded(parameters: dict[str, Any]) -> dict[str, Any]:
    """The values to three digits: a race tells no more apart, and the file is easier to read."""
    return {k: float(f"{v:.3g}") if isinstance(v, float) else v for k, v in parameters.items()}
