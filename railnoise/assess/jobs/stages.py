"""Stages: functions whose results are remembered under a digest of their arguments.

A stage is given all that it depends on, so a result can never outlive a change to its inputs. An
argument that an earlier stage returned stands for that stage's key and is not gone through again.
"""

import hashlib
import pickle
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from types import FunctionType, MappingProxyType, ModuleType, SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from railnoise.assess.jobs import cache
from railnoise.assess.jobs.packing import Packed, unpack
from railnoise.core import paging
from railnoise.core.history import History

Result = TypeVar("Result")


class Stages:
    """The stages of one assessment, which can take over the results of an `earlier` one."""

    def __init__(self, *, on_disk: bool, earlier: "Stages | None" = None) -> None:
        self.on_disk = on_disk
        self._earlier = dict(earlier._results) if earlier else {}
        self._results: dict[str, Any] = {}
        self._names: dict[int, str] = {}
        self._growing: dict[str, int] = {}  # with the size of each one's memory on disk

    def run(
        self,
        stage: Callable[..., Result],
        *inputs: Any,
        files: Callable[[], object] = tuple,
        keep: Callable[[Result], bool] = lambda _: True,
        grows: bool = False,
        **unkeyed: Any,
    ) -> Result:
        """Return `stage(*inputs, **unkeyed)`, from memory or from the cache if it is there.

        `files` describes the files that the stage reads, and raises an error if one has changed.
        `keep` tells whether a result is to go to disk. One that `grows` as later stages fill its
        memory goes there only with `save`. `unkeyed` must have no effect on the result.
        """
        key = self.digest((stage, inputs, files()))
        result: Any = self._results.get(key, self._earlier.get(key, cache.ABSENT))
        if result is cache.ABSENT and self.on_disk:
            result = cache.load(key, self._results)
            if grows:
                self._growing[key] = -1 if result is cache.ABSENT else _remembered(result)
        if result is cache.ABSENT:
            result = stage(*inputs, **unkeyed)
            files()
            if keep(result) and not grows:
                result = self._put_away(key, result)
            self.release()
        self._name(key, result)
        return result  # type: ignore[no-any-return]

    def if_first(self, _: object) -> bool:
        """A `keep` for what each marker changes: a process that stays up spares itself the disk."""
        return not self._earlier

    def knows(self, stage: Callable[..., Any], *inputs: Any, files: Callable[[], object]) -> bool:
        """Tell whether `run` would find the result."""
        key = self.digest((stage, inputs, files()))
        return key in self._earlier or (self.on_disk and cache.has(key))

    def save(self) -> None:
        """Store the results that were left to grow, unless the cache has nearly all of one."""
        while self._growing:
            key, stored = self._growing.popitem()
            if _remembered(self._results[key]) > 1.1 * stored:
                cache.store(key, Packed(self._results[key], self._names_but(key)))

    def _names_but(self, key: str) -> dict[int, str]:
        return {each: name for each, name in self._names.items() if not name.startswith(key)}

    def digest(self, value: object) -> str:
        """Return a digest of a value's content. That of a function covers what it has captured."""
        total = hashlib.sha256()
        _Describer(total.update, self._names).dump(value)
        return total.hexdigest()

    def release(self) -> None:
        """Give back the memory of the long histories. They stay in their files."""
        for each in list(self._results.values()):
            if isinstance(each, History):
                paging.release(*(column.values for column in each.variables.values()))

    def _put_away(self, key: str, result: Any) -> Any:
        """Store a result. A long one is returned as it lies in its file, to free the memory."""
        packed = Packed(result, self._names)
        path = cache.store(key, packed) if self.on_disk else None
        if packed.in_memory and packed.size > paging.MOST_IN_MEMORY:
            with suppress(OSError), path.open("rb") if path else tempfile.TemporaryFile() as file:
                if not path:
                    packed.write(file)
                return unpack(file, self._results, is_trusted=True)
        return result

    def _name(self, key: str, result: Any) -> None:
        # Only an object that is held here may be named, or another could come to have its id.
        if self._results.setdefault(key, result) is not result:
            return
        if is_dataclass(result) or isinstance(result, list | History | np.ndarray):
            self._names.setdefault(id(result), key)
        if isinstance(result, History):
            for name in result.data_vars:
                self._name(f"{key}.{name}", result.variables[name].values)
        for each in fields(result) if is_dataclass(result) else ():
            if isinstance(part := getattr(result, each.name), History):
                self._name(f"{key}.{each.name}", part)


def _remembered(result: Any) -> int:
    """Return the number of entries in a growing result: a dictionary, or a holder of some."""
    parts = vars(result).values() if is_dataclass(result) else [result]
    return sum(len(each) for each in parts if isinstance(each, dict))


class _Describer(pickle.Pickler):
    """Writes the same bytes for equal values, in any process. They cannot be read back."""

    def __init__(self, write: Callable[[bytes], None], names: Mapping[int, str]) -> None:
        super().__init__(SimpleNamespace(write=write), protocol=5)
        self.fast = True  # or the bytes would tell which equal objects are one object
        self._names = names

    def persistent_id(self, value: Any) -> object:
        if name := self._names.get(id(value)):
            return name
        kind = type(value)
        if kind is np.ndarray and not value.dtype.hasobject:
            content = np.ascontiguousarray(value).reshape(-1).view(np.uint8).data
            return value.shape, value.dtype.str, hashlib.sha256(content).digest()
        if kind is set or kind is frozenset:
            return "set", sorted(value, key=repr)
        if kind is FunctionType:
            code, defaults = value.__code__, (value.__defaults__, value.__kwdefaults__)
            captured = [cell.cell_contents for cell in value.__closure__ or ()]
            place = value.__module__, code.co_qualname, list(code.co_positions())[:4]
            return place, captured, defaults
        if kind is MappingProxyType:
            return "mapping", dict(value)
        return ("module", value.__name__) if kind is ModuleType else None
