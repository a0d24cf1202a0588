"""The `--minor-losses` option, for any command that reads a model."""

from __future__ import annotations

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from inpnet.cli.progress import watching

if TYPE_CHECKING:
    from inpnet.model.network import Network


class Treatment(StrEnum):
    EXACT = "exact"
    EQUIVALENT_LENGTH = "equivalent-length"

    def apply(self, network: Network) -> Network:
        if self is Treatment.EXACT:
            return network
        with watching("Converting minor losses"):
            from inpnet.equivalents import minor_losses_to_length

            return minor_losses_to_length(network)


MinorLosses = Annotated[
    Treatment,
    typer.Option(
        "--minor-losses",
        help="Keep pipes' minor losses, or turn them into length at the flows of time 0.",
    ),
]
