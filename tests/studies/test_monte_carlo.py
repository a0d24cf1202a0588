import pandas as pd
import pytest

import inpnet
from inpnet import studies
from tests.builders import one_pipe


def test_random_demands_have_the_mean_and_spread_asked_for():
    network = one_pipe(demand=0.02)
    junction = network.junctions.index[0]
    category = {"junction": junction, "demand": 0.01, "pattern": "", "category": ""}
    network.extra_demands = pd.DataFrame([category])
    row = studies.monte_carlo(
        network,
        400,
        demand_cv=0.2,
        quantities="flow",
        statistics=["mean", "std", "min", "max", "p0", "p50", "p100"],
    ).iloc[0]
    assert row["runs"] == 400
    assert row["mean"] == pytest.approx(0.03, abs=3 * 0.006 / 400**0.5)
    assert row["std"] == pytest.approx(0.006, rel=0.12)
    assert row["p50"] == pytest.approx(0.03 / 1.04**0.5, rel=0.04)
    assert (row["min"], row["max"]) == (row["p0"], row["p100"])


def test_random_roughness_spreads_head_loss_as_hazen_williams_says():
    table = studies.monte_carlo(one_pipe(), 500, roughness_cv=0.05, quantities="headloss")
    assert table.loc[0, "std"] / table.loc[0, "mean"] == pytest.approx(1.852 * 0.05, rel=0.1)


def test_running_statistics_are_those_of_the_single_values():
    ranks = [f"p{100 * rank / 40:g}" for rank in range(41)]
    options = {"demand_cv": 0.3, "quantities": "flow", "statistics": ["mean", "std", *ranks]}
    row = studies.monte_carlo(one_pipe(), 41, **options).iloc[0]
    values = row[ranks].to_numpy(float)
    assert (row["mean"], row["std"]) == pytest.approx((values.mean(), values.std()), rel=1e-9)
    assert studies.monte_carlo(one_pipe(), 41, seed=1, **options).loc[0, "mean"] != row["mean"]


def test_failed_runs_are_rows():
    table = studies.monte_carlo(one_pipe(demand=1e200), 2, demand_cv=0.1, quantities="flow")
    assert table["runs"].tolist() == [0, 0, 0]
    assert [error[:6] for error in table["error"]] == ["", "Run 0:", "Run 1:"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 0}, "runs must be"),
        ({"seed": -1}, "seed"),
        ({"demand_cv": 10}, "Write 10% as 0.1"),
        ({"demand_cv": 0}, "Nothing varies"),
        ({"statistics": ["p101"]}, "no statistic"),
        ({"over_time": "worst"}, "no statistic"),
        ({"quantities": ["status"]}, "no quantity"),
        ({"links": ["High1"]}, "also ask for a quantity"),
    ],
)
def test_bad_sampling_is_refused(options, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        studies.monte_carlo(one_pipe(), **{"runs": 5, "demand_cv": 0.1, **options})
