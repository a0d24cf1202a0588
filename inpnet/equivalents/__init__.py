"""Equivalent pipes, from one fitting to a whole model."""

from inpnet.equivalents.minor_losses import minor_losses_to_length
from inpnet.equivalents.reduction import Reduction, reduce
from inpnet.equivalents.roughness import HeadlossConversion, convert_headloss
from inpnet.equivalents.series_parallel import parallel, series

__all__ = [
    "HeadlossConversion",
    "Reduction",
    "convert_headloss",
    "minor_losses_to_length",
    "parallel",
    "reduce",
    "series",
]
