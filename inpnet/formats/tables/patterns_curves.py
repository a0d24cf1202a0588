"""Reading patterns, curves and free text, which all have a row for each value or line."""

from math import isnan

from inpnet.formats.tables.aliases import LINE_LISTS
from inpnet.formats.tables.elements import read_ids
from inpnet.formats.tables.fields import Fields
from inpnet.model.network import Network
from inpnet.model.patterns_curves import CURVE_AXES, Curve, Pattern


def read_patterns(fields: Fields, network: Network) -> None:
    if not fields.require("id", "multiplier"):
        return
    ids, values = read_ids(fields), fields.numbers("multiplier").tolist()
    for row, comment in enumerate(fields.texts("comment")):
        pattern = network.patterns.setdefault(ids[row], Pattern([]))
        pattern.comment = pattern.comment or comment
        if not isnan(values[row]):
            pattern.multipliers.append(values[row])
        elif ids.count(ids[row]) > 1:
            fields.fault(row, "multiplier", "the multiplier is empty.", "Write 0 for none.")


def read_curves(fields: Fields, network: Network) -> None:
    if not fields.require("id", "kind", "x", "y"):
        return
    ids, kinds = read_ids(fields), fields.keywords("kind", list(CURVE_AXES))
    for row, comment in enumerate(fields.texts("comment")):
        curve = network.curves.setdefault(ids[row], Curve(kinds[row] or "GENERIC", [], []))
        curve.comment = curve.comment or comment
        if kinds[row] not in ("", curve.kind):
            fields.fault(row, "kind", f'curve "{ids[row]}" began as a {curve.kind} curve.')
    curves = [network.curves[name] for name in ids]
    xs, ys = (
        fields.measures(
            axis, [CURVE_AXES[c.kind][at] for c in curves], network.units, percent=True
        ).tolist()
        for at, axis in enumerate("xy")
    )
    for curve, x, y in zip(curves, xs, ys, strict=True):
        if not (isnan(x) and isnan(y)):
            curve.x.append(x)
            curve.y.append(y)


def read_text(fields: Fields, network: Network) -> None:
    if not fields.require("section", "text"):
        return
    title: list[str] = []
    parts = {"title": title} | {name: getattr(network, name) for name in LINE_LISTS}
    lines = fields.texts("text")
    for row, section in enumerate(fields.texts("section")):
        if section.startswith("[") and section.endswith("]"):
            is_opening = section[1:-1] not in network.unknown_sections and not lines[row]
            kept = network.unknown_sections.setdefault(section[1:-1], [])
            kept += [] if is_opening else [lines[row]]
        elif (name := section.strip().lower()) in parts:
            parts[name].append(lines[row])
        else:
            fix = f"Use {', '.join(parts)}, or a name in square brackets."
            fields.fault(row, "section", f'"{section}" is not a section.', fix)
    network.title = "\n".join(title)
