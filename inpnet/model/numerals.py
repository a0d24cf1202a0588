"""Numbers and times as a model's text gives them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from inpnet.errors import InpnetError
from inpnet.limits import MAX_SECONDS
from inpnet.units import HOUR, clock

CONVERSION_TOLERANCE = 1e-12  # relative

_LARGEST = 1e300  # leaves room to convert it back
_Numbers = TypeVar("_Numbers", float, NDArray[np.float64])
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)

_SHORT_UNITS = {"S": "SECONDS", "M": "MINUTES", "H": "HOURS", "D": "DAYS"}


class BadWordError(InpnetError):
    """A word of a line that cannot be understood. Whoever catches it knows the line."""

    def __init__(self, cause: str, fix: str = "", word: str = "") -> None:
        super().__init__(f"{cause} {fix}".strip())
        self.cause, self.fix, self.word = cause, fix, word


def is_number(word: str) -> bool:
    return _DECIMAL.fullmatch(word) is not None and math.isfinite(float(word))


def parse_number(word: str, what: str = "the value") -> float:
    if not is_number(word):
        fix = "Write a plain number, like 1200.5." if word[:1].isdigit() else ""
        if re.fullmatch(r"[+-]?\d+,\d{3}", word):
            readings = f"{word.replace(',', '')} or {word.replace(',', '.')}"
            fix = f"The comma could mean {readings}: write the one that you mean."
        raise BadWordError(f'{what} is "{word}", which is not a number.', fix, word)
    return float(word)


@lru_cache(maxsize=256)
def _ratio(factor: float) -> tuple[float, float]:
    ratio = Fraction(factor).limit_denominator(10**6)
    return ratio.as_integer_ratio() if float(ratio) == factor else (factor, 1)


def to_si(number: _Numbers, factor: float) -> _Numbers:
    """Multiply by a unit's factor, so that round numbers stay round.

    >>> 350 * 0.001, to_si(350.0, 0.001)
    (0.35000000000000003, 0.35)
    """
    numerator, denominator = _ratio(factor)
    return number * numerator / denominator


def format_number(value: float, factor: float = 1.0) -> str:
    """Format an SI value in a file's unit, as the shortest decimal that reads back the same.

    Converting rounds the last binary digit, so with a factor "the same" allows for that much.

    >>> format_number(0.3048, 0.0254), format_number(0.1 + 0.2)
    ('12', '0.30000000000000004')
    """
    number = float(value) / factor + 0.0
    if factor != 1:
        for digits in (15, 16):
            short = float(f"{number:.{digits}g}")
            if abs(to_si(short, factor) - value) <= 2 * math.ulp(value):
                number = short
                break
    return repr(number).removesuffix(".0")


def format_converted(value: float, factor: float) -> str:
    """Format an SI value in a file's unit, as the shortest decimal within a part in 10¹² of it.

    >>> format_converted(152.08 * 0.3048, 1), format_converted(100, 0.3048)
    ('46.353984', '328.083989501')
    """
    number = float(value) / factor + 0.0
    if not abs(number) < _LARGEST:
        raise InpnetError(f"The value {value:g} (in SI units) is too large to write. Correct it.")
    # Any shorter form that is near enough is also the nearest of 11 digits, less its zeros.
    for digits in (11, 12, 13):
        short = float(f"{number:.{digits}g}")
        if abs(short - number) <= CONVERSION_TOLERANCE * abs(number):
            return format_number(short)
    return format_number(number)


def parse_hours(words: Sequence[str]) -> float:
    """Read a time and its optional unit, in EPANET's order of arithmetic.

    >>> parse_hours(["1:30"]), parse_hours(["90", "MIN"]), parse_hours(["12:30", "AM"])
    (1.5, 1.5, 0.5)
    """
    time, unit = words[0], words[1].upper() if len(words) > 1 else ""
    parts = [part for part in time.split(":") if part]
    if not 1 <= len(parts) <= 3 or not all(map(is_number, parts)):
        fix = 'Write it like "1.5", "1:30", "90 MIN" or "1:30 PM".'
        raise BadWordError(f'"{time}" is not a time.', fix, time)
    hours = sum(float(part) / 60**place for place, part in enumerate(parts))
    if not 0 <= hours <= MAX_SECONDS / HOUR:
        raise BadWordError(f'the time "{time}" is out of range.', word=time)
    if unit.startswith(("AM", "PM")):
        if hours >= 24 or (hours >= 13 and unit.startswith("AM")):
            fix = f'Remove "{words[1]}", or give an hour below 13.'
            raise BadWordError(f'"{time} {words[1]}" is not a time of day.', fix, time)
        return hours % 12 if unit.startswith("AM") else hours + 12 * (hours < 12)
    if not unit or unit.startswith(("HOU", "HR")):
        return hours
    if len(parts) == 1 and unit.startswith(("SEC", "MIN", "DAY")):
        return {"SEC": hours / 3600, "MIN": hours / 60, "DAY": hours * 24}[unit[:3]]
    fix = "After a plain number use SECONDS, MINUTES, HOURS or DAYS; after a time of day, AM or PM."
    raise BadWordError(f'"{words[1]}" is not a unit for the time "{time}".', fix, words[1])


def parse_span(text: str) -> int:
    """Read a time since the start as seconds. A plain number is hours, as in a model's file.

    >>> [parse_span(text) for text in ("1.5", "1:30", "90min", "2 days")]
    [5400, 5400, 5400, 172800]
    """
    match = re.fullmatch(r"([\d.:]+) *([A-Z]*)", text.strip().upper())
    if match and match[2] not in ("AM", "PM"):  # a time of day would mislead
        with suppress(BadWordError):
            return round(HOUR * parse_hours([match[1], _SHORT_UNITS.get(match[2], match[2])]))
    fix = "Write it like 6, 6:30, 90min or 2d."
    raise BadWordError(f'"{text}" is not a time since the start.', fix, text)


def epanet_refuses_time(words: Sequence[str]) -> bool:
    """Tell whether a time that `parse_hours` takes is one that EPANET does not, like "18 PM"."""
    unit = words[1].upper() if len(words) > 1 else ""
    if unit.startswith("PM"):
        return parse_hours(words[:1]) >= 13
    return unit.startswith("HR") or (unit.startswith("HOU") and ":" in words[0])


def truncated_seconds(words: Sequence[str]) -> int:
    """Read the time of a control or rule, where EPANET drops any fraction of a second."""
    return int(HOUR * parse_hours(words))


def format_truncated(seconds: float) -> str:
    """Format the time of a control or rule so that truncation gives the same second back.

    >>> format_truncated(5400), format_truncated(3899), format_truncated(3900)
    ('1:30', '1:05', '1.0835')
    """
    whole = int(seconds)
    forms = sorted([clock(whole), clock(whole + 1)], key=len)
    exact = (text for text in forms if truncated_seconds([text]) == whole)
    return next(exact, f"{(whole + 0.5) / HOUR:.4f}")
