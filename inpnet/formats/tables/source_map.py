"""Where each element stood in the sheets that it was read from."""

from dataclasses import dataclass, field, replace

from inpnet.errors import Fault
from inpnet.formats.tables.fields import Fields
from inpnet.model.schema import TABLES


@dataclass
class SheetSourceMap:
    path: str
    crs: str | None = None  # of the coordinates, if the sheets were a GIS file's layers
    # By table and ID: the sheet's place, the row's number, and the header of each column.
    _rows: dict[str, dict[object, tuple[str, int, dict[str, str]]]] = field(default_factory=dict)

    def note(self, table: str, fields: Fields) -> None:
        index = TABLES[table].index if table in TABLES else "id"
        headers = {name: fields.header(name) for name in fields.names}
        numbers = fields.sheet.row_numbers or range(1, len(fields.sheet) + 1)
        keys = fields.texts(index) if index else range(len(fields))
        rows = self._rows.setdefault(table, {})
        for key, row in zip(keys, fields.rows, strict=True):
            rows[key] = fields.place, numbers[row], headers

    def place(self, fault: Fault, table: str, key: object, column: str = "") -> Fault:
        if table not in self._rows or key not in self._rows[table]:
            return replace(fault, file=self.path)
        sheet, row, headers = self._rows[table][key]
        under = f', column "{headers[column]}"' if column in headers else ""
        return replace(fault, file=f"{sheet}, row {row}{under}")
