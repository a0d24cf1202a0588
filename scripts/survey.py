"""Simulate models and list how well each converged: python scripts/survey.py MODEL..."""

import sys
import warnings
from pathlib import Path

import pandas as pd

import inpnet


def survey(path: Path) -> dict[str, object]:
    try:
        results = inpnet.simulate(inpnet.read(path), quality=False, keep=[])
    except inpnet.InpnetError as error:
        return {"error": str(error).splitlines()[0]}
    periods = results.periods
    return {
        "periods": len(periods),
        "unbalanced": (~periods["converged"]).sum(),
        "mean iterations": round(periods["iterations"].mean(), 1),
        "most iterations": periods["iterations"].max(),
        "continuity [m³/s]": periods["continuity_residual"].max(),
        "head loss [m]": periods["headloss_residual"].max(),
        "imbalance [m³]": results.water_balance["imbalance"],
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", inpnet.InpnetWarning)
    rows = {path.stem: survey(path) for path in map(Path, sys.argv[1:])}
    table = pd.DataFrame.from_dict(rows, orient="index")
    print(table.to_string(na_rep="", float_format="{:.4g}".format))
