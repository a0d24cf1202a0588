"""What the names that utilities give their layers say of them."""

import re
from pathlib import Path

from inpnet.formats.tables.aliases import sheet_name

_ELEMENTS = "junctions", "reservoirs", "tanks", "nodes", "pipes", "pumps", "valves", "links"
_OTHER_WORDS = {"main": "pipes", "pipeline": "pipes", "lateral": "pipes"}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")


def split_title(title: str) -> tuple[str | None, str]:
    """Return the table that the last telling word of a name stands for, and the other words.

    >>> split_title("Town_Pipes"), split_title("wSystemValve"), split_title("roads")
    (('pipes', 'town'), ('valves', 'w system'), (None, 'roads'))
    """
    words = [word.casefold() for word in _WORD.findall(title)]
    for at, word in reversed(list(enumerate(words))):
        if (table := sheet_name(word) or _OTHER_WORDS.get(word.removesuffix("s"))) in _ELEMENTS:
            return table, " ".join(words[:at] + words[at + 1 :])
    return None, " ".join(words)


def companions(path: Path) -> list[Path]:
    """List the shapefiles whose names differ from this one's only in the kind of element.

    A name with no such word, like town.shp, is taken for the pipes of town_tanks.shp and so on.
    """
    table, prefix = split_title(path.stem)
    others = {file: split_title(file.stem) for file in shapefiles_beside(path)}
    return [
        file
        for file, (kind, rest) in others.items()
        if kind and rest == prefix and (table or kind != "pipes")
    ]


def shapefiles_beside(path: Path) -> list[Path]:
    return sorted(path.parent.glob("*.[sS][hH][pP]"))
