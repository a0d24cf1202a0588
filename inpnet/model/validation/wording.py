"""Phrases that several checks share."""

from math import inf, isfinite

from inpnet.model.inspection import Inspection, advise
from inpnet.model.schema import Keyword, Number
from inpnet.units import Quantity

_HOMES = {
    "nodes": "[JUNCTIONS], [RESERVOIRS] or [TANKS]",
    "junctions": "[JUNCTIONS]",
    "links": "[PIPES], [PUMPS] or [VALVES]",
    "patterns": "[PATTERNS]",
    "curves": "[CURVES]",
}


def unknown(inspection: Inspection, name: object, among: str) -> tuple[str, str]:
    """Describe an ID that is not among the "nodes", "links"..., and give the fix."""
    fix = advise(name, inspection.columns.numbers(among), f'add "{name}" to {_HOMES[among]}.')
    return f'"{name}", which is not a {among.removesuffix("s")}', fix


def not_a_choice(word: object, column: Keyword) -> str:
    """Give the fix for a word that is none of a keyword's choices."""
    choices = [choice for choice in column.choices if choice]
    return advise(word, choices, f"use one of {', '.join(choices)}.")


def within(value: float, column: Number) -> bool:
    return isfinite(value) and value > column.above and column.at_least <= value <= column.at_most


def requirement(inspection: Inspection, value: float, column: Number) -> str:
    """Describe a number that is out of its column's range."""
    if not isfinite(value):
        return f"{value}, but it must be a finite number"
    bounds = {"above": column.above, "at least": column.at_least, "at most": column.at_most}
    allowed = " and ".join(
        f"{words} {inspection.show(bound, column.quantity if bound else Quantity.NONE)}"
        for words, bound in bounds.items()
        if abs(bound) < inf
    )
    return f"{inspection.show(value, column.quantity)}, but it must be {allowed}"
