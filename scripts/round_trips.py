"""Show that saving a model loses nothing: python scripts/round_trips.py MODEL_OR_FOLDER...

An .inp file must come back byte for byte, unless EPANET 2.3 refuses it or gets another answer from
it than from what was saved. Every other format must give back an equal model.
"""

import argparse
import sys
import warnings
from collections import Counter
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from epanet import toolkit

import inpnet
from inpnet.model.differences import differences

NAMES = {
    "JSON": "model.json",
    "GeoJSON": "model.geojson",
    "GeoPackage": "model.gpkg",
    "CSV": "tables",
    "xlsx": "model.xlsx",
}


def epanet_reading(path: Path) -> list[object] | None:
    """Return the parts of a file that EPANET is known to misread, or None if it refuses it."""
    project = toolkit.createproject()
    try:
        toolkit.open(project, str(path), "report.txt", "")
        toolkit.openH(project)  # some faults, such as a pump with no curve, are found only here
        toolkit.closeH(project)
        nodes, links, patterns = (
            range(1, toolkit.getcount(project, kind) + 1)
            for kind in (toolkit.NODECOUNT, toolkit.LINKCOUNT, toolkit.PATCOUNT)
        )
        return [
            toolkit.getflowunits(project),
            {toolkit.getnodeid(project, n): toolkit.getnodetype(project, n) for n in nodes},
            {toolkit.getlinkid(project, n) for n in links},
            {toolkit.getpatternid(project, n): toolkit.getpatternlen(project, n) for n in patterns},
        ]
    except Exception:  # the toolkit raises nothing more specific
        return None
    finally:
        toolkit.deleteproject(project)


def inp_trip(network: inpnet.Network, model: Path) -> str:
    saved = Path("saved.inp")
    inpnet.write(network, saved)
    if saved.read_bytes() == model.read_bytes():
        return "identical"
    before, after = epanet_reading(model), epanet_reading(saved)
    if after is None:
        return "FAILED: EPANET refuses what was saved"
    if before == after:
        return "FAILED: rewritten, though EPANET seems to read the original correctly"
    return f"rewritten, as EPANET {'misreads' if before else 'refuses'} the original"


def other_trip(network: inpnet.Network, name: str) -> str:
    inpnet.write(network, name)
    found = differences(network, inpnet.read(name))
    return f"FAILED: {len(found)} differences, first {found[0]}" if found else "equal"


def trips(model: Path) -> dict[str, str]:
    try:
        network = inpnet.read(model)
    except inpnet.InpnetError as error:
        return {"inp": f"{_blame(model)}: {error}"}
    outcomes = {}
    for kind in ("inp", *NAMES):
        try:
            is_inp = kind == "inp"
            outcomes[kind] = (
                inp_trip(network, model) if is_inp else other_trip(network, NAMES[kind])
            )
        except inpnet.InpnetError as error:
            if is_inp:
                return {"inp": f"{_blame(model)}: {error}"}
            outcomes[kind] = f"FAILED: {error}"
    return outcomes


def _blame(model: Path) -> str:
    return "FAILED" if epanet_reading(model) else "refused, as by EPANET"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    paths = [path.resolve() for path in parser.parse_args().paths]
    models = [m for p in paths for m in (sorted(p.rglob("*.[iI][nN][pP]")) if p.is_dir() else [p])]
    warnings.simplefilter("ignore")
    tally: Counter[tuple[str, str]] = Counter()
    for model in models:
        with TemporaryDirectory() as scratch, chdir(scratch):
            outcomes = trips(model)
        for kind, outcome in outcomes.items():
            tally[kind, outcome.partition(":")[0]] += 1
            if outcome not in ("identical", "equal"):
                print(f"{model.name}, {kind}: {outcome.splitlines()[0][:200]}", flush=True)
    print(f"\n{len(models)} models")
    for (kind, outcome), count in sorted(tally.items()):
        print(f"{kind:<11}{count:>5} {outcome}")
    return int(not models or any(outcome == "FAILED" for _, outcome in tally))


if __name__ == "__main__":
    sys.exit(main())
