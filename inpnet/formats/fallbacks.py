"""Ordinary pipes that EPANET can solve in place of those given by h = K Qⁿ."""

from math import log10, pi

import numpy as np

from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.units import GRAVITY

SIZES = ["length", "diameter", "roughness"]
_USUAL_ROUGHNESS = {"H-W": 120.0, "D-W": 1e-4, "C-M": 0.012}
_USUAL_LOSS = 10.0  # m
_USUAL_VELOCITY = 1.0  # m/s


def stand_in_sizes(network: Network, rows: list[int]) -> list[list[float]]:
    """Return for each row the sizes of a pipe that loses as much at a typical flow.

    That is half the total demand or, with no demand, the flow at which the pipe loses 10 m.
    """
    columns, sizes = Columns(network), []
    demands = np.append(columns("junctions", "demand"), columns("extra_demands", "demand"))
    half_demand = demands.clip(min=0).sum() / 2
    for row in rows:
        length, diameter, roughness, resistance, exponent = (
            columns("pipes", name)[row] for name in (*SIZES, "resistance", "exponent")
        )
        flow = half_demand or (_USUAL_LOSS / resistance) ** (1 / exponent)
        if np.isnan(diameter):
            diameter = max(_rounded((4 * flow / (pi * _USUAL_VELOCITY)) ** 0.5, 2), 0.01)
        if np.isnan(roughness):
            roughness = _USUAL_ROUGHNESS[network.options.headloss]
        # Leakage is per metre, so a leaking pipe must keep its length.
        if not columns("pipes", "leak_area")[row] + columns("pipes", "leak_expansion")[row]:
            gradient = _gradient(network, flow, diameter, roughness)
            length = _rounded(resistance * flow**exponent / gradient, 6)
        sizes.append([length, diameter, roughness])
    return sizes


def _gradient(network: Network, flow: float, diameter: float, roughness: float) -> float:
    """Return the head lost per metre of turbulent flow, to about four figures."""
    if network.options.headloss == "H-W":
        return float(10.667 * (flow / roughness) ** 1.852 / diameter**4.871)
    if network.options.headloss == "C-M":
        return float(10.237 * (roughness * flow) ** 2 / diameter**5.333)
    velocity = 4 * flow / (pi * diameter**2)
    reynolds = velocity * diameter / network.options.viscosity
    friction = 0.25 / log10(roughness / (3.7 * diameter) + 5.74 / reynolds**0.9) ** 2
    return friction * velocity**2 / (2 * GRAVITY * diameter)


def _rounded(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")
