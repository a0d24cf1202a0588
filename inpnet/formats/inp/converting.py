"""Changing a network's file units without changing its answer.

Its values are in SI and need no converting. But a few of EPANET's rules act on numbers as typed.
"""

from dataclasses import replace

import numpy as np

from inpnet.formats.inp.options import LEAST_PRESSURE_RANGE
from inpnet.model.control_text import Scope
from inpnet.model.controls import Premise
from inpnet.model.network import Network
from inpnet.model.numerals import to_si
from inpnet.units import Quantity, Units

# How far from its stated value, in the file's unit, each comparison of a rule really turns.
_RULE_MARGINS = {"<": 0.001, "<=": -0.001, ">": -0.001, ">=": 0.001}


def in_units(
    original: Network, flow_units: str | None, pressure_units: str | None = None
) -> tuple[Network, list[str]]:
    """Return the network in other units, copied if they differ, and notices for the user.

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
        options.minimum_pressure + to_si(LEAST_PRESSURE_RANGE, units.factor(Quantity.PRESSURE))
        for units in (old, network.units)
    )
    if options.demand_model == "DDA" and options.required_pressure == before:
        options.required_pressure = after  # unused and never given, so it takes the new default
    notices = _keep_rule_thresholds(network, Scope(original))
    return network, notices + _keep_wall_coefficients(network, old)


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
    """With Darcy-Weisbach, the roughness correlation takes roughness over diameter as typed."""
    options, pipes = network.options, network.pipes
    is_correlated = options.roughness_correlation and options.headloss == "D-W"
    if not is_correlated or old.is_us == network.units.is_us:
        return []
    roughness = pipes["roughness"].astype(float) / old.factor(Quantity.ROUGHNESS)
    diameter = pipes["diameter"].astype(float) / old.factor(Quantity.PIPE_DIAMETER)
    implied = options.roughness_correlation / np.abs(np.log(roughness / diameter))
    unset = pipes["wall_coefficient"].isna() & np.isfinite(implied)
    pipes["wall_coefficient"] = np.where(unset, implied, pipes["wall_coefficient"])
    return ["each pipe is given the wall coefficient that the roughness correlation implied."]
