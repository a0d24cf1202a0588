"""A small town to run water through, and EPANET's quality in it."""

import pandas as pd
from epanet import toolkit as en

import inpnet
from tests.builders import quietly
from tests.references import assert_close, epanet_project

_ROUGHNESS = {"H-W": 110, "D-W": 0.5, "C-M": 0.012}


def town(folder, extra="", *, units="LPS", formula="H-W", overflows=False):
    """Write the model, with `extra` sections that override its own, and return the path.

    "Tower" fills and drains twice a day, "Well" is an inflow, and "Trickle" has laminar flow.
    """
    m, mm, lps = (1, 1, 1) if units == "LPS" else (3.28, 0.04, 15.85)
    rough, top = _ROUGHNESS[formula], 10 if overflows else 16
    path = folder / "town.inp"
    path.write_text(f"""
[JUNCTIONS]
Works 0 0
Cross 0 {10 * lps} Use
Well 0 {-3 * lps}
Homes 0 {20 * lps} Use
Farm 0 {0.05 * lps}
[RESERVOIRS]
Lake {50 * m}
[TANKS]
Tower {33 * m} {10 * m} 0 {top * m} {12 * m} 0 * {"YES" if overflows else "NO"}
[PIPES]
Intake Lake Works {500 * m} {200 * mm} {rough}
Main Works Cross {900 * m} {200 * mm} {rough}
Riser Cross Tower {200 * m} {200 * mm} {rough}
Street Cross Homes {600 * m} {200 * mm} {rough}
Back Well Cross {700 * m} {100 * mm} {rough}
Spur Well Homes {400 * m} {100 * mm} {rough}
Trickle Homes Farm {100 * m} {80 * mm} {rough}
[PATTERNS]
Use 0.3 0.4 0.5 2 2.2 1.8
Dose 1 0.5 2 1.5
Pulse 1 0 2 0
Flat 1.5
[QUALITY]
Lake 1
Tower 0.4
Cross 0.7
Homes 0.2
Farm 0.6
[TIMES]
Duration 30
Pattern Timestep 2
Quality Timestep 0:05
[OPTIONS]
Units {units}
Headloss {formula}
Accuracy 1e-6
Quality Chlorine mg/L
Tolerance 1e-6
{extra}
[END]
""")
    return path


def epanet_quality(path):
    """Return the nodes' and links' values on each hour, stepping hydraulics and quality as one."""
    nodes, links = {}, {}
    with epanet_project(path) as project:

        def values(count, get_id, get_value, code):
            numbers = range(1, en.getcount(project, count) + 1)
            return {get_id(project, i): get_value(project, i, code) for i in numbers}

        en.openH(project)
        en.initH(project, 0)
        en.openQ(project)
        en.initQ(project, 0)
        step = 1
        while step > 0:
            time = en.runH(project)
            en.runQ(project)
            if time % 3600 == 0:
                nodes[time] = values(en.NODECOUNT, en.getnodeid, en.getnodevalue, en.QUALITY)
                links[time] = values(en.LINKCOUNT, en.getlinkid, en.getlinkvalue, en.LINKQUAL)
            step = en.nextH(project)
            en.nextQ(project)
        en.closeQ(project)
        en.closeH(project)
    return pd.DataFrame.from_dict(nodes, "index"), pd.DataFrame.from_dict(links, "index")


def assert_as_epanet(path):
    """Require every value within 0.1 % of the largest, and return our results."""
    results = quietly(inpnet.simulate, inpnet.read(path))
    nodes, links = epanet_quality(path)
    tolerance = 1e-3 * nodes.to_numpy().max()
    assert_close(results.quality, nodes, "quality", atol=tolerance)
    assert_close(results.link_quality, links, "quality", atol=tolerance)
    assert_conserved(results)
    return results


def assert_conserved(results):
    mass = results.mass_balance
    assert abs(mass.imbalance) <= 1e-6 * mass.abs().max() + 1e-9
