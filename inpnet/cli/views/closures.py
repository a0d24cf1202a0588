"""The tables of criticality and of valve segments, ranked by harm."""

from math import isnan

import pandas as pd

from inpnet.cli.views.study import StudyTable
from inpnet.cli.views.table import with_ids
from inpnet.model.result_schema import table_in_file_units
from inpnet.units import Quantity, Units, clock

_MEASURED = {
    "unserved": Quantity.FLOW,
    "unserved_volume": Quantity.VOLUME,
    "demand": Quantity.FLOW,
    "isolated_demand": Quantity.FLOW,
}


class OutageTable(StudyTable):
    """On the terminal, it has percentages and clock times, and leaves the lists to the files."""

    def _show(self) -> None:
        table = self.table.drop(columns=["cut_off", "below_pressure"])
        table["unserved_share"] = (100 * table["unserved_share"]).round(2)
        table["time_to_impact"] = [
            "-" if isnan(time) else clock(int(time) // 60 * 60) for time in table["time_to_impact"]
        ]
        headings = {
            "unserved": "peak",
            "cut_off_count": "cut_off",
            "below_pressure_count": "below_pressure",
        }
        units = {
            "unserved_volume": self.units["unserved_volume"],
            "unserved_share": "%",
            "peak": self.units["unserved"],
        }
        StudyTable(self.title, table.rename(columns=headings), units, self.worst_first)._show()


def criticality_table(table: pd.DataFrame, units: Units, duration: int | None) -> StudyTable:
    noun = str(table.index.name)
    table, labels = table_in_file_units(with_ids(table, noun), units, quantities=_MEASURED)
    counts = ["cut_off_count", "below_pressure_count"]
    if duration is None:
        order = table.sort_values(["unserved", *counts], ascending=False).index
        return StudyTable(f"Each {noun} closed in turn, worst first", table, labels, order)
    harm = ["unserved_volume", "time_to_impact", *counts]
    # Links in series differ only by rounding, so let the later columns rank them.
    order = (
        table.round({"unserved_volume": 2})
        .sort_values(harm, ascending=[False, True, False, False])
        .index
    )
    title = f"Each {noun} closed for {clock(duration)}, worst first"
    return OutageTable(title, table, labels | {"time_to_impact": "s"}, order)


def segments_table(table: pd.DataFrame, units: Units) -> StudyTable:
    table, labels = table_in_file_units(with_ids(table, "segment"), units, quantities=_MEASURED)
    lost = table["demand"] + table["isolated_demand"]
    order = lost.sort_values(ascending=False, kind="stable").index
    return StudyTable("Valve segments, the most demand lost first", table, labels, order)
