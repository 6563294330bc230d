"""Between a plant's times and its wall clock, which has no time zone."""

from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from problems.errors import InputError
from problems.inputs.units import MAX_DECIMALS, MINUTES, number

LAST_MOMENT = datetime(9999, 12, 31)


class WallClock(NamedTuple):
    start: datetime  # Time 0.
    unit: str

    @property
    def seconds(self) -> float:
        """In one unit."""
        return 60 * MINUTES[self.unit]

    def moment(self, when: float) -> datetime:
        """To the second. What lies beyond the calendar's years is shown as their first or last day."""
        earliest, latest = ((edge - self.start).total_seconds() for edge in (datetime.min, LAST_MOMENT))
        return self.start + timedelta(seconds=min(max(round(when * self.seconds), earliest), latest))

    def time_of(self, moment: datetime) -> float:
        return round((moment - self.start).total_seconds() / self.seconds, 6)

    def iso(self, times: Any) -> list[str]:
        offsets = np.rint(np.asarray(times, np.float64) * self.seconds).astype("timedelta64[s]")
        return np.datetime_as_string(np.datetime64(self.start, "s") + offsets).tolist()

    def spell(self, when: float, weekday: bool = False) -> str:
        moment = self.moment(when)
        text = moment.isoformat(" ", "seconds" if moment.second else "minutes")
        return f"{moment:%a} {text}" if weekday else text

    def spell_due(self, when: float) -> str:
        """What is due by the end of Wednesday would read as Thursday at 00:00."""
        if self.moment(when).time() != time():
            return self.spell(when, weekday=True)
        return self.spell(when - 60 / self.seconds, weekday=True).replace("23:59", "24:00")


class Shift(NamedTuple):
    """Turns the times of one plan into those of another, which may have another unit and another start."""

    factor: float = 1
    offset: float = 0

    @classmethod
    def between(cls, old: tuple[datetime | None, str | None], new: tuple[datetime | None, str | None]) -> "Shift":
        """Each is a start and a unit. What one of them leaves unsaid is taken to be the same."""
        (old_start, old_unit), (start, unit) = old, new
        factor = MINUTES[old_unit] / MINUTES[unit] if old_unit and unit else 1
        return cls(factor, WallClock(start, unit or "minutes").time_of(old_start) if old_start and start else 0)

    def length(self, length: float) -> float:
        return length if self.factor == 1 else tidy(length * self.factor)

    def moment(self, when: float) -> float:
        return when if self == (1, 0) else tidy(when * self.factor + self.offset)


def tidy(time: float) -> float:
    """Round a time as a plant does, to an integer if it is whole."""
    rounded = round(time, MAX_DECIMALS)
    return int(rounded) if rounded == int(rounded) else rounded


def as_moment(value: Any, what: str) -> datetime:
    """Take a date, a datetime or ISO text."""
    try:
        moment = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
    except ValueError:
        moment = None
    if isinstance(moment, datetime):
        return datetime.combine(moment.date(), moment.time())
    if isinstance(moment, date):
        return datetime.combine(moment, time())
    raise InputError(f'{what} must be a date and a time such as "2027-01-04 06:00", not {value!r:.60}.')


def spell_length(length: float, unit: str | None) -> str:
    """Write a length of time for people: in hours and minutes if its unit is known."""
    if unit is None:
        return number(length)
    hours, minutes = divmod(round(length * MINUTES[unit], 1), 60)
    if hours and minutes:
        return f"{hours:,.0f} h {number(minutes)} min"
    return f"{hours:,.0f} h" if hours else f"{number(minutes)} min"
