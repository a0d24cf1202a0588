import pytest


def test_a_sound_model(inpnet, model):
    outcome = inpnet("check", model())
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.out.endswith("model.inp: no faults, no suspicions.\n")


def test_faults_of_reading_and_of_sense_come_together(inpnet, model):
    path = model({"50 500": "5O 500", "[TIMES]": "Spur Town Lkae 10 -8 100\n[TIMES]"})
    outcome = inpnet("check", path)
    assert outcome.status == 1
    assert 'line 9, [PIPES]: pipe "Spur" ends at "Lkae", which is not a node.' in outcome.out
    assert 'Did you mean "Lake" (line 6)?' in outcome.out
    faults = inpnet("check", path, "--json").json["faults"]
    assert [fault["line"] for fault in faults] == [4, 9, 9]


def test_suspicions_alone_succeed(inpnet, model):
    outcome = inpnet("check", model({"8 100": "0.0001 100"}), "--json")
    assert (outcome.status, outcome.json["faults"]) == (0, [])
    assert "0.0001 in" in outcome.json["suspicions"][0]["cause"]


@pytest.mark.parametrize("content", [None, b"", b"\x89PNG\0\0\0\1" * 9])
def test_an_unreadable_file_is_a_fault(inpnet, tmp_path, content):
    path = tmp_path / "model.inp"
    if content is not None:
        path.write_bytes(content)
    outcome = inpnet("check", path, "--json")
    assert (outcome.status, len(outcome.json["faults"])) == (1, 1)
