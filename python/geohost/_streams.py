"""A socket as a stream of bytes, which waits in the way that suits the system and the program."""

import io
import math
import os
import select
import time
from collections.abc import Callable
from typing import Any

from ._concurrency import uses_gevent, wait_in_gevent
from ._descriptors import Socket

# macOS refuses to send or receive 2 GiB or more in one call.
_MOST_BYTES = 1 << 30
# A reply is polled for over so many seconds, as waking a sleeping core takes longer than a short call. That covers
# waking the child too, or else each side's sleep would keep the other's poll from succeeding.
_EAGER_SECONDS = 250e-6
# After a poll has failed, replies are awaited asleep for so long, which bounds the share of time that polls waste.
_RESTING_SECONDS = 20 * _EAGER_SECONDS
# Windows does not interrupt a socket that waits, so one there looks for Ctrl-C this often, in seconds.
POLL_INTERVAL = 0.05


class _PolledSocket(io.RawIOBase):
    """A socket that has a timeout or does not block, read and written as if it blocked."""

    def __init__(self, sock: Socket) -> None:
        self._socket = sock

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._retried(self._socket.recv_into, buffer[:_MOST_BYTES], to_write=False)

    def send(self, data: Any) -> int:
        return self._retried(self._socket.send, data, to_write=True)

    def _retried(self, transfer: Callable[[Any], int], data: Any, to_write: bool) -> int:
        while True:
            try:
                return transfer(data)
            except TimeoutError:
                continue
            except BlockingIOError:
                pass
            wait_in_gevent(self._socket.fileno(), to_write)


class Stream:
    """A connected socket. Reading past its end raises EOFError."""

    def __init__(self, sock: Socket) -> None:
        self._socket = sock
        self._in_gevent = uses_gevent()
        if self._in_gevent:
            sock.setblocking(False)
        raw: io.RawIOBase
        self._send: Callable[[Any], int]
        if sock.gettimeout() is None:
            raw = io.FileIO(sock.fileno(), "r", closefd=False)
            self._send = sock.send
        else:
            raw = polled = _PolledSocket(sock)
            self._send = polled.send
        self._reader = io.BufferedReader(raw, 1 << 14)
        # Until this time, replies are awaited without polling.
        self._resting_until = math.inf
        if isinstance(raw, io.FileIO) and hasattr(select, "poll"):
            self._resting_until = -math.inf
            self._poller = select.poll()
            self._poller.register(sock, select.POLLIN)

    def is_usable(self) -> bool:
        """Tells whether the program has neither closed the descriptor nor patched in gevent since the last call."""
        return self._socket.is_ours() and self._in_gevent == uses_gevent()

    def close(self) -> None:
        # The reader is left alone, since after a fork its lock may belong to a thread that no longer exists.
        self._socket.close()

    def write(self, data: bytes | memoryview) -> None:
        rest = memoryview(data).cast("B")
        while rest:
            rest = rest[self._send(rest[:_MOST_BYTES]):]

    def read(self, size: int) -> bytes:
        data = self._reader.read(size)
        if len(data) < size:
            raise EOFError
        return data

    def read_into(self, buffer: memoryview) -> None:
        if self._reader.readinto(buffer) < buffer.nbytes:
            raise EOFError

    def poll(self) -> None:
        """Stays awake briefly for bytes that are about to come, unless that was in vain of late."""
        now = time.perf_counter()
        if now < self._resting_until:
            return
        deadline = now + _EAGER_SECONDS
        while not self._poller.poll(0):
            os.sched_yield()  # The child may want this core.
            if time.perf_counter() > deadline:
                self._resting_until = deadline + _RESTING_SECONDS
                return
