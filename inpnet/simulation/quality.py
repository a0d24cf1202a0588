"""Following water quality alongside a hydraulic run."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from inpnet.errors import InpnetError
from inpnet.hydraulics.system import System
from inpnet.jit.structs import Floats
from inpnet.model.arguments import find_ids
from inpnet.model.arrays import Columns
from inpnet.quality.build import Recipe, fill
from inpnet.quality.overflow import OverflowWatch
from inpnet.quality.refill import refill
from inpnet.quality.segments import enlarge, room
from inpnet.quality.transport import carry, link_values
from inpnet.quality.water import LITRES, Water
from inpnet.results.results import QualityRecord
from inpnet.results.selection import Selection
from inpnet.results.warnings import RunWarning, departure


class QualityRun:
    """The water is put in the pipes only when time first passes, so edits before that count."""

    def __init__(self, columns: Columns, kind: str, trace_node: str) -> None:
        options = columns.network.options
        traced = int(find_ids(columns.nodes, trace_node, "node")[0]) if kind == "TRACE" else -1
        self.name, self.unit = {
            "AGE": ("Age", "h"),
            "TRACE": (f"Trace of {trace_node}", "%"),
            "CHEMICAL": (options.chemical_name, options.chemical_units),
        }[kind]
        self.departures = list(_departures(columns)) if kind == "CHEMICAL" else []
        self._recipe = Recipe.of(columns, kind, traced)
        self._overflow = OverflowWatch(columns)
        self._water: Water | None = None

    @classmethod
    def choose(cls, columns: Columns, quality: bool | str) -> Self | None:
        """True is what the model asks for. "age" and "trace:NODE" work on any model."""
        options = columns.network.options
        kind, node = options.quality if quality else "NONE", options.trace_node
        if isinstance(quality, str):
            word, _, node = quality.partition(":")
            kind = word.strip().upper()
            if kind not in ("NONE", "AGE", "TRACE") or bool(node) != (kind == "TRACE"):
                raise InpnetError(f'Quality cannot be "{quality}". Choose age, trace:NODE or none.')
        return None if kind == "NONE" else cls(columns, kind, node)

    @property
    def node_values(self) -> Floats:
        return self._water.value if self._water else self._recipe.initial

    def start(self, system: System) -> Water:
        self._water = self._water or fill(system, self._recipe)
        return self._water

    def reset(self) -> None:
        self._water = None

    def follow_tank(self, system: System, tank: int) -> None:
        """Fit a tank's water to a volume that was set from outside."""
        if self._water:
            if not room(self._water.segments):
                enlarge(self._water.segments)
            refill(system, self._water, tank)

    def catch_up(self, system: System) -> None:
        """Carry the water over the hydraulic step that has just been taken."""
        water = self.start(system)
        while not carry(system, water):
            self._overflow.check(water)
            if room(water.segments) < len(water.segments.capacity):
                enlarge(water.segments)
        self._overflow.check(water)

    def new_record(self, selection: Selection, times: int) -> QualityRecord:
        nodes = np.empty((times, len(selection.nodes) * ("quality" in selection.quantities)))
        links = np.empty((times, len(selection.links) * ("link_quality" in selection.quantities)))
        return QualityRecord(self.name, self.unit, nodes, links)

    def report(self, system: System, selection: Selection, record: QualityRecord) -> None:
        water = self.start(system)
        if record.nodes.shape[1]:
            record.nodes[record.count] = water.value[selection.nodes]
        if record.links.shape[1]:
            link_values(system, water, selection.links, record.links[record.count])
        record.count += 1

    def mass_balance(self, system: System) -> dict[str, float]:
        """Each term is the quality's unit times litres: milligrams, for mg/L."""
        water = self.start(system)
        terms = {name: LITRES * value for name, value in water.balance.__getstate__().items()}
        terms["final"] = LITRES * float(water.segments.volume @ water.segments.value)
        left = terms["initial"] + terms["inflow"] - terms["outflow"] - terms["reacted"]
        return terms | {"imbalance": left - terms["final"]}


def _departures(columns: Columns) -> Iterator[RunWarning]:
    network = columns.network
    for node in network.sources.index.intersection(network.reservoirs.index):
        source, own = network.sources.loc[node], network.reservoirs["initial_quality"][node]
        pattern = network.patterns.get(source["pattern"])
        if source["kind"] == "SETPOINT" and 0 < own < source["strength"]:
            difference = "holds its setpoint. In EPANET it swings from step to step"
        elif source["kind"] == "SETPOINT" and pattern and len(set(pattern.multipliers)) > 1:
            difference = "follows its pattern. In EPANET it may not come down again"
        elif pattern and 0 in pattern.multipliers and source["strength"]:
            difference = "stops when its pattern is 0. In EPANET it keeps its last strength"
        else:
            continue
        message = f'The source at reservoir "{node}" {difference}.'
        yield departure("reservoir source", node, message)
