"""Runs a reference program on model.inp in the working folder, and saves answer.npz there.

This is a process of its own, so that a reference which crashes takes nothing with it. It imports
nothing from inpnet. Usage: worker.py REFERENCE DURATION tight|filed
"""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

TIGHT_ACCURACY = 1e-5  # the tightest that a file can ask of EPANET
TIGHT_TRIALS = 500
REFUSED = 3  # exit status


def run_wntr(use_epanet: bool, duration: int, tight: bool) -> dict[str, Any]:
    import wntr

    model = wntr.network.WaterNetworkModel("model.inp")
    options = model.options
    options.time.duration, options.time.statistic = duration, "NONE"
    options.quality.parameter = "NONE"
    if options.time.report_start > duration:
        options.time.report_start = 0
    if tight:
        options.hydraulic.accuracy, options.hydraulic.trials = TIGHT_ACCURACY, TIGHT_TRIALS
    simulator = wntr.sim.EpanetSimulator if use_epanet else wntr.sim.WNTRSimulator
    results = simulator(model).run_sim()
    head, flow = results.node["head"], results.link["flowrate"]
    return {
        "times": head.index.to_numpy(int),
        "nodes": list(head.columns),
        "links": list(flow.columns),
        "elevation": [getattr(model.get_node(name), "elevation", np.nan) for name in head],
        "head": head.to_numpy(float),
        "flow": flow.to_numpy(float),
        "closed": results.link["status"][flow.columns].to_numpy(float) == 0,
        "flow_units": -1,  # already SI
    }


def run_toolkit(duration: int, tight: bool) -> dict[str, Any]:
    from epanet import toolkit as en

    project = en.createproject()
    try:
        en.open(project, "model.inp", "report.txt", "")
    except Exception:
        en.close(project)  # which writes the reasons to the report
        report = Path("report.txt").read_text(errors="replace").splitlines()
        raise ValueError(
            " ".join([line.strip() for line in report if "Error" in line][:2])
        ) from None
    if en.gettimeparam(project, en.REPORTSTART) > duration:
        en.settimeparam(project, en.REPORTSTART, 0)
    en.settimeparam(project, en.DURATION, duration)
    if tight:
        en.setoption(project, en.ACCURACY, TIGHT_ACCURACY)
        en.setoption(project, en.TRIALS, TIGHT_TRIALS)
    nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
    links = range(1, en.getcount(project, en.LINKCOUNT) + 1)
    due, step = (en.gettimeparam(project, code) for code in (en.REPORTSTART, en.REPORTSTEP))
    times, heads, flows, states = [], [], [], []
    en.openH(project)
    en.initH(project, 0)
    while True:
        if due <= min(en.runH(project), duration):
            times.append(due)
            heads.append([en.getnodevalue(project, i, en.HEAD) for i in nodes])
            flows.append([en.getlinkvalue(project, k, en.FLOW) for k in links])
            states.append([en.getlinkvalue(project, k, en.STATUS) for k in links])
            due += step
        if en.nextH(project) <= 0:
            break
    return {
        "times": times,
        "nodes": [en.getnodeid(project, i) for i in nodes],
        "links": [en.getlinkid(project, k) for k in links],
        "elevation": [en.getnodevalue(project, i, en.ELEVATION) for i in nodes],
        "head": heads,
        "flow": flows,
        "closed": np.equal(states, 0),
        "flow_units": en.getflowunits(project),
    }


def main(reference: str, duration: int, tight: bool) -> None:
    warnings.simplefilter("ignore")
    try:
        if reference == "epanet-2.3":
            answer = run_toolkit(duration, tight)
        else:
            answer = run_wntr(reference == "epanet-2.2", duration, tight)
    except Exception as error:
        reason = " ".join(filter(None, [str(error), str(error.__cause__ or "")]))
        Path("refusal.txt").write_text(reason or repr(error), "utf-8", "replace")
        sys.exit(REFUSED)
    np.savez("answer.npz", **answer)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3] == "tight")
