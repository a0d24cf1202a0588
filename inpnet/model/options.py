"""Settings of the whole model, in SI units. Each field's metadata holds its schema column."""

from dataclasses import dataclass, field, fields
from typing import Any

from inpnet.limits import MAX_COUNT, MAX_SECONDS
from inpnet.model.numerals import to_si
from inpnet.model.schema import Column, Flag, Keyword, Number, Text
from inpnet.units import (
    CHLORINE_DIFFUSIVITY,
    CUBIC_FOOT,
    DAY,
    FLOW_UNITS,
    FOOT,
    HOUR,
    PRESSURE_UNITS,
    WATER_VISCOSITY,
    Quantity,
    Units,
)


def _option(kind: type[Column], default: Any, *details: Any, **limits: Any) -> Any:
    return field(default=default, metadata={"column": kind("", *details, **limits)})


@dataclass(slots=True)
class Options:
    """The hydraulic, water-quality and energy options, as ``network.options``.

    Values are in SI units. The defaults are EPANET's, except that a model built in code is
    shown in L/s. Words in capitals are the keywords of an .inp file.

    Attributes
    ----------
    flow_units : str, default "LPS"
        File unit of flow. CFS, GPM, MGD, IMGD and AFD bring feet and inches with them; LPS, LPM,
        MLD, CMH, CMD and CMS bring metres and millimetres.
    pressure_units : str, default ""
        File unit of pressure: PSI, KPA, METERS, BAR or FEET. Empty means psi with US flow units,
        and metres with the others.
    headloss : str, default "H-W"
        Head-loss formula: H-W (Hazen-Williams), D-W (Darcy-Weisbach) or C-M (Chezy-Manning).
        Changing it does not convert the pipes' roughness.
    friction : str, default "SWAMEE-JAIN"
        Turbulent friction factor for D-W: SWAMEE-JAIN, as in EPANET, or COLEBROOK.
    specific_gravity : float, default 1
        Density of the fluid, relative to water.
    viscosity : float, default 1.022e-6
        Kinematic viscosity [m²/s].
    default_pattern : str, default "1"
        ID of the pattern for demands that name none. With no such pattern they are constant.
    demand_multiplier : float, default 1
        Factor on every demand.
    demand_model : str, default "DDA"
        DDA meets demands at any pressure. PDA delivers less where pressure is short.
    minimum_pressure : float, default 0
        Pressure [m] at or below which PDA delivers nothing.
    required_pressure : float, default 0.1
        Pressure [m] from which PDA delivers the full demand.
    pressure_exponent : float, default 0.5
        Exponent of PDA's law between those two pressures.
    emitter_exponent : float, default 0.5
        Power of pressure to which an emitter's flow is proportional.
    emitter_backflow : bool, default True
        Whether an emitter draws water in at a negative pressure.
    trials : int, default 200
        Most iterations in one solution.
    accuracy : float, default 0.001
        Convergence limit on the sum of flow changes over the sum of flows.
    head_error : float, default 0
        Further limit on any link's head-loss error [m]. 0 means none.
    flow_change : float, default 0
        Further limit on any flow's change in an iteration [m³/s]. 0 means none.
    unbalanced : str, default "STOP"
        Whether a simulation should STOP or CONTINUE at a time that does not converge.
    extra_trials : int, default 0
        With CONTINUE, the further iterations to make with link statuses held fixed.
    check_frequency : int, default 2
        Iterations between checks of the status of pumps, check valves and links to tanks.
    max_check : int, default 10
        Iteration after which those checks are made only on convergence.
    damp_limit : float, default 0
        Accuracy from which flow changes are damped and PRVs and PSVs are checked. 0 means no
        damping, and a check at every iteration.
    head_tolerance : float, default 0.0001524
        Head difference [m] that a status check takes for zero (HTOL).
    flow_tolerance : float, default 2.832e-6
        Flow [m³/s] that a status check takes for zero (QTOL).
    least_slope : float, default 1.076e-6
        Least slope of head loss against flow [s/m²], which keeps zero flow solvable (RQTOL).
    quality : str, default "NONE"
        Water-quality analysis: NONE, AGE, TRACE or CHEMICAL.
    trace_node : str, default ""
        ID of the node whose water TRACE follows.
    chemical_name : str, default "Chemical"
        Name of the chemical.
    chemical_units : str, default "mg/L"
        Unit of every concentration: mg/L or ug/L.
    diffusivity : float, default 1.208e-9
        Molecular diffusivity of the chemical [m²/s]. 0 puts no limit on transfer to the wall.
    quality_tolerance : float, default 0.01
        Difference in quality below which two parcels of water are merged.
    bulk_order : float, default 1
        Order of the reaction in the water of pipes.
    tank_order : float, default 1
        Order of the reaction in tanks.
    wall_order : float, default 1
        Order of the reaction at pipe walls: 0 or 1.
    bulk_coefficient : float, default 0
        Bulk reaction rate [1/s at order 1] where a pipe or tank gives none. Negative is decay.
    wall_coefficient : float, default 0
        Wall reaction rate [m/s, or mass/m²/s at order 0] where a pipe gives none.
    limiting_concentration : float, default 0
        Concentration that growth or decay tends to. 0 means no limit.
    roughness_correlation : float, default 0
        Factor that derives a pipe's wall coefficient from its roughness, in the unit of
        ``wall_coefficient``. 0 means none.
    pump_efficiency : float, default 75
        Efficiency [%] of pumps with no efficiency curve.
    energy_price : float, default 0
        Price per kWh, for pumps with none of their own.
    price_pattern : str, default ""
        ID of a pattern that multiplies the price, for pumps with none of their own.
    demand_charge : float, default 0
        Price per kW of peak power.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.options.demand_model = "PDA"
    >>> network.options.required_pressure = 15
    """

    flow_units: str = _option(Keyword, "LPS", tuple(FLOW_UNITS))
    pressure_units: str = _option(Keyword, "", ("", *PRESSURE_UNITS))
    headloss: str = _option(Keyword, "H-W", ("H-W", "D-W", "C-M"))
    friction: str = _option(Keyword, "SWAMEE-JAIN", ("SWAMEE-JAIN", "COLEBROOK"))
    specific_gravity: float = _option(Number, 1.0, above=0)
    viscosity: float = _option(Number, WATER_VISCOSITY, above=0)

    default_pattern: str = _option(Text, "1", "patterns")
    demand_multiplier: float = _option(Number, 1.0, at_least=0)
    demand_model: str = _option(Keyword, "DDA", ("DDA", "PDA"))
    minimum_pressure: float = _option(Number, 0.0, Quantity.PRESSURE, at_least=0)
    required_pressure: float = _option(Number, 0.1, Quantity.PRESSURE, at_least=0)
    pressure_exponent: float = _option(Number, 0.5, at_least=0)
    emitter_exponent: float = _option(Number, 0.5, above=0, at_most=100)
    emitter_backflow: bool = _option(Flag, True)

    trials: int = _option(Number, 200, above=0, at_most=MAX_COUNT)
    accuracy: float = _option(Number, 0.001, above=0)
    head_error: float = _option(Number, 0.0, Quantity.LENGTH, at_least=0)
    flow_change: float = _option(Number, 0.0, Quantity.FLOW, at_least=0)
    unbalanced: str = _option(Keyword, "STOP", ("STOP", "CONTINUE"))
    extra_trials: int = _option(Number, 0, at_least=0, at_most=MAX_COUNT)
    check_frequency: int = _option(Number, 2, at_least=1, at_most=MAX_COUNT)
    max_check: int = _option(Number, 10, at_least=0, at_most=MAX_COUNT)
    damp_limit: float = _option(Number, 0.0, at_least=0)
    # A file gives these three in feet and cfs, whatever its units.
    head_tolerance: float = _option(Number, 0.0005 * FOOT, above=0)
    flow_tolerance: float = _option(Number, 0.0001 * CUBIC_FOOT, above=0)
    least_slope: float = _option(Number, 1e-7 * (FOOT / CUBIC_FOOT), above=0)

    quality: str = _option(Keyword, "NONE", ("NONE", "AGE", "TRACE", "CHEMICAL"))
    trace_node: str = _option(Text, "", "nodes")
    chemical_name: str = _option(Text, "Chemical")
    chemical_units: str = _option(Text, "mg/L")
    diffusivity: float = _option(Number, CHLORINE_DIFFUSIVITY, at_least=0)
    quality_tolerance: float = _option(Number, 0.01, at_least=0)
    bulk_order: float = _option(Number, 1.0)
    tank_order: float = _option(Number, 1.0)
    wall_order: float = _option(Number, 1.0, at_least=0, at_most=1)
    bulk_coefficient: float = _option(Number, 0.0, Quantity.BULK_RATE)
    wall_coefficient: float = _option(Number, 0.0, Quantity.WALL_RATE)
    limiting_concentration: float = _option(Number, 0.0)
    roughness_correlation: float = _option(Number, 0.0, Quantity.WALL_RATE)

    pump_efficiency: float = _option(Number, 75.0, above=0)
    energy_price: float = _option(Number, 0.0, at_least=0)
    price_pattern: str = _option(Text, "", "patterns")
    demand_charge: float = _option(Number, 0.0, at_least=0)


@dataclass(slots=True)
class Times:
    """The duration and time steps in whole seconds, as ``network.times``.

    They are kept as given. `in_effect` returns those that a simulation uses.

    Attributes
    ----------
    duration : int, default 0
        Length of an extended-period simulation [s]. 0 is a steady state.
    hydraulic_step : int, default 3600
        Longest time between hydraulic solutions [s].
    quality_step : int, default 0
        Water-quality step [s]. 0 means a tenth of the hydraulic step.
    rule_step : int, default 0
        Time between checks of the rules [s]. 0 means a tenth of the hydraulic step.
    pattern_step : int, default 3600
        Time for which each multiplier of a pattern holds [s].
    pattern_start : int, default 0
        How far into its patterns the simulation starts [s].
    report_step : int, default 3600
        Time between reported results [s].
    report_start : int, default 0
        Time of the first reported results [s].
    start_clocktime : int, default 0
        Time of day at the start [s after midnight].
    statistic : str, default "NONE"
        What EPANET's own report gives: NONE (every time), AVERAGE, MINIMUM, MAXIMUM or RANGE.
    """

    duration: int = _option(Number, 0, at_least=0, at_most=MAX_SECONDS)
    hydraulic_step: int = _option(Number, HOUR, at_least=0, at_most=MAX_SECONDS)
    quality_step: int = _option(Number, 0, at_least=0, at_most=MAX_SECONDS)
    rule_step: int = _option(Number, 0, at_least=0, at_most=MAX_SECONDS)
    pattern_step: int = _option(Number, HOUR, at_least=0, at_most=MAX_SECONDS)
    pattern_start: int = _option(Number, 0, at_least=0, at_most=MAX_SECONDS)
    report_step: int = _option(Number, HOUR, at_least=0, at_most=MAX_SECONDS)
    report_start: int = _option(Number, 0, at_least=0, at_most=MAX_SECONDS)
    start_clocktime: int = _option(Number, 0, at_least=0, at_most=MAX_SECONDS)
    statistic: str = _option(Keyword, "NONE", ("NONE", "AVERAGE", "MINIMUM", "MAXIMUM", "RANGE"))

    def in_effect(self, duration: int | None = None) -> "Times":
        """Return the times that a simulation uses, after EPANET's defaults and caps.

        Parameters
        ----------
        duration : int, optional
            Duration [s] to use in place of this one's.

        Returns
        -------
        Times
            A copy with no step of 0, whose hydraulic step is no longer than the pattern and
            report steps.

        Examples
        --------
        >>> times = Times(report_step=900).in_effect()
        >>> times.hydraulic_step, times.quality_step
        (900, 90)
        """
        duration = int(self.duration if duration is None else duration)
        pattern_step = int(self.pattern_step) or HOUR
        report_step = int(self.report_step) or pattern_step
        step = min(int(self.hydraulic_step) or HOUR, pattern_step, report_step)
        tenth = max(step // 10, 1)
        return Times(
            duration=duration,
            hydraulic_step=step,
            quality_step=min(int(self.quality_step) or tenth, step),
            rule_step=min(int(self.rule_step) or tenth, step),
            pattern_step=pattern_step,
            pattern_start=int(self.pattern_start),
            report_step=report_step,
            report_start=int(self.report_start) if self.report_start <= duration else 0,
            start_clocktime=int(self.start_clocktime) % DAY,
            statistic=self.statistic,
        )


def option_columns(group: type[Options] | type[Times]) -> dict[str, Column]:
    """Return each option's quantity, limits or choices, by field name."""
    return {option.name: option.metadata["column"] for option in fields(group)}


def least_pressure_range(units: Units) -> float:
    """EPANET keeps required and minimum pressure 0.1 apart, in whichever unit the file uses."""
    return to_si(0.1, units.factor(Quantity.PRESSURE))
