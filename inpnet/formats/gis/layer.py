"""What every GIS format holds: named layers of features, and a coordinate system."""

from dataclasses import dataclass, field
from typing import Any

from inpnet.errors import InpnetError

Point = tuple[float, float]
POINT, LINE = "Point", "LineString"
VERSION = 1
RESULT_PREFIX = "result_"


@dataclass
class Layer:
    """A table whose rows may have shapes: one point, the points of a line, or none."""

    name: str
    geometry: str | None  # POINT, LINE, or None for a plain table
    fields: dict[str, list[Any]]  # None is an empty cell
    shapes: list[list[Point]] = field(default_factory=list)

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
    return [point for layer in layers for shape in layer.shapes for point in shape]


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


def joined(parts: list[list[Point]], place: str) -> list[Point]:
    """Make one shape of a multi-part one, which is how many programs save every shape."""
    points: list[Point] = []
    for part in filter(None, parts):
        if points and points[-1] != part[0]:
            raise InpnetError(f"{place} has separate parts. Split it into single parts.")
        points += part[1:] if points else part
    return points
