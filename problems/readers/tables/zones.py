"""Dates with an offset from UTC. Plans go by the wall clock, so all offsets must belong to one."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from problems.errors import InputError, suggestion
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import readings

_OFFSET = re.compile(r":\d\d(?:[.,]\d+)? ?(?:(z|utc)|([-+])(\d\d):?(\d\d)?)$", re.IGNORECASE)


def zone_named(name: str) -> ZoneInfo:
    if name not in (known := available_timezones()):
        raise InputError(f"There is no time zone {name!r}, as there is Europe/Berlin.{suggestion(name, known)}")
    return ZoneInfo(name)


def offset_of(value: Any) -> timedelta | None:
    if isinstance(value, datetime):
        return value.utcoffset()
    if not isinstance(value, str) or not (parts := _OFFSET.search(value)) or not readings(value):
        return None
    return timedelta() if parts[1] else timedelta(hours=int(parts[3]), minutes=int(parts[4] or 0)) * int(f"{parts[2]}1")


def in_zone(column: Column, zone: ZoneInfo) -> Column:
    """Return a column in which each date with an offset is on a zone's wall clock."""

    def converted(value: Any) -> Any:
        if (offset := offset_of(value)) is None or len(whens := readings(value)) > 1:
            return value
        utc = next(iter(whens.values())).moment - offset
        return zone.fromutc(utc.replace(tzinfo=zone)).replace(tzinfo=None).isoformat()

    return column.mapped(converted)


def refuse_mixed_offsets(columns: Iterable[Column]) -> None:
    """Refuse several offsets, unless they are those of one zone before and after its clocks are changed."""
    dated = [
        (column, value, own) for column in columns for value in column.filled if (own := offset_of(value)) is not None
    ]
    strangers = [(column, value) for column, value, own in dated if own != dated[0][2]]
    if not strangers:
        return
    moments = {(next(iter(readings(value).values())).moment, own) for _, value, own in dated}
    for zone in map(ZoneInfo, available_timezones()):
        if all(own in (zone.utcoffset(moment), zone.utcoffset(moment.replace(fold=1))) for moment, own in moments):
            return
    column, value = strangers[0]
    cure = "Name the plant's, as in --time-zone Europe/Berlin"
    what = f"holds {{}}, with another offset than {str(dated[0][1])!r}, and no time zone has both. {cure}"
    column.refuse(column.test(lambda cell: cell is value), what)
