"""The one child process, which holds every oracle. Go's command geohost-pipe specifies how it is driven."""

import array
import atexit
import contextlib
import os
import signal
import socket
import subprocess
import sys
import threading
import weakref
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from . import _errors
from ._wire import POLL_INTERVAL, Array, Columns, Connection, Reply

# Windows cannot hand a socket to a process that is already running, so there the child listens on a port.
USE_LOOPBACK = sys.platform == "win32"
_TOKEN_BYTES = 32
_ORDER_BYTES = 8
# The child gives its cancelled calls 3 s to tidy up.
_EXIT_SECONDS = 4


def scripts_folder() -> str:
    """Returns where this Python's packages put their programs, which need not be on PATH."""
    return os.path.join(sys.prefix, "Scripts" if sys.platform == "win32" else "bin")


def find_program(name: str) -> str:
    """Returns the path of one of geohost's programs: from the package, the checkout, this Python, or else PATH."""
    package = os.path.dirname(os.path.abspath(__file__))
    checkout = os.path.dirname(os.path.dirname(package))
    folders = [os.path.join(package, "bin")]
    if os.path.isfile(os.path.join(checkout, "go.mod")):
        folders.append(os.path.join(checkout, "bin"))
    folders.append(scripts_folder())
    folders += filter(os.path.isabs, os.get_exec_path())
    for folder in folders:
        path = os.path.join(folder, name + (".exe" if sys.platform == "win32" else ""))
        if os.path.isfile(path):
            return path
    raise _errors.ChildError(f"the program {name} was not found: install geohost's wheel, or run `make build`")


@contextlib.contextmanager
def _closed_on_failure(sock: socket.socket) -> Iterator[None]:
    try:
        yield
    except BaseException:
        sock.close()
        raise


class Child:
    """A running child. Any thread may call it."""

    def __init__(self) -> None:
        self.alive = True
        # Each call under way has a connection to itself. A list's append and pop are atomic, so these need no lock.
        self._idle: list[Connection] = []
        self._connections: weakref.WeakSet[Connection] = weakref.WeakSet()
        self._socket: socket.socket | None = None
        self._death: str | None = None
        self._dying = threading.Lock()
        if USE_LOOPBACK:
            self._process = self._start("loopback", subprocess.PIPE, subprocess.PIPE)
            self._token = os.urandom(_TOKEN_BYTES)
            self._port: int | None = None
            self._listening = threading.Lock()
        else:
            self._socket, theirs = socket.socketpair()
            self._socket.settimeout(None)  # A program may have set a default.
            with theirs, _closed_on_failure(self._socket):
                self._process = self._start("descriptors", theirs.fileno(), subprocess.DEVNULL)

    @staticmethod
    def _start(mode: str, stdin: int, stdout: int) -> "subprocess.Popen[bytes]":
        # Outside the terminal's group of processes, the child never sees Ctrl-C.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
        # Standard error is read only after a death, so a crash must not fill it with stacks.
        environment = {**os.environ, "GOTRACEBACK": "none"}
        command = [find_program("geohost-pipe"), mode]
        try:
            return subprocess.Popen(
                command, bufsize=0, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE, env=environment, **apart)
        except OSError as error:
            raise _errors.ChildError(f"geohost's child process could not start: {error}") from error

    @property
    def pid(self) -> int:
        return self._process.pid

    def call(self, header: bytes, columns: Columns = (), more: Iterable[Columns] = (),
             into: Mapping[str, Array] | None = None) -> Reply:
        """Sends a request and any further messages, and returns the reply. Raises the error that it reports."""
        connection = None
        try:
            try:
                connection = self._idle.pop()
            except IndexError:
                connection = self._connect()
            connection.send(header, columns)
            for message in more:
                connection.send(b"", message)
            reply = connection.receive(into)
        except BaseException as error:
            if connection is not None:
                connection.close()
            if isinstance(error, (ConnectionError, EOFError)) or isinstance(error, OSError) and not self.alive:
                raise self._died() from None
            raise
        self._idle.append(connection)
        for warning in reply.warnings:
            _errors.warn(warning)
        if "error" in reply.header:
            raise _errors.failure(reply.header["class"], reply.header["error"])
        return reply

    def _connect(self) -> Connection:
        if self._socket is None:
            ours = self._connect_on_loopback()
        else:
            ours, theirs = socket.socketpair()
            ours.settimeout(None)
            with theirs, _closed_on_failure(ours):
                theirs.settimeout(None)
                rights = (socket.SOL_SOCKET, socket.SCM_RIGHTS, array.array("i", [theirs.fileno()]))
                self._socket.sendmsg([bytes(_ORDER_BYTES)], [rights])
        connection = Connection(ours)
        self._connections.add(connection)
        return connection

    def _connect_on_loopback(self) -> socket.socket:
        assert self._process.stdin and self._process.stdout
        with self._listening:
            if self._port is None:
                self._process.stdin.write(self._token)
                line = self._process.stdout.readline()
                if not line:
                    raise EOFError
                self._port = int(line)
        ours = socket.create_connection(("127.0.0.1", self._port), timeout=None)
        with _closed_on_failure(ours):
            ours.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            ours.sendall(self._token)
        ours.settimeout(POLL_INTERVAL)
        return ours

    def free(self, handle: int) -> None:
        """Frees an oracle. It takes no lock and waits for no reply, so a finalizer may call it at any time."""
        order = handle.to_bytes(_ORDER_BYTES, "little")
        try:
            if self._socket is not None:
                self._socket.sendall(order)
            elif self._process.stdin is not None and self._port is not None:
                self._process.stdin.write(order)
        except (OSError, ValueError):
            pass  # The child has ended, and its oracles with it.

    def _died(self) -> _errors.ChildError:
        """Reaps a child whose connection has broken, and returns the error that says how it ended."""
        with self._dying:
            if self._death is None:
                said = self.stop()
                status = self._process.returncode
                how = f"exit status {status}" if status >= 0 else f"signal {-status}, {signal.strsignal(-status)}"
                self._death = f"geohost's child process died ({how}){': ' + said if said else ''}"
                if sys.platform != "win32" and status == -signal.SIGKILL:
                    self._death += "; the system may have run out of memory"
        return _errors.ChildError(self._death)

    def stop(self) -> str:
        """Ends the child, and returns the first line that it wrote to standard error."""
        self._hang_up()
        try:
            self._process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        stderr = self._process.stderr
        if stderr is None or stderr.closed:
            return ""
        with stderr:
            return stderr.readline().decode(errors="replace").strip()

    def disown(self) -> None:
        """Lets go of the child in a forked process, so that it still ends with the process that started it."""
        self._hang_up()
        for connection in list(self._connections):
            connection.close()
        if self._process.stderr is not None:
            self._process.stderr.close()
        self._process.returncode = 0  # It is not this process's to wait for.

    def _hang_up(self) -> None:
        self.alive = False
        for stream in (self._socket, self._process.stdin, self._process.stdout):
            if stream is not None:
                stream.close()
        while self._idle:
            self._idle.pop().close()


_child: Child | None = None
_starting = threading.RLock()


def child() -> Child:
    """Returns the running child, and starts one if there is none."""
    global _child
    running = _child
    if running is not None and running.alive:
        return running
    with _starting:
        if _child is None or not _child.alive:
            _child = Child()
        return _child


def _after_fork() -> None:
    global _starting
    _starting = threading.RLock()
    if _child is not None:
        _child.disown()


@atexit.register
def stop() -> None:
    """Ends the child, if one is running."""
    if _child is not None and _child.alive:
        _child.stop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
