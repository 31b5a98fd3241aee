"""Tables too long for memory: kept in a temporary file, and worked through a block at a time.

The columns are ordinary arrays over a mapped file, so any code can read them. Code that goes
through these functions also keeps no more than a block of them resident.
"""

import math
import mmap
import os
import tempfile
from collections.abc import Iterator, Mapping
from typing import IO, Any, Literal

import numpy as np
from numpy.lib.array_utils import byte_bounds
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

MOST_IN_MEMORY = 32 << 20  # bytes of one table: a day and a half of metered seconds
BLOCK = 2 << 20  # bytes of the widest column
_SCATTERED = 16  # rows looked up at a time, since the system maps their neighbours too


def new_table(
    columns: Mapping[str, tuple[tuple[int, ...], DTypeLike]], *, paged: bool = True
) -> dict[str, Array]:
    """Return unfilled arrays by shape and type: on disk if they are large and there is room."""
    sizes = [math.prod(shape) * np.dtype(kind).itemsize for shape, kind in columns.values()]
    offsets = np.cumsum([0, *(size + -size % mmap.PAGESIZE for size in sizes)]).tolist()
    store = _mapped_file(offsets[-1]) if paged and sum(sizes) > MOST_IN_MEMORY else None
    return {
        name: np.empty(shape, kind) if store is None else np.ndarray(shape, kind, store, offset)
        for (name, (shape, kind)), offset in zip(columns.items(), offsets, strict=False)
    }


def is_paged(array: Array) -> bool:
    """Tell whether an array lies in a mapped file."""
    return _store_of(array) is not None


def is_long(array: Array) -> bool:
    """Tell whether an array is paged, and more than a block that may be copied to memory."""
    return array.nbytes > BLOCK and is_paged(array)


def release(*arrays: Array) -> None:
    """Give back the memory that paged arrays hold. Their values stay in the file."""
    for array in arrays:
        store = _store_of(array)
        # Windows has no such call, and takes the pages back when it needs them.
        if store is not None and array.size and hasattr(mmap, "MADV_DONTNEED"):
            origin = byte_bounds(np.frombuffer(store, np.uint8))[0]
            first, end = (address - origin for address in byte_bounds(array))
            first -= first % mmap.PAGESIZE
            store.madvise(mmap.MADV_DONTNEED, first, end - first)


def in_blocks(*arrays: Array) -> Iterator[tuple[Array, ...]]:
    """Yield the same rows of each array, a block at a time. Empty arrays are one block."""
    rows = max(1, BLOCK // max(1, *(array.strides[0] for array in arrays)))
    for first in range(0, max(1, len(arrays[0])), rows):
        yield tuple(array[first : first + rows] for array in arrays)
        release(*arrays)


def search(ordered: Array, values: Array, side: Literal["left", "right"] = "left") -> Array:
    """Return `np.searchsorted` of a column."""
    if not is_paged(ordered):
        return np.searchsorted(ordered, values, side)
    if values.size <= _SCATTERED:
        found = np.searchsorted(ordered, values, side)
        release(ordered)
        return found
    return np.asarray(sum(np.searchsorted(part, values, side) for (part,) in in_blocks(ordered)))


def take(array: Array, rows: Array) -> Array:
    """Return scattered rows of a column."""
    if not is_paged(array):
        return np.asarray(array[rows])
    found = np.empty(len(rows), array.dtype)
    for first in range(0, len(rows), _SCATTERED):
        found[first : first + _SCATTERED] = array[rows[first : first + _SCATTERED]]
        release(array)
    return found


def map_to_read(file: IO[bytes]) -> mmap.mmap:
    """Map a whole file. Arrays made over it count as paged, and cannot be changed."""
    return _Store(file.fileno(), 0, access=mmap.ACCESS_READ)


class _Store(mmap.mmap):
    """A mapping of our own. One that the user made may lose its changes when it is released."""


def _mapped_file(size: int) -> _Store | None:
    try:
        with tempfile.TemporaryFile(prefix="railnoise-") as file:
            # The room is claimed now: a full disk under a mapping would kill the process.
            if hasattr(os, "posix_fallocate"):
                os.posix_fallocate(file.fileno(), 0, size)
            else:
                for first in range(0, size, BLOCK):
                    file.write(bytes(min(BLOCK, size - first)))
                file.flush()
            return _Store(file.fileno(), size)
    except OSError:
        return None


def _store_of(array: Array) -> _Store | None:
    owner: object = array
    while isinstance(owner, np.ndarray):
        owner = owner.base
    return owner if isinstance(owner, _Store) else None
