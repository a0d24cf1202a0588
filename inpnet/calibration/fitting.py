"""Fitting a model's roughness, demands and reaction rates to measurements."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from inpnet.calibration.groups import Grouping, find_groups
from inpnet.calibration.measurements import Observed, load_measurements
from inpnet.calibration.misfit import computed_by
from inpnet.calibration.noise import OUTLYING, Noise
from inpnet.calibration.outcome import Calibration, error_tables, parameter_table
from inpnet.calibration.predictors import HydraulicPredictor, QualityPredictor
from inpnet.calibration.search import Predictor, Search
from inpnet.calibration.uncertainty import assess
from inpnet.calibration.unknowns import Factors, Rates, Unknowns, shares_of
from inpnet.errors import InpnetError
from inpnet.jit.structs import Flags
from inpnet.limits import MAX_RESULT_VALUES
from inpnet.model.arguments import find_ids, require_number
from inpnet.model.network import Network, require_network
from inpnet.model.validation import validate

_MOST_RATES = 50  # each costs a run of water quality at every step of the search


def calibrate(
    network: Network,
    observed: Observed,
    *,
    roughness: Grouping | None = None,
    demand: Grouping | None = None,
    bulk: Grouping | None = None,
    wall: Grouping | None = None,
    roughness_bounds: tuple[float, float] | None = None,
    demand_bounds: tuple[float, float] | None = None,
    hold_out: str | Iterable[str] = (),
    hold_out_after: float | None = None,
    progress: Callable[[float, float], object] | None = None,
) -> Calibration:
    """Adjust roughness, demands and reaction rates until the model fits the measurements.

    Roughness and demands are fitted to the hydraulic readings, and then reaction rates to the
    readings of quality. Ctrl-C ends the search, and returns the best model so far.

    Parameters
    ----------
    network : Network
        The model, which is left as it is.
    observed : path or pandas.DataFrame
        The measurements, as `errors` takes them. `sigma` is a reading's standard deviation. Where
        it is missing or proves too small, it is estimated from the errors that remain.
    roughness, demand : str, path, pandas.Series or pandas.DataFrame, optional
        Groups of pipes, and of junctions, that each get one factor: "all", "each", "tag", "zone",
        "diameter", a Series of ID to group, or a table with the columns id and group. An element
        in no group keeps its value.
    bulk, wall : str, path, pandas.Series or pandas.DataFrame, optional
        Groups of pipes that each get one reaction coefficient. With "all", the model's global
        coefficient is set, so tanks that have none of their own follow it.
    roughness_bounds : (float, float), optional
        The least and greatest factors. By default 0.2 and 2 on Hazen-Williams C, 0.01 and 100 on
        Darcy-Weisbach roughness, and 0.5 and 5 on Manning's n.
    demand_bounds : (float, float), default (0.1, 10)
        The least and greatest factors on demands.
    hold_out : str or iterable of str, optional
        IDs of the elements whose readings only test the fit.
    hold_out_after : float, optional
        Readings later than this only test the fit [s].
    progress : callable, optional
        Called as `progress(done, total)` after each run.

    Returns
    -------
    Calibration
        The calibrated model, each parameter with its interval, and the errors before and after.

    Raises
    ------
    InpnetError
        If there is nothing to adjust, or no reading to fit it to.
    """
    validate(require_network(network))
    bounds = {"roughness": roughness_bounds, "demand": demand_bounds}
    factors = [
        Factors.of(network, name, find_groups(network, name, way), _checked(bounds[name], name))
        for name, way in (("roughness", roughness), ("demand", demand))
        if way is not None
    ]
    rates = [
        Rates.of(network, name, find_groups(network, name, way))
        for name, way in (("bulk", bulk), ("wall", wall))
        if way is not None
    ]
    readings = load_measurements(observed, network)
    readings = readings.sort_values("time", kind="stable", ignore_index=True)
    is_held = _held_out(readings, hold_out, hold_out_after)
    is_quality = (readings["quantity"] == "quality").to_numpy()
    _check_request(network, factors, rates, is_quality[~is_held])
    fit = _Fit(network.copy(), readings, np.zeros(len(readings), bool), [])
    before, parts = computed_by(network, readings), bool(factors) + bool(rates)
    report = progress or (lambda *_: None)
    if factors:
        rows = ~is_held & ~is_quality
        predict = HydraulicPredictor(network, readings[rows], factors)
        fit.adjust(factors, predict, rows, lambda share: report(share, parts))
    if rates and not fit.interrupted:
        rows = ~is_held & is_quality
        react = QualityPredictor(fit.network, readings[rows], rates)
        fit.adjust(rates, react, rows, lambda share: report(parts - 1 + share, parts))
    after = computed_by(fit.network, readings)
    errors, sensors = error_tables(readings, is_held, before, after, fit.is_outlier)
    parameters = pd.concat(fit.tables, ignore_index=True)
    return Calibration(fit.network, parameters, errors, sensors, fit.converged, fit.interrupted)


@dataclass
class _Fit:
    """What the searches so far have found."""

    network: Network
    readings: pd.DataFrame
    is_outlier: Flags
    tables: list[pd.DataFrame]
    converged: bool = True
    interrupted: bool = False

    def adjust(
        self,
        unknowns: Unknowns,
        predict: Predictor,
        rows: Flags,
        progress: Callable[[float], object],
    ) -> None:
        noise = Noise(self.readings[rows])
        search = Search(predict, noise, *np.hstack([each.bounds() for each in unknowns]))
        try:
            search.run(progress, switches=isinstance(unknowns[0], Factors))
        except KeyboardInterrupt:
            self.interrupted = True
        self.converged &= search.converged
        trial = search.final_trial()
        spread = noise.spread(trial.computed, len(search.point))
        errors = noise.errors(trial.computed, spread)
        weights = np.sqrt(noise.information(errors)) / spread
        uncertainty = assess(trial.differentiate() * weights[:, None])
        self.tables.append(parameter_table(unknowns, search.point, uncertainty))
        self.is_outlier[rows] = np.abs(errors) > OUTLYING
        for each, share in zip(unknowns, shares_of(search.point, unknowns), strict=True):
            each.apply(self.network, share)


def _checked(bounds: Any, parameter: str) -> tuple[float, float] | None:
    if bounds is None:
        return None
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        raise InpnetError(f"{parameter}_bounds must be two factors, such as (0.5, 1.2).")
    least = require_number(bounds[0], f"The least {parameter} factor", above=0)
    return least, require_number(bounds[1], f"The greatest {parameter} factor", above=1.01 * least)


def _held_out(readings: pd.DataFrame, sensors: str | Iterable[str], after: float | None) -> Flags:
    ids = pd.Index(readings["element"].unique())
    is_held = readings["element"].isin(ids[find_ids(ids, sensors, "sensor")]).to_numpy()
    if after is None:
        return is_held
    is_late = readings["time"].to_numpy() > require_number(after, "hold_out_after", "s", at_least=0)
    if not is_late.any():
        raise InpnetError(
            "No reading is later than the time to hold out after. Give an earlier one."
        )
    return np.asarray(is_held | is_late)


def _check_request(
    network: Network, factors: list[Factors], rates: list[Rates], is_quality: Flags
) -> None:
    """`is_quality` has a flag for each reading that is to be fitted."""
    if not factors and not rates:
        raise InpnetError('There is nothing to adjust. Give groups, such as roughness="diameter".')
    if not len(is_quality):
        raise InpnetError("Every reading is held out, so none is left to fit.")
    if factors and is_quality.all():
        raise InpnetError(
            "Roughness and demands are fitted to heads, pressures, levels and flows, "
            "but every reading to fit is of quality. Adjust bulk or wall coefficients instead."
        )
    if rates and not is_quality.any():
        raise InpnetError("Bulk and wall coefficients are fitted to readings of quality. Add some.")
    if rates and network.options.quality != "CHEMICAL":
        raise InpnetError("Only a chemical reacts. Set the model's QUALITY option to one.")
    if (count := sum(len(each.groups.names) for each in rates)) > _MOST_RATES:
        raise InpnetError(
            f"{count:,} reaction coefficients pass the limit of {_MOST_RATES}. Use fewer groups."
        )
    count = sum(len(each.groups.names) for each in factors)
    if 10 * count * len(is_quality) > MAX_RESULT_VALUES:  # the search keeps several copies
        raise InpnetError(
            f"{count:,} factors by {len(is_quality):,} readings pass the limit of "
            f"{MAX_RESULT_VALUES // 10:,} derivatives. Use fewer groups, or fewer readings."
        )
