"""Sheets as a folder with a CSV file for each."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

from inpnet.errors import InpnetError, name_some
from inpnet.formats.csv_text import csv_line, write_csv_folder
from inpnet.formats.sheets import Sheet
from inpnet.formats.sheets.vocabulary import is_header, sheet_name
from inpnet.formats.tables.csv_reading import read_csv
from inpnet.formats.text import read_bytes


def read_folder(path: Path, encoding: str | None) -> tuple[dict[str, Sheet], list[str]]:
    """Read a folder's tables. Naming one of its tables is naming the folder."""
    if not path.is_dir():
        read_bytes(path)  # says why, if it cannot be opened
        if not sheet_name(path.stem):
            raise InpnetError(
                f"{path} is not named as one of a model's tables. "
                "Put nodes.csv and pipes.csv in a folder, and give that folder."
            )
        path = path.parent
    sheets: dict[str, Sheet] = {}
    notices = []
    for file in _csv_files(path):
        if (name := sheet_name(file.stem)) is None:
            sheets[file.stem] = Sheet([], [], str(file))  # never opened, only mentioned
        elif name in sheets:
            raise InpnetError(f"{sheets[name].file} and {file} both hold {name}. Move one away.")
        else:
            sheets[name], guesses = read_csv(file, partial(is_header, name), encoding)
            notices += [f"{guess} If wrong, give its encoding." for guess in guesses]
    return sheets, notices


def write_folder(path: Path, sheets: Mapping[str, Sheet]) -> None:
    """Write even the empty sheets, so that no table of an earlier model is left behind."""
    files = {f"{name}.csv": _lines(sheet) for name, sheet in sheets.items()}
    present = _csv_files(path) if path.is_dir() else []
    if rivals := [f.name for f in present if sheet_name(f.stem) and f.name not in files]:
        raise InpnetError(
            f"{path} already has {name_some(rivals)}, which would be read as part of this model. "
            "Choose another folder."
        )
    write_csv_folder(path, files)


def _csv_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InpnetError(f"{folder} cannot be read: {error.strerror}.") from None
    return [f for f in files if f.suffix.lower() in (".csv", ".tsv") and f.name[0] not in ".~"]


def _lines(sheet: Sheet) -> Iterator[str]:
    yield csv_line(sheet.headers)
    yield from (csv_line(row, exact=True) for row in sheet.rows())
