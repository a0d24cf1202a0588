"""Where things lie in EPANET's binary results file (.out), and what its codes mean.

A file is a header, the network, the pumps' energy, a record for each report time, and an epilog.
Numbers take four bytes, text ends at a NUL, and indices start at 1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inpnet.units import FOOT, GALLON, Quantity, Units

MAGIC = 516114521
VERSION = 20012  # of EPANET 2.0.12, which 2.2 and 2.3 write too
ID_BYTES = 31

# A code is a place in one of these.
FLOW_CODES = "CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS"
PRESSURE_CODES = "PSI", "KPA", "METERS", "BAR", "FEET"
QUALITY_CODES = "NONE", "CHEMICAL", "AGE", "TRACE"
STATISTIC_CODES = "NONE", "AVERAGE", "MINIMUM", "MAXIMUM", "RANGE"
LINK_CODES = "CV", "PIPE", "PUMP", "PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV"
HEAD_EXCEEDED, TEMPORARILY_CLOSED, CLOSED, OPEN, ACTIVE, BEYOND_CURVE, FLOW_UNMET, HEAD_UNMET = (
    range(8)
)
UNKNOWN = -1  # a status that is NaN in the file, because the run did not keep it

NODE_SERIES = "demand", "head", "pressure", "quality"
LINK_SERIES = (
    *("flow", "velocity", "headloss", "link_quality"),
    *("status", "setting", "reaction_rate", "friction_factor"),
)
ENERGY = "usage", "efficiency", "kwh_per_m3", "mean_kw", "peak_kw", "cost_per_day"

_INT, _FLOAT, _ID = "<i4", "<f4", f"S{ID_BYTES + 1}"
_HEADER_NUMBERS = (
    *("magic", "version", "nodes", "tanks", "links", "pumps", "valves", "quality", "trace_node"),
    *("flow_unit", "pressure_unit", "statistic", "report_start", "report_step", "duration"),
)
HEADER = np.dtype(
    [
        *((name, _INT) for name in _HEADER_NUMBERS),
        ("title", "S80", 3),
        ("files", "S260", 2),
        ("quality_name", _ID),
        ("quality_unit", _ID),
    ]
)
EPILOG = np.dtype(
    [("mass_rates", _FLOAT, 4), ("periods", _INT), ("warning", _INT), ("magic", _INT)]
)


@dataclass(frozen=True)
class Layout:
    """The parts whose size depends on the network. Reservoirs count as tanks."""

    nodes: int
    tanks: int
    links: int
    pumps: int

    @property
    def network(self) -> np.dtype[np.void]:
        nodes, tanks, links = (self.nodes,), (self.tanks,), (self.links,)
        return np.dtype(
            [
                ("node_ids", _ID, nodes),
                ("link_ids", _ID, links),
                *((name, _INT, links) for name in ("start", "end", "kind")),
                ("tank_nodes", _INT, tanks),
                ("tank_area", _FLOAT, tanks),
                ("elevation", _FLOAT, nodes),
                *((name, _FLOAT, links) for name in ("length", "diameter")),
                ("energy", [("link", _INT), *((name, _FLOAT) for name in ENERGY)], (self.pumps,)),
                ("demand_charge", _FLOAT),
            ]
        )

    @property
    def period(self) -> np.dtype[np.void]:
        return np.dtype(
            [(name, _FLOAT, (self.nodes,)) for name in NODE_SERIES]
            + [(name, _FLOAT, (self.links,)) for name in LINK_SERIES]
        )


def series_factors(
    kinds: list[str], length: NDArray[np.float64], units: Units, pressure: float
) -> dict[str, float | NDArray[np.float64]]:
    """Return the SI value of one unit of each series, given that of a `pressure`."""
    flow, head = units.factor(Quantity.FLOW), units.factor(Quantity.LENGTH)
    roughness = FOOT if units.headloss == "D-W" else 1.0  # even in a metric file
    settings = dict.fromkeys(("PRV", "PSV", "PBV"), pressure)
    settings |= {"CV": roughness, "PIPE": roughness, "FCV": flow}
    return {
        **dict.fromkeys((*NODE_SERIES, *LINK_SERIES), 1.0),
        "demand": flow,
        "head": head,
        "pressure": pressure,
        "flow": flow,
        "velocity": units.factor(Quantity.VELOCITY),
        "headloss": np.where(np.isin(kinds, ("CV", "PIPE")), length / 1000, head),
        "setting": np.array([settings.get(kind, 1.0) for kind in kinds]),
    }


def pumped_volume(units: Units) -> float:
    """Return the volume [m³] for which a pump's energy is given."""
    return 1e6 * GALLON if units.is_us else 1.0
