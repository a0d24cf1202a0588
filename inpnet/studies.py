"""What-if studies on the prepared solver, on threads, any executor, or a Dask cluster."""

from inpnet.analysis.studies.criticality import criticality
from inpnet.analysis.studies.fire_flow import fire_flow

__all__ = ["criticality", "fire_flow"]
