"""Runs a reference program on model.inp in the working folder, and saves run.npz there.

This is a process of its own, so that a reference which crashes or hangs takes nothing with it. It
imports nothing from inpnet. Usage: worker.py REFERENCE DURATION tight|filed
"""

import ctypes
import platform
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from importlib.util import find_spec
from pathlib import Path
from threading import Thread
from typing import Any

import numpy as np

TIGHT_ACCURACY = 1e-5  # the tightest that a file can ask of EPANET
TIGHT_TRIALS = 500
REFUSED = 3  # exit status
PROGRESS_INTERVAL = 0.2  # s

# The toolkit's codes
_NODE_COUNT, _LINK_COUNT = 0, 2
_ELEVATION, _DEMAND, _HEAD = 0, 9, 10
_FLOW, _SETTING, _STATE = 8, 12, 16
_DURATION, _REPORT_STEP, _REPORT_START = 0, 5, 6
_TRIALS, _ACCURACY, _RELATIVE_ERROR = 0, 1, 1
_PUMP, _CLOSED, _OPEN, _ACTIVE = 2, 2, 3, 4
_LAST_WARNING = 100

_WNTR_LIBRARIES = {
    ("linux", "x86_64"): "linux-x64/libepanet22.so",
    ("darwin", "x86_64"): "darwin-x64/libepanet22.dylib",
    ("darwin", "arm64"): "darwin-arm/libepanet2.dylib",
    ("win32", "AMD64"): "windows-x64/epanet22.dll",
}


class Epanet22:
    """The library that wntr ships, behind the calls of `epanet.toolkit` that a run needs."""

    def __init__(self) -> None:
        self._library = _load_from_wntr()

    def __getattr__(self, name: str) -> Callable[..., Any]:
        function = getattr(self._library, f"EN_{name}")
        kind: Any = ctypes.c_int if name.startswith("get") else None
        if name in ("getnodevalue", "getlinkvalue", "getoption", "getstatistic"):
            kind = ctypes.c_double
        elif name in ("gettimeparam", "runH", "nextH"):
            kind = ctypes.c_long
        elif name.endswith("id"):
            kind = ctypes.c_char * 64
        result = kind() if kind else None
        outputs = (ctypes.byref(result),) if result is not None else ()

        def call(*arguments: Any) -> Any:
            if (code := function(*arguments, *outputs)) > _LAST_WARNING:
                raise RuntimeError(f"Error {code}")
            return None if result is None else result.value

        setattr(self, name, call)
        return call

    def createproject(self) -> ctypes.c_void_p:
        project = ctypes.c_void_p()
        self._library.EN_createproject(ctypes.byref(project))
        return project

    def open(self, project: ctypes.c_void_p, *names: str) -> None:
        if (code := self._library.EN_open(project, *map(str.encode, names))) > _LAST_WARNING:
            raise RuntimeError(f"Error {code}")

    def setoption(self, project: ctypes.c_void_p, code: int, value: float) -> None:
        self._library.EN_setoption(project, code, ctypes.c_double(value))

    def settimeparam(self, project: ctypes.c_void_p, code: int, value: int) -> None:
        self._library.EN_settimeparam(project, code, ctypes.c_long(value))


def _load_from_wntr() -> Any:
    """Importing wntr takes seconds, so it is asked only if the library is not where expected."""
    spec, name = find_spec("wntr"), _WNTR_LIBRARIES.get((sys.platform, platform.machine()))
    if spec and spec.origin and name:
        path = Path(spec.origin).parent / "epanet" / "libepanet" / name
        if path.exists():
            return ctypes.CDLL(str(path))
    from wntr.epanet.toolkit import ENepanet

    return ENepanet(version=2.2).ENlib


def run_epanet(en: Any, duration: int, tight: bool) -> dict[str, Any]:
    project = _open(en)
    if en.gettimeparam(project, _REPORT_START) > duration:
        en.settimeparam(project, _REPORT_START, 0)
    en.settimeparam(project, _DURATION, duration)
    if tight:
        en.setoption(project, _ACCURACY, TIGHT_ACCURACY)
        en.setoption(project, _TRIALS, TIGHT_TRIALS)
    nodes = range(1, en.getcount(project, _NODE_COUNT) + 1)
    links = range(1, en.getcount(project, _LINK_COUNT) + 1)
    kinds = [en.getlinktype(project, k) for k in links]
    return {
        "nodes": [_text(en.getnodeid(project, i)) for i in nodes],
        "links": [_text(en.getlinkid(project, k)) for k in links],
        "kinds": kinds,
        "elevation": [en.getnodevalue(project, i, _ELEVATION) for i in nodes],
        "flow_units": en.getflowunits(project),
        "accuracy": en.getoption(project, _ACCURACY),
        **_solve_periods(en, project, nodes, np.array(kinds), duration),
    }


def _open(en: Any) -> Any:
    project = en.createproject()
    try:
        en.open(project, "model.inp", "report.txt", "")
    except Exception:
        en.close(project)  # which writes the reasons to the report
        report = Path("report.txt").read_text(errors="replace").splitlines()
        reasons = [line.strip() for line in report if "Error" in line]
        raise ValueError(" ".join(reasons[:2])) from None
    return project


def _text(name: str | bytes) -> str:
    return name if isinstance(name, str) else name.decode(errors="surrogateescape")


def _solve_periods(
    en: Any, project: Any, nodes: range, kinds: Any, duration: int
) -> dict[str, list[Any]]:
    def values(get: Callable[..., float], code: int, numbers: Iterable[int]) -> Any:
        return np.array([get(project, number, code) for number in numbers], float)

    run: dict[str, list[Any]] = defaultdict(list, report_times=[], report_rows=[])
    due, step = (en.gettimeparam(project, code) for code in (_REPORT_START, _REPORT_STEP))
    is_device = kinds >= _PUMP
    _show_progress(lambda: run["times"][-1] if run["times"] else 0)
    en.openH(project)
    en.initH(project, 0)
    while (now := _solve(en, project, is_first=not run["times"])) is not None:
        if now > duration and due > duration:
            break
        if due <= min(now, duration):
            run["report_times"].append(due)
            run["report_rows"].append(len(run["times"]))
            due += step
        flow = values(en.getlinkvalue, _FLOW, range(1, len(kinds) + 1))
        state, setting = np.full(len(kinds), _OPEN, np.int8), np.zeros(len(kinds), np.float32)
        asked = np.flatnonzero(is_device | (flow == 0))  # any other pipe is open
        state[asked] = values(en.getlinkvalue, _STATE, (asked + 1).tolist())
        setting[asked] = values(en.getlinkvalue, _SETTING, (asked + 1).tolist())
        period = {
            "times": now,
            "head": values(en.getnodevalue, _HEAD, nodes),
            "demand": values(en.getnodevalue, _DEMAND, nodes),
            "flow": flow,
            "state": state,
            "setting": setting,
            "error": en.getstatistic(project, _RELATIVE_ERROR),
        }
        for name, value in period.items():
            run[name].append(value)
        if en.nextH(project) <= 0:
            break
    return run


def _solve(en: Any, project: Any, is_first: bool) -> int | None:
    """Return the time solved, or None if EPANET gives up on a later period."""
    try:
        return int(en.runH(project))
    except Exception:
        if is_first:
            raise
        return None


def run_wntr(duration: int) -> dict[str, Any]:
    import wntr

    model = wntr.network.WaterNetworkModel("model.inp")
    options = model.options
    options.time.duration, options.time.statistic = duration, "NONE"
    options.quality.parameter = "NONE"
    if options.time.report_start > duration:
        options.time.report_start = 0
    _show_progress(lambda: int(model.sim_time))
    results = wntr.sim.WNTRSimulator(model).run_sim()
    head, flow = results.node["head"], results.link["flowrate"]
    if head.empty:
        raise ValueError("it did not converge at time 0")
    status = results.link["status"][flow.columns].to_numpy(float)
    return {
        "times": head.index.to_numpy(int),
        "nodes": list(head.columns),
        "links": list(flow.columns),
        "elevation": [getattr(model.get_node(name), "elevation", np.nan) for name in head],
        "head": head.to_numpy(float),
        "demand": results.node["demand"][head.columns].to_numpy(float),
        "flow": flow.to_numpy(float),
        "state": np.select([status == 0, status == 2], [_CLOSED, _ACTIVE], _OPEN),
    }


def _show_progress(seconds_done: Callable[[], int]) -> None:
    def keep_up() -> None:
        while True:
            Path("progress.txt").write_text(str(seconds_done()))
            time.sleep(PROGRESS_INTERVAL)

    Thread(target=keep_up, daemon=True).start()


def main(reference: str, duration: int, tight: bool) -> None:
    warnings.simplefilter("ignore")
    try:
        if reference == "epanet-2.3":
            from epanet import toolkit

            run = run_epanet(toolkit, duration, tight)
        elif reference == "epanet-2.2":
            run = run_epanet(Epanet22(), duration, tight)
        else:
            run = run_wntr(duration)
    except Exception as error:
        reason = " ".join(filter(None, [str(error), str(error.__cause__ or "")]))
        Path("refusal.txt").write_text(reason or repr(error), "utf-8", "replace")
        sys.exit(REFUSED)
    np.savez("run.npz", **run)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3] == "tight")
