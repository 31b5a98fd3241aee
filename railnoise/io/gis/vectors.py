"""Features from any vector file that GDAL reads, with attributes as people name and type them."""

import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray

from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.io.gis.projection import parse_crs, project

Value = TypeVar("Value")
Shapes = NDArray[np.object_]

_KINDS = ("a point", "a line", "a polygon")
_YES = {"true", "t", "yes", "y", "oui", "vrai", "x", "1"}
_NO = {"", "false", "f", "no", "n", "non", "faux", "none", "null", "0", "-"}
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)")


@dataclass(frozen=True)
class Layer:
    """A file's shapes in plan, with multiple ones taken apart."""

    path: Path
    crs: Any
    shapes: Shapes
    features: NDArray[np.intp]  # the feature that each shape is part of, counted from 0
    attributes: Mapping[str, Sequence[Any]]  # by feature
    warnings: tuple[str, ...]

    def projected(self, crs: Any) -> "Layer":
        """Return it in another coordinate system."""
        shapes = shapely.transform(self.shapes, lambda xy: project(xy, self.crs, crs, self.path))
        return replace(self, crs=crs, shapes=shapes)

    def find(self, names: Sequence[str]) -> str | None:
        """Return the attribute that has one of these names, in any case or cut to 10 letters."""
        return _find(list(self.attributes), names)

    def read(self, names: Sequence[str], parse: Callable[[str], Value]) -> list[Value]:
        """Return an attribute for each shape. `parse` gets lower-case text, empty if missing."""
        name = self.find(names)
        texts = ["" if name is None else _text(self.attributes[name][n]) for n in self.features]
        values = {}
        for text, feature in zip(texts, self.features, strict=True):
            try:
                if text not in values:
                    values[text] = parse(text)
            except InputError as error:
                if name is None:
                    has = ", ".join(self.attributes) or "none"
                    cause = f"It has no attribute {names[0]!r} (its attributes: {has})"
                    raise InputError(cause, error.remedy, self.path) from None
                place = f"feature {feature + 1}, attribute {name!r}"
                raise InputError(error.cause, error.remedy, self.path, place) from None
        return [values[text] for text in texts]


def read_layer(path: Path, role: str, dimensions: Sequence[int], crs: Any = None) -> Layer:
    """Read the layer for a role, such as "tracks", whose shapes have one of the dimensions.

    `crs` stands in for a file that states no coordinate system, or only GeoJSON's default where
    that cannot be meant.
    """
    if not path.exists():
        raise InputError("There is no such file", "Check its name", path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on measures and duplicate ids
            layer = _layer_for(path, role)
            meta, _, wkb, columns = pyogrio.raw.read(
                path, layer=layer, force_2d=True, datetime_as_string=True
            )
            whole = shapely.from_wkb(() if wkb is None else wkb, on_invalid="fix")
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"It cannot be read as a vector file ({str(error).split(';')[0]})",
            "Give a GeoPackage, GeoJSON or shapefile (with its .shx, .dbf and .prj)",
            path,
        ) from None
    shapes, features = _parts(whole)
    if not len(shapes):
        raise InputError(f"It holds no {role}", "Give a file with at least one shape", path)
    _check_shapes(path, role, shapes, features, dimensions)
    stated = None if not meta["crs"] else parse_crs(meta["crs"], path)
    is_too_large = np.abs(shapely.total_bounds(shapes)).max() > 360
    if stated is None or not (stated.is_projected or stated.is_geographic):
        stated = crs
    elif stated.is_geographic and is_too_large:
        stated = crs or stated
    if stated is None:
        remedy = "Name it with --crs, such as --crs EPSG:32617, or restore a shapefile's .prj"
        raise InputError("It states no coordinate system", remedy, path)
    empty = len(whole) - len(set(features.tolist()))
    skipped = say("{file}: features with no shape are left out: {n}.", file=path.name, n=empty)
    attributes = dict(zip(meta["fields"], columns, strict=True))
    return Layer(path, stated, shapes, features, attributes, (skipped,) if empty else ())


def _layer_for(path: Path, role: str) -> str | None:
    names = [name for name, kind in pyogrio.list_layers(path) if kind]
    named = [name for name in names if name.lower() == role]
    named = named or [name for name in names if role.rstrip("s") in name.lower()]
    if len(names) > 1 and len(named) != 1:
        raise InputError(
            f"It has several layers ({', '.join(names)})",
            f"Call the one to use {role!r}, or save it as a file of its own",
            path,
        )
    return next(iter(named or names), None)


def _parts(shapes: Shapes) -> tuple[Shapes, NDArray[np.intp]]:
    features = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, index = shapely.get_parts(shapes, return_index=True)
        features = features[index]
    has_extent = (shapely.get_dimensions(shapes) == 0) | (shapely.length(shapes) != 0)
    keep = has_extent & ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)
    return shapes[keep], features[keep]


def _check_shapes(
    path: Path, role: str, shapes: Shapes, features: NDArray[np.intp], dimensions: Sequence[int]
) -> None:
    found = shapely.get_dimensions(shapes)
    for index in np.flatnonzero(~np.isin(found, dimensions))[:1]:
        wanted = " or ".join(_KINDS[each] for each in dimensions)
        remedy = f"Draw each of the {role} as {wanted}"
        raise InputError(f"It is {_KINDS[found[index]]}", remedy, path, _at(features[index]))
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    for index in owners[~np.isfinite(points).all(axis=1)][:1]:
        raise InputError("A coordinate is not a number", "Redraw it", path, _at(features[index]))


def _at(feature: int) -> str:
    return f"feature {feature + 1}"


def letters(name: str) -> str:
    """Return a name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def _find(present: Sequence[str], names: Sequence[str]) -> str | None:
    for name in names:
        forms = {letters(name), letters(name[:10]), letters(name)[:10]}
        for each in present:
            if letters(each) in forms:
                return each
    return None


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray | list):
        return ",".join(map(_text, value))
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else f"{value:.9g}"
    return "" if value is None else str(value).strip().lower()


def is_no(text: str) -> bool:
    """Tell whether an attribute is empty or says no."""
    return text in _NO


def is_yes(text: str) -> bool:
    """Tell whether an attribute says yes."""
    return text in _YES


def flag(text: str) -> bool:
    """Read yes or no; nothing is no."""
    if not is_yes(text) and not is_no(text):
        raise InputError(f"{text!r} is neither yes nor no", "Write true or false, or 1 or 0")
    return is_yes(text)


def quantity(text: str, units: Mapping[str, float], low: float, high: float) -> float:
    """Read a number, in the first of the units unless another follows it."""
    found = _NUMBER.fullmatch(re.sub(r"(?<=\d),(?=\d{1,2}\b)", ".", text))
    factor = found and (units.get(found[2]) if found[2] else 1.0)
    remedy = f"Give a number from {low:g} to {high:g} {next(iter(units), '')}".strip()
    if not found or not factor:
        raise InputError(f"{text!r} is not a number" if text else "It is empty", remedy)
    if not low <= (value := float(found[1]) * factor) <= high:
        raise InputError(f"{text} is out of range", remedy)
    return value
