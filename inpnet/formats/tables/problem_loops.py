"""Putting the pipes that a table marks with a loop's name in their order of travel."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

_ROMAN = "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"


class Member(NamedTuple):
    pipe: str
    start: str
    end: str
    sign: int  # +1 if the loop is said to run along the pipe, −1 against it, and 0 if not said


def rank_of_loop(name: str) -> tuple[int, str]:
    """Sort loops so that the steps number them as the book does.

    >>> sorted(["IX", "V", "II"], key=rank_of_loop), sorted(["10", "9"], key=rank_of_loop)
    (['II', 'V', 'IX'], ['9', '10'])
    """
    text = str(_ROMAN.index(name) + 1) if name in _ROMAN else name
    return len(text), text


def in_order_of_travel(members: list[Member], fixed_heads: Collection[str]) -> list[str]:
    """Order a loop, or a path between fixed heads. Raise ValueError to say why it is neither.

    It runs as the signs say or, if there are none, along its first pipe.

    >>> sides = [Member("AB", "A", "B", 0), Member("AC", "A", "C", 0), Member("BC", "B", "C", 0)]
    >>> in_order_of_travel(sides, ())
    ['AB', 'BC', 'AC']
    """
    degree = Counter(node for member in members for node in (member.start, member.end))
    for node, count in degree.items():
        if count > 2 or (count == 1 and node not in fixed_heads):
            raise ValueError(f'has {count} of its pipes at node "{node}", where it needs 2')
    tips = [node for node, count in degree.items() if count == 1]
    here, left, route = tips[0] if tips else members[0].start, list(members), []
    while member := next((m for m in left if here in (m.start, m.end)), None):
        left.remove(member)
        route.append((member, 1 if here == member.start else -1))
        here = member.end if here == member.start else member.start
    if left:
        raise ValueError(f'is in separate parts: "{left[0].pipe}" is not joined to the rest')
    leader = next((member for member in members if member.sign), members[0])
    if dict(route)[leader] != (leader.sign or 1):
        route = [(member, -sign) for member, sign in reversed(route)]
    for member, sign in route:
        if member.sign == -sign:
            raise ValueError(f'has signs on "{leader.pipe}" and "{member.pipe}" that disagree')
    # Two pipes in parallel read the same either way round, so a loop starts along a pipe.
    first = 0 if tips else next((at for at, (_, sign) in enumerate(route) if sign > 0), 0)
    return [member.pipe for member, _ in route[first:] + route[:first]]
