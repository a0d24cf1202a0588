"""What a model holds, in its file's units."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inpnet.cli import terminal
from inpnet.cli.views.table import fixed, for_json, show_facts, unit_labels
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.result_schema import in_file_units
from inpnet.model.schema import LINK_TABLES, NODE_TABLES
from inpnet.units import Quantity, clock

_TITLE_LINES = 4  # some files keep a whole change log there
_COUNTED = {
    "nodes": [table.name for table in NODE_TABLES],
    "links": [table.name for table in LINK_TABLES],
    "operation": ["patterns", "curves", "controls", "rules"],
}
_OPTIONS = "flow_units", "headloss", "demand_model", "demand_multiplier", "quality"
_TIMES = "duration", "hydraulic_step", "pattern_step", "report_step", "start_clocktime"
_FORMULAS = {"H-W": "Hazen-Williams", "D-W": "Darcy-Weisbach", "C-M": "Chezy-Manning"}
_DEMAND_MODELS = {"DDA": "demand-driven", "PDA": "pressure-driven"}
_QUANTITIES = {
    "pipe_length": Quantity.LENGTH,
    "base_demand": Quantity.FLOW,
    "pipe_diameter": Quantity.PIPE_DIAMETER,
    "roughness": Quantity.ROUGHNESS,
    "elevation": Quantity.LENGTH,
    "reservoir_head": Quantity.LENGTH,
}


def document(network: Network) -> dict[str, Any]:
    times = network.times.in_effect()
    return {
        "title": network.title,
        "units": unit_labels(network.units, *_QUANTITIES.values(), Quantity.PRESSURE),
        "counts": {
            name: len(getattr(network, name)) for names in _COUNTED.values() for name in names
        },
        "valve_kinds": dict(Counter(network.valves["kind"])),
        **_sizes(network),
        "options": {name: getattr(network.options, name) for name in _OPTIONS},
        "times": {name: getattr(times, name) for name in _TIMES},
    }


def _sizes(network: Network) -> dict[str, Any]:
    columns = Columns(network)
    demands = np.append(columns("junctions", "demand"), columns("extra_demands", "demand"))
    totals = {"pipe_length": columns("pipes", "length"), "base_demand": demands}
    ranges = {
        "pipe_diameter": columns("pipes", "diameter"),
        "roughness": columns("pipes", "roughness"),
        "elevation": columns("junctions", "elevation"),
        "reservoir_head": columns("reservoirs", "head"),
    }

    # A pipe given by K and n may have no sizes.
    ranges = {name: values[~np.isnan(values)] for name, values in ranges.items()}

    def converted(name: str, *values: NDArray[Any]) -> list[float]:
        return [for_json(in_file_units(name, v, network.units, "", _QUANTITIES)[0]) for v in values]

    return {
        "totals": {name: converted(name, np.nansum(values))[0] for name, values in totals.items()},
        "ranges": {name: converted(name, v.min(), v.max()) for name, v in ranges.items() if len(v)},
    }


def show(network: Network, name: str) -> None:
    facts = document(network)
    terminal.say(name, style="bold")
    title = network.title.strip().expandtabs().splitlines()
    for line in title[:_TITLE_LINES]:
        terminal.say(line)
    if len(title) > _TITLE_LINES:
        terminal.say("...")
    show_facts("Elements", _format_counts(facts))
    show_facts("Size", _format_sizes(facts, network))
    show_facts("Settings", _format_settings(network))


def _format_counts(facts: dict[str, Any]) -> dict[str, str]:
    texts = {}
    for group, names in _COUNTED.items():
        counts = {name.removesuffix("s"): facts["counts"][name] for name in names}
        present = [terminal.counted(count, noun) for noun, count in counts.items() if count]
        texts[group] = ", ".join(present) or "none"
    if kinds := facts["valve_kinds"]:
        texts["links"] += f" ({', '.join(f'{count} {kind}' for kind, count in kinds.items())})"
    return texts


def _format_sizes(facts: dict[str, Any], network: Network) -> dict[str, str]:
    texts = {name: f"{fixed([total], 0)[0]} {{}} in all" for name, total in facts["totals"].items()}
    if unsized := int(np.isnan(Columns(network)("pipes", "length")).sum()):
        texts["pipe_length"] += f", without {terminal.counted(unsized, 'pipe')} given by K and n"
    for name, ends in facts["ranges"].items():
        texts[name] = " to ".join(dict.fromkeys(f"{end:,.6g}" for end in ends)) + " {}"
    return {
        name.replace("_", " "): text.format(network.units.label(_QUANTITIES[name]))
        for name, text in texts.items()
    }


def _format_settings(network: Network) -> dict[str, str]:
    options, units, times = network.options, network.units, network.times.in_effect()
    demands = _DEMAND_MODELS[options.demand_model]
    if options.demand_multiplier != 1:
        demands += f", multiplied by {options.demand_multiplier:g}"
    quality = {
        "CHEMICAL": f"{options.chemical_name} [{options.chemical_units}]",
        "TRACE": f'trace from "{options.trace_node}"',
    }
    span = (
        f"{clock(times.duration)} from {clock(times.start_clocktime)} on the clock, "
        f"in steps of {clock(times.hydraulic_step)}, reported every {clock(times.report_step)}"
    )
    return {
        "units": f"flow in {units.label(Quantity.FLOW)}, "
        f"pressure in {units.label(Quantity.PRESSURE)}",
        "head loss": _FORMULAS[options.headloss],
        "demands": demands,
        "quality": quality.get(options.quality, options.quality.lower()),
        "duration": span if times.duration else "a single period",
    }
