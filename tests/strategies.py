"""Random networks for Hypothesis."""

from hypothesis import strategies as st

import inpnet

ROUGHNESS = {"H-W": (60, 150), "D-W": (1e-6, 2e-3), "C-M": (0.009, 0.02)}


@st.composite
def networks(
    draw,
    *,
    formulas=tuple(ROUGHNESS),
    max_junctions=12,
    max_loops=6,
    max_sources=3,
    tanks=True,
    pumps=True,
    check_valves=True,
):
    """Draw a single-period network that has exactly one solution, though maybe at low pressures.

    A tree of open pipes joins all the junctions to a reservoir, perhaps through a pump. More pipes
    close loops or run in parallel, and may be closed or check valves. More sources join anywhere.
    """
    network = inpnet.Network()
    network.options.headloss = draw(st.sampled_from(formulas))
    junctions = [f"J{number}" for number in range(draw(st.integers(1, max_junctions)))]
    for number, junction in enumerate(junctions):
        demand = draw(st.just(0.0) | st.floats(1e-5, 0.02))
        network.add_junction(junction, elevation=draw(st.floats(0, 30)), demand=demand)
        if number:
            ends = draw(st.permutations([junction, draw(st.sampled_from(junctions[:number]))]))
            add_pipe(draw, network, f"Branch{number}", *ends)

    statuses = st.sampled_from(["OPEN"] * 4 + ["CLOSED"] + ["CV"] * check_valves)
    for number in range(draw(st.integers(0, max_loops)) if len(junctions) > 1 else 0):
        start, end, *_ = draw(st.permutations(junctions))
        add_pipe(draw, network, f"Loop{number}", start, end, draw(statuses))

    for number in range(draw(st.integers(1, max_sources))):
        source, junction = f"S{number}", draw(st.sampled_from(junctions))
        head = draw(st.floats(40, 100))
        if tanks and number and draw(st.booleans()):
            network.add_tank(source, elevation=head, initial_level=3, max_level=6, diameter=15)
        else:
            network.add_reservoir(source, head=head)
        if pumps and draw(st.booleans()):
            network.add_curve(source, draw(pump_curves()), kind="PUMP")
            speed = draw(st.just(1.0) | st.floats(0.6, 1.3))
            network.add_pump(f"Pump{number}", source, junction, curve=source, speed=speed)
        else:
            add_pipe(draw, network, f"Feed{number}", source, junction)
    return network


@st.composite
def pump_curves(draw):
    """Draw the points of a one-point, a three-point or a piecewise-linear curve."""
    flow, head = draw(st.floats(0.01, 0.2)), draw(st.floats(10, 60))
    shapes = (
        [(1, 1)],
        [(0, 1.25), (1, 1), (1.8, 0.4)],
        [(0, 1.3), (0.5, 1.2), (1, 1), (1.5, 0.7), (2, 0.2)],
    )
    return [(flow * x, head * y) for x, y in draw(st.sampled_from(shapes))]


def add_pipe(draw, network, name, start, end, status="OPEN"):
    network.add_pipe(
        name,
        start,
        end,
        length=draw(st.floats(1, 2000)),
        diameter=draw(st.floats(0.08, 0.8)),
        roughness=draw(st.floats(*ROUGHNESS[network.options.headloss])),
        minor_loss=draw(st.just(0.0) | st.floats(0.1, 20)),
        status=status,
    )
