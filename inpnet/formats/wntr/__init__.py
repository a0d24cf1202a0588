"""JSON files in wntr's layout. Neither reading nor writing them needs wntr."""

import json
from typing import Any

from inpnet.errors import InpnetError
from inpnet.formats import Outcome, ReadOptions, WriteOptions
from inpnet.formats.files import decode, read_bytes, write_bytes
from inpnet.formats.wntr.document import from_document, to_document
from inpnet.json_text import to_json
from inpnet.model.network import Network


def read(name: str, options: ReadOptions) -> Outcome:
    text = decode(read_bytes(name), name, options.encoding).text
    try:
        # wntr writes NaN for what a table left empty.
        document = json.loads(text, parse_constant=lambda word: None if word == "NaN" else word)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise InpnetError(f"{place}: this is not valid JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InpnetError(f"{name} is nested too deeply, or has too long a number.") from None
    if isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature"):
        raise InpnetError(f"{name} is GeoJSON. Rename it to end in .geojson.")
    return from_document(document, name)


def write(network: Network, name: str, options: WriteOptions) -> list[str]:
    document, warnings = to_document(network)
    # ASCII, because wntr opens a file in the system's encoding.
    write_bytes(name, f"{_formatted(document)}\n".encode("ascii"))
    return warnings


def _formatted(value: Any, indent: str = "") -> str:
    """Give each element one line, so that two files can be compared line by line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{to_json(key)}: {_formatted(it, inner)}" for key, it in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(inner + to_json(it) for it in value) + f"\n{indent}]"
    return to_json(value)
