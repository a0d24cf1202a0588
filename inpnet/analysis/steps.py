"""A classical method's iterations, as tables."""

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, overload

import numpy as np
import pandas as pd

from inpnet.analysis.elements import Elements
from inpnet.classical.working import FlowStep, LoopStep, NodeStep, Step
from inpnet.formats.atomic import write_bytes
from inpnet.formats.csv_text import csv_line, write_csv
from inpnet.formats.worksheet import markdown, scale, worksheet
from inpnet.hydraulics.structs import Floats
from inpnet.units import Units

_SI = Units("CMS")


class Steps(Sequence[pd.DataFrame]):
    """One table for each iteration, in SI units. `steps[0]` is the first.

    Loop methods have a row for each link of each loop, with flow and loss signed by the loop's
    direction. Head methods have a row for each free node, and flow methods one for each link.
    """

    def __init__(
        self,
        method: str,
        iterations: Sequence[Step],
        elements: Elements,
        outlet_names: Sequence[str],
    ) -> None:
        self.method = method
        self._iterations, self._file_units = iterations, elements.units
        self._nodes = elements.node_ids.to_numpy(object)
        self._branches = np.array([*elements.link_ids, *outlet_names], object)

    def __len__(self) -> int:
        return len(self._iterations)

    @overload
    def __getitem__(self, index: int) -> pd.DataFrame: ...
    @overload
    def __getitem__(self, index: slice) -> list[pd.DataFrame]: ...
    def __getitem__(self, index: int | slice) -> pd.DataFrame | list[pd.DataFrame]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        return pd.DataFrame(self._columns(self._iterations[index]))

    def __repr__(self) -> str:
        return f"<Steps of {self.method}: {len(self)} iterations>"

    @cached_property
    def table(self) -> pd.DataFrame:
        """All iterations in one table, numbered from 1 in its `iteration` column."""
        parts = [self._columns(step) for step in self._iterations]
        numbers = np.repeat(np.arange(len(parts)) + 1, [len(step[1]) for step in self._iterations])
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return pd.DataFrame({"iteration": numbers, **columns})

    def to_csv(self, path: str | os.PathLike[str], *, file_units: bool = False) -> None:
        """Write `table`, in SI units or those of the model's file. Headings name the units."""
        write_csv(Path(path), self._csv_lines(self._file_units if file_units else _SI))

    def to_markdown(self, path: str | os.PathLike[str], *, file_units: bool = False) -> None:
        """Write every iteration as it would be set out by hand."""
        units = self._file_units if file_units else _SI
        parts = [f"# Steps of {self.method}"]
        for number, table in enumerate(self, 1):
            parts += [f"## Iteration {number}", markdown(worksheet(table, units, self.method))]
        write_bytes(path, ("\n\n".join(parts) + "\n").encode(errors="backslashreplace"))

    def _csv_lines(self, units: Units) -> Iterator[str]:
        headings, columns = [], []
        for name in map(str, self.table):
            factor, label = scale(name, units)
            headings.append(f"{name} [{label}]" if label else name)
            columns.append(self.table[name] / factor if label else self.table[name])
        yield csv_line(headings)
        yield from map(csv_line, zip(*columns, strict=True))

    def _columns(self, step: Step) -> dict[str, Any]:
        match step:
            case LoopStep():
                return self._loop_columns(step)
            case NodeStep():
                return {
                    "node": self._nodes[step.node],
                    "head": step.head,
                    "imbalance": step.imbalance,
                    "conductance": step.conductance,
                    "head_correction": step.correction,
                }
            case FlowStep():
                return self._link_columns(step) | {"next_flow": step.next_flow}

    def _link_columns(self, step: LoopStep | FlowStep) -> dict[str, Any]:
        return {
            "link": self._branches[step.branch],
            "flow": step.flow + 0.0,
            "headloss": step.loss + 0.0,
            "headloss_per_flow": _ratio(step.loss, step.flow),
            "slope": step.slope,
        }

    def _loop_columns(self, step: LoopStep) -> dict[str, Any]:
        loop = np.repeat(np.arange(len(step.correction)), np.diff(step.first.astype(int)))
        links = self._link_columns(step)
        sums = {
            f"sum_{name}": np.bincount(loop, links[name])[loop].astype(float)
            for name in ("headloss", "headloss_per_flow", "slope")
        }
        return {
            "loop": loop + 1,
            **links,
            **sums,
            "fixed_head": step.available[loop] + 0.0,
            "flow_correction": step.correction[loop],
        }


def _ratio(loss: Floats, flow: Floats) -> Floats:
    """Return h/Q. With no flow it is 0 for a pipe, and undefined for a pump that holds a head."""
    ratio: Floats = np.where(loss == 0, 0.0, np.nan)
    np.divide(loss, flow, out=ratio, where=flow != 0)
    return ratio
