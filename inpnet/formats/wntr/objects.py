"""To and from wntr's WaterNetworkModel, in memory."""

import warnings
from typing import Any

from inpnet.errors import InpnetError, ModelError, warn_caller
from inpnet.extras import require
from inpnet.formats.wntr.document import EXTRA_KEY, from_document, to_document
from inpnet.formats.wntr.records import plain
from inpnet.model.network import Network, require_network
from inpnet.model.validation import find_undefined_nodes, validate
from inpnet.model.validation.suspicions import columns_left_out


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
    document, messages = to_document(network)
    document["options"]["user"] = {EXTRA_KEY: document.pop(EXTRA_KEY)}
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Changing the headloss formula")
            model = wntr.network.from_dict(document)
    except (AssertionError, RuntimeError, ValueError) as error:
        raise InpnetError(f"wntr refuses this network: {error}") from error
    for link in document["links"]:  # from_dict forgets the tags of valves
        model.get_link(link["name"]).tag = link["tag"]
    warn_caller([*messages, *columns_left_out(network, "wntr's layout")])
    return model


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
        Of whatever only wntr has, such as its leaks at nodes, which is left out.
    """
    if not isinstance(model, require("wntr", "wntr").network.WaterNetworkModel):
        raise InpnetError(f"from_wntr needs a WaterNetworkModel, not {type(model).__name__}.")
    outcome = from_document(plain(model.to_dict()), "The wntr model")
    network = outcome.network
    if faults := find_undefined_nodes(network):
        raise ModelError(faults)
    network.title = network.title or "\n".join(getattr(model, "title", None) or ())
    warn_caller(outcome.warnings)
    return network
