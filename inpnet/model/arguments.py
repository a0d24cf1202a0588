"""Guesses at what a misspelt name was meant to be."""

from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from string import ascii_letters, digits

_MOST_COMPARED = 500  # comparing with every choice costs some 10 µs each
_LONGEST_WORD = 100
_ALPHABET = digits + ascii_letters + "-_."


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
