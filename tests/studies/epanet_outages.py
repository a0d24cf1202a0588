"""An outage by brute force, with EPANET alone."""

import networkx as nx
from epanet import toolkit as en

from tests.references import epanet_project


def shortfalls(path, link, min_pressure, duration, step=60):
    """Return each period's time, length, unserved demand and lowest customer's pressure, in SI.

    EPANET lets water seep through closed links, so a graph search finds who is cut off. It can
    also draw on an empty tank for the rest of a step, so the steps are short.
    """
    with epanet_project(path) as project:
        en.setflowunits(project, en.LPS)
        en.setoption(project, en.PRESS_UNITS, en.METERS)
        en.setdemandmodel(project, en.PDA, 0, min_pressure, 0.5)
        en.setoption(project, en.ACCURACY, 1e-5)
        en.setoption(project, en.UNBALANCED, 10)
        en.setstatusreport(project, en.NO_REPORT)
        en.settimeparam(project, en.DURATION, duration)
        en.settimeparam(project, en.HYDSTEP, step)
        if link:
            _close_for_good(project, en.getlinkindex(project, link))
        return list(_periods(project, duration))


def volume(periods):
    return sum(seconds * unserved for _, seconds, unserved, _ in periods)


def _close_for_good(project, k):
    assert not en.getcount(project, en.RULECOUNT)
    for control in range(en.getcount(project, en.CONTROLCOUNT), 0, -1):
        if en.getcontrol(project, control)[1] == k:
            en.deletecontrol(project, control)
    if en.getlinktype(project, k) == en.CVPIPE:
        k = en.setlinktype(project, k, en.PIPE, en.UNCONDITIONAL)
    en.setlinkvalue(project, k, en.INITSTATUS, en.CLOSED)


def _periods(project, duration):
    nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
    sources = [i for i in nodes if en.getnodetype(project, i) != en.JUNCTION]
    junctions = [i for i in nodes if i not in sources]
    links = range(1, en.getcount(project, en.LINKCOUNT) + 1)
    customers = [i for i in junctions if en.getbasedemand(project, i, 1) > 0]
    supplied = {}
    en.openH(project)
    en.initH(project, en.NOSAVE)
    while (time := en.runH(project)) < duration:
        is_open = tuple(k for k in links if en.getlinkvalue(project, k, en.STATUS))
        if is_open not in supplied:
            graph = nx.Graph([tuple(en.getlinknodes(project, k)) for k in is_open])
            graph.add_edges_from((0, source) for source in sources)
            supplied[is_open] = nx.node_connected_component(graph, 0)
        fed = supplied[is_open]
        litres = sum(
            max(en.getnodevalue(project, i, en.DEMANDDEFICIT if i in fed else en.FULLDEMAND), 0)
            for i in junctions
        )
        lowest = min(en.getnodevalue(project, i, en.PRESSURE) * (i in fed) for i in customers)
        yield time, en.nextH(project), litres / 1000, lowest
