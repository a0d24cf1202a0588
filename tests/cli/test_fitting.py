import pytest

from inpnet import read
from inpnet.calibration.search import Search


@pytest.fixture
def gauge(tmp_path):
    """By hand, C = 80 loses 8.23 × 1.25^1.852 = 12.44 ft, which leaves 59.60 psi."""
    rows = [f"Town,pressure,{hour}:00,59.60" for hour in range(3)]
    (tmp_path / "gauge.csv").write_text("\n".join(["element,quantity,time,value", *rows]))
    return tmp_path / "gauge.csv"


def test_the_fit_is_reported_in_file_units_and_saved(inpnet, model, gauge, tmp_path):
    saved = tmp_path / "fitted.inp"
    flags = "--roughness", "all", "--hold-out-after", "1:00", "--duration", "5:00", "--json"
    found = inpnet("calibrate", model(), gauge, *flags, "--save", saved).json["calibration"]
    assert found["parameters"][0]["value"] == pytest.approx(0.8, abs=0.01)
    held = found["errors"][1]
    assert (held["held_out"], held["count"], held["unit"]) == (True, 1, "psi")
    assert held["rms_before"] == pytest.approx(61.43 - 59.60, abs=0.01)
    assert read(saved).pipes.loc["Main", "roughness"] == pytest.approx(80, abs=1)
    assert read(saved).times.duration == 7200


def test_one_gauge_cannot_tell_roughness_from_demand(inpnet, model, gauge):
    outcome = inpnet("calibrate", model(), gauge, "--roughness", "all", "--demand", "all")
    assert "only with demand all" in outcome.out


def test_an_interrupted_fit_is_still_saved(inpnet, model, gauge, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Search, "_hop", interrupt)
    saved = tmp_path / "fitted.inp"
    outcome = inpnet("calibrate", model(), gauge, "--roughness", "all", "--save", saved)
    assert outcome.status == 130
    assert read(saved).pipes.loc["Main", "roughness"] == pytest.approx(80, abs=1)


@pytest.mark.parametrize(
    "flags", [("--hold-out", "Town"), ("--demand", "all", "--roughness-bounds", "0.5", "1")]
)
def test_a_flag_that_would_do_nothing_is_refused(inpnet, model, gauge, flags):
    outcome = inpnet("calibrate", model(), gauge, *flags)
    assert outcome.status == 2
    assert "needs --roughness" in outcome.err
