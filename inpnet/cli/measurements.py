"""The arguments that name files of measurements, and say how to read and judge them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from inpnet.cli.guard import check_output
from inpnet.cli.options import bad_usage, option, repeated, split_items
from inpnet.cli.reading import Reading
from inpnet.errors import InpnetError

if TYPE_CHECKING:
    import pandas as pd

    from inpnet.calibration.misfit import Band
    from inpnet.model.network import Network

Data = Annotated[
    list[str],
    typer.Argument(
        metavar="DATA...",
        help="Tables or EPANET calibration files. QUANTITY=FILE or QUANTITY:ID=FILE says what one "
        "file measures.",
    ),
]
Measured = Annotated[
    str | None,
    option(
        "--quantity",
        "NAME",
        "What the data measure, where they do not say: head, pressure, level, flow, demand or "
        "quality.",
    ),
]
Start = Annotated[
    str | None,
    option("--start", "WHEN", 'For data with dates: when the run starts, as "2024-03-31 00:00".'),
]
Dates = Annotated[
    str | None, option("--dates", "ORDER", "How the data's dates are written: dmy, mdy or ymd.")
]
Bands = Annotated[
    list[str] | None,
    repeated("--bands", "LIST", "Errors to count readings within: 1,2 or flow=5%,10%."),
]


@dataclass(frozen=True)
class MeasurementFiles:
    data: list[str]
    quantity: str | None = None
    start: str | None = None
    dates: str | None = None

    @property
    def paths(self) -> list[Path]:
        return [_parts(item)[2] for item in self.data]

    def check_beside(self, output: Path, bands: list[str] | None, quality: str | None) -> None:
        """Check the flags of a command for which measurements are optional."""
        for path in self.paths:
            check_output(output, "--output", measurements=path)
        flags = {
            "quantity": self.quantity,
            "start": self.start,
            "dates": self.dates,
            "bands": bands,
        }
        for name, value in flags.items():
            if value and not self.data:
                raise bad_usage("it needs --measurements.", f"--{name}")
        if self.data and quality is not None:
            raise bad_usage("measurements are held against the model's own quality.", "--quality")

    def for_model(self, model: Path, reading: Reading) -> Reading:
        """--column is for the measurements, and for the model too if that is tables."""
        from inpnet.formats import format_to_read

        if self.data and "columns" not in format_to_read(str(model)).read_options:
            return replace(reading, columns=None)
        return reading

    def read_model(self, model: Path, reading: Reading) -> Network:
        return self.for_model(model, reading).read(model)

    def read(self, network: Network, reading: Reading) -> pd.DataFrame:
        import pandas as pd

        from inpnet.calibration.measurements import read_measurements

        tables = [
            read_measurements(
                path,
                network,
                quantity=quantity or self.quantity,
                element=element or None,
                start=self.start,
                dates=self.dates,
                columns=reading.meanings,
                encoding=reading.encoding,
            )
            for quantity, element, path in map(_parts, self.data)
        ]
        return pd.concat(tables, ignore_index=True)


def _parts(item: str) -> tuple[str, str, Path]:
    """Split QUANTITY:ID=FILE, unless a file has that very name."""
    label, _, path = item.partition("=")
    if not path or Path(item).exists():
        return "", "", Path(item)
    quantity, _, element = label.partition(":")
    return quantity, element, Path(path)


def bands_in_si(texts: list[str] | None, network: Network) -> dict[str, list[Band]]:
    """Read --bands. A list that names no quantity is for all that have none of their own."""
    from inpnet.calibration.misfit import bands_by_quantity
    from inpnet.calibration.sensors import MEASURES
    from inpnet.model.arguments import require_number

    lists = {name: items for name, _, items in (text.rpartition("=") for text in texts or [])}
    lists = (dict.fromkeys(MEASURES, lists.pop("")) if "" in lists else {}) | lists
    try:
        bands_by_quantity(dict.fromkeys(lists, ()))
        return bands_by_quantity(
            {
                name: [
                    item
                    if item.endswith("%")
                    else require_number(item, "A band", above=0, from_text=True)
                    * network.units.factor(MEASURES[name])
                    for item in split_items(items)
                ]
                for name, items in lists.items()
            }
        )
    except InpnetError as error:
        raise bad_usage(str(error), "--bands") from None
