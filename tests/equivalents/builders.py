import inpnet
from inpnet.units import FOOT, INCH


def side_by_side(formula, roughness, *sizes, demand=0.05, **more):
    """Pipes "0", "1", ... from a reservoir to one junction, each sized in feet and inches."""
    network = inpnet.Network()
    network.options.headloss, network.options.friction = formula, "COLEBROOK"
    network.options.viscosity = 1.084e-5 * FOOT**2
    network.add_reservoir("R", head=100)
    network.add_junction("J", demand=demand)
    for id, (feet, inches) in enumerate(sizes):
        size = {"length": feet * FOOT, "diameter": inches * INCH}
        network.add_pipe(str(id), "R", "J", roughness=roughness, **size, **more)
    return network


def head(network):
    return inpnet.solve(network).nodes.loc["J", "head"]
