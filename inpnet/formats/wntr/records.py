"""A network as plain dictionaries and lists, which JSON can hold and `==` can compare.

Names and units are those of the model. An absent number is None.
"""

from dataclasses import asdict
from typing import Any

from inpnet.model.arrays import Columns
from inpnet.model.controls import Action, Control, Premise, Rule
from inpnet.model.frames import build_frame
from inpnet.model.network import Network
from inpnet.model.options import Options, Times
from inpnet.model.patterns_curves import Curve, Pattern
from inpnet.model.schema import TABLES

Record = dict[str, Any]

# The rows of these tables are listed under the element that they belong to.
_OWNERS = {"extra_demands": "junction", "leaks": "node", "vertices": "link"}
_TEXT = "title", "report", "backdrop", "other_options", "unknown_sections"


def to_records(network: Network) -> Record:
    columns = Columns(network)
    records: Record = {name: getattr(network, name) for name in _TEXT}
    for name, table in TABLES.items():
        cells = zip(*(columns(name, column).tolist() for column in table.columns), strict=True)
        rows = [dict(zip(table.columns, row, strict=True)) for row in cells]
        if name in _OWNERS:
            records[name] = {}
            for row in rows:
                records[name].setdefault(row.pop(_OWNERS[name]), []).append(row)
        else:
            ids = getattr(network, name).index
            records[name] = dict(zip(ids, rows, strict=True)) if table.index else rows
    for name in ("patterns", "curves"):
        records[name] = {id: asdict(series) for id, series in getattr(network, name).items()}
    for name in ("controls", "rules"):
        records[name] = [asdict(item) for item in getattr(network, name)]
        for item in records[name]:
            del item["line"]
    return plain(records | {"options": asdict(network.options), "times": asdict(network.times)})


def to_network(records: Record) -> Network:
    network = Network()
    for name in _TEXT:
        setattr(network, name, records[name])
    for name, table in TABLES.items():
        rows, ids = records[name], None
        if name in _OWNERS:
            rows = [{_OWNERS[name]: id} | row for id, owned in rows.items() for row in owned or ()]
        elif table.index:
            rows, ids = list(rows.values()), list(rows)
        columns = {column: [row[column] for row in rows] for column in table.columns}
        setattr(network, name, build_frame(table, columns, ids))
    network.patterns = {id: Pattern(**fields) for id, fields in records["patterns"].items()}
    network.curves = {id: Curve(**fields) for id, fields in records["curves"].items()}
    network.controls = [
        _frozen(Control, fields | {"action": Action(**fields["action"])})
        for fields in records["controls"]
    ]
    network.rules = [_rule(fields) for fields in records["rules"]]
    network.options, network.times = Options(**records["options"]), Times(**records["times"])
    return network


def blank_row(table: str) -> Record:
    return {column.name: plain(column.default) for column in TABLES[table]}


def plain(value: Any) -> Any:
    """Copy a value, with lists for tuples and arrays, Python's numbers, and None for NaN."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and value != value else value


def _rule(fields: Record) -> Rule:
    parts = {"premises": Premise, "then": Action, "otherwise": Action}
    built: Record = {
        name: tuple(kind(**item) for item in fields[name]) for name, kind in parts.items()
    }
    return _frozen(Rule, fields | built)


def _frozen(kind: type, fields: Record) -> Any:
    """Build a control or a rule. Raises TypeError if a list stands where a value should."""
    hash(item := kind(**fields))
    return item
