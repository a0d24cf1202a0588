"""What a textbook problem states besides its network."""

from dataclasses import dataclass, replace

from inpnet.model.network import Network


@dataclass(frozen=True)
class Givens:
    """Each field is an argument of `inpnet.solve`, in SI units, or None if it is not stated."""

    loops: list[list[str]] | None = None
    first_flows: dict[str, float] | None = None
    first_heads: dict[str, float] | None = None
    datum: dict[str, float] | None = None


def givens_of(network: Network) -> Givens:
    """Return what a network's table states, less what edits since have made meaningless."""
    givens: Givens | None = getattr(network.origin, "givens", None)
    if network.origin is None or givens is None:
        return Givens()
    posed = network.origin.as_read()
    if not all(node in network.junctions.index for node in givens.datum or ()):
        givens = replace(givens, datum=None)
    if not network.pipes.filter(["start", "end"]).equals(posed.pipes[["start", "end"]]):
        return Givens(datum=givens.datum)
    if not network.junctions.filter(["demand"]).equals(posed.junctions[["demand"]]):
        return replace(givens, first_flows=None)
    return givens


def givens_left_out(network: Network, noun: str) -> list[str]:
    """Word the warning for a format that holds only the network."""
    stated = [name.replace("_", " ") for name, value in vars(givens_of(network)).items() if value]
    return [f"{noun} cannot hold the problem's {', '.join(stated)}."] if stated else []
