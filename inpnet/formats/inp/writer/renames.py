"""Finding the lines of a file that belong to elements which have been renamed since it was read."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace

from inpnet.formats.inp.sections import DETAILS, Layout
from inpnet.formats.inp.writer.lines import Habits, Records, Renderer
from inpnet.model.editing.rename import apply_renames, renames_since
from inpnet.model.network import Network
from inpnet.model.schema import NODE_TABLES


class Renaming:
    def __init__(self, as_read: Network, network: Network, habits: Habits) -> None:
        self.ids = {space: ids for space, ids in renames_since(as_read, network).items() if ids}
        self.renamed = as_read  # as it was read, but with the IDs that it has after the edits
        if self.ids:
            self.renamed = as_read.copy()
            apply_renames(self.renamed, self.ids)
        self.habits = replace(
            habits,
            in_status={self._id("links", id) for id in habits.in_status},
            in_demands={self._id("nodes", id) for id in habits.in_demands},
            pattern_widths={
                str(self._id("patterns", id)): it for id, it in habits.pattern_widths.items()
            },
        )
        self._renderer = Renderer(self.renamed, self.habits)

    def rekeyed(
        self, section: str, old: Records, lines: dict[Hashable, list[int]]
    ) -> tuple[Records, dict[Hashable, list[int]]]:
        """Return a section's records and line numbers under the keys that they have now."""
        if not self.ids:
            return old, lines
        keys = {
            layout.key(first): layout.key(id) for layout, first, id in self.details(section)
        } | dict(zip(old, self._renderer.records(section), strict=False))
        kept = {key: numbers for key, numbers in lines.items() if key not in keys}
        moved = {keys[key]: numbers for key, numbers in lines.items() if key in keys}
        return {keys.get(key, key): record for key, record in old.items()}, kept | moved

    def details(self, section: str) -> Iterator[tuple[Layout, str, str]]:
        """Yield each form of line that may name a renamed element, with its old and new IDs."""
        for layout in (layout for layout in DETAILS if layout.section == section):
            space = "nodes" if layout.table in NODE_TABLES else "links"
            yield from ((layout, first, id) for first, id in self.ids.get(space, {}).items())

    def _id(self, space: str, id: Hashable) -> Hashable:
        return self.ids.get(space, {}).get(str(id), id)
