"""What a reduction must leave in place, because the rest of the model depends on it."""

from inpnet.model.network import Network


def protected_nodes(network: Network) -> set[str]:
    junctions = network.junctions
    return {
        *network.reservoirs.index,
        *network.tanks.index,
        *junctions.index[junctions["emitter"] > 0],
        *network.sources.index,
        network.options.trace_node,
        *network.labels["anchor"],
        *(control.node for control in network.controls),
        *(p.id for rule in network.rules for p in rule.premises if p.subject == "NODE"),
        *_reported(network, "NODE"),
    }


def protected_links(network: Network) -> set[str]:
    pipes = network.pipes
    leaking = (pipes["leak_area"] > 0) | (pipes["leak_expansion"] > 0)
    return {
        *network.pumps.index,
        *network.valves.index,
        *pipes.index[(pipes["status"] != "OPEN") | leaking],
        *(control.action.link for control in network.controls),
        *(action.link for rule in network.rules for action in (*rule.then, *rule.otherwise)),
        *(p.id for rule in network.rules for p in rule.premises if p.subject == "LINK"),
        *_reported(network, "LINK"),
    }


def closed_to_demand(network: Network) -> set[str]:
    """Return nodes that can take no more demand: stores, and those whose demand a rule reads."""
    return {
        *network.reservoirs.index,
        *network.tanks.index,
        *(p.id for rule in network.rules for p in rule.premises if p.attribute == "DEMAND"),
    }


def _reported(network: Network, subject: str) -> set[str]:
    lines = (line.partition(";")[0].split() for line in network.report)
    return {id for words in lines if words and subject in words[0].upper() for id in words[1:]}
