from pathlib import Path

import pytest
import wntr

import inpnet

MODELS = Path(wntr.__file__).parent / "library" / "networks"
# Our column: wntr's attribute
ATTRIBUTES = {
    "junctions": {"elevation": "elevation"},
    "reservoirs": {"head": "base_head"},
    "tanks": {"initial_level": "init_level"}
    | {n: n for n in ("elevation", "min_level", "max_level", "diameter")},
    "pipes": {"start": "start_node_name", "end": "end_node_name"}
    | {n: n for n in ("length", "diameter", "roughness", "minor_loss")},
    "pumps": {"start": "start_node_name", "end": "end_node_name"},
    "valves": {"kind": "valve_type", "diameter": "diameter", "setting": "initial_setting"},
}


def assert_wntr_agrees(network, path):
    theirs = wntr.network.WaterNetworkModel(str(path))
    for table, attributes in ATTRIBUTES.items():
        elements, frame = dict(getattr(theirs, table)()), getattr(network, table)
        assert sorted(elements) == sorted(frame.index)
        for column, attribute in attributes.items():
            expected = [getattr(elements[name], attribute) for name in frame.index]
            assert frame[column].tolist() == pytest.approx(expected), (table, column)

    junctions = [theirs.get_node(name) for name in network.junctions.index]
    assert network.junctions["demand"].tolist() == pytest.approx([j.base_demand for j in junctions])
    assert network.junctions["x"].tolist() == [j.coordinates[0] for j in junctions]
    for name, pattern in theirs.patterns():
        assert network.patterns[name].multipliers == list(pattern.multipliers)
    for _, pump in theirs.head_pumps():
        curve = network.curves[network.pumps.at[pump.name, "curve"]]
        flows, heads = zip(*pump.get_pump_curve().points, strict=True)
        assert curve.x + curve.y == pytest.approx([*flows, *heads])
    assert len(network.controls) + len(network.rules) == theirs.num_controls
    assert network.times.duration == theirs.options.time.duration


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "ky4", "ky10"])
def test_wntr_reads_the_same_model_from_its_file_and_from_ours(tmp_path, name):
    path, written = MODELS / f"{name}.inp", tmp_path / "written.inp"
    network = inpnet.read(path)
    assert_wntr_agrees(network, path)
    inpnet.write(network, written)
    assert written.read_bytes() == path.read_bytes()
    inpnet.write(network, written, units="LPS")
    assert_wntr_agrees(network, written)
