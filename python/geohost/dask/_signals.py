"""Ctrl-C, SIGTERM and a closed terminal, which all end the command with a KeyboardInterrupt."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from multiprocessing import resource_tracker
from typing import Any

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_dropped = threading.Event()


@contextlib.contextmanager
def _handled_by(handler: Callable[..., object]) -> Iterator[None]:
    # A signal that is ignored, as under nohup, stays so.
    heeded = [number for number in _STOP_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """Makes each of the signals raise KeyboardInterrupt.

    Python drops an exception that is raised in a finalizer, and Dask runs many. Such an interruption is recorded, and
    check raises it later.
    """
    def keep_interruption(dropped: Any) -> None:
        if dropped.exc_type is KeyboardInterrupt:
            _dropped.set()
        else:
            usual_hook(dropped)

    usual_hook, sys.unraisablehook = sys.unraisablehook, keep_interruption
    try:
        with _handled_by(signal.default_int_handler):
            yield
    finally:
        sys.unraisablehook = usual_hook
        _dropped.clear()


def check() -> None:
    """Raises an interruption that Python has dropped."""
    if _dropped.is_set():
        raise KeyboardInterrupt


@contextlib.contextmanager
def deferred() -> Iterator[None]:
    """Puts off an interruption until the end of a step that must not be left half done."""
    received = []
    with _handled_by(lambda number, frame: received.append(number)):
        yield
    if received:
        raise KeyboardInterrupt


@contextlib.contextmanager
def hidden_from_children() -> Iterator[None]:
    """Blocks Ctrl-C in the threads that start meanwhile, and so in every process that those ever start.

    A terminal sends it to all of them, but it is the command's job to stop its workers.
    """
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Starting it unblocks the signal.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
