"""Measures of how well a simulated network serves its customers."""

from inpnet.metrics.resilience import (
    modified_resilience_index,
    network_resilience_index,
    todini_index,
)
from inpnet.metrics.service import population, population_affected, service_availability

__all__ = [
    "modified_resilience_index",
    "network_resilience_index",
    "population",
    "population_affected",
    "service_availability",
    "todini_index",
]
