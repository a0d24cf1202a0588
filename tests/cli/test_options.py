import pytest
import typer

from inpnet.cli.options import check_output


@pytest.mark.parametrize(
    ("name", "suffixes", "message"),
    [
        ("model.inp", (), "overwrite the model"),
        ("table.txt", (".csv", ".md"), r"must end in \.csv or \.md"),
        ("folder.csv", (".csv",), "is a folder"),
        ("missing/table.csv", (), "does not exist"),
        ("model.inp/results", (), "is a file"),
    ],
)
def test_an_output_with_nowhere_to_go(model, tmp_path, name, suffixes, message):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(typer.BadParameter, match=message):
        check_output(tmp_path / name, "--output", *suffixes, model=model())
