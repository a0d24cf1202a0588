"""What validation remembers of a network must never outlive an edit."""

import gc
import weakref

import numpy as np
import pytest

import inpnet
from inpnet.model.arrays import Memo
from inpnet.model.validation import find_faults, validate


def chain(folder, size):
    junctions = "".join(f"J{n} 0 1\n" for n in range(1, size + 1))
    pipes = "".join(f"P{n} J{n - 1} J{n} 100 200 120\n" for n in range(1, size + 1))
    path = folder / "chain.inp"
    path.write_text(
        f"[RESERVOIRS]\nJ0 50\n[JUNCTIONS]\n{junctions}[PIPES]\n{pipes}"
        "[PATTERNS]\nday 1\n[CONTROLS]\nLINK P2 CLOSED AT TIME 1\n"
    )
    return inpnet.read(path)


def test_a_cached_value_is_worked_out_again_only_after_a_change():
    memo, words, calls = Memo(), np.array(["a", "x", "b"], object)[::2], []

    def joined():
        calls.append(1)
        return "".join(words)

    assert [memo.recall("q", [words], joined) for _ in range(2)] == ["ab", "ab"]
    assert len(calls) == 1
    words[1] = "c"
    assert memo.recall("q", [words], joined) == "ac"


@pytest.mark.parametrize("size", [5, 300])
@pytest.mark.parametrize(
    ("table", "row", "column", "value", "cause"),
    [
        ("pipes", "P3", "end", "nowhere", "not a node"),
        ("pipes", "P3", "end", 3, "not text"),
        ("pipes", "P3", "status", "AJAR", "unknown status"),
        ("pipes", "P2", "status", "CV", "check valve"),
        ("junctions", "J3", "pattern", "night", "not a pattern"),
    ],
)
def test_an_edited_cell_is_seen(tmp_path, size, table, row, column, value, cause):
    network = chain(tmp_path, size)
    validate(network)
    frame = getattr(network, table)
    before, frame.loc[row, column] = frame.loc[row, column], value
    assert any(cause in fault.cause for fault in find_faults(network))
    frame.loc[row, column] = before
    assert not find_faults(network)


@pytest.mark.parametrize(("name", "cause"), [("P1", "same ID"), ("a;b", "in its ID")])
def test_an_edited_id_is_seen(tmp_path, name, cause):
    network = chain(tmp_path, 300)
    validate(network)
    network.pipes = network.pipes.rename(index={"P3": name})
    assert any(cause in fault.cause for fault in find_faults(network))


def test_reordered_nodes_are_numbered_afresh(tmp_path):
    network = chain(tmp_path, 3)
    assert validate(network).link_ends("end").tolist() == [0, 1, 2]
    network.junctions = network.junctions.iloc[::-1]
    assert validate(network).link_ends("end").tolist() == [2, 1, 0]


def test_a_removed_pattern_is_seen(tmp_path):
    network = chain(tmp_path, 3)
    network.junctions["pattern"] = "day"
    validate(network)
    del network.patterns["day"]
    assert len(find_faults(network)) == 3


def test_the_memo_does_not_keep_a_network_alive(tmp_path):
    network = chain(tmp_path, 3)
    validate(network)
    reference = weakref.ref(network)
    del network
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize("closed", [[], ["P1"], ["P7", "P299"]])
def test_a_column_that_is_mostly_one_word_keeps_its_exceptions(tmp_path, closed):
    network = chain(tmp_path, 300)
    network.pipes.loc[closed, "status"] = "CLOSED"
    network.junctions.loc["J7", "pattern"] = "day"
    columns = validate(network)
    assert network.pipes.index[columns.equals("pipes", "status", "CLOSED")].tolist() == closed
    assert columns.words("pipes", "status") == set(network.pipes.status)
    assert network.junctions.index[columns.positions("junctions", "pattern") == 0] == ["J7"]
