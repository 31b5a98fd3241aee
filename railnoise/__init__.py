"""Railway-noise field measurements under the Canadian Transportation Agency's Method C.

`read` gives a level history, which the functions of `measure` and `plot` take. `predict` holds
the published models, and `assess` runs a whole survey file. Public are the names in `__all__`
here and in `measure`, `plot`, `predict` and `plugin`.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING, Any

from railnoise.core.errors import InputError
from railnoise.core.lazy import on_first_use
from railnoise.core.version import __version__

if TYPE_CHECKING:
    from railnoise import measure, plot, predict
    from railnoise.api import assess, read, read_markers, read_trains, read_weather

__all__ = [
    "InputError",
    "__version__",
    "assess",
    "measure",
    "plot",
    "predict",
    "read",
    "read_markers",
    "read_trains",
    "read_weather",
]

__getattr__, __dir__ = on_first_use(
    __name__,
    {name: name for name in ("measure", "plot", "predict")}
    | dict.fromkeys(("read", "read_markers", "read_trains", "read_weather"), "api"),
)


class _CallablePackage(ModuleType):
    """`railnoise.assess` is both a subpackage and the function that runs it."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.__wrapped__(*arguments, **keywords)

    @property
    def __wrapped__(self) -> Any:
        """The function, where `inspect` and a notebook look for its signature."""
        return importlib.import_module("railnoise.api").assess

    @property
    def __doc__(self) -> str:  # type: ignore[override]
        """The function's signature and text, since `help` shows a module no signature."""
        import inspect

        function = self.__wrapped__
        names = inspect.signature(function).parameters.values()
        shown = ", ".join(str(each.replace(annotation=each.empty)) for each in names)
        return f"assess({shown})\n\n{inspect.getdoc(function)}"


importlib.import_module("railnoise.assess").__class__ = _CallablePackage
