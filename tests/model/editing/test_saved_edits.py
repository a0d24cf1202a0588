"""A saved file changes only in the lines that an edit concerns."""

import re

import pytest

import inpnet


def saved(network, path):
    inpnet.write(network, out := path.with_name("edited.inp"))
    return out.read_text().splitlines()


@pytest.mark.parametrize(
    "renames",
    [
        {"nodes": {"A": "X", "T": "Y"}, "links": {"P1": "Q1", "P2": "Q2", "U": "V"}},
        {"nodes": {"A": "C", "C": "A"}, "links": {"P1": "P4", "P4": "P1"}},
        {"nodes": {"A": "B", "B": "T", "T": "Z"}, "links": {"P1": "P2", "P2": "P3", "P3": "P9"}},
        {"patterns": {"Day": "Use"}, "curves": {"Duty": "Lift"}},
    ],
)
def test_renaming_changes_the_ids_and_nothing_else(network, path, renames):
    ids = {old: new for names in renames.values() for old, new in names.items()}
    network.rename(**renames)
    expected = re.sub(r"\w+", lambda word: ids.get(word[0], word[0]), path.read_text())
    assert saved(network, path) == expected.splitlines()


def test_renaming_and_back_leaves_the_file_as_it_was(network, path):
    network.rename(nodes={"A": "X"})
    network.rename(nodes={"X": "A"})
    assert saved(network, path) == path.read_text().splitlines()


def test_an_element_may_take_the_id_of_a_removed_one(network, path):
    network.remove(nodes="A")
    network.rename(nodes={"C": "A"})
    lines = saved(network, path)
    assert " A   100  200  ;surveyed" in lines
    assert not any("the mill" in line or "a default" in line for line in lines)


def test_splitting_changes_the_pipe_and_its_route(network, path):
    network.split_pipe("P1", 0.4)
    before, after = path.read_text().splitlines(), saved(network, path)
    assert [line.split()[0] for line in before if line not in after] == ["P1", "P1"]
    new = [line.split()[0] for line in after if line not in before]
    assert new == ["P1-J", "P1", "P1-P", "P1-J", "P1-J", "P1-P"]


def test_removing_only_deletes_lines(network, path):
    network.remove(links="P2")
    before, after = path.read_text().splitlines(), saved(network, path)
    assert after == [line for line in before if "P2" not in line]
