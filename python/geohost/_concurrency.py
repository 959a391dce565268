"""Waiting that suits threads, forks and gevent's greenlets alike. A program may patch in gevent at any time."""

import os
import sys
import threading


def uses_gevent() -> bool:
    """Tells whether gevent has patched the standard library's sockets, so that a wait must let other greenlets run."""
    monkey = sys.modules.get("gevent.monkey")
    return monkey is not None and monkey.is_module_patched("socket")


def wait_in_gevent(descriptor: int, to_write: bool) -> None:
    """Runs other greenlets until a socket can be read, or written."""
    sockets = sys.modules["gevent.socket"]
    wait = sockets.wait_write if to_write else sockets.wait_read
    wait(descriptor)


class Locks:
    """Stands for one reentrant lock, which is made anew wherever the old one would not work.

    A fork copies a lock as it is held, and a lock from before gevent's patching does not tell greenlets apart.
    """

    def __init__(self) -> None:
        self._locks: dict[tuple[int, bool], threading.RLock] = {}

    def current(self) -> "threading.RLock":
        return self._locks.setdefault((os.getpid(), uses_gevent()), threading.RLock())
