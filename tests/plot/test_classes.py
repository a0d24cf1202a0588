import numpy as np
import pytest

from inpnet.plot import classes
from inpnet.plot.classes import NEUTRAL, SEVERE, WARNING, classes_for
from inpnet.units import PRESSURE_UNITS, Quantity, Units


def colours(scale, values):
    return [scale.colours[rank] for rank in scale.rank(values)]


@pytest.mark.parametrize("unit", PRESSURE_UNITS)
@pytest.mark.parametrize("minimum", [None, 28])
def test_negative_low_and_enough_differ_in_every_unit(unit, minimum):
    units = Units("LPS", unit)
    scale = classes_for("pressure", [], units, min_pressure=minimum)
    *low, enough = colours(scale, np.array([-6, 10, 31]) / units.factor(Quantity.PRESSURE))
    assert low == [SEVERE, WARNING]
    assert enough in classes.spread(classes.BLUES, len(scale.colours) - 2)


def test_the_minimum_is_added_to_the_callers_breaks():
    scale = classes_for("pressure", [], Units("LPS"), breaks=[0, 50], min_pressure=25)
    assert scale.labels == ["below 0", "0 to 25", "25 to 50", "50 and above"]
    assert scale.alarms == (0, 1)


@pytest.mark.parametrize(
    ("values", "breaks"),
    [([], ()), ([np.nan], ()), ([5, 5 + 1e-9], ()), ([100, 100, 200, 300], (200, 300))],
)
def test_round_breaks_of_few_values(values, breaks):
    assert classes.round_breaks(values, 6) == breaks


def test_harm_and_change():
    harm = [0, 130, 600]
    assert colours(classes.harm_classes(harm), harm) == [NEUTRAL, WARNING, SEVERE]
    assert classes.harm_classes([0, 1, 2]).breaks == (1,)
    change = [-8, -1, 0.01, 8]
    expected = [SEVERE, WARNING, NEUTRAL, classes.BLUES[3]]
    assert colours(classes.change_classes([*change, 4, 4], 0.5), change) == expected


def test_a_size_that_came_through_si_stays_in_its_own_class():
    inches = np.array([3, 6, 12, 24]) * 0.0254 / 0.0254 * (1 - 1e-15)
    assert classes_for("diameter", inches, Units("GPM"), "link").rank(inches).tolist() == [
        0,
        1,
        2,
        3,
    ]
