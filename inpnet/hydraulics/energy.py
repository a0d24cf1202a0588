"""The energy that pumps draw, and what it costs."""

import numpy as np

from inpnet.hydraulics.curves import y_at
from inpnet.hydraulics.laws import TINY_FLOW
from inpnet.hydraulics.powers import power
from inpnet.hydraulics.system import CLOSED, System
from inpnet.jit.decorators import kernel
from inpnet.jit.structs import Floats, Struct, later
from inpnet.units import HOUR, WATER_WEIGHT


class Energy(Struct):
    """By pump: totals over the time that it runs."""

    hours: Floats
    kwh: Floats
    cost: Floats
    efficiency_hours: Floats
    intensity_hours: Floats  # of kWh/m³
    peak_kw: Floats
    joint_peak_kw: float = later()


def no_energy(pumps: int) -> Energy:
    hours, kwh, cost, efficiency, intensity, peak = np.zeros((6, pumps))
    return Energy(
        hours=hours,
        kwh=kwh,
        cost=cost,
        efficiency_hours=efficiency,
        intensity_hours=intensity,
        peak_kw=peak,
    )


@kernel
def record_energy(system: System, energy: Energy, seconds: int) -> None:
    """Hold each pump's power, as it was solved, over a step."""
    branches, pumps, hours, joint_kw = system.branches, system.pumps, seconds / HOUR, 0.0
    for pump in range(len(pumps.law) if seconds else 0):
        efficiency, kw = pumps.efficiency[pump], pumps.kw[pump]
        if efficiency > 0:
            flow = max(abs(branches.flow[branches.first_pump + pump]), TINY_FLOW)
            price = pumps.price[pump] * system.patterns.now[pumps.price_pattern[pump]]
            energy.hours[pump] += hours
            energy.kwh[pump] += kw * hours
            energy.cost[pump] += price * kw * hours
            energy.efficiency_hours[pump] += efficiency * hours
            energy.intensity_hours[pump] += kw / (flow * HOUR) * hours
            energy.peak_kw[pump] = max(energy.peak_kw[pump], kw)
            joint_kw += kw
    energy.joint_peak_kw = max(energy.joint_peak_kw, joint_kw)


@kernel
def measure_power(system: System) -> None:
    """Note each pump's efficiency [%] and power, before a rule can change its state or speed."""
    branches, pumps = system.branches, system.pumps
    for pump in range(len(pumps.law)):
        k, efficiency = branches.first_pump + pump, pumps.usual_efficiency
        if branches.state[k] <= CLOSED:
            pumps.efficiency[pump] = pumps.kw[pump] = 0.0
            continue
        # A pump against a shut line still has an energy per volume: that of its shut-off head.
        flow, speed = max(abs(branches.flow[k]), TINY_FLOW), branches.setting[k]
        if pumps.efficiency_curve[pump] >= 0:  # with Sarbu and Borza's correction for speed
            at_full_speed = y_at(system.curves, pumps.efficiency_curve[pump], flow / speed)
            efficiency = 100 - (100 - at_full_speed) * power(speed, -0.1)
        pumps.efficiency[pump] = efficiency = min(max(efficiency, 1.0), 100.0)
        watts = WATER_WEIGHT * pumps.specific_gravity * flow * abs(branches.loss[k])
        pumps.kw[pump] = watts / 1000 / (efficiency / 100)
