"""Sockets and pipes that know whether their descriptors are still theirs.

A program may close descriptors that it never opened, as a daemon does with os.closerange, and the system then gives
the same numbers to its later files. These classes never close such a file, and their users ask is_ours before all else.
"""

import _socket
import io
import os
import stat
import sys


def _identity(descriptor: int) -> tuple[int, int, int] | None:
    """Returns what tells the file behind a descriptor from any other, or None if the descriptor is closed."""
    try:
        status = os.fstat(descriptor)
    except OSError:
        return None
    return status.st_ino, status.st_dev, stat.S_IFMT(status.st_mode)


class Socket(_socket.socket):
    """A socket that starts out blocking, whatever default a program has set.

    Its base is the class beneath socket.socket, which gevent replaces with one that only a single thread may use.
    """

    def __init__(self, made: _socket.socket) -> None:
        """Takes over a new socket's descriptor."""
        super().__init__(made.family, made.type, made.proto, made.detach())
        self._identity = _identity(self.fileno())
        self.settimeout(None)

    @classmethod
    def pair(cls) -> "tuple[Socket, Socket]":
        one, other = _socket.socketpair()
        return cls(one), cls(other)

    @classmethod
    def tcp(cls) -> "Socket":
        return cls(_socket.socket(_socket.AF_INET, _socket.SOCK_STREAM))

    def is_ours(self) -> bool:
        descriptor = self.fileno()
        # On Windows a socket is no descriptor, and os.closerange leaves it alone.
        return descriptor >= 0 and (sys.platform == "win32" or _identity(descriptor) == self._identity)

    def close(self) -> None:
        if self.is_ours():
            super().close()
        else:
            self.detach()

    __del__ = close


class Pipe(io.FileIO):
    """One end of a pipe."""

    def __init__(self, descriptor: int, mode: str) -> None:
        super().__init__(descriptor, mode, closefd=False)
        self._identity = _identity(descriptor)

    @classmethod
    def pair(cls) -> "tuple[Pipe, Pipe]":
        """Returns the end to read and the end to write."""
        read, write = os.pipe()
        return cls(read, "r"), cls(write, "w")

    def is_ours(self) -> bool:
        return not self.closed and _identity(self.fileno()) == self._identity

    def close(self) -> None:
        descriptor = self.fileno() if self.is_ours() else None
        super().close()
        if descriptor is not None:
            os.close(descriptor)
