"""What-if studies on the prepared solver, on threads, any executor, or a Dask cluster."""

from inpnet.studies._criticality import criticality
from inpnet.studies._fire_flow import fire_flow
from inpnet.studies._head_account import HeadAccount, head_account
from inpnet.studies._low_pressure import low_pressure
from inpnet.studies._monte_carlo import monte_carlo
from inpnet.studies._pressure_zones import PressureZones, pressure_zones
from inpnet.studies._scenarios import scenarios
from inpnet.studies._segments import segments
from inpnet.studies._traces import Trace, trace_downstream, trace_upstream

__all__ = [
    "HeadAccount",
    "PressureZones",
    "Trace",
    "criticality",
    "fire_flow",
    "head_account",
    "low_pressure",
    "monte_carlo",
    "pressure_zones",
    "scenarios",
    "segments",
    "trace_downstream",
    "trace_upstream",
]
