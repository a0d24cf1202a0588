"""What the caller has chosen about how a classical method starts and proceeds."""

from collections.abc import Sequence
from dataclasses import dataclass

from inpnet.jit.structs import Floats


@dataclass(frozen=True)
class Choices:
    loops: Sequence[Sequence[tuple[int, int]]] = ()
    first_flows: Floats | None = None  # by link
    first_heads: Floats | None = None  # by node
    simultaneous: bool = False
    is_first_round: bool = True
