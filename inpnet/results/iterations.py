"""A classical method's iterations, as tables and as they would be set out by hand."""

import os
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import floor, isfinite, log10
from pathlib import Path
from typing import Any, NamedTuple, overload

import numpy as np
import pandas as pd

from inpnet.classical.iterations import FlowStep, LoopStep, NodeStep, Step
from inpnet.formats.files import write_bytes
from inpnet.formats.tables.csv import csv_line, write_csv
from inpnet.jit.structs import Floats
from inpnet.results.elements import Elements
from inpnet.units import Quantity, Units

_SI = Units("CMS")
_HEAD, _FLOW = Quantity.LENGTH, Quantity.FLOW
# Column: its symbol, what it measures, and per what. A column's sum measures the same.
_COLUMNS = {
    "flow": ("Q", _FLOW, None),
    "headloss": ("h", _HEAD, None),
    "headloss_per_flow": ("h/Q", _HEAD, _FLOW),
    "slope": ("slope", _HEAD, _FLOW),
    "next_flow": ("next Q", _FLOW, None),
    "fixed_head": ("fixed head", _HEAD, None),
    "flow_formula": ("formula ΔQ", _FLOW, None),
    "flow_correction": ("ΔQ", _FLOW, None),
    "group_correction": ("group ΔH", _HEAD, None),
    "head": ("H", _HEAD, None),
    "imbalance": ("imbalance", _FLOW, None),
    "conductance": ("ΣQ/(nh)", _FLOW, _HEAD),
    "head_formula": ("formula ΔH", _HEAD, None),
    "head_correction": ("ΔH", _HEAD, None),
}
_RULES = {
    "hardy-cross": "ΔQ = -(Σh - fixed head) / Σslope, or less if that overshoots. Slope is n|h/Q|.",
    "nodal": "ΔH = imbalance / ΣQ/(nh), or less if that overshoots.",
    "linear-theory": "Each loss is made linear at Q. After the first, next Q averages the answers.",
    "newton-flows": "Slope is dh/dQ. All flows are solved for together.",
    "newton-heads": "The imbalance is inflow less outflow and demand. All ΔH are found together.",
    "newton-loops": "Slope is dh/dQ. All ΔQ are found together.",
}
_GROUP_RULE = (
    "Group ΔH is added first, and H includes it. It comes from the same formula, applied to whole "
    "groups of nodes."
)
_FIRST_SHOWN = 5  # iterations, beside the last
MOST_ROWS = 40  # of one table
_FIGURES = 4
_MOST_DECIMALS = 9
# Markup, and whatever would break a row or be obeyed by a terminal.
_MARKUP = re.compile(r"[\\`*_\[\]<>|&~$!:@#]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class Steps(Sequence[pd.DataFrame]):
    """A classical method's iterations: a sequence of one table for each, in SI units.

    ``inpnet.solve(network, method, steps=True)`` gives one as `Solution.steps`.

    hardy-cross and newton-loops have a row for each link of each loop, signed by its direction:

    - `loop` (numbered from 1), `link`, `flow` [m³/s] and `headloss` [m].
    - `headloss_per_flow` and `slope` [m/(m³/s)]: h/Q, and n|h/Q| or dh/dQ.
    - `sum_headloss`, `sum_headloss_per_flow` and `sum_slope`: their sums round the loop.
    - `fixed_head` [m]: the difference of the fixed heads that a pseudo-loop joins.
    - `flow_correction` [m³/s]: the ΔQ applied to the loop.

    nodal and newton-heads have a row for each node whose head is unknown:

    - `node` and `head` [m].
    - `imbalance` [m³/s]: inflow less outflow and demand.
    - `conductance` [(m³/s)/m]: Σ|Q/(nh)| over its links.
    - `head_correction` [m]: the ΔH applied to the node.
    - `group_correction` [m]: from nodal's eleventh iteration, what the corrections to groups of
      nodes added to this one beforehand. `head` includes it.

    linear-theory and newton-flows have a row for each link: `link`, `flow`, `headloss`,
    `headloss_per_flow` and `slope` as above, and `next_flow` [m³/s].

    Attributes
    ----------
    method : str
        The method's name, such as "hardy-cross".

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1)
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> steps = inpnet.solve(network, "nodal", steps=True).steps
    >>> list(steps[0])
    ['node', 'head', 'imbalance', 'conductance', 'head_correction']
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
        self._datum_note = elements.datum_note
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

    def _repr_html_(self) -> str:
        from inpnet.results.display import steps_html

        return steps_html(self)

    def __repr__(self) -> str:
        return f"<Steps of {self.method}: {len(self)} iterations>"

    @cached_property
    def table(self) -> pd.DataFrame:
        """All iterations in one table, numbered from 1 in its `iteration` column."""
        parts = [self._columns(step) for step in self._iterations]
        sizes = np.array([len(step[1]) for step in self._iterations], int)
        numbers = np.repeat(np.arange(len(parts)) + 1, sizes)
        columns = {
            name: np.concatenate(
                [part.get(name, np.zeros(size)) for part, size in zip(parts, sizes, strict=True)]
            )
            for name in max(parts, key=len, default={})
        }
        return pd.DataFrame({"iteration": numbers, **columns})

    def to_csv(self, path: str | os.PathLike[str], *, file_units: bool = False) -> None:
        """Write `table` as CSV, with units in the headings.

        Parameters
        ----------
        path : str or os.PathLike
            The file to write or replace.
        file_units : bool, default False
            Use the units of the model's file, not SI units.

        Raises
        ------
        InpnetError
            If the file cannot be written.
        """
        write_csv(Path(path), self._csv_lines(self._file_units if file_units else _SI))

    @overload
    def to_markdown(self, path: None = None, *, file_units: bool = False) -> str: ...
    @overload
    def to_markdown(self, path: str | os.PathLike[str], *, file_units: bool = False) -> None: ...
    def to_markdown(
        self, path: str | os.PathLike[str] | None = None, *, file_units: bool = False
    ) -> str | None:
        """Set out every iteration as a Markdown table, as it would be by hand.

        Parameters
        ----------
        path : str or os.PathLike, optional
            The file to write or replace.
        file_units : bool, default False
            Use the units of the model's file, not SI units.

        Returns
        -------
        str or None
            The text, if there is no `path`.

        Raises
        ------
        InpnetError
            If the file cannot be written.
        """
        units = self._file_units if file_units else _SI
        parts = [f"# Steps of {self.method}"]
        parts += [_as_text(self._datum_note)] if self._datum_note else []
        for number, table in enumerate(self, 1):
            parts += [f"## Iteration {number}", markdown(worksheet(table, units, self.method))]
        text = "\n\n".join(parts) + "\n"
        if path is None:
            return text
        write_bytes(path, text.encode(errors="backslashreplace"))
        return None

    def _notes(self) -> list[str]:
        """Return what a reader needs to follow the tables."""
        has_groups = any(
            isinstance(step, NodeStep) and step.group_correction is not None
            for step in self._iterations
        )
        return list(filter(None, [self._datum_note, _RULES[self.method], _GROUP_RULE * has_groups]))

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
                groups = step.group_correction
                return {
                    "node": self._nodes[step.node],
                    **({} if groups is None else {"group_correction": groups}),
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


class Column(NamedTuple):
    heading: str
    cells: list[str]
    numeric: bool


def scale(name: str, units: Units) -> tuple[float, str]:
    """Return the SI value of a column's unit, and its label. IDs and counts have none.

    >>> scale("sum_slope", Units("LPS"))
    (1000.0, 'm/(L/s)')
    """
    _, quantity, per = _COLUMNS.get(name.removeprefix("sum_"), ("", Quantity.NONE, None))
    factor, label = units.factor(quantity), units.label(quantity)
    if per is None:
        return factor, label
    labels = (f"({text})" if "/" in text else text for text in (label, units.label(per)))
    return factor / units.factor(per), "/".join(labels)


def skipped_iterations(count: int) -> range:
    """Return the indexes of the iterations that a short view leaves out."""
    return range(_FIRST_SHOWN, count - 1) if count > _FIRST_SHOWN + 2 else range(0)


def first_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Cut an iteration's table short, but not inside a loop, which would then not add up."""
    shown = table.head(MOST_ROWS)
    return table[table["loop"] <= shown["loop"].max()] if "loop" in table else shown


def worksheet(table: pd.DataFrame, units: Units, method: str) -> list[Column]:
    """Format an iteration's table. Each loop ends in a row with its sums and its correction."""
    table = _with_formula(table, method)
    columns = _with_sum_rows(table) if "loop" in table else table.to_dict("list")
    return [_format(str(name), values, units) for name, values in columns.items()]


def markdown(columns: list[Column]) -> str:
    rows = [
        [column.heading for column in columns],
        ["--:" if column.numeric else "---" for column in columns],
        *zip(*(c.cells if c.numeric else map(_as_text, c.cells) for c in columns), strict=True),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _with_formula(table: pd.DataFrame, method: str) -> pd.DataFrame:
    """Where another correction was applied, also give the one that a reader would work out."""
    if method == "hardy-cross":
        name, formula = "flow", (table["fixed_head"] - table["sum_headloss"]) / table["sum_slope"]
    elif method == "nodal":
        name, formula = "head", table["imbalance"] / table["conductance"]
    else:
        return table
    applied = table[f"{name}_correction"]
    if np.allclose(formula, applied, rtol=10.0**-_FIGURES):
        return table
    return table.drop(columns=f"{name}_correction").assign(
        **{f"{name}_formula": formula, f"{name}_correction": applied}
    )


def _with_sum_rows(table: pd.DataFrame) -> dict[Any, list[Any]]:
    of_link = ["link", "flow", "headloss", "headloss_per_flow", "slope"]
    of_loop = ["fixed_head"] * bool(table["fixed_head"].any())
    of_loop += [name for name in ("flow_formula", "flow_correction") if name in table]
    given = table.to_dict("list")
    loops, rows = given["loop"], []
    for i, loop in enumerate(loops):
        is_first = i == 0 or loops[i - 1] != loop
        rows.append({"loop": loop if is_first else None} | {n: given[n][i] for n in of_link})
        if loops[i + 1 : i + 2] != [loop]:
            sums = {name: given[f"sum_{name}"][i] for name in of_link[2:]}
            rows.append({"link": "Σ"} | sums | {name: given[name][i] for name in of_loop})
    return {name: [row.get(name) for row in rows] for name in ("loop", *of_link, *of_loop)}


def _format(name: str, values: list[Any], units: Units) -> Column:
    if name not in _COLUMNS:
        return Column(name, ["" if value is None else str(value) for value in values], False)
    factor, label = scale(name, units)
    sizes = sorted(abs(value) / factor for value in values if value and isfinite(value))
    typical = sizes[len(sizes) // 2] if sizes else 1.0
    decimals = min(max(_FIGURES - 1 - floor(log10(typical)), 2), _MOST_DECIMALS)
    cells = ["" if value is None else _figure(value / factor, decimals) for value in values]
    return Column(f"{_COLUMNS[name][0]} [{label}]", cells, True)


def _figure(value: float, decimals: int) -> str:
    """The numbers of a solve that diverges would otherwise fill whole lines."""
    return f"{value:.3e}" if abs(value) >= 1e12 else f"{value:z.{decimals}f}".replace("nan", "-")


def _as_text(text: str) -> str:
    r"""Keep Markdown from reading an ID as markup.

    >>> print(_as_text("<b>|*"))
    \<b\>\|\*
    """
    visible = _CONTROL.sub(lambda code: code[0].encode("unicode_escape").decode(), text)
    return _MARKUP.sub(r"\\\g<0>", visible)
