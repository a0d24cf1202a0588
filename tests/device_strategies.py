"""Random networks with every kind of device, over several periods.

`operated_networks` draws a whole model. Each `add_` function draws one more part into any network,
given the `draw` of a composite strategy or of `st.data()`.
"""

from functools import cache

from hypothesis import strategies as st

import inpnet
from tests.strategies import ROUGHNESS, add_pipe

HOUR = 3600
VALVE_KINDS = "PRV", "PSV", "FCV", "PBV", "TCV", "GPV", "PCV"
PUMP_SHAPES = {
    "one point": [(1, 1)],
    "three points": [(0, 1.25), (1, 1), (1.8, 0.4)],
    "flat": [(0, 1.01), (1, 1), (1.5, 0.5)],
    "steep": [(0, 2), (1, 1), (2, 0.7)],
    "late start": [(0.5, 1.2), (1, 1), (1.6, 0.5)],
    "many points": [(0, 1.3), (0.5, 1.2), (1, 1), (1.5, 0.7), (2, 0.2)],
}
PUMP_KINDS = *PUMP_SHAPES, "constant power"


@cache
def numbers(least, most):
    """Draw from a grid, so that ties are common and a failing case is easy to read."""
    return st.integers(0, 100).map(lambda step: round(least + (most - least) * step / 100, 9))


@cache
def _rarely(usual, *others):
    return st.sampled_from([usual] * 3 * len(others) + list(others))


SPEEDS = st.just(1.0) | numbers(0.5, 1.3)
# What is usual, then zero and what is out of reach.
SETTINGS = {
    "PRV": numbers(5, 60) | st.sampled_from([0.0, 500.0]),
    "PSV": numbers(5, 60) | st.sampled_from([0.0, 500.0]),
    "FCV": numbers(0.001, 0.05) | st.sampled_from([0.0, 10.0]),
    "PBV": numbers(0, 20),
    "TCV": numbers(0, 200),
    "PCV": numbers(0, 100),
    "GPV": st.just(0.0),
}


@st.composite
def operated_networks(
    draw,
    *,
    max_junctions=8,
    max_loops=3,
    max_sources=3,
    max_hours=6,
    valves=VALVE_KINDS,
    pumps=PUMP_KINDS,
    demand_models=("DDA", "PDA"),
    tanks=True,
    outlets=True,
    inflows=True,
    controls=True,
):
    """Draw a valid model whose devices may face any way, and may cut junctions off.

    A tree of links joins the junctions, and more links close loops and join sources. Every loop and
    every path between sources has some resistance, so no flow is unbounded.
    """
    network = inpnet.Network()
    network.options.headloss = draw(st.sampled_from(list(ROUGHNESS)))
    network.times.duration = HOUR * draw(st.integers(0, max_hours))
    junctions = [f"J{number}" for number in range(draw(st.integers(1, max_junctions)))]
    for junction in junctions:
        network.add_junction(junction, elevation=draw(numbers(0, 50)))
    for number, junction in enumerate(junctions[1:], 1):
        ends = draw(st.sampled_from(junctions[:number])), junction
        add_link(draw, network, f"Branch{number}", *_mostly_forward(draw, ends), valves, pumps)
    for number in range(draw(st.integers(0, max_loops)) if len(junctions) > 1 else 0):
        start, end, *_ = draw(st.permutations(junctions))
        _add_link_and_pipe(draw, network, f"Loop{number}", start, end, valves, pumps)
    for number in range(draw(st.integers(1, max_sources))):
        _add_source(draw, network, f"S{number}", draw(st.sampled_from(junctions)), pumps, tanks)
    add_demands(draw, network, demand_models, inflows)
    if outlets:
        add_emitters_and_leaks(draw, network)
    if network.options.demand_model == "PDA":
        # An inflow that is more than its zone can use has no solution unless it has a way out.
        network.junctions.loc[network.junctions.demand < 0, "emitter"] = 1e-3
    links = len(network.pipes) + len(network.pumps) + len(network.valves)
    if links > len(network.junctions) or network.junctions.emitter.any():
        # A PBV's law jumps where a reverse flow's minor loss passes its setting, so there may be no
        # solution if heads can drive such a flow: round a loop, or from a source or an emitter.
        network.valves.loc[network.valves.kind == "PBV", "minor_loss"] = 0.0
    if controls:
        add_controls_and_rules(draw, network)
    return network


def add_link(draw, network, name, start, end, valves=VALVE_KINDS, pumps=PUMP_KINDS):
    choice = draw(st.sampled_from(["pipe"] * 2 + ["valve"] * 2 * bool(valves) + ["pump"]))
    if choice == "valve" and (kinds := _valves_allowed(network, start, end, valves)):
        add_valve(draw, network, name, start, end, kinds)
    elif choice == "pump" and pumps:
        add_pump(draw, network, name, start, end, pumps)
    else:
        add_pipe(draw, network, name, start, end, draw(_rarely("OPEN", "CV", "CV", "CLOSED")))


def add_pump(draw, network, name, start, end, kinds=PUMP_KINDS):
    kind = draw(st.sampled_from(kinds))
    operation = {"speed": draw(SPEEDS), "status": draw(_rarely("OPEN", "OPEN", "CLOSED"))}
    if kind == "constant power":
        network.add_pump(name, start, end, power=draw(numbers(500, 30_000)), **operation)
        return
    flow, head = draw(numbers(0.005, 0.1)), draw(numbers(10, 60))
    network.add_curve(name, [(flow * x, head * y) for x, y in PUMP_SHAPES[kind]], kind="PUMP")
    network.add_pump(name, start, end, curve=name, **operation)


def add_valve(draw, network, name, start, end, kinds=VALVE_KINDS):
    kind, curve = draw(st.sampled_from(kinds)), ""
    if kind == "GPV":
        flow, loss, curve = draw(numbers(0.005, 0.1)), draw(numbers(1, 20)), name
        bend = draw(st.sampled_from([1.5, 4]))
        network.add_curve(name, [(0, 0), (flow, loss), (2 * flow, bend * loss)], kind="HEADLOSS")
    elif kind == "PCV" and draw(st.booleans()):
        curve = name
        network.add_curve(name, [(0, 0), (50, draw(numbers(10, 90))), (100, 100)], kind="VALVE")
    network.add_valve(
        name,
        start,
        end,
        kind=kind,
        curve=curve,
        diameter=draw(numbers(0.1, 0.4)),
        setting=draw(SETTINGS[kind]),
        minor_loss=draw(st.just(0.0) | numbers(0.1, 20)),
        status=draw(_rarely("ACTIVE", "OPEN", "CLOSED")),
    )


def add_tank(draw, network, name):
    """Add a tank that may start full or empty, and is small enough to become so."""
    least, depth = draw(st.sampled_from([0.0, 1.0])), draw(numbers(1, 6))
    most, diameter, curve = least + depth, draw(numbers(2, 15)), ""
    if draw(st.booleans()):
        curve, volume = f"{name}Volume", diameter**2 * most
        points = [(0, 0), (most / 2, volume * draw(numbers(0.2, 0.8))), (most, volume)]
        network.add_curve(curve, points, kind="VOLUME")
    network.add_tank(
        name,
        elevation=draw(numbers(20, 90)),
        initial_level=least + depth * draw(st.sampled_from([0.0, 1.0]) | numbers(0, 1)),
        min_level=least,
        max_level=most,
        diameter=diameter,
        volume_curve=curve,
        overflow=draw(_rarely(False, True)),
    )


def add_demands(draw, network, models=("DDA", "PDA"), inflows=True):
    options, junctions = network.options, network.junctions
    options.demand_model = draw(st.sampled_from(models))
    if options.demand_model == "PDA":
        options.minimum_pressure = draw(numbers(0, 10))
        options.required_pressure = options.minimum_pressure + draw(numbers(0.2, 30))
        options.pressure_exponent = draw(_rarely(0.5, 1.0, 2.0))
    factors = st.lists(st.just(1.0) | numbers(0, 2), min_size=1, max_size=4)
    network.add_pattern("Use", draw(factors))
    signs = st.sampled_from([0, 0, 1, 1, 1, 1, 1] + [-1] * inflows)
    junctions["demand"] = [draw(signs) * draw(numbers(0.0005, 0.02)) for _ in junctions.index]
    junctions["pattern"] = [draw(st.sampled_from(["", "Use"])) for _ in junctions.index]


def add_emitters_and_leaks(draw, network):
    def sprinkle(table, column, values):
        table[column] = [draw(values) if draw(_rarely(False, True)) else 0.0 for _ in table.index]

    if draw(st.booleans()):
        network.options.emitter_exponent = draw(_rarely(0.5, 1.0, 1.5))
        network.options.emitter_backflow = draw(st.booleans())
        sprinkle(network.junctions, "emitter", numbers(1e-4, 2e-3))
    if len(network.pipes) and draw(st.booleans()):
        sprinkle(network.pipes, "leak_area", numbers(1e-8, 2e-7))
        sprinkle(network.pipes, "leak_expansion", numbers(1e-9, 1e-8))


def add_controls_and_rules(draw, network, most=3):
    """Give some links one kind of logic each, so that no two orders contradict each other."""
    pipes = network.pipes.index[network.pipes.status != "CV"]
    links = [*network.pumps.index, *network.valves.index, *pipes]
    kinds = [_add_time_controls, _add_pressure_control, _add_rule]
    kinds += [_add_level_controls] * bool(len(network.tanks))
    if links:
        for link in draw(st.lists(st.sampled_from(links), max_size=most, unique=True)):
            draw(st.sampled_from(kinds))(draw, network, link)


def _mostly_forward(draw, ends):
    return ends[:: draw(_rarely(1, -1))]


def _valves_allowed(network, start, end, kinds):
    """Leave out valves that would regulate beside a source, or where another sets the pressure."""
    valves, refused = network.valves, set()
    held = {*valves.end[valves.kind == "PRV"], *valves.start[valves.kind == "PSV"]}
    if not {start, end} <= set(network.junctions.index):
        refused |= {"PRV", "PSV", "FCV"}
    refused |= {kind for kind, node in (("PRV", end), ("PSV", start)) if node in held}
    return [kind for kind in kinds if kind not in refused]


def _add_link_and_pipe(draw, network, name, start, end, valves, pumps):
    network.add_junction(f"{name}Mid", elevation=draw(numbers(0, 50)))
    add_link(draw, network, name, start, f"{name}Mid", valves, pumps)
    add_pipe(draw, network, f"{name}Pipe", f"{name}Mid", end)


def _add_source(draw, network, name, junction, pumps, tanks):
    if tanks and draw(st.booleans()):
        add_tank(draw, network, name)
    else:
        network.add_reservoir(name, head=draw(numbers(20, 100)))
    start, end = _mostly_forward(draw, (name, junction))
    if end == name:  # nothing would limit a constant-power pump's flow downhill
        pumps = [kind for kind in pumps if kind != "constant power"]
    add_link(draw, network, f"{name}Feed", start, end, (), pumps)


def _order(draw, network, link):
    """Draw a status, or a speed or setting in the default file units."""
    status = st.sampled_from(["CLOSED", "OPEN"])
    if link in network.pumps.index:
        return draw(status | SPEEDS)
    if link in network.valves.index and (kind := network.valves.kind[link]) != "GPV":
        return draw(status | SETTINGS[kind].map(lambda si: si * (1000 if kind == "FCV" else 1)))
    return draw(status)


def _tank_and_levels(draw, network):
    tank = draw(st.sampled_from(list(network.tanks.itertuples())))
    shares = draw(numbers(0.05, 0.4)), draw(numbers(0.6, 0.95))
    return tank.Index, *(tank.min_level + (tank.max_level - tank.min_level) * s for s in shares)


def _add_time_controls(draw, network, link):
    quarters = st.integers(0, 4 * network.times.duration // HOUR)
    for quarter in draw(st.lists(quarters, min_size=1, max_size=3, unique=True)):
        network.add_control(f"LINK {link} {_order(draw, network, link)} AT TIME {quarter / 4}")


def _add_level_controls(draw, network, link):
    tank, low, high = _tank_and_levels(draw, network)
    for condition in f"BELOW {low:.3f}", f"ABOVE {high:.3f}":
        network.add_control(f"LINK {link} {_order(draw, network, link)} IF NODE {tank} {condition}")


def _add_pressure_control(draw, network, link):
    junction = draw(st.sampled_from(list(network.junctions.index)))
    condition = f"{draw(st.sampled_from(['BELOW', 'ABOVE']))} {draw(numbers(0, 60))}"
    network.add_control(f"LINK {link} {_order(draw, network, link)} IF NODE {junction} {condition}")


def _add_rule(draw, network, link):
    def action():
        order = _order(draw, network, link)
        return f"LINK {link} {'STATUS' if isinstance(order, str) else 'SETTING'} IS {order}"

    subject = draw(st.sampled_from(["time", "pressure"] + ["level"] * bool(len(network.tanks))))
    relation = draw(st.sampled_from("<>"))
    if subject == "time":
        premise = f"SYSTEM TIME {relation} {draw(numbers(0, network.times.duration / HOUR))}"
    elif subject == "level":
        tank, low, _ = _tank_and_levels(draw, network)
        premise = f"TANK {tank} LEVEL {relation} {low:.3f}"
    else:
        junction = draw(st.sampled_from(list(network.junctions.index)))
        premise = f"JUNCTION {junction} PRESSURE {relation} {draw(numbers(0, 60))}"
    otherwise = f"\nELSE {action()}" if draw(st.booleans()) else ""
    network.add_rule(f"RULE {link}\nIF {premise}\nTHEN {action()}{otherwise}")
