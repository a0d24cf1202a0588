"""What EPANET will refuse in a valid model, or silently get wrong, however it is written."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from inpnet.errors import name_some
from inpnet.formats.inp.settings import INERT, find_setting
from inpnet.formats.inp.tokenizer import split_words
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.units import CUBIC_FOOT, FOOT

# Pairs of valve ends that EPANET does not allow at one node.
_CLASHES = (
    (("PRV", "end"), ("PRV", "start")),
    (("PSV", "end"), ("PSV", "start")),
    (("PRV", "end"), ("FCV", "start")),
    (("FCV", "end"), ("PSV", "start")),
)


def epanet_objections(network: Network) -> Iterator[str]:
    for reason in (*_layout(network), *_curves(network), *_settings(network)):
        yield f"EPANET will refuse this file, because {reason}."
    for words in _other_options(network):
        if words[0].upper().startswith("HYDR") and "".join(words[1:2]).upper().startswith("USE"):
            yield (
                f'"{" ".join(words)}" makes EPANET take its hydraulic results from that file, '
                "whatever the model says. Remove the line from [OPTIONS] (in Python, from "
                "network.other_options) to have it solve the model."
            )


def _other_options(network: Network) -> Iterator[list[str]]:
    return filter(None, (split_words(line.partition(";")[0]) for line in network.other_options))


def _layout(network: Network) -> Iterator[str]:
    columns, valves = Columns(network), network.valves
    if not len(network.reservoirs) and not len(network.tanks):
        yield "it has no reservoir or tank"
    elif len(columns.nodes) < 2:
        yield "it has fewer than two nodes"
    ends = np.concatenate([columns.link_ends("start"), columns.link_ends("end")])
    junctions = network.junctions.index
    if len(unlinked := junctions[~np.isin(np.arange(len(junctions)), ends)]):
        yield f"there is no link to junction {name_some(unlinked)}"
    for clash in _CLASHES if len(valves) > 1 else ():
        one, other = (set(valves[side][valves["kind"] == kind]) for kind, side in clash)
        if nodes := sorted(one & other):
            pair = f"one {clash[0][0]} leads straight into the next {clash[1][0]}"
            yield f"{pair} at {name_some(nodes)}, with no pipe between them"


def _curves(network: Network) -> Iterator[str]:
    curves = network.curves.items()
    if unordered := [name for name, it in curves if any(a >= b for a, b in pairwise(it.x))]:
        yield f"the x values of curve {name_some(unordered)} do not rise"


def _settings(network: Network) -> Iterator[str]:
    if network.options.least_slope >= FOOT / CUBIC_FOOT:
        yield "RQTOL is not below 1"
    if negative := [
        rule.label
        for rule in network.rules
        if any(not isinstance(it.value, str) and it.value < 0 for it in rule.then + rule.otherwise)
    ]:
        yield f"rule {name_some(negative)} gives a valve a negative setting"
    for words in _other_options(network):
        first, rest = words[0].upper(), [word.upper() for word in words[1:]]
        is_known = first.startswith(INERT) or find_setting("OPTIONS", words)
        is_misused = (
            first.startswith("HYDR") and rest[1:] and not rest[0].startswith(("USE", "SAVE"))
        )
        if is_misused or (rest and not is_known):
            yield f'"{" ".join(words)}" is not one of its options'
