"""The nearest things that EPANET, its older versions and wntr take, for what they do not.

A pipe given by h = K Qⁿ becomes an ordinary one, a PCV becomes a TCV, an option is clamped to
their range, and an ID is renamed.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from math import log10, pi

import numpy as np

from inpnet.formats.inp.sections import LONGEST_ID
from inpnet.model.arrays import Columns
from inpnet.model.controls import Action, Rule
from inpnet.model.network import Network
from inpnet.model.options import Options
from inpnet.model.patterns_curves import Pattern
from inpnet.units import GRAVITY

Renames = dict[str, str]

NOT_IN_A_WORD = re.compile(r'[ \t\r\n\0;]|^["\[]|"')
NOT_IN_A_WNTR_WORD = re.compile(rf"\s|{NOT_IN_A_WORD.pattern}")  # a no-break space too
# wntr starts a new clause at each of these, wherever in a rule it stands.
_RULE_WORDS = {"RULE", "IF", "THEN", "ELSE", "AND", "OR", "PRIORITY"}
_OBSOLETE_OPTIONS = "SEGM", "VERI"  # EPANET skips SEGMENTS and VERIFY
SIZES = ["length", "diameter", "roughness"]
_USUAL_ROUGHNESS = {"H-W": 120.0, "D-W": 1e-4, "C-M": 0.012}
_USUAL_LOSS = 10.0  # m
_USUAL_VELOCITY = 1.0  # m/s
_LEAST_CAPACITY = 1e-6  # of a PCV that is open at all, as a share of its capacity when fully open
_SHUT = 1e20  # a loss coefficient well above that of a valve at its least capacity


def substitute_sizes(network: Network, rows: list[int]) -> list[list[float]]:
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


def tcv_setting(network: Network, pcv: str, percent_open: float) -> float:
    """Return a PCV's loss coefficient: K when fully open, over its share of capacity squared."""
    if percent_open <= 0:
        return _SHUT
    points = {0.0: 0.0, 100.0: 100.0}
    if percent_open < 100 and (curve := network.curves.get(network.valves["curve"][pcv])):
        points |= dict(zip(curve.x, curve.y, strict=True))
    openings, capacities = zip(*sorted(points.items()), strict=True)
    share = np.clip(np.interp(percent_open, openings, capacities) / 100, _LEAST_CAPACITY, 1)
    return float(network.valves["minor_loss"][pcv] / share**2)


def clamped_options(options: Options, pressure_range: float) -> dict[str, float]:
    """Return the least value that EPANET takes, for each option that is no more than that."""
    least = options.minimum_pressure + pressure_range
    clamps = (
        ("required_pressure", float(least), options.required_pressure <= least * (1 + 1e-12)),
        ("demand_multiplier", 1e-30, options.demand_multiplier == 0),
        ("max_check", 1, options.max_check == 0),
    )
    return {name: value for name, value, is_needed in clamps if is_needed}


def suit_wntr_reader(network: Network) -> list[str]:
    """Reword, in place, what wntr refuses in an .inp file. No result changes."""
    options, warnings = network.options, []
    if (default := options.default_pattern) not in network.patterns:
        if "1" in network.patterns:  # which would be the default, unless another is named
            spare = (name for n in count(2) if (name := str(n)) not in network.patterns)
            options.default_pattern = next(spare)
            network.patterns[options.default_pattern] = Pattern([1.0], "Constant demand")
        elif default:
            options.default_pattern = "1"
        if default not in ("", "1"):
            warnings.append(
                f'the default pattern "{default}" does not exist, which wntr refuses, so it is '
                f'written as "{options.default_pattern}". Demands with no pattern stay constant.'
            )
    network.other_options = [
        f";{line.lstrip(';')}"
        if line.lstrip().upper().startswith(_OBSOLETE_OPTIONS) or len(line.split()) == 1
        else line
        for line in network.other_options
    ]
    network.controls = [
        replace(it, action=Action(it.action.link, "OPEN" if it.action.value else "CLOSED"))
        if not isinstance(it.action.value, str) and it.action.link in network.pipes.index
        else it
        for it in network.controls
    ]
    return warnings


def rule_labels(labels: list[str]) -> list[str]:
    """Return a one-word label of its own for each rule, as wntr needs. Good ones are kept."""
    given, taken, result = set(labels), set(), []
    for at, label in enumerate(labels, 1):
        new = NOT_IN_A_WNTR_WORD.sub("_", label) or "_"
        while new in taken or new.upper() in _RULE_WORDS or (new != label and new in given):
            new += f"~{at}"
        taken.add(new)
        result.append(new)
    return result


def find_renames(
    network: Network, encoding: str, forbidden: re.Pattern[str] = NOT_IN_A_WORD
) -> dict[str, Renames]:
    """Return a new ID for each node, link, pattern and curve whose own EPANET or wntr refuses."""
    columns, keywords = Columns(network), _keywords_as_ids(network.rules)
    return {
        space: _renames_for(getattr(columns, space).tolist(), encoding, forbidden, keywords[space])
        for space in ("nodes", "links", "patterns", "curves")
    }


def _keywords_as_ids(rules: Iterable[Rule]) -> dict[str, set[str]]:
    """Return the IDs that rules name and that wntr would take for words of the rule."""
    found: dict[str, set[str]] = defaultdict(set)
    for rule in rules:
        named = [("nodes" if it.subject == "NODE" else "links", it.id) for it in rule.premises]
        for space, id in named + [("links", it.link) for it in (*rule.then, *rule.otherwise)]:
            if id.upper() in _RULE_WORDS:
                found[space].add(id)
    return found


def _renames_for(
    ids: list[str], encoding: str, forbidden: re.Pattern[str], keywords: set[str]
) -> Renames:
    taken, renames, suffixes = set(ids), {}, count(1)

    def clipped(name: str, suffix: str = "") -> str:
        kept = name.encode(encoding, "replace")[: LONGEST_ID - len(suffix)]
        return kept.decode(encoding, "ignore") + suffix

    for name in ids:
        is_short = len(name if name.isascii() else name.encode(encoding, "replace")) <= LONGEST_ID
        if is_short and not forbidden.search(name) and name not in keywords:
            continue
        word = forbidden.sub("_", name) + "_" * (name in keywords)
        new = clipped(word)
        while new in taken:
            new = clipped(word, f"~{next(suffixes)}")
        taken.add(new)
        renames[name] = new
    return renames
