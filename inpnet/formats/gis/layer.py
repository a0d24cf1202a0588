"""What every GIS format holds: named layers of features, and a coordinate system."""

from dataclasses import dataclass, field
from typing import Any

from inpnet.errors import InpnetError

Point = tuple[float, ...]  # x, y and any Z
POINT, LINE = "Point", "LineString"
VERSION = 1
RESULT_PREFIX = "result_"
_NO_HEIGHT = -999.0  # a Z this low stands for none


@dataclass
class Layer:
    """A table whose rows may have shapes: one point, the points of a line, or none."""

    name: str
    geometry: str | None  # POINT, LINE, or None for a plain table
    fields: dict[str, list[Any]]  # None is an empty cell
    shapes: list[list[Point]] = field(default_factory=list)
    more_parts: dict[int, list[list[Point]]] = field(default_factory=dict)  # of lines, by row
    row_numbers: list[int] = field(default_factory=list)  # in the file, if rows have moved

    def set_parts(self, features: list[list[list[Point]]], place: str) -> None:
        """Take each feature's shape as a list of parts, which is how many programs save any."""
        heights = {p[2] for parts in features for part in parts for p in part if len(p) > 2}
        if heights and not any(z and z > _NO_HEIGHT for z in heights):  # a Z that was never set
            features = [[[p[:2] for p in part] for part in parts] for parts in features]
        for row, parts in enumerate(features):
            parts = [
                [p if p[2:] > (_NO_HEIGHT,) else p[:2] for p in part] for part in parts if part
            ]
            if self.geometry == POINT and len({part[0][:2] for part in parts}) > 1:
                raise InpnetError(
                    f"{place}, feature {row + 1} has separate parts. Split it into single parts."
                )
            self.shapes.append(parts[0] if parts else [])
            if self.geometry == LINE and parts[1:]:
                self.more_parts[row] = parts[1:]

    def __len__(self) -> int:
        return max(map(len, (self.shapes, *self.fields.values())))


@dataclass
class Dataset:
    layers: list[Layer]
    crs: str | None = None  # of the shapes
    model_crs: str | None = None  # of the model, if the shapes were projected from it
    # The model's own coordinates for each projected point, since projecting back is inexact.
    originals: dict[Point, Point] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def all_points(layers: list[Layer]) -> list[Point]:
    """Return the x and y of every point."""
    shapes = [shape for layer in layers for shape in layer.shapes]
    shapes += [part for layer in layers for parts in layer.more_parts.values() for part in parts]
    return [point[:2] for shape in shapes for point in shape]


def plain_tables(saved: Any) -> list[Layer]:
    """Make layers of tables that were saved as JSON. Raises ValueError if one is ragged."""
    layers = []
    for name, fields in saved.items():
        if len({len(cells) for cells in fields.values()}) > 1:
            raise ValueError
        layers.append(Layer(name, None, {k: list(v) for k, v in fields.items()}))
    return layers


def check_version(version: object, name: str) -> None:
    if str(version) != str(VERSION):
        raise InpnetError(
            f"{name} has version {version} of inpnet's GIS layout, and this release reads "
            f"version {VERSION}. Upgrade inpnet."
        )
