"""Times of readings: elapsed, or dates and times of day that count from a start."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from inpnet.errors import InpnetError
from inpnet.model.numerals import BadWordError, parse_hours

ORDERS = "dmy", "mdy", "ymd"
_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_STAMP = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-/. ]+(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{1,4})"
    r"(?:[t ,]+(\d[\d:.]*) ?([ap]m)?)?",
    re.IGNORECASE | re.ASCII,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")


def is_timestamp(text: str) -> bool:
    return bool(_ISO.match(text) or _STAMP.fullmatch(text))


def read_timestamps(
    texts: Sequence[str], order: str | None, place: Callable[[int], str]
) -> list[datetime]:
    """Read a column in the one order of day and month that fits it all. `place` names a row."""
    readings, furthest = [], 0
    for tried in [order] if order else ["dmy", "mdy"]:
        moments: list[datetime] = []
        for text in texts:
            if (moment := read_timestamp(text, tried)) is None:
                furthest = max(furthest, len(moments))
                break
            moments.append(moment)
        else:
            readings.append(moments)
    if not readings:
        raise InpnetError(
            f'{place(furthest)}: "{texts[furthest]}" is not a date and time in the '
            f"{f'order {order}' if order else 'form of the others'}. Write 2024-03-31 14:30."
        )
    for at, (one, other) in enumerate(zip(readings[0], readings[-1], strict=True)):
        if one != other:
            raise InpnetError(
                f'{place(at)}: "{texts[at]}" could be {one:%d %B} or {other:%d %B}. '
                'Say which, with --dates dmy or --dates mdy (in Python, dates="dmy").'
            )
    return readings[0]


def read_timestamp(text: str, order: str) -> datetime | None:
    """Read one date and time. A year of four digits in front, or a month's name, sets the order.

    >>> str(read_timestamp("06/01/14 00", "dmy")), str(read_timestamp("Jan 6, 2014 1:30 PM", "dmy"))
    ('2014-01-06 00:00:00', '2014-01-06 13:30:00')
    """
    with suppress(ValueError):
        if _ISO.match(text):
            return datetime.fromisoformat(text)
    if not (match := _STAMP.fullmatch(text)):
        return None
    if match[1].isalpha():
        order = "mdy"
    elif len(match[1]) == 4:
        order = "ymd"
    elif match[2].isalpha() and order == "mdy":
        order = "dmy"
    year, month, day = (match[1 + order.index(part)] for part in "ymd")
    with suppress(ValueError, BadWordError):
        number = int(month) if month.isdigit() else 1 + _MONTHS.index(month[:3].lower())
        century = 0 if len(year) > 2 else 2000 if int(year) < 69 else 1900
        hours = parse_hours([match[4] or "0", match[5] or ""])
        # 14.30 could be half past two, or 14.3 hours.
        if hours <= 24 and "." not in (match[4] or "").split(":")[0]:
            date = datetime(century + int(year), number, int(day))
            return date + timedelta(seconds=round(3600 * hours, 3))
    return None


def seconds_since(start: datetime, moments: Sequence[datetime]) -> list[float]:
    """A time without a zone is in that of the start, or else of the first time that has one."""
    zone = next((moment.tzinfo for moment in (start, *moments) if moment.tzinfo), None)
    first, *rest = (moment.replace(tzinfo=moment.tzinfo or zone) for moment in (start, *moments))
    return [(moment - first).total_seconds() for moment in rest]
