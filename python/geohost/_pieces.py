"""Joining the pieces of a column whose length is not known until the last has come."""

import contextlib
import mmap
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_HUGE_PAGE_BYTES = 2 << 20
# From this size on, a column grows in place, where the system can do that.
_MAPPED_BYTES = 2 * _HUGE_PAGE_BYTES


class Pieces:
    """A column so far.

    Linux can extend a mapping without copying it. So there a long column of plain numbers is written once, to its final
    place. Any other is kept as pieces, and joined at the end, which takes twice the memory and the time.
    """

    def __init__(self, first: Array) -> None:
        self._dtype = first.dtype
        self._can_map = sys.platform == "linux" and first.dtype != object
        # The column is the first _size bytes of the mapping, if there is one, and then the parts.
        self._mapping: mmap.mmap | None = None
        self._size = 0
        self._parts: list[Array] = []
        self._total = 0
        self.append(first)

    def append(self, cells: Array) -> None:
        self._parts.append(cells)
        self._total += cells.nbytes
        self._can_map &= type(cells) is np.ndarray and cells.dtype == self._dtype
        if self._can_map and self._total >= _MAPPED_BYTES:
            try:
                self._move_to_mapping()
            except OSError:
                self._can_map = False  # If memory is short, NumPy will say so.

    def _move_to_mapping(self) -> None:
        # Pages take no memory until they are written.
        room = (self._total * 3 // 2 // _HUGE_PAGE_BYTES + 1) * _HUGE_PAGE_BYTES
        if self._mapping is None:
            self._mapping = mmap.mmap(-1, room, mmap.MAP_PRIVATE)
            with contextlib.suppress(AttributeError, OSError):
                self._mapping.madvise(mmap.MADV_HUGEPAGE)
        elif len(self._mapping) < self._total:
            self._mapping.resize(room)
        for part in self._parts:
            self._mapping[self._size:self._size + part.nbytes] = part.data
            self._size += part.nbytes
        self._parts.clear()

    def joined(self) -> Array:
        """Returns the whole column. Nothing may be appended afterwards."""
        if self._mapping is not None:
            self._mapping.resize(self._size)
            mapped = np.frombuffer(self._mapping, self._dtype)
            if not self._parts:
                return mapped
            self._parts.insert(0, mapped)
        masked = any(isinstance(part, np.ma.MaskedArray) for part in self._parts)
        join: Any = np.ma.concatenate if masked else np.concatenate
        whole: Array = join(self._parts)
        return whole
