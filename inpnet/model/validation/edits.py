"""Tells the findings that a network's file has from those that later edits brought."""

from collections.abc import Callable

from inpnet.errors import Fault
from inpnet.model.network import Network

_EDITED = "The model has been edited since it was read, so no line of the file is shown."


def blame_edits(
    network: Network, findings: list[Fault], inspect: Callable[[Network], list[Fault]]
) -> list[Fault]:
    """Keep a finding's place in the file only if `inspect` finds the same in the file as read.

    Comparing findings, not cells, also catches an edit to one item that puts another at fault.
    """
    origin = network.origin
    if origin is None or all(_is_unplaced(finding, origin.path) for finding in findings):
        return findings
    in_file = {(found.file, found.line, found.cause) for found in inspect(origin.as_read())}
    return [
        found
        if _is_unplaced(found, origin.path) or (found.file, found.line, found.cause) in in_file
        else Fault(found.cause, f"{found.fix} {_EDITED}".lstrip(), origin.path)
        for found in findings
    ]


def _is_unplaced(finding: Fault, path: str) -> bool:
    return finding.file == path and not finding.line
