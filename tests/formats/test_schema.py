"""Every column and option that the schema declares comes back from every format."""

from dataclasses import fields

import pytest

import inpnet
from inpnet.formats import _FORMATS
from inpnet.formats.inp import sections, writer
from inpnet.model.options import Options, Times
from inpnet.model.schema import TABLES, Flag, Keyword, Number, Reference
from tests.formats.support import EVERY_SECTION, read_quietly

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")

SUFFIXES = [suffix.replace(".csv", "") for suffix in _FORMATS]
SPECIAL_OPTIONS = {
    "default_pattern": "Day",
    "price_pattern": "Day",
    "trace_node": "Lake",
    "wall_order": 0.0,
    "required_pressure": 20.0,
}


def unusual(column, default):
    """Return a valid value other than the default."""
    if isinstance(column, Number):
        value = 2 * default if default == default and default else 2
        return min(value, column.at_most)
    if isinstance(column, Flag):
        return not default
    if isinstance(column, Keyword):
        return next(choice for choice in column.choices if choice not in ("", default))
    if isinstance(column, Reference):
        return {"patterns": "Day", "curves": "Yield", "links": "P1"}.get(column.to, "A")
    return "A"


def with_nothing_at_its_default(quality):
    network = inpnet.read(EVERY_SECTION)
    network.add_pipe("Textbook", "A", "G", resistance=500, exponent=2)
    network.add_leak("A", area=1e-4, discharge_coefficient=0.6, start_time=1800, end_time=7200)
    network.junctions.loc["A", ["minimum_pressure", "required_pressure"]] = 3.0, 25.0
    for table in TABLES.values():
        frame = getattr(network, table.name)
        assert len(frame), f"{EVERY_SECTION.name} needs a {table.noun}"
        for column in table:
            values = frame[column.name]
            if not (values.notna() & (values != column.default)).any():
                frame.loc[frame.index[0], column.name] = unusual(column, column.default)
    for group in (network.options, network.times):
        for option in fields(group):
            value = unusual(option.metadata["column"], option.default)
            setattr(group, option.name, SPECIAL_OPTIONS.get(option.name, value))
    # One line of an .inp file names either a chemical or a traced node.
    network.options.quality = quality
    for name in ("chemical_name", "chemical_units") if quality == "TRACE" else ("trace_node",):
        setattr(network.options, name, getattr(Options(), name))
    return network


def declared_values(network):
    values = {
        (table.name, column.name, row): value
        for table in TABLES.values()
        for column in table
        for row, value in getattr(network, table.name)[column.name].items()
    }
    for name, group in (("options", Options), ("times", Times)):
        values |= {
            (name, it.name): getattr(getattr(network, name), it.name) for it in fields(group)
        }
    return values


def assert_nothing_lost(network, returned):
    assert declared_values(returned) == {
        key: it if isinstance(it, str | bool) else pytest.approx(it, rel=1e-9, abs=0, nan_ok=True)
        for key, it in declared_values(network).items()
    }


@pytest.mark.parametrize("quality", ["CHEMICAL", "TRACE"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_keeps_every_column_and_option(tmp_path, suffix, quality):
    network = with_nothing_at_its_default(quality)
    inpnet.write(network, tmp_path / f"model{suffix}")
    assert_nothing_lost(network, read_quietly(tmp_path / f"model{suffix}"))


def test_wntr_gives_back_every_column_and_option():
    network = with_nothing_at_its_default("CHEMICAL")
    network.options.default_pattern = "A"  # wntr would name a real one on each demand with none
    assert_nothing_lost(network, inpnet.from_wntr(inpnet.to_wntr(network)))


def test_every_column_and_option_has_a_line_in_an_inp_file():
    assert list(writer._values_left_out(with_nothing_at_its_default("CHEMICAL"))) == []


def test_a_column_or_option_with_no_line_is_named_as_left_out(tmp_path, monkeypatch):
    layouts = [layout for layout in sections.DETAILS if "emitter" not in layout.columns]
    monkeypatch.setattr(sections, "DETAILS", layouts)
    monkeypatch.setattr(writer, "SETTINGS", [it for it in writer.SETTINGS if it.name != "accuracy"])
    with pytest.warns(inpnet.InpnetWarning) as caught:
        inpnet.write(inpnet.read(EVERY_SECTION), tmp_path / "model.inp")
    assert [str(warning.message).partition("no place for ")[2] for warning in caught] == [
        '"emitter" of network.junctions.',
        "options.accuracy.",
    ]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_users_own_column_is_named_as_left_out(tmp_path, suffix):
    network = inpnet.read(EVERY_SECTION)
    network.pipes["material"] = "iron"
    with pytest.warns(inpnet.InpnetWarning, match='no place for "material" of network.pipes'):
        inpnet.write(network, tmp_path / f"model{suffix}")
