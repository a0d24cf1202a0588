"""What a piece of evidence shows, in words and in the file's units."""

from dataclasses import dataclass

from inpnet.hydraulics.system import CHECK_VALVE, PUMP
from inpnet.results.elements import Elements
from inpnet.simulation.engine import Engine
from inpnet.units import Quantity


@dataclass(frozen=True)
class Finding:
    element: str  # empty if the finding is of the whole model
    text: str  # a clause that names the element
    strength: float = 0.0


class Names:
    """Words for a system's numbered elements and SI values."""

    def __init__(self, engine: Engine) -> None:
        self._elements: Elements = engine.elements
        self._nodes = engine.system.nodes

    def of_node(self, i: int, text: str, strength: float = 0.0) -> Finding:
        """Put the node's kind and ID in place of the "{}" in `text`."""
        nodes, name = self._nodes, self._elements.node_ids[i]
        store = "reservoir" if i < nodes.first_tank else "tank"
        noun = "junction" if i < nodes.junction_count else store
        return Finding(name, text.replace("{}", f'{noun} "{name}"', 1), strength)

    def of_link(self, k: int, text: str, strength: float = 0.0) -> Finding:
        kind, name = self._elements.kind[k], self._elements.link_ids[k]
        noun = "pipe" if kind <= CHECK_VALVE else "pump" if kind == PUMP else "valve"
        return Finding(name, text.replace("{}", f'{noun} "{name}"', 1), strength)

    def show(self, value: float, quantity: Quantity, digits: int = 4) -> str:
        units = self._elements.units
        factor = units.factor(quantity)
        return units.show(float(f"{value / factor:.{digits}g}") * factor, quantity)


def strongest_first(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: -finding.strength)
