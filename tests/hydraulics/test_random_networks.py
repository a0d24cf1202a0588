from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpnet
from inpnet.units import FLOW_UNITS
from tests import physics
from tests.builders import one_pipe
from tests.strategies import networks

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")


@given(networks())
def test_solution_obeys_continuity_and_every_loop_balances(network):
    physics.assert_balanced(network, inpnet.solve(network))


@given(networks())
def test_reported_residuals_are_the_true_ones(network):
    solution = inpnet.solve(network)
    links, nodes = solution.links, solution.nodes
    closed = links.index[links.status == "CLOSED"]
    headloss = physics.headloss_error(network, links.flow, nodes["head"], closed)
    continuity = physics.continuity_error(network, links.flow, network.junctions.demand)
    one_way = [*network.pumps.index, *network.pipes.index[network.pipes.status == "CV"]]
    continuity = max([continuity, *-links.flow[one_way]])  # a backward trickle counts too
    assert solution.headloss_residual == pytest.approx(headloss, abs=1e-7)
    assert solution.continuity_residual == pytest.approx(continuity, abs=1e-12)


@settings(max_examples=settings().max_examples // 2)
@given(networks(), st.sampled_from(list(FLOW_UNITS)))
def test_survives_write_then_read(network, units):
    with TemporaryDirectory() as scratch:
        inpnet.write(network, Path(scratch, "random.inp"), units=units)
        again = inpnet.read(Path(scratch, "random.inp"))
    assert physics.link_ends(again) == physics.link_ends(network)
    # The answer to the copy must obey the laws of the original.
    physics.assert_balanced(network, inpnet.solve(again))


def test_the_checks_notice_a_wrong_split_of_flow():
    network = one_pipe()
    network.add_pipe("Twin", "Town", "Lake", **network.pipes.loc["Main", "length":"roughness"])
    demand = network.junctions.demand
    assert physics.loop_error(network, {"Main": 0.01, "Twin": -0.01}) < 1e-12
    assert physics.loop_error(network, {"Main": 0.011, "Twin": -0.009}) > 0.1
    assert physics.continuity_error(network, {"Main": 0.01, "Twin": 0.01}, demand) == 0.02
