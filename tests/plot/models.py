"""A model for the plots of pumps."""

import inpnet


def pumped(points=None, town="Town", pump="Pump"):
    network = inpnet.Network()
    network.add_reservoir("Well", head=0)
    network.add_reservoir("Top", head=20)
    network.add_junction(town, elevation=3)
    network.add_pattern("speeds", [1, 0.9, 0])
    if points:
        network.add_curve("C", points, kind="PUMP")
    law = {"curve": "C"} if points else {"power": 10_000}
    network.add_pump(pump, "Well", town, pattern="speeds", **law)
    network.add_pipe("Main", town, "Top", length=900, diameter=0.2, roughness=120)
    return network
