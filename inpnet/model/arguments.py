"""Checking the arguments of public functions, and guessing what a misspelt name meant."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from difflib import get_close_matches
from math import inf, isfinite, nan
from numbers import Real
from string import ascii_letters, digits
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError

_MOST_COMPARED = 500  # comparing with every choice costs some 10 µs each
_LONGEST_WORD = 100
_ALPHABET = digits + ascii_letters + "-_."


def require_number(
    value: object,
    name: str,
    unit: str = "",
    *,
    above: float = -inf,
    at_least: float = -inf,
    at_most: float = inf,
    from_text: bool = False,
) -> float:
    """Return a finite Python or numpy number as a float, or say what `name` has to be.

    >>> require_number(-1, "length", "m", above=0)
    Traceback (most recent call last):
    inpnet.errors.InpnetError: length must be a number above 0 m, not -1.
    """
    if from_text and isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    number = _as_float(value)
    if not (isfinite(number) and number > above and at_least <= number <= at_most):
        raise _refusal(value, name, "a number", unit, above, at_least, at_most)
    return number


def require_integer(
    value: Any, name: str, unit: str = "", *, at_least: float = -inf, at_most: float = inf
) -> int:
    """Return a whole Python or numpy number as an int, or say what `name` has to be."""
    if not (_as_float(value).is_integer() and at_least <= value <= at_most):
        raise _refusal(value, name, "a whole number", unit, -inf, at_least, at_most)
    return int(value)


def _as_float(value: object) -> float:
    return saturated(value) if isinstance(value, Real) and not isinstance(value, bool) else nan


def saturated(number: Any) -> float:
    """Return a number as a float, which is infinite for an integer too large to be one."""
    try:
        return float(number)
    except OverflowError:
        return inf if number > 0 else -inf


def _refusal(
    value: object, name: str, kind: str, unit: str, above: float, at_least: float, at_most: float
) -> InpnetError:
    bounds = {"above": above, "of at least": at_least, "up to": at_most}
    limits = " and ".join(f"{word} {at:,.12g}" for word, at in bounds.items() if isfinite(at))
    wanted = f"{kind} {limits} {unit}" if limits else f"{kind} in {unit}" if unit else kind
    shown = str(value) if isinstance(value, Real) else repr(value)
    return InpnetError(f"{name} must be {wanted.strip()}, not {shown}.")


def find_ids(ids: pd.Index[Any], wanted: Any, noun: str) -> NDArray[np.intp]:
    """Return the numbers of one ID or several, or say which is unknown."""
    several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    names = list(wanted) if several else [wanted]
    for name in names:
        if not isinstance(name, str):
            raise InpnetError(f"There is no {noun} {name!r} (IDs are text).")
    if len(names) == 1 and names[0] in ids:  # far quicker than the general way
        return np.array([ids.get_loc(names[0])])
    numbers = ids.get_indexer(pd.Index(names, dtype=object))
    if (numbers >= 0).all():
        return numbers
    unknown = names[int(numbers.argmin())]
    raise InpnetError(f'There is no {noun} "{unknown}".{hint_for([unknown], ids)}')


def hint_for(words: Iterable[str], choices: Iterable[str]) -> str:
    """Return a sentence to add to a message, if one of the words is close to a choice."""
    guess = next(filter(None, (did_you_mean(word, choices) for word in words)), None)
    return f' Did you mean "{guess}"?' if guess else ""


def did_you_mean(word: str, choices: Iterable[str]) -> str | None:
    """Return the choice that `word` most likely stands for, if any is close.

    Given a set, dict or pandas index, the time taken does not grow with the number of choices.

    >>> did_you_mean("J-41", {"J40", "J41"}), did_you_mean("closd", ["OPEN", "CLOSED"])
    ('J41', 'CLOSED')
    >>> did_you_mean("Hill", {"J40", "J41"}) is None
    True
    """
    if len(word) > _LONGEST_WORD:
        return None
    if isinstance(choices, list | tuple) or not isinstance(choices, Collection):
        choices = dict.fromkeys(choices)
    folded = {}
    if len(choices) <= _MOST_COMPARED:
        folded = {name.upper(): name for name in choices if isinstance(name, str) and name != word}
    if word.upper() in folded:
        return folded[word.upper()]
    for guess in _slips(word):
        if guess and guess != word and guess in choices:
            return guess
    close = get_close_matches(word.upper(), folded, n=1, cutoff=0.7)
    return folded[close[0]] if close else None


def _slips(word: str) -> Iterator[str]:
    """Yield what one slip of the hand could have turned into `word`, likeliest first."""
    yield from (word.strip(), word.upper(), word.lower(), word.capitalize())
    yield "".join(filter(str.isalnum, word))
    yield word.replace("O", "0").replace("l", "1")
    if len(word) < 3:  # any short name is one slip from any other
        return
    cuts = [(word[:at], word[at:]) for at in reversed(range(len(word) + 1))]
    yield from (left + right[1:] for left, right in cuts)
    yield from (left + right[1::-1] + right[2:] for left, right in cuts)
    yield from (left + letter + right for left, right in cuts for letter in _ALPHABET)
    yield from (left + letter + right[1:] for left, right in cuts for letter in _ALPHABET)
