"""Railway-noise field measurements under the Canadian Transportation Agency's Method C.

Public are the names here and those in `__all__` of `measure`, `predict` and `plugin`.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING, Any

from railnoise.core.errors import InputError
from railnoise.core.version import __version__

if TYPE_CHECKING:
    from railnoise.api import assess, read

__all__ = ["InputError", "__version__", "assess", "read"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts quickly."""
    if name == "read":
        return importlib.import_module("railnoise.api").read
    if name in {"measure", "predict"}:
        return importlib.import_module(f"railnoise.{name}")
    raise AttributeError(f"module 'railnoise' has no attribute {name!r}")


class _CallablePackage(ModuleType):
    """`railnoise.assess` is both a subpackage and the function that runs it."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return importlib.import_module("railnoise.api").assess(*arguments, **keywords)


importlib.import_module("railnoise.assess").__class__ = _CallablePackage
