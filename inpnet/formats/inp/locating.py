"""Which lines of a file gave each record of the network that was read from it."""

from collections import defaultdict
from collections.abc import Hashable

from inpnet.formats.inp.origin import InpOrigin
from inpnet.formats.inp.rendering import Habits, keyed_rules, label_keys, numbered
from inpnet.formats.inp.sections import TEXT_SECTIONS
from inpnet.formats.inp.settings import SETTING_SECTIONS
from inpnet.model.control_text import starts_rule
from inpnet.model.network import Network


def locate(origin: InpOrigin, as_read: Network, section: str) -> dict[Hashable, list[int]]:
    """Return line numbers under the same keys as `Renderer.records` uses."""
    if section in TEXT_SECTIONS:
        lines = origin.source.text_lines(section)
        return {
            key: [line]
            for key, line in zip(numbered(map(str.strip, lines.values())), lines, strict=True)
        }
    if section == "LABELS":
        pairs = zip(label_keys(as_read), origin.row_lines["labels"].tolist(), strict=True)
        return {key: [line] for key, line in pairs}
    if section == "CONTROLS":
        return {key: [key[0].line] for key in numbered(as_read.controls)}
    if section == "RULES":
        clauses: dict[int, list[int]] = defaultdict(list)
        first = 0
        for words, _, line in origin.source.rows("RULES"):
            first = line if starts_rule(words) else first
            clauses[first].append(line)
        return {key: clauses[rule.line] for key, rule in keyed_rules(as_read)}
    return origin.subjects(section)


def habits_of(origin: InpOrigin) -> Habits:
    widths = defaultdict(list)
    for words in origin.source.rows("PATTERNS").words:
        widths[words[0]].append(len(words) - 1)
    settings = {name for section in SETTING_SECTIONS for name in origin.subjects(section)}
    return Habits(settings, origin.subjects("STATUS"), origin.subjects("DEMANDS"), widths)
