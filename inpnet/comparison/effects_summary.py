"""The effects of a change, in sentences."""

from collections.abc import Iterator

import pandas as pd

from inpnet.comparison.effects import BELOW, CUT_OFF, RECONNECTED, RECOVERED, Effects
from inpnet.comparison.tolerances import Tolerances
from inpnet.errors import name_some
from inpnet.units import Quantity, Units, clock


def figure(value: float) -> str:
    """Round to three figures, but keep every digit before the point.

    >>> [figure(value) for value in (0.012345, 12.345, 999.7, 12345.6, -0.0)]
    ['0.0123', '12.3', '1,000', '12,346', '0']
    """
    return f"{value:,.0f}" if 999.5 <= abs(value) < 1e9 else f"{value:z.3g}"


def gainers_and_losers(table: pd.DataFrame, least: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the junctions whose mean pressure rises, and falls, by the most first."""
    change = table["mean_change"]
    return (
        table[change > least].sort_values("mean_change", ascending=False, kind="stable"),
        table[change < -least].sort_values("mean_change", kind="stable"),
    )


def runs_other_way(flow: pd.DataFrame) -> "pd.Series[bool]":
    return flow["mean_before"] * flow["mean_after"] < 0


def strongest_reversals(flow: pd.DataFrame) -> pd.DataFrame:
    """Put first the links whose mean flow reverses, and then those that carry most both ways."""
    rows = flow[flow["reversals"] > 0]
    weight = rows[["reversal_before", "reversal_after"]].abs().min(axis=1) * rows["reversals"]
    ranks = pd.DataFrame({"turned": runs_other_way(rows), "weight": weight})
    return rows.loc[ranks.sort_values(["turned", "weight"], ascending=False).index]


def describe(effects: Effects, units: Units, tolerances: Tolerances, agree: bool) -> Iterator[str]:
    """Yield a sentence for each kind of effect that there is, the gravest first."""
    yield from _service(effects, units)
    if agree:
        yield "Pressures, flows and tank levels are the same, within the tolerances."
    else:
        yield from list(_hydraulics(effects, units, tolerances)) or [
            "Junction pressures, mean flows and tank levels hold, wherever both models have them."
        ]
    yield from _energy(effects.energy)


def _hydraulics(effects: Effects, units: Units, tolerances: Tolerances) -> Iterator[str]:
    yield from _pressure(effects.pressure, units, tolerances.head)
    yield from _flow(effects.flow, units, tolerances.flow)
    yield from _tanks(effects.tanks, units, tolerances.head)


def size(value: float, quantity: Quantity, units: Units) -> str:
    return f"{figure(value / units.factor(quantity))} {units.label(quantity)}"


def _subject(rows: pd.DataFrame, noun: str, one: str, many: str) -> str:
    return f"1 {noun} {one}" if len(rows) == 1 else f"{len(rows):,} {noun}s {many}"


def _service(effects: Effects, units: Units) -> Iterator[str]:
    table = effects.pressure.sort_values("lowest_after", kind="stable")
    limit = units.show(effects.min_pressure, Quantity.PRESSURE)
    for service, one, many, rest in (
        (CUT_OFF, "is", "are", "newly cut off"),
        (BELOW, "newly falls", "newly fall", f"below {limit}"),
        (RECONNECTED, "is", "are", "no longer cut off"),
        (RECOVERED, "no longer falls", "no longer fall", f"below {limit}"),
    ):
        if len(rows := table[table["service"] == service]):
            yield f"{_subject(rows, 'customer', one, many)} {rest}: {name_some(rows.index)}."
    if len(rows := table[table["customer"] & (table["presence"] == "removed")]):
        yield f"{_subject(rows, 'customer', 'is', 'are')} removed: {name_some(rows.index)}."


def _pressure(table: pd.DataFrame, units: Units, least: float) -> Iterator[str]:
    gainers, losers = gainers_and_losers(table, least)
    for rows, verb in (losers, "lose"), (gainers, "gain"):
        if len(rows):
            most = size(abs(rows["mean_change"].iloc[0]), Quantity.PRESSURE, units)
            where = f'"{rows.index[0]}"' + " the most" * (len(rows) > 1)
            subject = _subject(rows, "junction", f"{verb}s", verb)
            yield f"{subject} pressure, {where}: {most} on average."
    customers = table[table["customer"]]
    if customers["lowest_change"].min() < -least:
        worst = str(customers["lowest_change"].idxmin())
        old, new = (
            size(customers[column][worst], Quantity.PRESSURE, units)
            for column in ("lowest_before", "lowest_after")
        )
        yield f'The customer whose lowest pressure falls most is "{worst}", from {old} to {new}.'
    sizes = table["largest_change"].abs()
    if gainers.empty and losers.empty and sizes.max() > least:
        most, at = size(sizes.max(), Quantity.PRESSURE, units), str(sizes.idxmax())
        time = clock(table["time"][at])
        yield f'Mean pressures hold, but that at "{at}" moves by {most} at {time}.'


def _flow(table: pd.DataFrame, units: Units, least: float) -> Iterator[str]:
    sizes = table["size_change"].abs()
    if len(rows := table[table["reversals"] > 0]):
        links = f"{len(rows):,} link{'s' * (len(rows) > 1)}"
        turned = strongest_reversals(rows).index[: runs_other_way(rows).sum()]
        yield f"Flow reverses in {links} at some time, " + (
            f"and on average in {name_some(turned)}." if len(turned) else "but in none on average."
        )
    elif sizes.max() > least:
        most = size(sizes.max(), Quantity.FLOW, units)
        yield f'No flow reverses. The mean flow changes most in "{sizes.idxmax()}", by {most}.'


def _tanks(table: pd.DataFrame, units: Units, least: float) -> Iterator[str]:
    sizes = table["largest_change"].abs()
    if sizes.max() > least:
        tank = str(sizes.idxmax())
        way = "higher" if table["largest_change"][tank] > 0 else "lower"
        yield (
            f'Of the tanks, "{tank}" changes most: it is '
            f"{size(sizes.max(), Quantity.LENGTH, units)} {way} at {clock(table['time'][tank])}."
        )


def _energy(table: pd.DataFrame) -> Iterator[str]:
    before, after = table["kwh_per_day_before"].sum(), table["kwh_per_day_after"].sum()
    if abs(after - before) > 5e-4 * before:
        share = f" ({100 * (after / before - 1):+.1f} %)" if before else ""
        yield f"Pumping goes from {figure(before)} to {figure(after)} kWh a day{share}."
