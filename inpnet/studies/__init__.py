"""What-if studies on the prepared solver, on threads, any executor, or a Dask cluster."""

from inpnet.studies._criticality import criticality
from inpnet.studies._fire_flow import fire_flow
from inpnet.studies._monte_carlo import monte_carlo
from inpnet.studies._scenarios import scenarios
from inpnet.studies._segments import segments

__all__ = ["criticality", "fire_flow", "monte_carlo", "scenarios", "segments"]
