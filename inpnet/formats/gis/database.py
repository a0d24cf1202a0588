"""A GeoPackage as the SQLite database that it is: its logs, its locks and its list of tables."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from inpnet.errors import InpnetError

SIGNATURE = b"SQLite format 3\0"
_PATIENCE = 1.0  # s to wait for another program's lock


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE


@contextmanager
def opened(path: Path, name: str) -> Iterator[sqlite3.Connection]:
    """Open a database that is about to be written, which the user knows as `name`."""
    try:
        with closing(sqlite3.connect(path, _PATIENCE, isolation_level=None)) as database:
            yield database
    except sqlite3.Error as error:
        if "locked" in str(error):
            problem = "another program has it open. Close it there"
        else:
            problem = f"SQLite cannot update it ({error}). Move it away"
        raise InpnetError(f"{name} cannot be written: {problem}, or choose another name.") from None


def absorb_logs(database: sqlite3.Connection) -> None:
    """Bring saved edits from the logs into the file. This fails if another program is using it."""
    database.execute("PRAGMA journal_mode = DELETE")
    database.execute("BEGIN EXCLUSIVE")
    database.execute("ROLLBACK")


def table_names(database: sqlite3.Connection) -> set[str]:
    rows = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
    return {name for (name,) in rows}


def drop_layers(database: sqlite3.Connection, layers: Iterable[str]) -> None:
    """Remove layers that have our own plain names, and what the GeoPackage records of them."""
    listing = database.execute(
        "SELECT m.name FROM sqlite_master m, pragma_table_info(m.name) c "
        "WHERE m.type = 'table' AND m.name GLOB 'gpkg_*' AND c.name = 'table_name'"
    )
    registers = [name for (name,) in listing]
    database.execute("BEGIN")
    for layer in layers:
        shapes = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?"
        indexes = [f"rtree_{layer}_{column}" for (column,) in database.execute(shapes, [layer])]
        for table in (layer, *indexes):
            database.execute(f"DROP TABLE IF EXISTS {_quoted(table)}")
        for register in registers:
            database.execute(f"DELETE FROM {_quoted(register)} WHERE table_name = ?", [layer])
    database.execute("COMMIT")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
