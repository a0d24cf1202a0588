"""A whole network as named sheets of plain cells, which any tabular format can hold.

There is a sheet for each of the network's tables, and `patterns`, `curves`, `controls`, `rules`,
`options`, `times` and `text`. A number's unit is in its header, like `diameter [mm]`, or, where it
varies by row, in a column of its own, like `setting_unit`.
"""

from inpnet.formats.sheets.reading import from_sheets
from inpnet.formats.sheets.sheet import Cell, Sheet
from inpnet.formats.sheets.vocabulary import FORMAT_VERSION
from inpnet.formats.sheets.writing import left_out, to_sheets

__all__ = ["FORMAT_VERSION", "Cell", "Sheet", "from_sheets", "left_out", "to_sheets"]
