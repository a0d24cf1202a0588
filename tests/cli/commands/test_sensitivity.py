import pytest

LOSS = 8.23 * 0.4333  # psi, in the one pipe


def test_estimates_and_reruns_follow_hazen_williams(inpnet, model):
    found = inpnet("sensitivity", model(), "Town", "--json").json
    assert found["pressure"] == pytest.approx(61.43, abs=0.01)
    powers = {"diameter": (1.1, -4.871), "roughness": (0.9, -1.852), "demand": (1.1, 1.852)}
    assert [change["parameter"] for change in found["changes"]] == list(powers)
    for change, (factor, power) in zip(found["changes"], powers.values(), strict=True):
        assert change["estimate"] == pytest.approx(-LOSS * power * (factor - 1), rel=2e-3)
        assert change["rerun"] == pytest.approx(LOSS * (1 - factor**power), rel=2e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["sensitivity", "Twon"], '"Town"'),
        (["sensitivity", "Town", "--time", "3"], "The run ends at 2:00"),
        (["sensors", "2"], "only 1"),
        (["sensors", "1", "--sigma", "0"], "sigma"),
    ],
)
def test_a_question_without_an_answer_is_refused(inpnet, model, words, message):
    outcome = inpnet(words[0], model(), *words[1:])
    assert outcome.status == 1
    assert message in outcome.err


def test_sensors_reads_sigma_in_the_files_units(inpnet, model):
    (sensor,) = inpnet("sensors", model(), 1, "--sigma", 2, "--json").json["sensors"]
    signal = 1.852 * LOSS * 0.26236 / 2  # of a factor of 1.3, in each of three readings
    assert sensor["junction"] == "Town"
    assert sensor["uncertainty"] == pytest.approx((1 + 3 * signal**2) ** -0.5, rel=2e-3)
