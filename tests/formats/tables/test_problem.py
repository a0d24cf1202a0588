import io
from pathlib import Path

import pandas as pd
import pytest

import inpnet

PROBLEM = Path(__file__).parents[3] / "fixtures/textbook/two-loops.csv"
TEXT = PROBLEM.read_text()
CFS = 0.3048**3


def first_table(network):
    return inpnet.solve(network, "hardy-cross", steps=True, simultaneous=True).steps[0]


@pytest.mark.parametrize(
    "read",
    [
        lambda: inpnet.read(PROBLEM),
        lambda: inpnet.from_table(TEXT.replace(",", ";")),
        lambda: inpnet.from_table(pd.read_csv(io.StringIO(TEXT), skipinitialspace=True)),
    ],
)
def test_the_first_table_is_the_hand_calculation(read):
    table = first_table(read())
    assert list(table["link"]) == ["AB", "BC", "AC", "BD", "CD", "BC"]
    assert list(table["headloss"] / 0.3048) == pytest.approx([3600, 675, -3200, 2500, -125, -675])
    assert list(table["flow_correction"] / CFS) == pytest.approx([-1075 / 370] * 3 + [-5] * 3)


def test_a_sign_turns_a_loop_round():
    table = first_table(inpnet.from_table(TEXT.replace("I -II", "I +II")))
    assert table["flow_correction"].iloc[-1] / CFS == pytest.approx(5)


def test_jeppsons_five_pipes():
    network = inpnet.from_table("""
        from, to, K,      n,     node, demand (cfs)
        1,    2,  2.018,  1.852
        2,    4,  5.722,  1.852
        1,    4,  19.674, 1.852
        2,    3,  4.847,  1.852
        4,    3,  1.009,  1.852
        ,,,, 1, -4.45
        ,,,, 2, 1.11
        ,,,, 3, 3.34""")
    exact = [3.3470, 0.8976, 1.1030, 1.3395, 2.0005]
    assert inpnet.solve(network, "linear-theory").flow / CFS == pytest.approx(exact, abs=1e-4)


def test_one_loop_by_colebrook():
    network = inpnet.from_table("""
        from, to, L [km], D [mm], e [mm], Q [L/s], loop, node, demand
        A, B, 1, 150, 0.03, 60, 1, A, -100
        B, C, 1, 125, 0.03, 40, 1, B, 20
        C, D, 1, 125, 0.03, 0, 1, C, 40
        D, A, 1, 150, 0.03, -40, 1, D, 40""")
    assert first_table(network)["flow_correction"][0] == pytest.approx(-0.01482, abs=1e-5)
    assert inpnet.solve(network).flow[0] == pytest.approx(0.044803, abs=1e-5)


def test_a_path_between_reservoirs_with_a_fixed_friction_factor():
    network = inpnet.from_table("""
        from, to, length, diameter [m], f, first flow [m3/s], loop, node, head
        A, J, 600, 0.3, 0.02, 0.1, I, A, 30
        B, J, 400, 0.3, 0.02, -0.1, I, B, 10""")
    assert list(first_table(network)["fixed_head"]) == [20, 20]
    velocity = (2 * 9.81 * 20 * 0.3 / (0.02 * 1000)) ** 0.5
    assert inpnet.solve(network).velocity == pytest.approx([velocity] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("heading", "flow", "loss"),
    [("K", "L/s", 300), ("K", "m3/s", 300), ("K", "cfs", 91.44), ("K [s2/m5]", "L/s", 3e-4)],
)
def test_k_is_in_the_books_units(heading, flow, loss):
    table = f"from,to,{heading},node,inflow [{flow}],head\nA,B,3,A,10,\n,,,B,-10,0"
    solution = inpnet.solve(inpnet.from_table(table))
    assert solution.datum == "B"
    assert solution.nodes.loc["A", "head"] == pytest.approx(loss)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" [cfs]", "", "no heading gives a unit of flow"),
        ("first flow", "frist flow", '"frist flow" is not a column'),
        ("C,  3,", "C,  x,", 'row 3: in column "K", "x" is not a number'),
        ("C,  3,", "C,  -3,", 'row 3: "K" is -3'),
        ("C,  3,", "C,  ,", 'row 3: pipe "BC" needs exactly one law'),
        ("D,    -30", "E,    -30", 'row 5: no pipe starts or ends at node "E"'),
        ("D,    -30", "C,    -30", 'row 5: "C" is already in row 4'),
        ("I -II", "I", 'loop "II" has 1 of its pipes at node "B"'),
        ("25,         II", "25, -II", "disagree"),
        ("C,    D,  5, 5,          II", "C,D,5,5,II\nD,D,1,0", 'row 7: pipe "DD" starts and ends'),
        ("-30", "-31", "an imbalance of 1 cfs"),
        ("1, 60", "1, 50", "break continuity"),
    ],
)
def test_a_slip_is_named(old, new, message):
    with pytest.raises(inpnet.InpnetError, match=message):
        first_table(inpnet.from_table(TEXT.replace(old, new)))


def test_saving_warns_of_the_loops_and_guesses(tmp_path):
    with pytest.warns(inpnet.InpnetWarning, match="loops, first flows"):
        inpnet.write(inpnet.read(PROBLEM), tmp_path / "problem.xlsx")


def test_an_edit_drops_only_the_givens_that_it_spoils():
    network = inpnet.read(PROBLEM)
    network.pipes.loc["AB", "resistance"] *= 2
    assert first_table(network)["flow"][0] / CFS == pytest.approx(60)
    network.junctions["demand"] *= 2
    assert list(first_table(network)["link"][:3]) == ["AB", "BC", "AC"]
    network.pipes = network.pipes.rename(index={"AB": "Main"})
    assert "Main" in set(first_table(network)["link"])
