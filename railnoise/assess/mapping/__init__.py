"""Noise maps. Apart from this module and `results`, the package needs the extra `map`."""

from importlib import import_module


def missing_library() -> str | None:
    """Return the name of a library of the extra `map` that cannot be imported, if there is one."""
    for name in ("shapely", "pyogrio", "rasterio"):
        try:
            import_module(name)
        except ImportError:
            return name
    return None
