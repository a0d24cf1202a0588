"""The power that pumping takes, and the rising main of least life-cycle cost."""

from dataclasses import dataclass
from math import expm1, log, log1p
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from inpnet.design.catalogue import CatalogueSource
from inpnet.design.economic.friction import Friction, Reaches
from inpnet.design.economic.mains import buyable
from inpnet.design.requirements import Requirements
from inpnet.design.result import Design, verified
from inpnet.errors import InpnetError
from inpnet.jit.structs import Floats
from inpnet.model.arguments import require_number
from inpnet.model.network import Network

_GRAVITY = 9.81
_DENSITY = 998.0
_HOURS_IN_A_LEAP_YEAR = 8784
_DIAMETERS = 0.002, 20.0  # m, the span that is searched


class PumpingPower(NamedTuple):
    """The power that pumping takes.

    Attributes
    ----------
    hydraulic : float
        Power that reaches the water [W].
    electrical : float
        Power that the motor draws [W].
    """

    hydraulic: float
    electrical: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RisingMainDesign(Design):
    """A pump and its main: a `Design` whose cost is capital plus the present value of energy.

    Attributes
    ----------
    diameter : float
        Diameter of the main [m].
    head : float
        Head that the pump gives [m].
    power : PumpingPower
        Its ``hydraulic`` and ``electrical`` power [W].
    alternatives : DataFrame
        A row for each ``diameter`` [m] compared: its ``head`` [m], ``electrical_power`` [W],
        ``capital``, present value of ``energy``, and ``cost``.
    """

    diameter: float
    head: float
    power: PumpingPower
    alternatives: pd.DataFrame


def pumping_power(
    *,
    flow: float,
    head: float,
    pump_efficiency: float = 1.0,
    motor_efficiency: float = 1.0,
    density: float = _DENSITY,
) -> PumpingPower:
    """Return the power ρ g Q H, and that divided by both efficiencies.

    Parameters
    ----------
    flow : float
        Flow Q [m³/s].
    head : float
        Head H [m], which is lift plus losses.
    pump_efficiency : float, default 1
        Efficiency of the pump, as a fraction.
    motor_efficiency : float, default 1
        Efficiency of the motor, as a fraction.
    density : float, default 998
        Density ρ [kg/m³].

    Returns
    -------
    PumpingPower
        A named tuple of the ``hydraulic`` power that reaches the water and the ``electrical``
        power that the motor draws [W].

    Raises
    ------
    InpnetError
        If a number is out of range.

    Examples
    --------
    >>> [round(watts) for watts in pumping_power(flow=0.05, head=30, pump_efficiency=0.7)]
    [14686, 20979]
    """
    require_number(flow, "The flow", "m³/s", at_least=0)
    require_number(head, "The head", "m", at_least=0)
    require_number(density, "The density", "kg/m³", above=0)
    require_number(pump_efficiency, "The pump efficiency", above=0, at_most=1)
    require_number(motor_efficiency, "The motor efficiency", above=0, at_most=1)
    hydraulic = density * _GRAVITY * flow * head
    return PumpingPower(hydraulic, hydraulic / (pump_efficiency * motor_efficiency))


def design_rising_main(
    catalogue: CatalogueSource | None = None,
    *,
    flow: float,
    length: float,
    lift: float,
    friction: Friction,
    price_per_kwh: float,
    years: float,
    discount_rate: float,
    pump_efficiency: float,
    motor_efficiency: float = 1.0,
    hours_per_year: float = 8760.0,
    pump_cost_per_kw: float = 0.0,
    unit_cost: float | None = None,
    cost_exponent: float = 1.0,
) -> RisingMainDesign:
    """Find the pumped main of least capital cost plus present value of energy.

    Give either a `catalogue` or a `unit_cost`. Energy is paid for at the end of each year.

    Parameters
    ----------
    catalogue : path or DataFrame, optional
        The sizes on sale: ``diameter`` [m] and ``cost`` per m, or other units named in the
        headers, as for `size_pipes`.
    flow : float
        Design flow [m³/s].
    length : float
        Length of the main [m].
    lift : float
        Height of the outlet above the water in the sump [m].
    friction : Friction
        Friction of the main.
    price_per_kwh : float
        Price of energy, per kWh.
    years : float
        Life of the scheme [years].
    discount_rate : float
        Yearly discount rate, as a fraction.
    pump_efficiency : float
        Efficiency of the pump, as a fraction.
    motor_efficiency : float, default 1
        Efficiency of the motor, as a fraction.
    hours_per_year : float, default 8760
        Time spent pumping [h a year].
    pump_cost_per_kw : float, default 0
        Capital cost of the pump, per kW of electrical power.
    unit_cost : float, optional
        The c in a price of c D^α per metre, with D in m. Any diameter may then be chosen.
    cost_exponent : float, default 1
        The α in that price.

    Returns
    -------
    RisingMainDesign
        A `Design` that also has the main's ``diameter`` [m], the pump's ``head`` [m] and
        ``power`` [W], and ``alternatives``: a table of each ``diameter`` compared, with its
        ``head``, ``electrical_power``, ``capital``, ``energy`` and ``cost``.

    Raises
    ------
    InpnetError
        If an argument is wrong, or the best diameter is not between 2 mm and 20 m.
    """
    reach = Reaches.single(flow, length, friction)
    require_number(lift, "The lift", "m", at_least=0)
    require_number(price_per_kwh, "The price of energy", above=0)
    require_number(
        hours_per_year, "The hours of pumping a year", above=0, at_most=_HOURS_IN_A_LEAP_YEAR
    )
    require_number(pump_cost_per_kw, "The pump's cost for each kW", at_least=0)
    per_metre = pumping_power(
        flow=flow, head=1, pump_efficiency=pump_efficiency, motor_efficiency=motor_efficiency
    )
    energy_per_kw = price_per_kwh * hours_per_year * _annuity(years, discount_rate)

    def compare(diameter: Floats, price: Floats) -> pd.DataFrame:
        head = lift + reach.loss(diameter)
        watts = per_metre.electrical * head
        capital = price * length + pump_cost_per_kw * watts / 1e3
        energy = energy_per_kw * watts / 1e3
        columns = {"diameter": diameter, "head": head, "electrical_power": watts}
        return pd.DataFrame(columns).assign(capital=capital, energy=energy, cost=capital + energy)

    if catalogue is not None and unit_cost is None:
        sizes = buyable(catalogue, friction)
        diameters, prices = sizes.diameter, sizes.cost
    elif unit_cost is not None and catalogue is None:
        head_price = (energy_per_kw + pump_cost_per_kw) * per_metre.electrical / 1e3
        diameters = np.array([_economic_diameter(reach, head_price, unit_cost, cost_exponent)])
        prices = unit_cost * diameters**cost_exponent
    else:
        raise InpnetError("Price the pipe by a catalogue or by a unit cost, and not by both.")
    alternatives = compare(diameters, prices)
    best = int(alternatives["cost"].argmin())
    diameter, head, cost = map(float, alternatives[["diameter", "head", "cost"]].iloc[best])

    network = _station(flow, length, lift, diameter, head)
    friction.apply(network)
    table = network.pipes[["start", "end", "length", "diameter"]].assign(cost=prices[best] * length)
    design = verified(network, Requirements.of(network, min_pressure=0.0), table, cost)
    power = PumpingPower(per_metre.hydraulic * head, per_metre.electrical * head)
    return RisingMainDesign(
        **vars(design), diameter=diameter, head=head, power=power, alternatives=alternatives
    )


def _annuity(years: float, rate: float) -> float:
    """Return the present value of 1 a year, (1 − (1 + r)^−N) / r."""
    require_number(years, "The number of years", above=0)
    require_number(rate, "The discount rate", at_least=0, at_most=1)
    return -expm1(-years * log1p(rate)) / rate if rate else years


def _economic_diameter(
    reach: Reaches, head_price: float, unit_cost: float, cost_exponent: float
) -> float:
    """Minimise the pipe's cost plus that of its loss, at `head_price` for each metre of head."""
    require_number(unit_cost, "The unit cost", above=0)
    require_number(cost_exponent, "The cost exponent", above=0, at_most=10)

    def cost(log_diameter: float) -> float:
        diameter = np.exp(log_diameter)
        pipe = unit_cost * diameter**cost_exponent * reach.length
        return float((pipe + head_price * reach.loss(diameter))[0])

    least, most = map(log, _DIAMETERS)
    best = minimize_scalar(cost, bounds=(least, most), method="bounded", options={"xatol": 1e-10}).x
    if not least + 1e-3 < best < most - 1e-3:
        raise InpnetError(
            "The best diameter is not between 2 mm and 20 m. Check the prices' units."
        )
    return float(np.exp(best))


def _station(flow: float, length: float, lift: float, diameter: float, head: float) -> Network:
    network = Network(title="Rising main")
    network.add_reservoir("Sump", head=0, x=-length / 20, y=0)
    network.add_junction("Discharge", x=0, y=0)
    network.add_junction("Outlet", elevation=lift, demand=flow, x=length, y=0)
    network.add_curve("Duty", [(flow, head)], kind="PUMP")
    network.add_pump("Pump", "Sump", "Discharge", curve="Duty")
    network.add_pipe("Main", "Discharge", "Outlet", length=length, diameter=diameter, roughness=1)
    return network
