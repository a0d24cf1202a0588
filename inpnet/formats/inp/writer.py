"""From a network to an .inp file."""

from inpnet.errors import InpnetError
from inpnet.model.network import Network


def write_inp(network: Network, path: str, units: str | None) -> list[str]:
    raise InpnetError("Writing .inp files is not available yet.")
