"""Objects of a JSON document, whose values are checked as they are taken."""

from __future__ import annotations

import reprlib
import sys
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from inpnet.errors import InpnetError


class LayoutError(InpnetError):
    """A document that is not a model. The message still lacks the file's name."""


class Entry:
    """A JSON object, with the words by which a message names it. Null means absent."""

    def __init__(self, values: Any, place: str) -> None:
        if not isinstance(values, dict):
            raise LayoutError(f"{place} must be an object in braces, not {reprlib.repr(values)}.")
        self.values, self.place = values, place

    def get(self, key: str) -> Any:
        return self.values.get(key)

    def wrong(self, key: str, expected: str) -> LayoutError:
        if (value := self.get(key)) is None:
            return LayoutError(f'{self.place} has no "{key}". It needs {expected}.')
        return LayoutError(
            f'the "{key}" of {self.place} must be {expected}, not {reprlib.repr(value)}.'
        )

    def text(self, key: str, default: str | None = None) -> str:
        value = default if self.get(key) is None else self.get(key)
        if type(value) not in (str, int):
            raise self.wrong(key, "text")
        return str(value)

    def keyword(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        word = self.text(key, default or "").strip().upper()
        word = word if word in choices else _SYNONYMS.get(word, word)
        if word not in choices:
            raise self.wrong(key, f"one of {', '.join(choices)}")
        return word

    def number(self, key: str, default: float | None = None) -> float:
        value = default if self.get(key) is None else self.get(key)
        return self._finite(value, key, "a number")

    def flag(self, key: str) -> bool:
        if self.get(key) not in (None, True, False):
            raise self.wrong(key, "true or false")
        return bool(self.get(key))

    def items(self, key: str) -> list[Any]:
        if not isinstance(self.get(key), list | None):
            raise self.wrong(key, "a list")
        return self.get(key) or []

    def texts(self, key: str) -> list[str]:
        if not all(isinstance(item, str) for item in self.items(key)):
            raise self.wrong(key, "a list of text")
        return self.items(key)

    def numbers(self, key: str) -> list[float]:
        return [self._finite(item, key, "a list of numbers") for item in self.items(key)]

    def points(self, key: str) -> list[list[float]]:
        expected = "a list of [x, y] pairs"
        if not all(isinstance(point, list) and len(point) == 2 for point in self.items(key)):
            raise self.wrong(key, expected)
        return [[self._finite(it, key, expected) for it in point] for point in self.items(key)]

    def child(self, key: str) -> Entry:
        return Entry({} if self.get(key) is None else self.get(key), f'"{key}"')

    def children(self, key: str, noun: str) -> list[Entry]:
        entries = [Entry(item, f"{noun} {at}") for at, item in enumerate(self.items(key), 1)]
        for entry in entries:
            if name := entry.text("name", ""):
                entry.place = f'{noun} "{name}"'
        return entries

    def _finite(self, value: Any, key: str, expected: str) -> float:
        if isinstance(value, str):  # wntr takes numbers in quotes too
            with suppress(ValueError):
                value = float(value)
        if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
            raise self.wrong(key, expected)
        return float(value)


_SYNONYMS = {
    "AVERAGED": "AVERAGE",
    "DD": "DDA",
    "PDD": "PDA",
    "OPENED": "OPEN",
    "MIX1": "MIXED",
    "MIX2": "2COMP",
    "TWOCOMP": "2COMP",
}
