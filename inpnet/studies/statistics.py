"""Running a changed copy of a model, and reducing what it gives to statistics."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError
from inpnet.hydraulics.restore import restore, restore_inputs
from inpnet.jit.structs import Floats
from inpnet.model.network import Network
from inpnet.model.result_schema import result_names
from inpnet.results.selection import Selection
from inpnet.simulation.engine import Engine, Interventions

_OF_NODES = result_names("node", measured=True)
_OF_LINKS = result_names("link", measured=True)
_PLAIN: dict[str, Callable[..., Floats]] = {
    "min": np.min,
    "mean": np.mean,
    "max": np.max,
    "std": np.std,
}
_PERCENTILE = re.compile(r"p(100|\d{1,2}(\.\d+)?)", re.ASCII)


@dataclass(frozen=True)
class Baseline:
    """A model that is never solved itself, so that every run starts from the same state."""

    engine: Engine
    selection: Selection

    @classmethod
    def of(
        cls,
        network: Network,
        duration: float | None,
        quantities: Iterable[str],
        nodes: Iterable[str] | None,
        links: Iterable[str] | None,
    ) -> Self:
        quantities = _distinct(quantities, "quantity")
        for quantity in quantities:
            if quantity not in _OF_NODES + _OF_LINKS:
                choices = ", ".join(_OF_NODES + _OF_LINKS)
                raise InpnetError(f'There is no quantity "{quantity}". Choose from {choices}.')
        for given, noun, own in (nodes, "node", _OF_NODES), (links, "link", _OF_LINKS):
            if given is not None and not set(own) & set(quantities):
                raise InpnetError(f"For a {noun}, also ask for a quantity: {', '.join(own)}.")
        engine = Engine(network, duration, strict=True)  # statistics would hide an unbalanced run
        if "leak" in quantities and not engine.elements.has_leaks:
            raise InpnetError('The model has no leaks, so there is no quantity "leak".')
        selection = Selection.choose(engine.elements, quantities, nodes, links)
        engine.make_room(selection)  # refuses a run past the limits once, not in every run
        return cls(engine, selection)

    def labels(self) -> pd.DataFrame:
        """Name the columns of `series`."""
        elements, selection = self.engine.elements, self.selection
        nodes, links = elements.node_ids[selection.nodes], elements.link_ids[selection.links]
        pairs = [(q, name) for q in selection.quantities for name in (nodes, links)[q in _OF_LINKS]]
        return pd.DataFrame(pairs, columns=["quantity", "element"])

    @cached_property
    def _working(self) -> Engine:
        return self.engine.copy()

    def fresh_engine(self) -> Engine:
        """Return an engine to change and run, with no trace left of the run before."""
        restore_inputs(self._working.system, self.engine.system)
        self._working.system.graph.is_switchable[:] = self.engine.system.graph.is_switchable
        restore(self._working.system, self.engine.system)
        return self._working

    def series(self, engine: Engine, interventions: Interventions = ()) -> Floats:
        """Run a changed engine. Rows are report times."""
        results = engine.run(self.selection, interventions=interventions)
        return np.hstack([getattr(results, name).to_numpy() for name in self.selection.quantities])


def check_statistics(names: Iterable[str]) -> tuple[str, ...]:
    names = _distinct(names, "statistic")
    for name in names:
        if name not in _PLAIN and not _PERCENTILE.fullmatch(str(name)):
            raise InpnetError(
                f'There is no statistic "{name}". '
                f"Choose from {', '.join(_PLAIN)}, or a percentile such as p5."
            )
    return names


def is_percentile(name: str) -> bool:
    return name not in _PLAIN


def statistic(name: str, values: Floats) -> Floats:
    """Reduce each column. One NaN makes it NaN, so that a cut-off node never looks well served."""
    if is_percentile(name):
        return np.percentile(values, float(name[1:]), axis=0)
    return _PLAIN[name](values, axis=0)


def _distinct(names: Iterable[str], noun: str) -> tuple[str, ...]:
    listed: Sequence[str] = [names] if isinstance(names, str) else list(names)
    if not listed:
        raise InpnetError(f"Ask for at least one {noun}.")
    return tuple(dict.fromkeys(listed))
