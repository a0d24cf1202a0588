"""A model as tables: a folder of CSV files, or an .xlsx workbook. The GIS formats use them too.

There is a sheet for each of the network's tables, and `patterns`, `curves`, `controls`, `rules`,
`options`, `times` and `text`. A number's unit is in its header, like `diameter [mm]`, or, where it
varies by row, in a column of its own, like `setting_unit`.
"""

from pathlib import Path

from inpnet.errors import InpnetError
from inpnet.formats import Outcome, ReadOptions, WriteOptions
from inpnet.formats.tables.aliases import COLUMNS, SHEET_OF, is_header, sheet_name
from inpnet.formats.tables.csv import read_folder, write_folder
from inpnet.formats.tables.mapping import ColumnMap
from inpnet.formats.tables.problem import read_problem
from inpnet.formats.tables.reader import from_sheets
from inpnet.formats.tables.sheet import sheet_of
from inpnet.formats.tables.writer import to_sheets
from inpnet.formats.tables.xlsx import check_size, read_workbook, write_workbook
from inpnet.model.network import Network


def read(name: str, options: ReadOptions) -> Outcome:
    is_one_file = not _is_workbook(name) and Path(name).is_file()
    if is_one_file and (problem := read_problem(name, options)):
        return problem
    mapping = ColumnMap(options.columns)

    def is_known(table: str, header: str) -> bool:
        return is_header(table, header) or mapping.knows(header)

    if _is_workbook(name):
        sheets, warnings = read_workbook(name, sheet_name, is_known), list[str]()
    else:
        sheets, warnings = read_folder(Path(name), options.encoding, is_known)
    for title, sheet in sheets.items():
        if table := sheet_name(title):
            sheets[title] = mapping.apply(table, sheet)
    mapping.check_used(name)
    outcome = from_sheets(sheets, name, options.units, options.defaults)
    outcome.warnings.extend(warnings)
    return outcome


def write(network: Network, name: str, options: WriteOptions) -> list[str]:
    path = Path(name)
    if path.suffix.lower() == ".csv" and not path.is_dir():
        raise InpnetError(
            f"A model takes several CSV files. Name a folder for them, like {path.with_suffix('')}."
        )
    sheets = to_sheets(network)
    if _is_workbook(name):
        check_size(name, {title: (len(s) + 1, len(s.headers)) for title, s in sheets.items()})
        write_workbook(name, {title: (s.headers, s.rows()) for title, s in sheets.items()})
    else:
        for title in SHEET_OF.values():  # an earlier model's table must not outlive it
            if title not in sheets and (path / f"{title}.csv").exists():
                sheets[title] = sheet_of(COLUMNS[title], [])
        write_folder(path, sheets)
    return []


def _is_workbook(name: str) -> bool:
    return Path(name).suffix.lower() == ".xlsx" and not Path(name).is_dir()
