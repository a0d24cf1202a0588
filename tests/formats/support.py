"""What the tests of formats share: sample files, and EPANET as the check on what we write."""

import warnings
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from epanet import toolkit

import inpnet
from inpnet.model.schema import TABLES

CASES = Path(__file__).parents[2] / "fixtures" / "cases"
EVERY_SECTION = Path(__file__).with_name("every_section.inp")
SMALL = """\
[JUNCTIONS]
J1 10 2.5
J2 12 1.5
[RESERVOIRS]
R 60
[PIPES]
P1 R J1 100 200 120
P2 J1 J2 150 150 110
[OPTIONS]
UNITS LPS
"""


def read_quietly(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", inpnet.InpnetWarning)
        return inpnet.read(path, **options)


def saved(folder, content, name="model.inp"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def epanet_heads(path, scratch):
    """Return EPANET's head [m] at each node, in its own order, on each whole hour."""
    project = toolkit.createproject()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            toolkit.open(project, str(path), str(scratch / "report.txt"), "")
            metres = 1.0 if toolkit.getflowunits(project) >= toolkit.LPS else 0.3048
            nodes = range(1, toolkit.getcount(project, toolkit.NODECOUNT) + 1)
            toolkit.openH(project)
            toolkit.initH(project, 0)
            heads, step = [], 1
            while step:
                if toolkit.runH(project) % 3600 == 0:
                    heads.append([toolkit.getnodevalue(project, n, toolkit.HEAD) for n in nodes])
                step = toolkit.nextH(project)
    finally:
        toolkit.deleteproject(project)
    return np.array(heads) * metres


def epanet_refusal(path):
    """Return the errors with which EPANET refuses to start on a file, or "" if it starts."""
    project, report = toolkit.createproject(), path.with_suffix(".rpt")
    try:
        toolkit.open(project, str(path), str(report), "")
        toolkit.openH(project)
        toolkit.closeH(project)
    except Exception as error:  # the toolkit raises nothing more specific
        toolkit.close(project)
        return f"{error} {report.read_text(errors='replace').partition('Error')[2]}"
    finally:
        toolkit.deleteproject(project)
    return ""


def heads_in_22(path):
    from wntr.epanet.toolkit import ENepanet  # slow to import

    """Return EPANET 2.2's heads [m] on each whole hour."""
    engine = ENepanet(version=2.2)
    engine.ENopen(str(path), "report.txt", "")
    metres = 1.0 if engine.ENgetflowunits() >= 5 else 0.3048
    engine.ENopenH()
    engine.ENinitH(0)
    heads, step = [], 1
    while step:
        if engine.ENrunH() % 3600 == 0:
            heads.append([engine.ENgetnodevalue(n + 1, 10) for n in range(engine.ENgetcount(0))])
        step = engine.ENnextH()
    engine.ENcloseH()
    engine.ENclose()
    return np.array(heads) * metres


def _flat(value):
    if isinstance(value, tuple | list):
        return [leaf for item in value for leaf in _flat(item)]
    return [value]


def assert_same_model(one, other):
    """Compare all but the file's units and line numbers, allowing for two roundings."""
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), rtol=2e-12, atol=0)

    def rest(network):
        series = [
            (name, astuple(it)) for name, it in (*network.patterns.items(), *network.curves.items())
        ]
        logic = [astuple(it)[:-1] for it in (*network.controls, *network.rules)]
        options = network.options
        pressures = options.required_pressure if options.demand_model == "PDA" else None
        settings = [
            getattr(options, name)
            for name in options.__slots__
            if not name.endswith(("_units", "required_pressure"))
        ]
        return _flat([series, logic, settings, pressures, astuple(network.times), network.title])

    assert rest(one) == [
        pytest.approx(leaf, rel=2e-12, abs=0) if isinstance(leaf, float) else leaf
        for leaf in rest(other)
    ]
    assert one.unknown_sections == other.unknown_sections
