"""Finding the other model that a reference's results fit, if there is one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from inpnet.comparison import audit
from inpnet.comparison.audit import Breach
from inpnet.comparison.findings import Finding, Names
from inpnet.comparison.replay import Replay
from inpnet.comparison.runs import Run
from inpnet.comparison.switching import setting_quantity
from inpnet.comparison.tolerances import Tolerances
from inpnet.hydraulics import system as codes
from inpnet.hydraulics.conditions import is_constant_power
from inpnet.hydraulics.system import ACTIVE, PUMP, System
from inpnet.jit.structs import Flags, Floats, Ints
from inpnet.units import Quantity, clock

_RANGE = 30.0  # a fitted value lies within this factor of the model's
_MINOR_LOSSES = 1e-4, 1e6  # the range for a coefficient, which is often 0 in the model
_BISECTIONS = 30
_SAME_SIZE = 1e-5
_SAME_FIT = 0.01
_MOST_PERIODS = 12


class _Parameter(NamedTuple):
    name: str
    quantity: Quantity
    values: Floats  # a view into the system, from link `first` on
    first: int = 0
    bounds: tuple[float, float] | None = None


def stated_differences(
    replay: Replay, strengths: Floats, names: Names, tolerances: Tolerances
) -> list[Finding]:
    """Compare the model with what the run itself says of sizes, elevations and first levels."""
    run, system, findings = replay.run, replay.system, []
    branches, nodes, pipes = system.branches, system.nodes, system.pipes
    if run.sizes:
        links = slice(branches.first_outlet)
        moved = (run.sizes["start"] != branches.start[links]) | (
            run.sizes["end"] != branches.end[links]
        )
        for k in np.flatnonzero(moved).tolist():
            findings.append(names.of_link(k, "{} starts or ends at another node", np.inf))
    for name, quantity, ours, *_ in (
        _Parameter("diameter", Quantity.PIPE_DIAMETER, branches.diameter),
        _Parameter("length", Quantity.LENGTH, pipes.length),
        _Parameter("roughness", Quantity.ROUGHNESS, pipes.roughness),
    ):
        theirs = run.sizes.get(name, ours)[: len(ours)]
        differs = ~np.isclose(theirs, ours, _SAME_SIZE, 0) & np.isfinite(theirs + ours)
        for k in np.flatnonzero(differs).tolist():
            findings.append(
                names.of_link(k, has(name, theirs[k], ours[k], quantity, names), strengths[k])
            )
    ground = nodes.elevation[: nodes.count]
    gap = np.abs(run.elevation - ground)
    gap[nodes.junction_count : nodes.first_tank] = 0.0  # the audit tests a reservoir's head
    for i in np.flatnonzero(gap > tolerances.head + run.precision * np.abs(ground)).tolist():
        text = has("elevation", run.elevation[i], ground[i], Quantity.LENGTH, names, 6)
        findings.append(names.of_node(i, text, gap[i]))
    return findings


def first_levels(replay: Replay, fresh: System, names: Names) -> list[Finding]:
    run, nodes, findings = replay.run, fresh.nodes, []
    for i in range(nodes.first_tank, nodes.count if run.times[0] == 0 else 0):
        gap = abs(run.head[0, i] - nodes.head[i])
        if gap > 1e-4 + run.precision * abs(nodes.head[i]):
            theirs, ours = run.head[0, i] - run.elevation[i], nodes.head[i] - nodes.elevation[i]
            text = has("initial level", theirs, ours, Quantity.LENGTH, names)
            findings.append(names.of_node(i, text, gap))
    return findings


def has(
    name: str, theirs: float, ours: float, quantity: Quantity, names: Names, digits: int = 4
) -> str:
    there, here = (names.show(value, quantity, digits) for value in (theirs, ours))
    return f"{{}} has the {name} {there}, not {here}"


def sampled_rows(run: Run) -> list[int]:
    """Choose the periods in which a fitted value is tested."""
    return sorted(set(np.linspace(0, len(run.times) - 1, _MOST_PERIODS).astype(int).tolist()))


def fit(replay: Replay, breaches: list[Breach], names: Names) -> list[Finding]:
    """Give a value for each element in breach in a period, or none unless all are explained."""
    given = set(replay.system.pipes.given.tolist())
    unseen = dict.fromkeys(it for it in breaches if it.law == audit.LAW and it.index in given)
    text = "{} lacks its K and n, which the reference does not read"
    findings = [names.of_link(it.index, text, it.strength) for it in unseen]
    of_links = [it for it in breaches if it.law in (audit.LAW, audit.BOUND) and it not in unseen]
    findings += _fit_links(replay, of_links, names) if of_links else []
    for breach in breaches:
        if fit_node := _NODE_FITS.get(breach.law):
            findings += fit_node(replay, breach, names)
    explained = {(it.law in (audit.LAW, audit.BOUND), it.index) for it in breaches}
    return findings if len(findings) == len(explained) else []


def _fit_demand(replay: Replay, breach: Breach, names: Names) -> Iterator[Finding]:
    """An outflow that depends on pressure is a law, and a miss of it shows no other demand."""
    branches, run, i = replay.system.branches, replay.run, breach.index
    if i not in branches.start[branches.first_outlet :]:
        drawn = run.demand[breach.row, i]
        text = has("demand", drawn, drawn - breach.size, Quantity.FLOW, names)
        when = f" at {clock(int(run.times[breach.row]))}"
        yield names.of_node(i, text + when, breach.strength)


def _fit_reservoir(replay: Replay, breach: Breach, names: Names) -> Iterator[Finding]:
    head = replay.run.head[breach.row, breach.index]
    text = has("head", head, head - breach.size, Quantity.LENGTH, names, 6)
    when = f" at {clock(int(replay.run.times[breach.row]))}"
    yield names.of_node(breach.index, text + when, breach.strength)


def _fit_tank(replay: Replay, breach: Breach, names: Names) -> Iterator[Finding]:
    """One area must account for every step that the tank takes between its limits."""
    run, tanks, i = replay.run, replay.system.tanks, breach.index
    tank, head = i - replay.system.nodes.first_tank, run.head[:, i]
    rise, gain = np.diff(head), run.demand[:-1, i] * np.diff(run.times)
    is_clear = (head[1:] > tanks.min_head[tank] + 0.01) & (head[1:] < tanks.max_head[tank] - 0.01)
    is_clear &= np.abs(rise) > 0.01
    if tanks.curve[tank] >= 0 or not is_clear[breach.row - 1]:
        return
    areas = gain[is_clear] / rise[is_clear]
    area = gain[breach.row - 1] / rise[breach.row - 1]
    fits = np.abs(areas - area) <= _SAME_FIT * area
    if fits.all() if run.has_every_period else fits.mean() > 0.5:
        theirs, ours = np.sqrt(4 / np.pi * np.array([area, tanks.area[tank]]))
        yield names.of_node(
            i, has("diameter", theirs, ours, Quantity.LENGTH, names), breach.strength
        )


_NODE_FITS = {audit.DEMAND: _fit_demand, audit.LEVEL: _fit_reservoir, audit.VOLUME: _fit_tank}


def _fit_links(replay: Replay, breaches: list[Breach], names: Names) -> Iterator[Finding]:
    system, row = replay.system, breaches[0].row
    branches, pumps = system.branches, system.pumps
    strength = {it.index: it.strength for it in reversed(breaches)}
    links = np.array(list(strength))
    kind = branches.kind[links]
    if _may_be_unconverged(replay, row, links):
        return
    texts: dict[int, list[str]] = {}
    # What the run itself states has been compared already, and no other value of it can be true.
    is_pipe, has_sizes = kind < PUMP, bool(replay.run.sizes)
    minor_loss = _Parameter("minor loss", Quantity.NONE, branches.minor_loss, 0, _MINOR_LOSSES)
    for parameter, suits in (
        (minor_loss, is_pipe & has_sizes),
        (
            _Parameter("diameter", Quantity.PIPE_DIAMETER, branches.diameter),
            is_pipe & (not has_sizes),
        ),
        (
            _Parameter("roughness", Quantity.ROUGHNESS, system.pipes.roughness),
            is_pipe & (not has_sizes),
        ),
        (_Parameter("power", Quantity.POWER, pumps.watts, branches.first_pump), kind == PUMP),
        (_Parameter("speed", Quantity.NONE, branches.setting), (kind == PUMP) & (not has_sizes)),
        (_Parameter("setting", Quantity.NONE, branches.setting), kind > PUMP),
    ):
        for k, theirs, ours in _fit_parameter(replay, row, links[suits], parameter):
            quantity = parameter.quantity
            if parameter.name == "setting":
                quantity = setting_quantity(branches.kind[k])
            texts.setdefault(k, []).append(has(parameter.name, theirs, ours, quantity, names))
    for k in links[(kind == PUMP) & has_sizes].tolist():
        if k not in texts and (text := _other_curve(replay, row, k, names)):
            texts[k] = [text]
    for k, (first, *others) in texts.items():
        also = "".join(f" (or {other.removeprefix('{} has ')})" for other in others)
        yield names.of_link(k, first + also, strength[k])


def _other_curve(replay: Replay, row: int, k: int, names: Names) -> str:
    """Give a point of a pump's curve, if it is always off ours and its points make one curve."""
    system, points = replay.system, {}
    branches, heads = system.branches, system.nodes.head
    for other in {row, *sampled_rows(replay.run)}:
        replay.load(other)
        is_off = audit.residuals(replay).head[k] > audit.allowed_heads(replay)[k]
        flow, speed = branches.flow[k], branches.setting[k]
        if branches.live[k] and flow > system.tolerances.state_flow:
            if not is_off:
                return ""
            lift = heads[branches.end[k]] - heads[branches.start[k]]
            points[other] = flow / speed, lift / speed**2, -branches.loss[k] / speed**2
    if row not in points or is_constant_power(system, k):
        return ""
    lifts = np.array(sorted(points.values()))[:, 1]
    if (np.diff(lifts) > _SAME_FIT / 10 * np.abs(lifts[1:])).any():
        return ""
    there, here = (names.show(lift, Quantity.LENGTH) for lift in points[row][1:])
    at = names.show(points[row][0], Quantity.FLOW)
    return f"{{}} has a curve that gives {there} at {at}, not {here}"


def _may_be_unconverged(replay: Replay, row: int, links: Ints) -> bool:
    """Newton's method stopped early leaves pipes short of their loss, by what ACCURACY allows."""
    replay.load(row)
    excess, branches = audit.residuals(replay).head[links], replay.system.branches
    correction = (excess * branches.conductance[links]).sum()
    is_short = _excess(replay.system, links) * branches.flow[links] < 0
    return bool(
        is_short.any() and 0 < correction <= replay.run.accuracy * np.abs(branches.flow).sum()
    )


def _fit_parameter(
    replay: Replay, row: int, links: Ints, parameter: _Parameter
) -> Iterator[tuple[int, float, float]]:
    """Yield each link with a value that mends it in this period and holds in others."""
    if not len(links):
        return
    system, run, values, places = (
        replay.system,
        replay.run,
        parameter.values,
        links - parameter.first,
    )
    replay.load(row)
    original = values[places]
    low, high = original / _RANGE, original * _RANGE
    if parameter.bounds:
        low, high = (np.full(len(links), bound) for bound in parameter.bounds)

    def excess(trial: Floats) -> Floats:
        values[places] = trial
        audit.residuals(replay)
        return _excess(system, links)

    at_low = excess(low)
    holds = (at_low * excess(high) < 0) & system.branches.live[links]
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        is_low = excess(middle) * at_low > 0
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    for other in {row, *sampled_rows(run)}:
        values[places] = original
        replay.load(other)
        applies = (values[places] == original) & system.branches.live[links]
        values[places] = np.where(applies, low, values[places])
        holds &= ~applies | _is_mended(replay, links)
    values[places] = original
    system.pipes.edited = True
    yield from zip(links[holds].tolist(), low[holds], original[holds], strict=True)


def _is_mended(replay: Replay, links: Ints) -> Flags:
    found, branches = audit.residuals(replay), replay.system.branches
    loss, flow = np.abs(branches.loss[links]), np.abs(branches.flow[links])
    allowed = 2 * audit.allowed_heads(replay)[links] + _SAME_FIT / 10 * loss
    return np.asarray((found.head[links] <= allowed) & (found.flow[links] <= _SAME_FIT * flow))


def _excess(system: System, links: Ints) -> Floats:
    """Return by how much each link misses its law or, while it regulates, its setting."""
    branches, nodes = system.branches, system.nodes
    start, end, kind = branches.start[links], branches.end[links], branches.kind[links]
    pressure, is_active = nodes.head - nodes.elevation, branches.state[links] == ACTIVE
    held = [is_active & (kind == valve) for valve in (codes.PRV, codes.PSV, codes.FCV)]
    misses = (
        np.array([pressure[end], pressure[start], branches.flow[links]]) - branches.setting[links]
    )
    return np.select(held, list(misses), nodes.head[start] - nodes.head[end] - branches.loss[links])
