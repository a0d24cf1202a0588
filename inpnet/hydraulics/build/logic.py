"""Building arrays of controls and rules."""

from collections.abc import Sequence
from math import nan
from typing import Any

import numpy as np

from inpnet.hydraulics import rules as codes
from inpnet.hydraulics import system
from inpnet.hydraulics.build.links import STATES
from inpnet.hydraulics.build.patterns_curves import starts
from inpnet.hydraulics.system import ACTIVE, CLOSED, OPEN, PUMP, Branches, Controls, Nodes, Rules
from inpnet.model.arrays import Columns
from inpnet.model.controls import Premise
from inpnet.units import DAY, Quantity, Units

_TRIGGERS = {
    "TIME": system.AT_TIME,
    "CLOCKTIME": system.AT_CLOCKTIME,
    "ABOVE": system.ABOVE,
    "BELOW": system.BELOW,
}
_RELATIONS = {
    "=": codes.EQUAL,
    "<>": codes.UNEQUAL,
    "<": codes.LESS,
    "<=": codes.AT_MOST,
    ">": codes.MORE,
    ">=": codes.AT_LEAST,
}
_VARIABLES = {
    ("SYSTEM", "TIME"): (codes.SYSTEM_TIME, Quantity.NONE),
    ("SYSTEM", "CLOCKTIME"): (codes.SYSTEM_CLOCKTIME, Quantity.NONE),
    ("SYSTEM", "DEMAND"): (codes.SYSTEM_DEMAND, Quantity.FLOW),
    ("NODE", "DEMAND"): (codes.NODE_DEMAND, Quantity.FLOW),
    ("NODE", "HEAD"): (codes.NODE_HEAD, Quantity.LENGTH),
    ("NODE", "LEVEL"): (codes.NODE_HEIGHT, Quantity.LENGTH),
    ("NODE", "PRESSURE"): (codes.NODE_HEIGHT, Quantity.PRESSURE),
    ("NODE", "FILLTIME"): (codes.FILL_TIME, Quantity.NONE),
    ("NODE", "DRAINTIME"): (codes.DRAIN_TIME, Quantity.NONE),
    ("LINK", "FLOW"): (codes.LINK_FLOW, Quantity.FLOW),
    ("LINK", "STATUS"): (codes.LINK_STATUS, Quantity.NONE),
    ("LINK", "SETTING"): (codes.LINK_SETTING, Quantity.NONE),
}
_SETTING_QUANTITIES = {
    system.PRV: Quantity.PRESSURE,
    system.PSV: Quantity.PRESSURE,
    system.PBV: Quantity.PRESSURE,
    system.FCV: Quantity.FLOW,
}
_PREMISE_TOLERANCE = 0.001  # in the file's units


def order_for(kind: int, value: str | float) -> tuple[int, float]:
    """Return the state and setting that "OPEN", "CLOSED" or a number gives a kind of link."""
    if isinstance(value, str):
        return STATES[value], float(value == "OPEN") if kind == PUMP else nan
    if kind > PUMP:
        return ACTIVE, value
    return OPEN if value > 0 else CLOSED, value if kind == PUMP else nan


def build_controls(columns: Columns, nodes: Nodes, branches: Branches) -> Controls:
    rows = []
    for control in columns.network.controls:
        if not control.enabled:
            continue
        link, node, value = columns.numbers("links")[control.action.link], 0, control.value
        if control.node:
            node = columns.numbers("nodes")[control.node]
            value += nodes.elevation[node]
        elif control.trigger == "CLOCKTIME":
            value = int(value) % DAY
        order = order_for(branches.kind[link], control.action.value)
        rows.append((_TRIGGERS[control.trigger], node, value, link, *order))
    return Controls(**_by_field(rows, "trigger", "node", "value", "link", "state", "setting"))


def build_rules(columns: Columns, branches: Branches) -> Rules:
    rules, units = [rule for rule in columns.network.rules if rule.enabled], columns.network.units
    premises = [
        _premise_row(columns, branches, units, premise)
        for rule in rules
        for premise in rule.premises
    ]
    actions = []
    for number, rule in enumerate(rules):
        for action in *rule.then, *rule.otherwise:
            link = columns.numbers("links")[action.link]
            state, setting = order_for(branches.kind[link], action.value)
            actions.append((number, link, state, nan if isinstance(action.value, str) else setting))
    return Rules(
        first_premise=starts([rule.premises for rule in rules]),
        first_action=starts([group for rule in rules for group in (rule.then, rule.otherwise)]),
        priority=np.array([rule.priority for rule in rules]),
        **_by_field(premises, "is_or", "variable", "element", "relation", "value", "tolerance"),
        **_by_field(actions, "rule", "link", "state", "setting"),
        winner=np.full(branches.first_outlet if rules else 0, -1),
        contested=np.zeros(len(actions), np.uint32),
    )


def _premise_row(
    columns: Columns, branches: Branches, units: Units, premise: Premise
) -> tuple[float, ...]:
    variable, quantity = _VARIABLES[premise.subject, premise.attribute]
    numbers = columns.numbers("nodes" if premise.subject == "NODE" else "links")
    element = 0 if premise.subject == "SYSTEM" else numbers[premise.id]
    if variable == codes.LINK_SETTING:
        quantity = _SETTING_QUANTITIES.get(branches.kind[element], quantity)
    value = premise.value
    if isinstance(value, str):  # a status can only be equal or unequal
        value = STATES[value] if premise.relation in ("=", "<>") else nan
    tolerance = _PREMISE_TOLERANCE * units.factor(quantity)
    return premise.joiner == "OR", variable, element, _RELATIONS[premise.relation], value, tolerance


def _by_field(rows: Sequence[tuple[float, ...]], *names: str) -> dict[str, Any]:
    return dict(zip(names, np.array(rows, float).reshape(-1, len(names)).T, strict=True))
