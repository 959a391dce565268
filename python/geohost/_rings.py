"""Memory that is shared with the child, through which large columns pass. Go's wire.Shared specifies it."""

import mmap
import os
import weakref
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ._streams import Stream

Bytes = NDArray[np.uint8]

_SLOTS = 8
SLOT_BYTES = 512 << 10
_SHARED_BYTES = 2 * _SLOTS * SLOT_BYTES
# An unmasked column of at least so many numbers goes through a ring.
RING_CELLS = 1 << 12


def share_memory() -> tuple[int, Bytes] | None:
    """Returns new memory with a descriptor of it, which the caller closes, or None if the system has none to share.

    The memory has no name, and goes when both processes have let go of it. The module mmap is of no use here: it keeps
    a descriptor, and would close that number even after the program had closed it and opened a file in its place.
    """
    try:
        import ctypes  # Some builds of Python lack it.

        libc, descriptor = ctypes.CDLL(None), os.memfd_create("geohost")
    except (ImportError, AttributeError, OSError):
        return None
    libc.mmap.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_long]
    libc.mmap.restype = ctypes.c_ssize_t
    libc.munmap.argtypes = [ctypes.c_ssize_t, ctypes.c_size_t]
    try:
        os.ftruncate(descriptor, _SHARED_BYTES)
        address = libc.mmap(None, _SHARED_BYTES, mmap.PROT_READ | mmap.PROT_WRITE, mmap.MAP_SHARED, descriptor, 0)
    except OSError:
        address = -1
    if address == -1:
        os.close(descriptor)
        return None
    # Every view of the memory keeps this object alive.
    mapping = (ctypes.c_uint8 * _SHARED_BYTES).from_address(address)
    weakref.finalize(mapping, libc.munmap, address, _SHARED_BYTES).atexit = False
    return descriptor, np.frombuffer(mapping, np.uint8)


class Rings:
    """A connection's two rings of slots, one for each direction, and the stream of receipts for emptied slots."""

    def __init__(self, memory: Bytes, receipts: Stream) -> None:
        self.receipts = receipts
        self._ours, self._theirs = map(list, memory.reshape(2, _SLOTS, SLOT_BYTES))
        # These count slots since the start: those filled here, those of them with a receipt, and those emptied here.
        self._filled = self._returned = self._emptied = 0

    def write(self, stream: Stream, cells: Bytes) -> None:
        """Sends a column, and tells of each slot on stream."""
        for start in range(0, len(cells), SLOT_BYTES):
            if self._filled - self._returned == _SLOTS:
                self.receipts.read(1)
                self._returned += 1
            part = cells[start:start + SLOT_BYTES]
            self._ours[self._filled % _SLOTS][:len(part)] = part
            self._filled += 1
            stream.write(b"\0")

    def read(self, stream: Stream, size: int) -> Iterator[Bytes]:
        """Yields a column of so many bytes, a slot at a time. A slot is valid until the loop's next turn."""
        for start in range(0, size, SLOT_BYTES):
            stream.read(1)
            yield self._theirs[self._emptied % _SLOTS][:size - start]
            self._emptied += 1
            self.receipts.write(b"\0")
