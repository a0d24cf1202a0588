"""Other programs' answers to a .inp file, as SI tables of report time by ID."""

import warnings
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from epanet import toolkit as en

FIXTURES = Path(__file__).parents[1] / "fixtures"
WNTR_MODELS = Path(find_spec("wntr").origin).parent / "library" / "networks"

_FOOT, _GALLON, _DAY = 0.3048, 3.785411784e-3, 86400
_US_FLOWS = {
    en.CFS: _FOOT**3,
    en.GPM: _GALLON / 60,
    en.MGD: 1e6 * _GALLON / _DAY,
    en.IMGD: 4546.09 / _DAY,
    en.AFD: 43560 * _FOOT**3 / _DAY,
}
_METRIC_FLOWS = {
    en.LPS: 1e-3,
    en.LPM: 1e-3 / 60,
    en.MLD: 1e3 / _DAY,
    en.CMH: 1 / 3600,
    en.CMD: 1 / _DAY,
    en.CMS: 1.0,
}
_STATUSES = {0: "CLOSED", 1: "OPEN", 2: "ACTIVE"}


@dataclass
class Answer:
    """Tables named as in `inpnet.Results`. Only EPANET 2.3 fills in the last three."""

    head: pd.DataFrame
    demand: pd.DataFrame
    flow: pd.DataFrame
    velocity: pd.DataFrame
    headloss: pd.DataFrame | None = None
    status: pd.DataFrame | None = None
    solved_times: list[int] | None = None


def run_epanet(path):
    """Run EPANET 2.3, converged far more tightly than a file can ask."""
    with epanet_project(path) as project:
        en.setoption(project, en.ACCURACY, 1e-7)
        en.setoption(project, en.TRIALS, 200)
        en.setoption(project, en.UNBALANCED, 10)  # rounding can keep it just short of that accuracy
        duration, step, start = (
            en.gettimeparam(project, code) for code in (en.DURATION, en.REPORTSTEP, en.REPORTSTART)
        )
        due, reports, solved = start, {}, []
        for time in _solve_each_period(project):
            solved.append(time)
            if due <= min(time, duration):
                reports[due] = _present_values(project)
                due += step
        tables = {
            name: pd.DataFrame.from_dict({t: row[name] for t, row in reports.items()}, "index")
            for name in reports[start]
        }
    return Answer(**tables, solved_times=solved)


def run_wntr(path, simulator):
    """Run wntr's "WNTRSimulator", or its "EpanetSimulator", which is EPANET 2.2."""
    import wntr  # slow to import, and most tests do without

    path = Path(path).resolve()
    with _quietly_in_scratch_folder():
        model = wntr.network.WaterNetworkModel(str(path))
        model.options.hydraulic.accuracy = 1e-5
        model.options.quality.parameter = "NONE"
        results = getattr(wntr.sim, simulator)(model).run_sim(convergence_error=True)
    tables = (
        results.node["head"],
        results.node["demand"],
        results.link["flowrate"],
        results.link["velocity"],
    )
    return Answer(*(table.astype(float) for table in tables))


@contextmanager
def epanet_project(path):
    """Open a file in EPANET 2.3, for use with `epanet.toolkit`."""
    path = Path(path).resolve()
    with _quietly_in_scratch_folder():
        project = en.createproject()
        try:
            en.open(project, str(path), "report.txt", "")
            yield project
        finally:
            en.deleteproject(project)


def assert_agree(results, answer, *, head=1e-3, flow=1e-5):
    """Require heads within `head` m, and flows and demands within `flow` m³/s + 0.1 %."""
    assert_close(results.head, answer.head, "head", atol=head)
    assert_close(results.flow, answer.flow, "flow", atol=flow, rtol=1e-3)
    assert_close(results.demand, answer.demand, "demand", atol=flow, rtol=1e-3)


def assert_close(ours, theirs, quantity, *, atol, rtol=0.0):
    assert list(ours.index) == list(theirs.index)
    assert set(ours.columns) == set(theirs.columns)
    got, wanted = ours.to_numpy(), theirs[ours.columns].to_numpy()
    rows, columns = np.nonzero(~np.isclose(got, wanted, rtol, atol))
    assert not len(rows), (
        f"{len(rows)} values differ, first the {quantity} of {ours.columns[columns[0]]} at "
        f"{ours.index[rows[0]]} s: {got[rows[0], columns[0]]}, not {wanted[rows[0], columns[0]]}"
    )


@contextmanager
def _quietly_in_scratch_folder():
    """EPANET keeps temporary files in the working folder, and both programs warn freely."""
    with TemporaryDirectory() as scratch, chdir(scratch), warnings.catch_warnings(action="ignore"):
        yield


def _solve_each_period(project):
    en.openH(project)
    try:
        en.initH(project, 0)
        while True:
            time = en.runH(project)
            assert en.getstatistic(project, en.RELATIVEERROR) < 1e-5, f"unbalanced at {time} s"
            yield time
            if en.nextH(project) <= 0:
                return
    finally:
        en.closeH(project)


def _present_values(project):
    units = en.getflowunits(project)
    length, flow = (_FOOT, _US_FLOWS[units]) if units in _US_FLOWS else (1, _METRIC_FLOWS[units])

    def values(count, get_id, get_value, code, unit):
        numbers = range(1, en.getcount(project, count) + 1)
        return {_text(get_id(project, i)): get_value(project, i, code) * unit for i in numbers}

    nodes = en.NODECOUNT, en.getnodeid, en.getnodevalue
    links = en.LINKCOUNT, en.getlinkid, en.getlinkvalue
    return {
        "head": values(*nodes, en.HEAD, length),
        "demand": values(*nodes, en.DEMAND, flow),
        "flow": values(*links, en.FLOW, flow),
        "velocity": values(*links, en.VELOCITY, length),
        "headloss": values(*links, en.HEADLOSS, length),
        "status": {link: _STATUSES[code] for link, code in values(*links, en.STATUS, 1).items()},
    }


def _text(name):
    """EPANET's IDs are bytes, which the toolkit takes for UTF-8."""
    raw = name.encode(errors="surrogateescape")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252")
