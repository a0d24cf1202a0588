"""Answers about a network's text columns, kept for as long as those hold the very same objects.

Hashing IDs is the larger part of checking a network, and the edits between two solves seldom touch
them. Tables are edited in place, so nothing announces a change. Instead, each answer keeps a copy
of the arrays that it came from, and is given again only if they match address for address. The
copy keeps its strings alive and strings are immutable, so the same address means the same text.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from numpy.typing import NDArray

_Answer = TypeVar("_Answer")


class Memo:
    """Holds the latest answer to each question."""

    def __init__(self) -> None:
        self._answers: dict[Hashable, tuple[list[NDArray[Any]], Any]] = {}

    def recall(
        self, question: Hashable, inputs: Sequence[NDArray[Any]], work_out: Callable[[], _Answer]
    ) -> _Answer:
        """Return `work_out()`, which must depend on nothing but the object arrays `inputs`."""
        answer: _Answer
        if known := self._answers.get(question):
            before, answer = known
            if all(old.tobytes() == new.tobytes() for old, new in zip(before, inputs, strict=True)):
                return answer
        answer = work_out()
        self._answers[question] = [array.copy() for array in inputs], answer
        return answer
