"""What a calibration found, as tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from inpnet.calibration.uncertainty import Uncertainty
from inpnet.calibration.unknowns import Unknowns, shares_of
from inpnet.jit.structs import Flags, Floats
from inpnet.model.network import Network

_NINETY = 1.645  # standard deviations either side
_NEAR = 0.02  # to a bound, in standard deviations of the prior


@dataclass(frozen=True, eq=False)
class Calibration:
    """A calibrated model, and how far to trust it.

    Attributes
    ----------
    network : Network
        A copy of the model with the fitted values. It saves with only those lines changed.
    parameters : pandas.DataFrame
        A row for each group.

        - `parameter`, `group`, `elements`: what was adjusted, and on how many pipes or junctions.
        - `value`: a factor on roughness or demand, or else a bulk [1/s] or wall [m/s] coefficient.
        - `low`, `high`: its 90 % interval.
        - `determined`: whether the readings fix it: "yes", "in combination" or "no".
        - `trades_with`: for one fixed in combination, the parameter that best stands in for it.
        - `at_bound`: whether a bound stopped it.
    errors : pandas.DataFrame
        For each `quantity`, and for the readings fitted and those `held_out`: their `count`, and
        `rms_before`, `rms_after`, `bias_before` and `bias_after` in SI units. Bias is computed less
        observed. `dry_before` and `dry_after` count readings left out because the model cuts off
        their node.
    sensors : pandas.DataFrame
        The same for each `element`. A sensor is `suspect` if the best fit leaves most of its
        readings more than four standard deviations out.
    converged : bool
        Whether the search ended because no step near the result improves it.
    interrupted : bool
        Whether Ctrl-C ended the search.
    """

    network: Network
    parameters: pd.DataFrame
    errors: pd.DataFrame
    sensors: pd.DataFrame
    converged: bool
    interrupted: bool


def parameter_table(unknowns: Unknowns, point: Floats, uncertainty: Uncertainty) -> pd.DataFrame:
    lower, upper = np.hstack([each.bounds() for each in unknowns])
    reach = _NINETY * uncertainty.deviation

    def values(at: Floats) -> Floats:
        shares = shares_of(at.clip(lower, upper), unknowns)
        return np.concatenate([each.values(shares[i]) for i, each in enumerate(unknowns)])

    names = [(each.parameter, group) for each in unknowns for group in each.groups.names]
    ends = values(point - reach), values(point + reach)
    columns = {
        "parameter": [parameter for parameter, _ in names],
        "group": [group for _, group in names],
        "elements": np.concatenate([np.bincount(each.groups.numbers) for each in unknowns]),
        "value": values(point),
        "low": np.minimum(*ends),
        "high": np.maximum(*ends),
        "determined": uncertainty.determined,
        "trades_with": [" ".join(names[i]) if i >= 0 else "" for i in uncertainty.partner],
        "at_bound": np.minimum(point - lower, upper - point) < _NEAR,
    }
    return pd.DataFrame(columns)


def error_tables(
    readings: pd.DataFrame, is_held: Flags, before: Floats, after: Floats, is_outlier: Flags
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the errors by quantity, and by sensor."""
    observed = readings["value"].to_numpy()
    errors = {"before": before - observed, "after": after - observed}
    labels = {name: readings[name].to_numpy() for name in ("element", "quantity")}
    labels["held_out"] = is_held

    def table(*keys: str) -> tuple[pd.DataFrame, Floats]:
        codes = [pd.factorize(labels[key], sort=True)[0] for key in keys]
        joint = np.ravel_multi_index(codes, [code.max() + 1 for code in codes])
        _, first, row, count = np.unique(joint, True, True, True)
        dry = {
            when: np.bincount(row, np.isnan(error)).astype(int) for when, error in errors.items()
        }

        def mean(when: str, power: int) -> Floats:
            wet = np.where(count > dry[when], count - dry[when], np.nan)
            return np.asarray(np.bincount(row, np.nan_to_num(errors[when]) ** power) / wet)

        columns = {key: labels[key][first] for key in keys} | {"count": count}
        columns |= {f"rms_{when}": np.sqrt(mean(when, 2)) for when in errors}
        columns |= {f"bias_{when}": mean(when, 1) for when in errors}
        columns |= {f"dry_{when}": dry[when] for when in errors}
        return pd.DataFrame(columns), np.bincount(row, is_outlier) / count

    sensors, outlying = table("quantity", "element", "held_out")
    sensors["suspect"] = outlying > 0.5
    return table("quantity", "held_out")[0], sensors
