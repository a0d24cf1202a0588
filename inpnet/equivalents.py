"""Equivalent pipes, from one fitting to a whole model."""

from inpnet.analysis.equivalents.combining import parallel, series
from inpnet.analysis.equivalents.minor_losses import minor_losses_to_length
from inpnet.analysis.equivalents.reduction import Reduction, reduce
from inpnet.analysis.equivalents.roughness import HeadlossConversion, convert_headloss

__all__ = [
    "HeadlossConversion",
    "Reduction",
    "convert_headloss",
    "minor_losses_to_length",
    "parallel",
    "reduce",
    "series",
]
