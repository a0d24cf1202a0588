"""How a comparison looks in a notebook."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from inpnet.model.display import SI_NOTE, frame, labelled, page, paragraph, paragraphs
from inpnet.model.result_schema import in_file_units
from inpnet.units import clock

if TYPE_CHECKING:
    from inpnet.comparison.compare import Comparison


def comparison_html(comparison: Comparison) -> str:
    rows = []
    for name, row in comparison.differences.iterrows():
        numbers = row[["difference", "first", "second"]].astype(float)
        values, label = in_file_units(str(name), numbers, comparison.units)
        rows.append(
            {
                "result": labelled(str(name), label),
                "element": row["element"],
                "time": "" if pd.isna(row["time"]) else clock(row["time"]),
                **values,
                "beyond tolerance": f"{row['beyond']:,.0f} of {row['compared']:,.0f}",
            }
        )
    changes = len(comparison.changes)
    return page(
        f"{comparison.first} against {comparison.second}: {comparison.verdict}",
        paragraph(comparison.summary),
        frame("Largest differences", pd.DataFrame(rows)),
        paragraph(f"Differences in the inputs: {changes:,}; see changes." if changes else ""),
        paragraphs(comparison.notes),
        paragraph(SI_NOTE),
    )
