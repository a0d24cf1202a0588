"""The parts of a model that inpnet solves as written, where EPANET 2.3.5 does something else."""

from collections.abc import Iterator

from inpnet.analysis.notices import Notice
from inpnet.model.columns import Columns


def departures(columns: Columns) -> Iterator[Notice]:
    network = columns.network
    reservoirs, junctions = set(network.reservoirs.index), network.junctions.index
    curve_valves = {
        valve
        for valve, kind in zip(network.valves.index, columns("valves", "kind"), strict=True)
        if kind in ("GPV", "PCV")
    }
    for control in network.controls:
        link, node = control.action.link, control.node
        if control.enabled and node in reservoirs:
            yield _notice(
                "reservoir control",
                link,
                f'The control on "{link}" acts only while the level of reservoir "{node}" meets '
                "its condition. In EPANET it always acts.",
            )
        elif not control.enabled and node in junctions:
            yield _notice(
                "disabled control",
                link,
                f'The DISABLED control on "{link}" does not act. EPANET obeys it all the same, '
                "because it watches a junction.",
            )
        elif link in curve_valves and node in junctions:
            yield _notice(
                "pressure control on a GPV or PCV",
                link,
                f'The control on valve "{link}" does what it says. In EPANET a control that '
                "watches a junction cannot switch a GPV or move a PCV.",
            )


def _notice(kind: str, element: str, message: str) -> Notice:
    return Notice(f"departure: {kind}", element, 0, 1, message)
