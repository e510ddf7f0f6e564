"""Cells that hold a date, and the midnight from which their times count."""

import re
from datetime import date, datetime, time, timezone
from typing import Any
from unicodedata import normalize

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?")


def as_date(cell: Any) -> datetime | None:
    if isinstance(cell, str) and _ISO_DATE.fullmatch(text := normalize("NFKC", cell).strip()):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            return None
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    return None


def first_day(dates: list[datetime]) -> datetime | None:
    """On the clock of the earliest date that has a time zone, even if that is put forward later."""
    if not dates:
        return None
    offset = min((each for each in dates if each.tzinfo), default=datetime.min).utcoffset()
    zone = None if offset is None else timezone(offset)
    first = min(_on_clock(each, zone) for each in dates)
    if first.year <= 1900:  # a spreadsheet's time cell of 24 hours or more
        return datetime(1899, 12, 31, tzinfo=zone)
    return datetime.combine(first.date(), time(), zone)


def hours_since(midnight: datetime, moment: datetime) -> float:
    return (_on_clock(moment, midnight.tzinfo) - midnight).total_seconds() / 3600


def _on_clock(moment: datetime, zone: Any) -> datetime:
    return moment.astimezone(zone) if moment.tzinfo and zone else moment.replace(tzinfo=zone)
