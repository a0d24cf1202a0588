import pandas as pd
import pytest

from inpnet import InpnetError
from inpnet.design import Friction, design_main

SIZES = pd.DataFrame({"diameter": [0.15, 0.2, 0.25, 0.3], "cost": [40, 60, 85, 115]})
WORN, NEW = Friction("BETA", 0.0021), Friction("BETA", 0.0014)
EXAMPLE = {"flow": 0.04, "length": 2000, "head": 20, "worn": WORN}


def test_worked_example():
    design = design_main(SIZES, **EXAMPLE, new=NEW)
    assert design.theoretical_diameter == pytest.approx(0.2230, abs=5e-5)
    assert design.pipes["diameter"].tolist() == [0.25, 0.2]
    assert design.pipes["length"].tolist() == pytest.approx([1265.3, 734.7], abs=0.05)
    assert design.surplus_head == pytest.approx(6.667, abs=5e-4)
    assert design.cost == pytest.approx(1265.3 * 85 + 734.7 * 60, abs=2)
    heads = design.grade_lines.groupby(["order", "condition"])["head"].agg(list)
    wide = 0.0021 * 0.04**2 * 1265.3 / 0.25**5.33
    assert heads["larger first", "worn"] == pytest.approx([20, 20 - wide, 0], abs=1e-3)
    assert heads["smaller first", "worn"] == pytest.approx([20, wide, 0], abs=1e-3)
    assert heads["larger first", "new"] == pytest.approx([20, 20 - wide / 1.5, 20 / 3], abs=1e-3)


@pytest.mark.parametrize("law", [("H-W", 110), ("D-W", 1e-3), ("C-M", 0.012)])
def test_every_formula_spends_the_whole_head(law):
    design = design_main(SIZES, **EXAMPLE | {"worn": Friction(*law)}, larger_first=False)
    small, large = design.pipes["diameter"]
    assert small < design.theoretical_diameter < large
    assert design.margins.loc["Outlet", "margin"] == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(("head", "size"), [(500, 0.15), (6.72e-3 / 0.25**5.33, 0.25)])
def test_one_size_may_do(head, size):
    pipes = design_main(SIZES, **EXAMPLE | {"head": head}).pipes
    assert pipes[["diameter", "length"]].to_numpy().tolist() == [[size, 2000]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"head": 1}, r"300 mm, leaves the outlet 3\.1\d+ m short"),
        ({"flow": -1}, "flow must be"),
        ({"worn": 120}, "Give friction like"),
        ({"worn": NEW, "new": WORN}, "swapped"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InpnetError, match=message):
        design_main(SIZES, **EXAMPLE | change)
