"""Columns that the user has added to a network's tables, which may be misspellings."""

from collections.abc import Iterator

from inpnet.model.network import Network
from inpnet.model.schema import TABLES
from inpnet.model.suggest import did_you_mean


def added_columns(network: Network) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each table that has any, with the real column that each resembles, or ""."""
    for table in TABLES.values():
        present = getattr(network, table.name).columns
        if len(present) > len(table.columns):
            added = (str(name) for name in present if name not in table.columns)
            yield table.name, {name: did_you_mean(name, table.columns) or "" for name in added}


def misspelt_columns(network: Network) -> list[str]:
    """Word a warning for each added column of a valid network that resembles a real one."""
    return [
        f'Column "{name}" of network.{table} has no effect. Did you mean "{guess}"?'
        for table, guesses in added_columns(network)
        for name, guess in guesses.items()
        if guess
    ]
