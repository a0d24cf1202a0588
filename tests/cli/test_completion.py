"""Tab completion, asked for as bash asks."""

import pytest


@pytest.fixture
def complete(inpnet, monkeypatch):
    """List what the shell would offer for the last word of a line."""

    def offers(line):
        monkeypatch.setenv("_INPNET_COMPLETE", "complete_bash")
        monkeypatch.setenv("COMP_WORDS", line)
        monkeypatch.setenv("COMP_CWORD", str(line.count(" ")))
        outcome = inpnet()
        assert (outcome.status, outcome.err) == (0, "")
        return outcome.out.split()

    return offers


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("inpnet co", ["convert", "compare", "compile"]),
        ("inpnet study fi", ["fire-flow"]),
        ("inpnet run town.inp --dur", ["--duration"]),
        ("inpnet run town.inp --method har", ["hardy-cross"]),
        ("inpnet convert a.inp b.inp --units LP", ["LPS", "LPM"]),
        ("inpnet design town.inp --cat", ["--catalogue"]),
        ("inpnet design size town.inp --method g", ["genetic"]),
    ],
)
def test_commands_options_and_choices_are_completed(complete, line, offers):
    assert complete(line) == offers


def test_file_names_are_left_to_the_shell(complete):
    assert complete("inpnet run to") == []


def test_earlier_options_neither_act_nor_fail(complete):
    assert complete("inpnet --version ru") == ["run"]
    assert complete("inpnet run --duration soon --js") == ["--json"]
