"""Comparing two models: how their inputs differ, and what that does to the results."""

from collections.abc import Callable, Iterator

from inpnet.comparison import diagnosis
from inpnet.comparison.compare import Comparison
from inpnet.comparison.effects import find_effects
from inpnet.comparison.effects_summary import describe, size
from inpnet.comparison.tolerances import Reported, Tolerances, agree, gaps, history
from inpnet.model.arguments import require_number
from inpnet.model.change_units import in_units
from inpnet.model.differences import Difference, differences
from inpnet.model.network import Network
from inpnet.results.results import Results
from inpnet.simulation.run import simulate_quietly
from inpnet.units import Quantity, clock

_NAMES = "the first", "the second"
_NOTABLE_VOLUME = 0.01  # m³


def compare_models(
    first: Network,
    second: Network,
    duration: float | None,
    tolerances: Tolerances,
    min_pressure: float | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Comparison:
    limit = 0.0 if min_pressure is None else require_number(min_pressure, "min_pressure")
    before = simulate_quietly(first, duration, progress=progress)
    after = simulate_quietly(second, duration, progress=progress)
    one, other = Reported.of(before), Reported.of(after)
    table = gaps(one, other, tolerances)
    dry, other_dry = one.head.isna().align(other.head.isna(), join="inner")
    passed = agree(table) and dry.equals(other_dry)
    changes = _changes(first, second)
    effects = find_effects((first, second), (before, after), limit, tolerances)
    if not len(dry):
        sentences = ["The models share no report time, so their results cannot be compared."]
    else:
        sentences = list(describe(effects, first.units, tolerances, passed))
    notes = [
        *diagnosis.unmatched(one, other, _NAMES),
        *diagnosis.first_status_difference(before, other, _NAMES),
        *diagnosis.cut_off_nodes(one, _NAMES[0]),
        *diagnosis.cut_off_nodes(other, _NAMES[1]),
        *_unserved(before, after),
        *_unbalanced(before, _NAMES[0]),
        *_unbalanced(after, _NAMES[1]),
    ]
    return Comparison(
        first.origin.path if first.origin else _NAMES[0],
        second.origin.path if second.origin else _NAMES[1],
        passed,
        tolerances,
        table,
        notes,
        changes,
        verdict="agree" if passed else "different-model",
        culprits=[] if passed else _changed_ids(changes),
        summary="\n".join(sentences),
        history=history(one, other),
        effects=effects,
        units=first.units,
    )


def _unserved(before: Results, after: Results) -> Iterator[str]:
    old, new = (run.water_balance["unserved"] for run in (before, after))
    if abs(new - old) > _NOTABLE_VOLUME:
        was, becomes = (size(volume, Quantity.VOLUME, before.units) for volume in (old, new))
        yield f"The demand that is not delivered over the run goes from {was} to {becomes}."


def _unbalanced(results: Results, name: str) -> Iterator[str]:
    periods = results.periods
    if len(times := periods.index[~periods["converged"]]):
        yield f"Do not rely on {name} from {clock(times[0])}, when it went on unbalanced."


def _changed_ids(changes: list[Difference]) -> list[str]:
    return list(dict.fromkeys(it.id for it in changes if it.id and not it.cosmetic))


def _changes(first: Network, second: Network) -> list[Difference]:
    """Leave out rules that differ only by the shift that a change of units gives thresholds."""
    changes = differences(first, second)
    if not any(change.table == "rules" for change in changes):
        return changes
    units = first.units
    alike, _ = in_units(second, units.flow, units.pressure or units.usual_pressure)
    remaining = {(it.id, it.column) for it in differences(first, alike) if it.table == "rules"}
    return [it for it in changes if it.table != "rules" or (it.id, it.column) in remaining]
