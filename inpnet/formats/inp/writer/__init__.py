"""From a network to an .inp file: by patching its original text where possible, else afresh."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields

from inpnet.errors import InpnetError, name_some
from inpnet.formats import WriteOptions
from inpnet.formats.files import require_text, write_bytes
from inpnet.formats.inp.context import ReadContext
from inpnet.formats.inp.extension import (
    EXTENSION_COLUMNS,
    EXTENSION_OPTIONS,
    as_filed,
    hidden_from_epanet,
    move_to_extension,
)
from inpnet.formats.inp.reader import collector_paused, read_source
from inpnet.formats.inp.sections import LONGEST_LINE, LONGEST_LINE_20, columns_with_a_line
from inpnet.formats.inp.settings import SETTINGS, SHARED_LINES
from inpnet.formats.inp.source_map import InpSourceMap
from inpnet.formats.inp.writer.epanet_check import bytes_suit_epanet, suits_epanet
from inpnet.formats.inp.writer.full import compose
from inpnet.formats.inp.writer.patch import patched
from inpnet.formats.inp.writer.refusals import epanet_objections
from inpnet.formats.inp.writer.sanitize import adapt
from inpnet.formats.inp.writer.versions import for_version
from inpnet.model.arrays import Columns
from inpnet.model.network import Network
from inpnet.model.schema import TABLES


def write(network: Network, path: str, options: WriteOptions) -> list[str]:
    origin = network.origin if isinstance(network.origin, InpSourceMap) else None
    version, warnings = options.version or "2.3", list[str]()
    if options.drop and not options.version:
        raise InpnetError('"drop" has no effect without a version of EPANET to write for.')
    if version != "2.3":
        network, warnings = for_version(network, version, options.drop)
    with collector_paused():
        # Reading the text again costs less than keeping a spare copy of every network read.
        context = read_source(origin.source) if origin else None
        as_read, data = context.network if context else None, None
        keeps_units = as_read is not None and as_read.units.flow == network.units.flow
        if origin and context and keeps_units and version == "2.3":
            data = _patch(network, origin, context)
            warnings += _routes_lost(network, context.network) if data else []
        if data is None:
            longest = LONGEST_LINE_20 if version == "2.0" else LONGEST_LINE
            data, changes = _afresh(network, origin, as_read, longest)
            warnings += changes
    require_text(data.decode(errors="replace"), path)
    write_bytes(path, data)
    return [
        *warnings,
        *hidden_from_epanet(network),
        *epanet_objections(network),
        *_values_left_out(network),
    ]


def _values_left_out(network: Network) -> Iterator[str]:
    """Name each column or option that is in use, but that no kind of line is declared to hold."""
    columns = Columns(network)
    for table in TABLES.values():
        held = columns_with_a_line(table).union(EXTENSION_COLUMNS.get(table.name, ()))
        for column in (column for column in table if column.name not in held):
            values = columns(table.name, column.name)
            if ((values != column.default) & (values == values)).any():
                yield f'an .inp file has no place for "{column.name}" of network.{table.name}.'
    held = {*(setting.name for setting in SETTINGS), *SHARED_LINES, *EXTENSION_OPTIONS}
    for group in ("options", "times"):
        for option in fields(given := getattr(network, group)):
            if option.name not in held and getattr(given, option.name) != option.default:
                yield f"an .inp file has no place for {group}.{option.name}."


def _routes_lost(network: Network, as_read: Network) -> list[str]:
    """Vertices go quietly with a link that was removed, but not with one that may be renamed."""
    columns = Columns(network)
    stray = network.vertices["link"][columns.positions("vertices", "link") < 0].unique()
    if not len(stray) or set(columns.links) <= set(Columns(as_read).links):
        return []
    return [
        f"the vertices of {name_some(stray)} are left out: there is no such link. "
        "To rename a link with its route, use network.rename."
    ]


def _patch(network: Network, origin: InpSourceMap, context: ReadContext) -> bytes | None:
    file = origin.file
    is_sound = not context.faults and bytes_suit_epanet(file, origin.source)
    if is_sound and suits_epanet(context, file.encoding):
        filed = as_filed(network, context)
        text = patched(origin, context.network, filed) if filed else None
        with suppress(UnicodeEncodeError):
            return None if text is None else file.encode(text)
    return None


def _afresh(
    network: Network, origin: InpSourceMap | None, as_read: Network | None, longest_line: int
) -> tuple[bytes, list[str]]:
    """Keep the original's line ends and, if EPANET and the new text allow, its encoding."""
    newline = origin.file.newline if origin else "\n"

    def encoded(encoding: str) -> tuple[bytes, list[str]]:
        adapted, warnings = adapt(network, encoding, longest_line)
        move_to_extension(adapted, origin.source if origin else None)
        text = newline.join(compose(adapted, origin, as_read, longest_line)) + newline
        return text.encode(encoding), warnings

    if origin and not origin.file.is_wide:
        with suppress(UnicodeEncodeError):
            return encoded(origin.file.encoding)
    try:
        return encoded("utf-8")
    except UnicodeEncodeError as error:
        text = ascii(error.object[max(error.start - 20, 0) : error.end])
        raise InpnetError(f"The network holds text that is not valid Unicode: {text}.") from None
