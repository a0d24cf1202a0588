"""Comparing two models: how their inputs differ, and what that does to the results."""

from inpnet.comparison import diagnosis
from inpnet.comparison.compare import Comparison
from inpnet.comparison.tolerances import Answer, Tolerances, agree, gaps
from inpnet.model.change_units import in_units
from inpnet.model.differences import Difference, differences
from inpnet.model.network import Network
from inpnet.simulation.run import simulate_quietly


def compare_models(
    first: Network, second: Network, duration: float | None, tolerances: Tolerances
) -> Comparison:
    names = "the first", "the second"
    results = simulate_quietly(first, duration)
    one, other = Answer.of(results), Answer.of(simulate_quietly(second, duration))
    table = gaps(one, other, tolerances)
    notes = [
        *diagnosis.unmatched(one, other, names),
        *diagnosis.first_status_difference(results, other, names),
        *diagnosis.cut_off_nodes(one, names[0]),
        *diagnosis.cut_off_nodes(other, names[1]),
    ]
    dry, other_dry = one.head.isna().align(other.head.isna(), join="inner")
    first_path, second_path = (
        network.origin.path if network.origin else name
        for network, name in zip((first, second), names, strict=True)
    )
    passed = agree(table) and dry.equals(other_dry)
    changes = _changes(first, second)
    return Comparison(first_path, second_path, passed, tolerances, table, notes, changes)


def _changes(first: Network, second: Network) -> list[Difference]:
    """Leave out rules that differ only by the shift that a change of units gives thresholds."""
    changes = differences(first, second)
    if not any(change.table == "rules" for change in changes):
        return changes
    units = first.units
    alike, _ = in_units(second, units.flow, units.pressure or units.usual_pressure)
    remaining = {(it.id, it.column) for it in differences(first, alike) if it.table == "rules"}
    return [it for it in changes if it.table != "rules" or (it.id, it.column) in remaining]
