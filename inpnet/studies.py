"""What-if studies on the prepared solver, on threads, any executor, or a Dask cluster."""

from inpnet.analysis.studies.criticality import criticality
from inpnet.analysis.studies.fire_flow import fire_flow
from inpnet.analysis.studies.monte_carlo import monte_carlo
from inpnet.analysis.studies.scenarios import scenarios

__all__ = ["criticality", "fire_flow", "monte_carlo", "scenarios"]
