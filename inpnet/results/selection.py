"""Which results a run keeps, and the room for them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from inpnet.errors import InpnetError
from inpnet.hydraulics.recorder import Reports
from inpnet.jit.structs import Indices
from inpnet.limits import MAX_RESULT_VALUES
from inpnet.model.result_schema import RESULTS, USUAL_RESULTS
from inpnet.results.elements import Elements, chosen


@dataclass(frozen=True)
class Selection:
    quantities: tuple[str, ...]
    nodes: Indices
    links: Indices

    @classmethod
    def choose(
        cls,
        elements: Elements,
        quantities: Iterable[str] | None,
        nodes: Iterable[str] | None,
        links: Iterable[str] | None,
    ) -> Self:
        """None keeps all that is usual."""
        if quantities is None:
            quantities = USUAL_RESULTS
        quantities = (quantities,) if isinstance(quantities, str) else tuple(quantities)
        for quantity in quantities:
            if quantity not in RESULTS:
                raise InpnetError(f'Cannot keep "{quantity}". Choose from {", ".join(RESULTS)}.')
        return cls(
            tuple(name for name in quantities if name != "leak" or elements.has_leaks),
            chosen(elements.node_ids, nodes, "node"),
            chosen(elements.link_ids, links, "link"),
        )

    def holds(self, name: str) -> bool:
        return name in self.quantities or RESULTS[name].restates in self.quantities

    def new_reports(self, elements: Elements, times: int) -> Reports:
        """Make room for the chosen nodes, then for any others that the links' results need."""
        nodes, links = self.nodes, self.links
        results = [RESULTS[name] for name in self.quantities]
        if any(result.of == "link" and "head" in result.needs for result in results):
            needed = np.zeros(len(elements.node_ids), bool)
            needed[elements.start[links]] = needed[elements.end[links]] = True
            needed[nodes] = False
            nodes = np.append(nodes, np.flatnonzero(needed)).astype(np.uint32)
        records = {record for result in results for record in result.needs}
        node_values = times * len(nodes) * bool(records & {"head", "demand", "leak", "quality"})
        link_values = times * len(links) * bool(records & {"flow", "state", "link_quality"})
        if node_values + link_values > MAX_RESULT_VALUES:
            raise InpnetError(
                f"{times:,} report times of these nodes and links make "
                f"{node_values + link_values:,} values, past the limit of {MAX_RESULT_VALUES:,}. "
                "Shorten the duration, lengthen the report step, or keep fewer elements."
            )
        sizes = [node_values * (name in records) for name in ("head", "demand", "leak")]
        # One block, since a large one is given large pages and so far fewer page faults.
        block = np.empty(sum(sizes) + link_values * ("flow" in records))
        head, demand, leak, flow = np.split(block, np.cumsum(sizes))
        return Reports(
            nodes=nodes,
            links=links,
            head=head,
            demand=demand,
            leak=leak,
            flow=flow,
            state=np.empty(link_values * ("state" in records), np.int8),
        )
