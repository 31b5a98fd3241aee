"""A result as a file, from which its long arrays are mapped rather than read.

The file holds a check sum, the length of a pickle, the pickle, and then the arrays.
"""

import io
import mmap
import pickle
import struct
import zlib
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np

from railnoise.core import paging

_HEADER = struct.Struct("<IQ")
_SMALL = 1 << 16  # bytes; a smaller array stays in the pickle


class Packed(pickle.Pickler):
    """A value that is ready to be written. An object whose `id` is in `names` goes by its name."""

    def __init__(self, value: object, names: Mapping[int, str]) -> None:
        self._head = io.BytesIO()
        super().__init__(self._head, protocol=5)
        self._names = names
        self._places: dict[int, tuple[object, ...]] = {}
        self._arrays: list[paging.Array] = []
        self.size = 0  # bytes of the arrays
        self.dump(value)

    @property
    def in_memory(self) -> int:
        """The bytes of memory that mapping the arrays would free."""
        return sum(each.nbytes for each in self._arrays if not paging.is_paged(each))

    def persistent_id(self, value: Any) -> object:
        if (name := self._names.get(id(value))) or type(value) is not np.ndarray:
            return name
        if value.nbytes < _SMALL or value.dtype.hasobject:
            return None
        if id(value) not in self._places:
            # The order in memory is kept, since it decides the last bit of a sum.
            order = "F" if np.isfortran(value) else "C"
            self._places[id(value)] = (value.shape, value.dtype, self.size, order)
            self._arrays.append(value)
            self.size += _whole_pages(value.nbytes)
        return self._places[id(value)]

    def write(self, file: IO[bytes]) -> None:
        """Write to an empty file."""
        check = 0
        file.seek(_HEADER.size)
        for part in self._parts():
            check = zlib.crc32(part, check)
            file.write(part)
        file.seek(0)
        file.write(_HEADER.pack(check, self._head.tell()))
        file.flush()

    def _parts(self) -> Iterator[Any]:
        yield self._head.getvalue()
        if self._arrays:
            yield bytes(-(_HEADER.size + self._head.tell()) % mmap.PAGESIZE)
        for array in self._arrays:
            for (block,) in paging.in_blocks(array.T if np.isfortran(array) else array):
                yield np.ascontiguousarray(block).reshape(-1).view(np.uint8).data
            yield bytes(-array.nbytes % mmap.PAGESIZE)


def unpack(file: IO[bytes], named: Mapping[str, Any], *, is_trusted: bool = False) -> Any:
    """Return the value in a file. Unless it was written just now, it is checked for damage."""
    file.seek(0)
    stated, length = _HEADER.unpack(file.read(_HEADER.size))
    check = 0
    while not is_trusted and (part := file.read(paging.BLOCK)):
        check = zlib.crc32(part, check)
    if not is_trusted and check != stated:
        raise ValueError("damaged")
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    is_long = size > paging.MOST_IN_MEMORY
    content: Any = paging.map_to_read(file) if is_long else bytearray(file.read())
    arrays: dict[int, paging.Array] = {}

    class Reader(pickle.Unpickler):
        def persistent_load(self, reference: Any) -> Any:
            if isinstance(reference, str):
                return named[reference]
            shape, kind, offset, order = reference
            offset += _whole_pages(_HEADER.size + length)
            return arrays.setdefault(offset, np.ndarray(shape, kind, content, offset, order=order))

    return Reader(io.BytesIO(content[_HEADER.size : _HEADER.size + length])).load()


def _whole_pages(size: int) -> int:
    return size + -size % mmap.PAGESIZE
