"""The quantities that a simulation reports."""

from inpnet.units import Quantity

NODE_SERIES = "head", "pressure", "demand"
LINK_SERIES = "flow", "velocity", "headloss", "status"
QUALITY_SERIES = "quality", "link_quality"  # only in a run that follows quality
# What each series, and each column of the other tables, measures.
QUANTITIES = {
    "head": Quantity.LENGTH,
    "pressure": Quantity.PRESSURE,
    "demand": Quantity.FLOW,
    "flow": Quantity.FLOW,
    "velocity": Quantity.VELOCITY,
    "headloss": Quantity.LENGTH,
    "continuity_residual": Quantity.FLOW,
    "headloss_residual": Quantity.LENGTH,
    "volume": Quantity.VOLUME,
}
