"""The nearest things that wntr has to those that it lacks."""

from collections.abc import Iterator
from dataclasses import asdict

from inpnet.errors import name_some
from inpnet.formats.fallbacks import (
    SIZES,
    clamped_options,
    rule_labels,
    substitute_sizes,
    tcv_setting,
)
from inpnet.formats.wntr.records import Record
from inpnet.model.network import Network

_PRESSURE_RANGE = 0.1  # m; the least that EPANET takes between minimum and required pressure


def substitute(network: Network, records: Record) -> tuple[Record, list[str]]:
    """Change the network's records to suit wntr. Return what undoes the PCVs, and warnings."""
    warnings = [*_replace_textbook_pipes(network, records), *_unmatched(records)]
    _adapt_options(network, records)
    _adapt_rules(records["rules"])
    for tank in records["tanks"].values():
        if tank["volume_curve"] and not tank["diameter"]:  # or EPANET would make it a reservoir
            tank["diameter"] = 1.0
    valves = records["valves"]
    pcvs = {id: _throttle(network, records, id) for id in valves if valves[id]["kind"] == "PCV"}
    if pcvs:
        warnings.append(f"wntr has no PCV, so it gets {name_some(pcvs)} as TCVs of the same loss.")
    return pcvs, warnings


def restore_pcvs(records: Record, pcvs: Record) -> None:
    """Make each substitute a PCV again, unless it has since been given another setting."""
    for id, pcv in pcvs.items():
        valve, openings = records["valves"].get(id), dict(pcv["openings"])
        if not valve or (valve["kind"], valve["minor_loss"]) != ("TCV", pcv["minor_loss"]):
            continue
        settings = list(_settings(records, id))
        if all(holder[key] in openings for holder, key in settings):
            valve |= {"kind": "PCV", "curve": pcv["curve"]}
            for holder, key in settings:
                holder[key] = openings[holder[key]]


def _throttle(network: Network, records: Record, id: str) -> Record:
    valve, openings = records["valves"][id], {}
    for holder, key in _settings(records, id):
        opening = holder[key]
        holder[key] = tcv_setting(network, id, opening)
        openings[holder[key]] = opening
    undo = {"curve": valve["curve"], "minor_loss": valve["minor_loss"]}
    valve |= {"kind": "TCV", "curve": ""}
    return undo | {"openings": [list(pair) for pair in openings.items()]}


def _settings(records: Record, valve: str) -> Iterator[tuple[Record, str]]:
    """Yield each place that holds a setting of the valve, as a record and its key."""
    yield records["valves"][valve], "setting"
    actions = [control["action"] for control in records["controls"]]
    for rule in records["rules"]:
        actions += rule["then"] + rule["otherwise"]
        for premise in rule["premises"]:
            if (premise["id"], premise["attribute"]) == (valve, "SETTING"):
                yield premise, "value"
    for action in actions:
        if action["link"] == valve and not isinstance(action["value"], str):
            yield action, "value"


def _replace_textbook_pipes(network: Network, records: Record) -> Iterator[str]:
    ids, pipes = list(records["pipes"]), records["pipes"]
    if rows := [at for at, id in enumerate(ids) if pipes[id]["resistance"] is not None]:
        for at, sizes in zip(rows, substitute_sizes(network, rows), strict=True):
            pipes[ids[at]] |= dict(zip(SIZES, map(float, sizes), strict=True))
        yield (
            f"wntr has no K and n, so it gets {name_some(ids[at] for at in rows)} as ordinary "
            "pipes, which lose the same head at one flow only."
        )


def _unmatched(records: Record) -> Iterator[str]:
    options, pipes = records["options"], records["pipes"]
    if ids := [id for id, pipe in pipes.items() if pipe["leak_area"] or pipe["leak_expansion"]]:
        yield f"wntr will run without the leakage of pipes {name_some(ids)}."
    if not records["junctions"]:
        yield "wntr's EpanetSimulator will refuse a model with no junction."
    if options["headloss"] == "D-W" and options["friction"] == "COLEBROOK":
        yield "wntr will use Swamee-Jain friction, not Colebrook-White."
    has_emitters = any(junction["emitter"] for junction in records["junctions"].values())
    if has_emitters and not options["emitter_backflow"]:
        yield "wntr will let emitters draw water in."
    if options["quality"] == "CHEMICAL" and (
        options["bulk_order"] % 1 or options["tank_order"] % 1
    ):
        yield "wntr will cut the order of a reaction to a whole number."


def _adapt_options(network: Network, records: Record) -> None:
    # wntr takes a step of 0 to be one second, not the default.
    used = asdict(network.times.in_effect())
    records["times"] = {name: given or used[name] for name, given in records["times"].items()}
    options = records["options"]
    if options["flow_units"] == "CMS":
        options["flow_units"] = "LPS"
    options |= clamped_options(network.options, _PRESSURE_RANGE)
    # A blank pattern would mean the one named "1".
    options["default_pattern"] = options["default_pattern"] or "(none)"


def _adapt_rules(rules: list[Record]) -> None:
    """Give each rule a one-word name of its own, and a whole priority in the same order."""
    priorities = sorted({rule["priority"] for rule in rules})
    needs_ranks = any(priority < 0 or priority % 1 for priority in priorities)
    for rule, label in zip(rules, rule_labels([it["label"] for it in rules]), strict=True):
        rule["label"] = label
        if needs_ranks:
            rule["priority"] = priorities.index(rule["priority"])
