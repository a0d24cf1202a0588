"""A study as a section of the page: its findings, its map layers and its tables."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from inpnet.errors import InpnetError, name_some
from inpnet.plot.classes import BLUES, NEUTRAL, Classes
from inpnet.report.payload import listed
from inpnet.report.tables import Column, Table, column, measure
from inpnet.units import Quantity, Units

Layer = dict[str, Any]
# For each column to show: its heading, and what it measures or its kind in `tables.column`.
Headings = Mapping[str, tuple[str, Quantity | str]]
_MOST_LISTED = 3
_CALM = NEUTRAL, BLUES[0]


@dataclass(frozen=True)
class Section:
    key: str
    heading: str
    findings: list[str]
    layers: list[Layer]
    tables: dict[str, Table]  # by caption
    charts: tuple[dict[str, Any], ...] = ()  # of measurements


@dataclass(frozen=True)
class Canvas:
    """The report's model, onto which a study's values are laid."""

    ids: Mapping[str, "pd.Index[Any]"]  # of each "node" and each "link"
    units: Units

    def check(self, ids: Any, of: str, argument: str) -> None:
        if len(strangers := pd.Index(ids).difference(self.ids[of], sort=False)):
            raise InpnetError(
                f"`{argument}` names {of}s that this network lacks: "
                f"{name_some([str(name) for name in strangers])}. Give a study of this network."
            )

    def converted(self, values: "pd.Series[Any]", quantity: Quantity) -> "pd.Series[float]":
        return values.astype(float) / self.units.factor(quantity)

    def layer(
        self,
        of: str,
        name: str,
        values: "pd.Series[Any]",
        classes: Classes,
        unit: str = "",
        missing: str = "not studied",
    ) -> Layer:
        """Return a layer of numbers by ID, which are in the units shown."""
        return {
            "of": of,
            "key": name,
            "name": name,
            "unit": unit,
            "values": listed(values.astype(float).reindex(self.ids[of])),
            "classes": asdict(classes) | {"missing": missing},
        }

    def word_layer(
        self, of: str, name: str, values: "pd.Series[Any]", colours: Mapping[str, str]
    ) -> Layer:
        """Return a layer of words by ID. All but the grey and palest blue are drawn on top."""
        words, palette = list(colours), tuple(colours.values())
        alarms = tuple(rank for rank, colour in enumerate(palette) if colour not in _CALM)
        codes = values.map({word: code for code, word in enumerate(words)})
        layer = self.layer(of, name, codes, Classes((), palette, alarms))
        del layer["classes"]["breaks"]
        return layer | {"words": words}

    def table(self, frame: pd.DataFrame, kind: str, headings: Headings) -> Table:
        """Return the index, as a column of `kind`, and those columns that hold anything."""
        table = {"id": column(str(frame.index.name).capitalize(), kind, frame.index)}
        for name, (heading, holds) in headings.items():
            if name in frame and (holds not in ("text", "nodes") or frame[name].map(bool).any()):
                table[name] = self._column(heading, holds, frame[name])
        return table

    def _column(self, heading: str, holds: Quantity | str, values: "pd.Series[Any]") -> Column:
        if isinstance(holds, Quantity):
            return measure(heading, values, holds, self.units)
        if holds in ("nodes", "links"):  # whole lists could grow as the square of the model
            return column(heading, holds, [[len(ids), *ids[:_MOST_LISTED]] for ids in values])
        if holds in ("time", "count"):
            return column(heading, holds, values.astype(float))
        if holds in ("%", "h"):
            return column(heading, "number", values.astype(float), holds)
        return column(heading, holds, values.fillna("").astype(str))


def tables_of(sections: list[Section]) -> dict[str, Table]:
    """Return every table, under the name that the template gives its place."""
    return {f"{s.key} {caption}": table for s in sections for caption, table in s.tables.items()}


def require_table(table: object, argument: str, *columns: str) -> pd.DataFrame:
    """Return what the study of the argument's name gave, or some rows of it."""
    wanted = f"`{argument}` must be the table from `inpnet.studies.{argument}`"
    if not isinstance(table, pd.DataFrame):
        raise InpnetError(f"{wanted}, not {type(table).__name__}.")
    if lacking := [name for name in columns if name not in table]:
        raise InpnetError(f"{wanted}, but it lacks {name_some(lacking)}.")
    if table.empty or table.index.has_duplicates:
        raise InpnetError(f"{wanted}, with at least one row and no row twice.")
    return table


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
