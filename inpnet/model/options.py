"""Settings of the whole model, in SI units. Each field's metadata holds its schema column."""

from dataclasses import dataclass, field, fields
from typing import Any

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


def _option(kind: type[Column], default: Any, *details: Any, **limits: float) -> Any:
    return field(default=default, metadata={"column": kind("", *details, **limits)})


@dataclass(slots=True)
class Options:
    """The defaults are EPANET's, except that a model built in code is shown in L/s."""

    flow_units: str = _option(Keyword, "LPS", tuple(FLOW_UNITS))
    pressure_units: str = _option(Keyword, "", ("", *PRESSURE_UNITS))
    headloss: str = _option(Keyword, "H-W", ("H-W", "D-W", "C-M"))
    friction: str = _option(Keyword, "SWAMEE-JAIN", ("SWAMEE-JAIN", "COLEBROOK"))
    specific_gravity: float = _option(Number, 1.0, above=0)
    viscosity: float = _option(Number, WATER_VISCOSITY, above=0)

    default_pattern: str = _option(Text, "1")
    demand_multiplier: float = _option(Number, 1.0, at_least=0)
    demand_model: str = _option(Keyword, "DDA", ("DDA", "PDA"))
    minimum_pressure: float = _option(Number, 0.0, Quantity.PRESSURE, at_least=0)
    required_pressure: float = _option(Number, 0.1, Quantity.PRESSURE, at_least=0)
    pressure_exponent: float = _option(Number, 0.5, at_least=0)
    emitter_exponent: float = _option(Number, 0.5, above=0)
    emitter_backflow: bool = _option(Flag, True)

    trials: int = _option(Number, 200, above=0)
    accuracy: float = _option(Number, 0.001, above=0)
    head_error: float = _option(Number, 0.0, Quantity.LENGTH, at_least=0)
    flow_change: float = _option(Number, 0.0, Quantity.FLOW, at_least=0)
    unbalanced: str = _option(Keyword, "STOP", ("STOP", "CONTINUE"))
    extra_trials: int = _option(Number, 0, at_least=0)
    check_frequency: int = _option(Number, 2, above=0)
    max_check: int = _option(Number, 10, at_least=0)
    damp_limit: float = _option(Number, 0.0, at_least=0)
    # HTOL, QTOL and RQTOL, which a file gives in feet and cfs whatever its units.
    head_tolerance: float = _option(Number, 0.0005 * FOOT, above=0)
    flow_tolerance: float = _option(Number, 0.0001 * CUBIC_FOOT, above=0)
    least_slope: float = _option(Number, 1e-7 * (FOOT / CUBIC_FOOT), above=0)

    quality: str = _option(Keyword, "NONE", ("NONE", "AGE", "TRACE", "CHEMICAL"))
    trace_node: str = _option(Text, "")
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

    pump_efficiency: float = _option(Number, 75.0, above=0)  # percent
    energy_price: float = _option(Number, 0.0, at_least=0)  # per kWh
    price_pattern: str = _option(Text, "")
    demand_charge: float = _option(Number, 0.0, at_least=0)  # per kW


@dataclass(slots=True)
class Times:
    """Whole seconds, as given. `in_effect` fills in the steps left at 0."""

    duration: int = _option(Number, 0, at_least=0)
    hydraulic_step: int = _option(Number, HOUR, at_least=0)
    quality_step: int = _option(Number, 0, at_least=0)
    rule_step: int = _option(Number, 0, at_least=0)
    pattern_step: int = _option(Number, HOUR, at_least=0)
    pattern_start: int = _option(Number, 0, at_least=0)
    report_step: int = _option(Number, HOUR, at_least=0)
    report_start: int = _option(Number, 0, at_least=0)
    start_clocktime: int = _option(Number, 0, at_least=0)
    statistic: str = _option(Keyword, "NONE", ("NONE", "AVERAGE", "MINIMUM", "MAXIMUM", "RANGE"))

    def in_effect(self, duration: int | None = None) -> "Times":
        """Return the times that a run really uses, after EPANET's defaults and caps."""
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
