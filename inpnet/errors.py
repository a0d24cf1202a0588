"""What inpnet raises and warns of."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any

_FAULTS_SHOWN = 20


class InpnetError(Exception):
    """Any expected failure: a bad file, a faulty model, a bad argument, a limit passed.

    The message gives the cause and, where one is known, the fix. `ModelError` and
    `ConvergenceError` are kinds of it, so catching this catches them too.
    """


class InpnetWarning(UserWarning):
    """Something to know about results or a file, issued through the ``warnings`` module.

    To stop at the first one, use ``warnings.simplefilter("error", inpnet.InpnetWarning)``.
    """


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a model. ``str(fault)`` is its whole message.

    Attributes
    ----------
    cause : str
        What is wrong.
    fix : str
        The likely fix, or "".
    file : str
        The file, with the sheet and row for a table, or "".
    line : int
        Line number in an .inp file, from 1, or 0 if there is none.
    section : str
        That line's section, such as "PIPES", or "".
    text : str
        The line as it stands in the file.
    token : str
        The word of it to underline.
    position : int or None
        Which word of the line that is, from 0, in case it occurs twice.
    """

    cause: str
    fix: str = ""
    file: str = ""
    line: int = 0
    section: str = ""
    text: str = ""
    token: str = ""
    position: int | None = None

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
    """A model that cannot be read, solved or written. The message shows its first 20 faults.

    Parameters
    ----------
    faults : sequence of Fault
        What is wrong.

    Attributes
    ----------
    faults : list of Fault
        All that were found, each with its ``cause``, ``fix``, ``file`` and ``line``.
    """

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = list(faults)
        paragraphs = [str(fault) for fault in self.faults[:_FAULTS_SHOWN]]
        if (hidden := len(self.faults) - _FAULTS_SHOWN) > 0:
            paragraphs.append(f"... and {hidden} more. `inpnet check` lists them all.")
        super().__init__("\n\n".join(paragraphs))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.faults,)


class ConvergenceError(InpnetError):
    """No hydraulic solution was found at some time.

    Parameters
    ----------
    message : str
        What was found.
    time : int, default 0
        Time from the start of the simulation [s]. This and the next two are attributes too.
    headloss_residual : float, default NaN
        Largest error in a link's head loss at the last iteration [m].
    continuity_residual : float, default NaN
        Largest imbalance of flow at a junction at the last iteration [m³/s].

    Attributes
    ----------
    steps : Steps or None
        The iterations that were made, if `solve` was given ``steps=True``.
    """

    steps: Any = None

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


def warn_caller(messages: Iterable[str]) -> None:
    """Issue each message as an InpnetWarning, at the line that called a public function."""
    for message in messages:
        warnings.warn(message, InpnetWarning, stacklevel=3)


def name_some(ids: Iterable[object], most: int = 5) -> str:
    """Quote a few IDs for a message.

    >>> name_some(["A", "B", "C"], most=2)
    '"A", "B" and 1 more'
    """
    ids = list(ids)
    shown = ", ".join(f'"{name}"' for name in ids[:most])
    return shown if len(ids) <= most else f"{shown} and {len(ids) - most} more"
