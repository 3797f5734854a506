"""A plan's times as dates."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from lpgtd.errors import InputError

_UNITS = {
    1.0: "s sec second",
    60.0: "m min minute",
    3600.0: "h hr hour",
    86400.0: "d day",
    604800.0: "w week",
}


@dataclass(frozen=True)
class Dates:
    """Time passes evenly, so a clock's reading jumps where daylight saving time changes."""

    origin: datetime  # of time 0, with its offset
    seconds: float  # in a unit of time
    zone: ZoneInfo | None  # None is this machine's

    @classmethod
    def of(cls, origin: str | datetime, unit: str, zone: str | None = None) -> Dates:
        """As in `of("2027-03-22 08:00", "15 min", "Europe/Rome")`. Raises ValueError."""
        try:
            place = ZoneInfo(zone) if zone else None
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"there is no time zone {zone}: give one like Europe/Rome") from None
        return cls(_instant(origin, place), _seconds(unit), place)

    def at(self, time: float) -> datetime:
        """To the nearest second."""
        try:
            return (self.origin + timedelta(seconds=round(time * self.seconds))).astimezone(
                self.zone
            )
        except (OverflowError, ValueError):
            raise InputError(f"time {time:g} is past the year 9999: is the unit right?") from None


def _instant(origin: str | datetime, zone: ZoneInfo | None) -> datetime:
    try:
        moment = datetime.fromisoformat(origin.strip()) if isinstance(origin, str) else origin
    except ValueError:
        raise ValueError(f"the origin {origin} is not a date like 2027-03-22 08:00") from None
    if moment.tzinfo is not None:
        return moment.astimezone(UTC)
    first, second = (moment.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first != second:
        raise ValueError(
            f"the clocks change at the origin {origin}: add its offset, such as +01:00"
        )
    return first


def _seconds(unit: str) -> float:
    found = re.fullmatch(r"\s*(\d+\.?\d*)?\s*([a-z]+?)s?\s*", unit.lower())
    for seconds, names in _UNITS.items():
        is_named = found and found[2] in names.split() and found[0].strip()[-2:] != "ms"
        if found and is_named and 0 < float(found[1] or 1) < math.inf:
            return seconds * float(found[1] or 1)
    raise ValueError(f"the unit {unit} is not one like second, minute, hour, day or 15min")
