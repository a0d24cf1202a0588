"""To and from wntr's WaterNetworkModel, in memory."""

import warnings
from typing import Any

from inpnet.errors import InpnetError, InpnetWarning, ModelError
from inpnet.extras import require
from inpnet.formats.wntr.document import EXTRA_KEY, from_document, to_document
from inpnet.formats.wntr.records import plain
from inpnet.model.network import Network
from inpnet.model.validation import validate


def to_wntr(network: Network) -> Any:
    """Return a `wntr.network.WaterNetworkModel`, warning of whatever wntr will run differently.

    What wntr lacks rides in the model's `options.user.inpnet`, where `from_wntr` finds it.
    """
    if not isinstance(network, Network):
        raise InpnetError(f"to_wntr needs a Network, not {type(network).__name__}.")
    wntr = require("wntr", "wntr")
    validate(network, solvable=False)
    document, notices = to_document(network)
    document["options"]["user"] = {EXTRA_KEY: document.pop(EXTRA_KEY)}
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Changing the headloss formula")
            model = wntr.network.from_dict(document)
    except (AssertionError, RuntimeError, ValueError) as error:
        raise InpnetError(f"wntr refuses this network: {error}") from error
    for link in document["links"]:  # from_dict forgets the tags of valves
        model.get_link(link["name"]).tag = link["tag"]
    for notice in notices:
        warnings.warn(notice, InpnetWarning, stacklevel=2)
    return model


def from_wntr(model: Any) -> Network:
    """Return the network of a `wntr.network.WaterNetworkModel`, warning of what only wntr has."""
    if not isinstance(model, require("wntr", "wntr").network.WaterNetworkModel):
        raise InpnetError(f"from_wntr needs a WaterNetworkModel, not {type(model).__name__}.")
    outcome = from_document(plain(model.to_dict()), "The wntr model")
    if outcome.loose_ends:
        raise ModelError(outcome.loose_ends)
    network = outcome.network
    network.title = network.title or "\n".join(getattr(model, "title", None) or ())
    for notice in outcome.notices:
        warnings.warn(notice, InpnetWarning, stacklevel=2)
    return network
