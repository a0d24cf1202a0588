"""What inpnet raises and warns of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any

_FAULTS_SHOWN = 20


class InpnetError(Exception):
    """Any expected failure: a bad file, a faulty model, a bad argument, a limit passed."""


class InpnetWarning(UserWarning):
    """Something the user should know about an answer or a file."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a model: its cause, its likely fix and, if known, its place."""

    cause: str
    fix: str = ""
    file: str = ""
    line: int = 0
    section: str = ""
    text: str = ""  # the line as it stands in the file
    token: str = ""  # the part of it to underline
    position: int | None = None  # which word of the line that is, in case it occurs twice

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else ""
        section = f"[{self.section}]" if self.section else ""
        place = ", ".join(filter(None, (self.file, line, section)))
        lines = [f"{place}: {self.cause}" if place else self.cause, *self._excerpt(), self.fix]
        return "\n".join(filter(None, lines))

    def _excerpt(self) -> list[str]:
        words = self.text.split()
        if not words:
            return []
        shown = "  ".join(words)[:200]
        before = "".join(f"{word}  " for word in words[: self.position or 0])
        padded = f" {shown.replace(';', ' ')} "
        column = padded.find(f" {self.token} ", len(before)) if self.token else -1
        marks = " " * column + "^" * len(self.token) if column >= 0 else ""
        return [f"    {row}" for row in (shown, marks) if row]


class ModelError(InpnetError):
    """A model that cannot be read, solved or written. `faults` lists all that was found."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = list(faults)
        paragraphs = [str(fault) for fault in self.faults[:_FAULTS_SHOWN]]
        if (hidden := len(self.faults) - _FAULTS_SHOWN) > 0:
            paragraphs.append(f"... and {hidden} more. `inpnet check` lists them all.")
        super().__init__("\n\n".join(paragraphs))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.faults,)


class ConvergenceError(InpnetError):
    """A period with no solution found: its `time` [s], and its residuals as in a Solution."""

    def __init__(
        self,
        message: str,
        time: int = 0,
        headloss_residual: float = nan,
        continuity_residual: float = nan,
    ) -> None:
        super().__init__(message)
        self.time = time
        self.headloss_residual = headloss_residual
        self.continuity_residual = continuity_residual


def name_some(ids: Iterable[object], most: int = 5) -> str:
    """Quote a few IDs for a message.

    >>> name_some(["A", "B", "C"], most=2)
    '"A", "B" and 1 more'
    """
    ids = list(ids)
    shown = ", ".join(f'"{name}"' for name in ids[:most])
    return shown if len(ids) <= most else f"{shown} and {len(ids) - most} more"
