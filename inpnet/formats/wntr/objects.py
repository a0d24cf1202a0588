"""To and from wntr's WaterNetworkModel, in memory."""

import warnings
from collections.abc import Iterator
from typing import Any

from inpnet.errors import InpnetError, ModelError, name_some, warn_caller
from inpnet.extras import require
from inpnet.formats.wntr.document import from_document, to_document
from inpnet.formats.wntr.fields import EXTRA_KEY
from inpnet.formats.wntr.leaks import Switches
from inpnet.formats.wntr.records import plain
from inpnet.model.network import Network, require_network
from inpnet.model.validation import find_undefined_nodes, validate
from inpnet.model.validation.suspicions import columns_left_out
from inpnet.units import DAY, clock


def to_wntr(network: Network) -> Any:
    """Convert a network to a wntr model. This needs the ``wntr`` extra.

    What wntr lacks is kept in the model's ``options.user.inpnet``, where `from_wntr` finds it.

    Parameters
    ----------
    network : Network
        The model, which is left unchanged.

    Returns
    -------
    wntr.network.WaterNetworkModel
        The same model, or the nearest that wntr can hold.

    Raises
    ------
    ModelError
        If the network has faults.
    InpnetError
        If wntr is not installed, or refuses the network.

    Warns
    -----
    InpnetWarning
        Of whatever wntr will run differently, such as leakage or a PCV.
    """
    require_network(network)
    wntr = require("wntr", "wntr")
    validate(network, solvable=False)
    switches: dict[str, Switches] = {}
    document, messages = to_document(network, switches)
    document["options"]["user"] = {EXTRA_KEY: document.pop(EXTRA_KEY)}
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Changing the headloss formula")
            model = wntr.network.from_dict(document)
    except (AssertionError, RuntimeError, ValueError) as error:
        raise InpnetError(f"wntr refuses this network: {error}") from error
    for link in document["links"]:  # from_dict forgets the tags of valves
        model.get_link(link["name"]).tag = link["tag"]
    for node in (node for node in document["nodes"] if node["name"] in switches):
        _add_leak(model, node, switches[node["name"]])
    warn_caller([*messages, *columns_left_out(network, "wntr's layout")])
    return model


def _add_leak(model: Any, entry: dict[str, Any], switches: Switches) -> None:
    """Leave the first spell to wntr, so that its `remove_leak` finds those controls."""
    controls, node = require("wntr", "wntr").network.controls, model.get_node(entry["name"])
    is_plain = [runs for _, runs in switches[:2]] == [True, False]
    first = [time for time, runs in switches[: 1 + is_plain] if runs or is_plain]
    node.add_leak(model, entry["leak_area"], entry["leak_discharge_coeff"], *first)
    for time, runs in switches[len(first) :]:
        action = controls.ControlAction(node, "leak_status", runs)
        control = controls.Control(controls.SimTimeCondition(model, "=", time), action)
        model.add_control(f"leak at {node.name} {time}", control)


def from_wntr(model: Any) -> Network:
    """Convert a wntr model to a network. This needs the ``wntr`` extra.

    Parameters
    ----------
    model : wntr.network.WaterNetworkModel
        The model, which is left unchanged.

    Returns
    -------
    Network
        The same model. If it came from `to_wntr`, what wntr lacks is restored.

    Raises
    ------
    InpnetError
        If wntr is not installed, or the argument is not a model that can be read.

    Warns
    -----
    InpnetWarning
        Of whatever only wntr has, such as an MSX model, which is left out.
        Also of a control that can act differently as a rule.
    """
    if not isinstance(model, require("wntr", "wntr").network.WaterNetworkModel):
        raise InpnetError(f"from_wntr needs a WaterNetworkModel, not {type(model).__name__}.")
    document = plain(model.to_dict())
    for entry, (name, control) in zip(document["controls"], model.controls(), strict=True):
        # wntr's own document lacks a simple control's name and priority, and some times of day.
        entry |= {"name": entry.get("name", name), "priority": int(control.priority)}
        entry["condition"] = _condition_text(control.condition, model.options.time.start_clocktime)
    outcome = from_document(document, "The wntr model")
    network = outcome.network
    if faults := find_undefined_nodes(network):
        raise ModelError(faults)
    network.title = network.title or "\n".join(getattr(model, "title", None) or ())
    warn_caller([*outcome.warnings, *(f"The wntr model: {it}" for it in _not_in_document(model))])
    return network


def _condition_text(condition: Any, start_clocktime: float) -> str:
    """Write a condition as wntr does, but with a time of day on certain days as elapsed time."""
    if hasattr(condition, "_condition_1"):
        pair = condition._condition_1, condition._condition_2
        first, second = (_condition_text(part, start_clocktime) for part in pair)
        is_either = isinstance(condition, require("wntr", "wntr").network.controls.OrCondition)
        return f" {first} {'OR' if is_either else 'AND'} {second} "
    if not hasattr(condition, "_first_day") or (condition._repeat and not condition._first_day):
        return str(condition)
    midnight = condition._first_day * DAY - start_clocktime
    relation, time = condition._relation.symbol, int(midnight + condition._threshold)
    once = f"SYSTEM TIME {relation} {clock(time)}"
    if relation == "=":
        return f"% {DAY}.0 {once}" if condition._repeat else once
    daily = f"SYSTEM CLOCKTIME {relation} {clock(int(condition._threshold))}"
    test = daily if condition._repeat else once
    return f" SYSTEM TIME >= {clock(max(int(midnight), 0))} AND {test} "


def _not_in_document(model: Any) -> Iterator[str]:
    """Name what the model holds and wntr's own document does not."""
    if getattr(model, "msx", None) is not None:
        yield "its multi-species (MSX) model is left out."
    wntr = require("wntr", "wntr")
    usual = {*vars(wntr.network.WaterNetworkModel()), "title", "name", "wrap"}
    holders = (it for _, it in (*model.patterns(), *model.curves(), *model.sources()))
    names = {name for holder in (model, *holders) for name in vars(holder)} - usual
    if custom := sorted(name for name in names if not name.startswith("_")):
        yield f"the custom attributes {name_some(custom)} are left out."
