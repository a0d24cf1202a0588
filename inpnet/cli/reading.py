"""The flags that say how to read a model, which every command that reads one offers."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli.flag_sets import offers_flags
from inpnet.cli.options import Encoding, bad_usage, option, repeated

if TYPE_CHECKING:
    from inpnet.model.network import Network

Columns = Annotated[
    list[str] | None,
    repeated("--column", "HEADER=COLUMN", "Tables and GIS: what a header means. HEADER= skips it."),
]
Defaults = Annotated[
    list[str] | None,
    repeated("--default", "COLUMN=VALUE", "Tables and GIS: the value of cells that are empty."),
]
Snap = Annotated[
    float | None, option("--snap", "METRES", "GIS: join line ends that are this close.", min=0)
]
SplitLines = Annotated[
    bool, typer.Option("--split-lines", help="GIS: split a line where another ends on it.")
]
FLAGS = {"columns": "--column", "defaults": "--default", "split_lines": "--split-lines"}


@dataclass(frozen=True)
class Reading:
    """Each field is a flag, and an argument of `inpnet.read`."""

    encoding: Encoding = None
    columns: Columns = None
    defaults: Defaults = None
    snap: Snap = None
    split_lines: SplitLines = False

    @property
    def meanings(self) -> dict[str, str] | None:
        return _pairs(self.columns, "--column", "Durchmesser=diameter")

    def arguments(self, model: Path) -> dict[str, Any]:
        from inpnet.formats import format_to_read

        kind = format_to_read(str(model))
        for name, value in vars(self).items():
            is_given = value is not None and value is not False and value != []
            if is_given and name != "encoding" and name not in kind.read_options:
                raise bad_usage(f"it has no effect on {kind.noun}.", FLAGS.get(name, f"--{name}"))
        return vars(self) | {
            "columns": self.meanings,
            "defaults": _pairs(self.defaults, "--default", "roughness=120"),
        }

    def read(self, model: Path, **more: Any) -> "Network":
        from inpnet.formats import read

        return read(model, **self.arguments(model), **more)

    def read_both(self, first: Path, second: Path) -> tuple["Network", "Network"]:
        """Apply each flag to whichever of two models it suits. It must suit one."""
        from inpnet.formats import format_to_read

        one, other = (set(format_to_read(str(it)).read_options) for it in (first, second))

        def without(names: set[str]) -> Reading:
            return replace(self, **{it: vars(NO_FLAGS)[it] for it in names & vars(self).keys()})

        return (
            without(other - one - {"encoding"}).read(first),
            without(one - other - {"encoding"}).read(second),
        )


def _pairs(items: list[str] | None, flag: str, example: str) -> dict[str, str] | None:
    pairs: dict[str, str] = {}
    for item in items or []:
        name, _, value = (part.strip() for part in item.rpartition("="))
        if not name:
            raise bad_usage(f'"{item}" is not a pair like {example}.', flag)
        if pairs.setdefault(name, value) != value:
            raise bad_usage(f'"{name}" is given twice.', flag)
    return pairs or None


reads_model = offers_flags("reading", Reading)
NO_FLAGS = Reading()
