from copy import deepcopy

from hypothesis import given, settings
from hypothesis import strategies as st

import inpnet
from inpnet.formats.tables.reader import from_sheets
from inpnet.formats.tables.writer import to_sheets
from inpnet.model.validation import find_faults
from tests.formats.support import EVERY_SECTION, read_quietly

SHEETS = {name: s for name, s in to_sheets(read_quietly(EVERY_SECTION)).items() if len(s)}
CELLS = [None, "", "x", "1,200", '"', "RULE", "1:x", "[", "1e999", 0.0, -1.0, 1e300, float("nan")]


def test_sheets_are_in_the_units_of_the_file():
    network = inpnet.Network()
    network.options.flow_units = "GPM"
    network.add_reservoir("R", head=30.48)
    sheet = to_sheets(network)["reservoirs"]
    assert (sheet.headers[:2], sheet.columns[:2]) == (["id", "head [ft]"], [["R"], [100.0]])


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.data())
def test_any_cell_gives_a_network_or_a_placed_fault(data):
    name = data.draw(st.sampled_from(list(SHEETS)))
    sheet = deepcopy(SHEETS[name])
    column = data.draw(st.sampled_from(sheet.columns))
    column[data.draw(st.integers(0, len(column) - 1))] = data.draw(st.sampled_from(CELLS + column))
    try:
        outcome = from_sheets(SHEETS | {name: sheet}, "model.xlsx")
    except inpnet.InpnetError as error:
        messages = [error]
    else:
        messages = outcome.faults or find_faults(outcome.network)
    assert all(str(message).startswith("model.xlsx") for message in messages)
