"""Changing a network's file units without changing its results.

Its values are in SI and need no converting. But a few of EPANET's rules act on the file's numbers.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from inpnet.model.control_syntax import Scope
from inpnet.model.controls import Premise
from inpnet.model.network import Network
from inpnet.model.numerals import is_number
from inpnet.model.options import least_pressure_range
from inpnet.units import Quantity, Units

# How far from its stated value, in the file's unit, each comparison of a rule really turns.
_RULE_MARGINS = {"<": 0.001, "<=": -0.001, ">": -0.001, ">=": 0.001}
_REPORT_LIMIT = re.compile(r"(\s*(\w+)\s+(?:BELOW|ABOVE)\w*\s+)([^\s;]+)(.*)", re.IGNORECASE)
# By stem. A pipe's reported head loss is per 1000 of its length, and so has no unit.
_REPORT_QUANTITIES = {
    "HEADL": Quantity.NONE,
    **dict.fromkeys(("ELEV", "HEAD", "LENGTH"), Quantity.LENGTH),
    **dict.fromkeys(("DEMAND", "FLOW"), Quantity.FLOW),
    "PRESSURE": Quantity.PRESSURE,
    "DIAM": Quantity.PIPE_DIAMETER,
    "VELO": Quantity.VELOCITY,
}


def in_units(
    original: Network, flow_units: str | None, pressure_units: str | None = None
) -> tuple[Network, list[str]]:
    """Return the network in other units, copied if they differ, and warnings for the user.

    A new flow unit brings its usual pressure unit, unless one is given.
    """
    old = original.units
    flow_units = flow_units or old.flow
    usual = Units(flow_units).usual_pressure
    old_pressure = old.pressure or old.usual_pressure
    pressure_units = pressure_units or (old_pressure if flow_units == old.flow else usual)
    if (flow_units, pressure_units) == (old.flow, old_pressure):
        return original, []

    network = original.copy()
    options = network.options
    options.flow_units = flow_units
    options.pressure_units = "" if pressure_units == usual else pressure_units
    before, after = (
        options.minimum_pressure + least_pressure_range(units) for units in (old, network.units)
    )
    if options.demand_model == "DDA" and options.required_pressure == before:
        options.required_pressure = after  # unused and never given, so it takes the new default
    network.report = [_report_line(line, old, network.units) for line in network.report]
    warnings = _keep_rule_thresholds(network, Scope(original))
    return network, warnings + _keep_wall_coefficients(network, old)


def _report_line(line: str, old: Units, new: Units) -> str:
    """Convert the limit in a line such as PRESSURE BELOW 20."""
    if not (match := _REPORT_LIMIT.fullmatch(line)) or not is_number(match[3]):
        return line
    opening, field, limit, rest = match.groups()
    fitting = (it for stem, it in _REPORT_QUANTITIES.items() if field.upper().startswith(stem))
    quantity = next(fitting, Quantity.NONE)
    ratio = old.factor(quantity) / new.factor(quantity)
    return line if ratio == 1 else f"{opening}{float(limit) * ratio:.12g}{rest}"


def _keep_rule_thresholds(network: Network, old: Scope) -> list[str]:
    new = Scope(network)

    def shifted(premise: Premise) -> Premise:
        if isinstance(premise.value, str) or premise.relation not in _RULE_MARGINS:
            return premise
        before, after = (s.premise_factor(premise.attribute, premise.id) for s in (old, new))
        shift = _RULE_MARGINS[premise.relation] * (before - after)
        return replace(premise, value=premise.value + shift)

    rules = [replace(rule, premises=tuple(map(shifted, rule.premises))) for rule in network.rules]
    if rules == network.rules:
        return []
    network.rules = rules
    return [
        "rules compare with a margin of 0.001 of the file's unit, so their thresholds are "
        "shifted by the change in that margin, to act at the same moments as before."
    ]


def _keep_wall_coefficients(network: Network, old: Units) -> list[str]:
    """With Darcy-Weisbach, the correlation takes roughness over diameter in file units."""
    options = network.options
    is_correlated = options.roughness_correlation and options.headloss == "D-W"
    if not is_correlated or old.is_us == network.units.is_us:
        return []
    state_wall_coefficients(network, old)
    return ["each pipe is given the wall coefficient that the roughness correlation implied."]


def state_wall_coefficients(network: Network, units: Units) -> None:
    """Give each pipe that has none the coefficient that the correlation implies in these units."""
    pipes = network.pipes
    roughness = pipes["roughness"].astype(float) / units.factor(Quantity.ROUGHNESS)
    diameter = pipes["diameter"].astype(float) / units.factor(Quantity.PIPE_DIAMETER)
    divisors: dict[str, Any] = {
        "H-W": roughness,
        "C-M": 1 / roughness,
        "D-W": np.abs(np.log(roughness / diameter)),
    }
    implied = network.options.roughness_correlation / divisors[units.headloss]
    unset = pipes["wall_coefficient"].isna() & np.isfinite(implied)
    pipes["wall_coefficient"] = np.where(unset, implied, pipes["wall_coefficient"])
