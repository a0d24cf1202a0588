"""Where each part of a network stood in the file it was read from."""

from typing import Protocol

from inpnet.errors import Fault


class SourceMap(Protocol):
    """Each reader leaves one of these on `Network.origin`."""

    @property
    def path(self) -> str: ...

    def place(self, fault: Fault, table: str, key: object, column: str = "") -> Fault:
        """Return the fault with its file and, if the item is still as read, its line.

        `table` is a table's name, or "patterns", "curves", "controls", "rules", "options" or
        "times". `key` is the row's index label, the ID, the Control or Rule, or the option's name.
        """
        ...
