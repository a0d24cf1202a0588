"""What a textbook problem states besides its network."""

from dataclasses import dataclass

from inpnet.model.network import Network


@dataclass(frozen=True)
class Givens:
    """Each field is an argument of `inpnet.solve`, in SI units, or None if it is not stated."""

    loops: list[list[str]] | None = None
    first_flows: dict[str, float] | None = None
    first_heads: dict[str, float] | None = None
    datum: dict[str, float] | None = None


def givens_of(network: Network) -> Givens:
    """Return what the table that a network was read from states, if it was read from one."""
    return getattr(network.origin, "givens", Givens())


def givens_left_out(network: Network, noun: str) -> list[str]:
    """Word the warning for a format that holds only the network."""
    stated = [name.replace("_", " ") for name, value in vars(givens_of(network)).items() if value]
    return [f"{noun} cannot hold the problem's {', '.join(stated)}."] if stated else []
