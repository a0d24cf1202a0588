"""A network reduced to what an older EPANET can express.

The file must mean the same to that version as it does to EPANET 2.3 and to inpnet.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from inpnet.errors import InpnetError, name_some
from inpnet.formats.fallbacks import tcv_setting
from inpnet.model.change_units import in_units
from inpnet.model.controls import Action
from inpnet.model.network import Network
from inpnet.model.options import Options, least_pressure_range


class InexpressibleError(InpnetError):
    """The model has features that the chosen version of EPANET lacks."""

    features: tuple[str, ...] = ()


class _Loss(NamedTuple):
    feature: str
    instead: str


def for_version(original: Network, version: str, drop: bool) -> tuple[Network, list[str]]:
    """Return a copy for EPANET 2.2 or 2.0, and warnings of all that had to change."""
    network = original.copy()
    losses = list(_remove_new_in_23(network))
    network, warnings = _in_old_units(network)
    if version == "2.0":
        losses += _remove_new_in_22(network)
    if losses and not drop:
        listed = "".join(f"  - {it.feature} (if dropped: {it.instead})\n" for it in losses)
        error = InexpressibleError(
            f"EPANET {version} cannot express:\n{listed}"
            "Write a later version, or drop these with --drop (in Python, drop=True)."
        )
        error.features = tuple(it.feature for it in losses)
        raise error
    dropped = [f"EPANET {version} cannot express {it.feature}: {it.instead}." for it in losses]
    return network, dropped + warnings


def _remove_new_in_23(network: Network) -> Iterator[_Loss]:
    options, pipes = network.options, network.pipes
    if options.flow_units == "CMS":
        yield _Loss("the flow unit CMS", "flows are in LPS")
    leaks = ["leak_area", "leak_expansion"]
    if len(leaking := pipes.index[(pipes[leaks] != 0).any(axis=1)]):
        yield _Loss(f"the leakage of pipes {name_some(leaking)}", "they do not leak")
        pipes[leaks] = 0.0
    if _has_emitters(network) and not options.emitter_backflow:
        yield _Loss("BACKFLOW ALLOWED NO", "emitters can draw water in")
    options.emitter_backflow = True
    if links := [control.action.link for control in network.controls if not control.enabled]:
        yield _Loss(f"the disabled controls on {name_some(links)}", "they are left out")
        network.controls = [control for control in network.controls if control.enabled]
    if labels := [rule.label for rule in network.rules if not rule.enabled]:
        yield _Loss(f"the disabled rules {name_some(labels)}", "they are left out")
        network.rules = [rule for rule in network.rules if rule.enabled]
    yield from _replace_positional_valves(network)
    if not _pressure_choices(network):
        yield _Loss(
            f"metric emitters with a specific gravity of {options.specific_gravity:g} as 2.3 does",
            "the specific gravity is 1, which changes pumping energy but no head or flow",
        )
        options.specific_gravity, options.pressure_units = 1.0, ""


def _remove_new_in_22(network: Network) -> Iterator[_Loss]:
    options, tanks = network.options, network.tanks
    if options.demand_model == "PDA":
        yield _Loss("pressure-driven demand", "demands are met at any pressure")
    options.demand_model, options.minimum_pressure = "DDA", 0.0
    options.pressure_exponent = Options().pressure_exponent
    options.required_pressure = least_pressure_range(network.units)
    for name, keyword in (("head_error", "HEADERROR"), ("flow_change", "FLOWCHANGE")):
        if getattr(options, name):
            yield _Loss(keyword, "ACCURACY alone ends the iterations")
            setattr(options, name, 0.0)
    if len(spilling := tanks.index[tanks["overflow"].astype(bool)]):
        yield _Loss(f"the overflow of tanks {name_some(spilling)}", "they close when full")
        tanks["overflow"] = False


def _has_emitters(network: Network) -> bool:
    return bool((network.junctions["emitter"] > 0).any())


def _pressure_choices(network: Network) -> list[str]:
    """Before 2.3, metres were scaled by specific gravity, and emitters rated per kPa if chosen."""
    if network.units.is_us:
        return ["PSI"]
    is_water = network.options.specific_gravity == 1
    return ["METERS"] * is_water + ["KPA"] * (not _has_emitters(network))


def _in_old_units(network: Network) -> tuple[Network, list[str]]:
    units, choices = network.units, _pressure_choices(network)
    wanted = units.pressure or units.usual_pressure
    chosen = wanted if wanted in choices else choices[0]
    network, warnings = in_units(network, "LPS" if units.flow == "CMS" else units.flow, chosen)
    if chosen != wanted:
        reason = f"EPANET before 2.3 would refuse or misread this model in {wanted}"
        warnings.insert(0, f"pressures are in {chosen}, because {reason}.")
    return network, warnings


def _replace_positional_valves(network: Network) -> Iterator[_Loss]:
    valves = network.valves
    positional = dict.fromkeys(valves.index[valves["kind"] == "PCV"])
    if not positional:
        return
    yield _Loss(f"the PCVs {name_some(positional)}", "they are TCVs that lose the same head")

    def throttled(action: Action) -> Action:
        if action.link not in positional or isinstance(action.value, str):
            return action
        return replace(action, value=tcv_setting(network, action.link, action.value))

    watching = [
        rule
        for rule in network.rules
        if any(it.attribute == "SETTING" and it.id in positional for it in rule.premises)
    ]
    if watching:
        labels = name_some(rule.label for rule in watching)
        yield _Loss(f"the rules {labels}, which test a PCV's setting", "they are left out")
    network.controls = [replace(it, action=throttled(it.action)) for it in network.controls]
    network.rules = [
        replace(
            it, then=tuple(map(throttled, it.then)), otherwise=tuple(map(throttled, it.otherwise))
        )
        for it in network.rules
        if it not in watching
    ]
    for valve, opening in valves["setting"][list(positional)].items():
        valves.loc[str(valve), "setting"] = tcv_setting(network, str(valve), opening)
    valves.loc[list(positional), "kind"] = "TCV"
    valves.loc[list(positional), "curve"] = ""
