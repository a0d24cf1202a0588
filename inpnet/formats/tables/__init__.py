"""A model as tables: a folder of CSV files, or an .xlsx workbook."""

from pathlib import Path

from inpnet.errors import InpnetError
from inpnet.formats import Outcome, ReadOptions, WriteOptions
from inpnet.formats.sheets import from_sheets, left_out, to_sheets
from inpnet.formats.sheets.vocabulary import is_header, sheet_name
from inpnet.formats.tables.folder import read_folder, write_folder
from inpnet.formats.tables.workbook import check_size, read_workbook, write_workbook
from inpnet.model.network import Network


def read(name: str, options: ReadOptions) -> Outcome:
    if _is_workbook(name):
        sheets, notices = read_workbook(name, sheet_name, is_header), list[str]()
    else:
        sheets, notices = read_folder(Path(name), options.encoding)
    outcome = from_sheets(sheets, name, options.units)
    outcome.notices.extend(notices)
    return outcome


def write(network: Network, name: str, options: WriteOptions) -> list[str]:
    path, notices = Path(name), left_out(network)
    if path.suffix.lower() == ".csv" and not path.is_dir():
        raise InpnetError(
            f"A model takes several CSV files. Name a folder for them, like {path.with_suffix('')}."
        )
    sheets = to_sheets(network)
    if _is_workbook(name):
        check_size(name, {title: (len(s) + 1, len(s.headers)) for title, s in sheets.items()})
        write_workbook(name, {title: (s.headers, s.rows()) for title, s in sheets.items()})
    else:
        write_folder(path, sheets)
    return [f"{name}: {notice}" for notice in notices]


def _is_workbook(name: str) -> bool:
    return Path(name).suffix.lower() == ".xlsx" and not Path(name).is_dir()
