import pytest

import inpnet


@pytest.mark.parametrize(
    ("pipe", "marks"),
    [
        ("7  1  7  100  200  120", "      ^"),
        ("7  7  2  100  200  120", "   ^"),
        ("0  1  2  100  0  120  0", "              ^"),
    ],
)
def test_a_word_that_occurs_twice_is_underlined_in_the_faulty_column(tmp_path, pipe, marks):
    path = tmp_path / "town.inp"
    path.write_text(f"[RESERVOIRS]\n1 50\n[JUNCTIONS]\n2 10\n[PIPES]\n{pipe}\n")
    with pytest.raises(inpnet.ModelError) as raised:
        inpnet.solve(inpnet.read(path))
    assert str(raised.value).splitlines()[1:3] == [f"    {pipe}", f"    {marks}"]
