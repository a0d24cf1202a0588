import numpy as np
import pandas as pd
import pytest

from inpnet import InpnetError, InpnetWarning
from inpnet.design.catalogue import load_catalogue
from inpnet.units import Units


@pytest.fixture
def load(tmp_path):
    def load(text, units=None, encoding="utf-8"):
        (tmp_path / "sizes.csv").write_text(text, encoding=encoding)
        return load_catalogue(tmp_path / "sizes.csv", units)

    return load


@pytest.mark.parametrize(
    "text",
    [
        "Diameter (mm),Unit Cost (€/m)\n304.8,100\n152.4,50\n",
        "Diameter (inches),Unit-Cost ($/ft)\n6,15.24\n12,30.48\n",
        "Price list\n\nSize [mm];Price [EUR per m]\n152,4;50,0\n304,8;100,0\n",
        "Diámetro,Precio\nmm,€/m\n152.4,50\n304.8,100\n",
        "diameter_in,cost_per_m\n6,50\n12,100\n",
        "Diameter mm,Cost $/m\n152.4,50\n304.8,100\n",
        "Diameter (cm),Cost ($/100 m)\n15.24,5000\n30.48,10000\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_spellings_of_one_catalogue(load, text, encoding):
    catalogue = load(text, encoding=encoding)
    assert catalogue.diameter == pytest.approx([0.1524, 0.3048])
    assert catalogue.cost == pytest.approx([50, 100])
    assert np.isnan(catalogue.roughness).all()


def test_a_table_is_in_si_whatever_the_models_units():
    table = pd.DataFrame({"diameter": [0.125, 0], "cost": [9.125, 0], "roughness": [1e-5, None]})
    catalogue = load_catalogue(table, Units("GPM", headloss="D-W"))
    assert catalogue.diameter.tolist() == [0, 0.125]
    assert (catalogue.cost[1], catalogue.roughness[1]) == (9.125, 1e-5)


def test_roughness_is_converted_for_the_models_formula(load):
    text = "Diameter (mm),Cost ($/m),Roughness (mm)\n100,5,0.03\n"
    assert load(text, Units(headloss="D-W")).roughness == pytest.approx([3e-5])
    with pytest.raises(InpnetError, match="not a unit for this roughness"):
        load(text, Units(headloss="H-W"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Diameter (mm),Cost ($/m)\n", "no sizes"),
        ("Diameter,Cost ($/m)\n100,5\n", "no unit"),
        ("Diameter (mm),Cost ($)\n100,5\n", "not a price per length"),
        ("Diameter (mm),Weight\n100,5\n", 'no "cost" column'),
        ("Diameter (mm),Cost ($/m)\n100,5\n100,6\n", "row 3.*listed twice"),
        ("Diameter (mm),Cost ($/m)\n100,\n", "row 2.*give a cost"),
        ("Diameter (mm),Cost ($/m)\n-100,5\n", "give a diameter"),
        ("Diameter (mm),Cost ($/m)\n100,ask\n", "row 2.*ask"),
        ("Diameter (mm),Cost ($/m)\n0,0\n", "no diameter is above 0"),
    ],
)
def test_faults_are_placed(load, text, message):
    with pytest.raises(InpnetError, match=message):
        load(text)


@pytest.mark.parametrize("bore", ["Internal diameter (mm)", "ID (mm)", "Innendurchmesser [mm]"])
def test_the_bore_is_used_and_other_columns_are_reported(load, bore):
    text = f"Diameter (mm),{bore},Cost ($/m),Roughness coeff.,Supplier\n110,96.8,$38,150,A\n"
    with pytest.warns(InpnetWarning, match=r'ignored the column "Diameter \(mm\)", "Supplier"'):
        catalogue = load(text)
    values = [*catalogue.diameter, *catalogue.cost, *catalogue.roughness]
    assert values == pytest.approx([0.0968, 38, 150])


def test_a_catalogue_in_a_workbook(tmp_path):
    table = pd.DataFrame({"Size": ['6"', "200 mm"], "Cost ($/m)": [50, 70]})
    table.to_excel(tmp_path / "sizes.xlsx", index=False)
    assert load_catalogue(tmp_path / "sizes.xlsx").diameter == pytest.approx([0.1524, 0.2])
