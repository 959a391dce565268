"""The one child process, which holds every oracle. Go's command geohost-pipe specifies how it is driven."""

import array
import atexit
import contextlib
import os
import signal
import socket
import subprocess
import sys
import weakref
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from . import _errors
from ._concurrency import Locks
from ._descriptors import Pipe, Socket
from ._rings import Rings, share_memory
from ._streams import POLL_INTERVAL, Stream
from ._wire import Array, Columns, Connection, Reply

# Windows cannot hand a socket to a process that is already running, so there the child listens on a port.
USE_LOOPBACK = sys.platform == "win32"
_TOKEN_BYTES = 32
_ORDER_BYTES = 8
_SHARES_MEMORY = b"\1"
_FREED_TOGETHER = 32
# The child gives its cancelled calls 3 s to tidy up.
_EXIT_SECONDS = 4
# With the usual 200 KB, the two processes wake each other too often during a large answer. Linux may cap this.
_SEND_BUFFER_BYTES = 4 << 20

_Stream = TypeVar("_Stream", Socket, Pipe)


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
def _closed_on_failure(sock: Socket) -> Iterator[None]:
    try:
        yield
    except BaseException:
        sock.close()
        raise


class Child:
    """A running child. Any thread or greenlet may call it."""

    def __init__(self) -> None:
        self.is_stopped = False
        # Each call under way has a connection to itself. A list's append and pop are atomic, so these need no lock.
        self._idle: list[Connection] = []
        self._dropped: list[int] = []
        self._streams: weakref.WeakSet[Socket | Pipe] = weakref.WeakSet()
        self._death: str | None = None
        self._dying = Locks()
        # The lifeline is the child's standard input. It carries orders, and the child ends when it is closed.
        self._lifeline: Socket | Pipe
        stdin: Socket | Pipe
        try:
            self._stderr, stderr = map(self._tracked, Pipe.pair())
            if USE_LOOPBACK:
                stdin, self._lifeline = map(self._tracked, Pipe.pair())
                self._stdout, stdout = map(self._tracked, Pipe.pair())
                self._token = os.urandom(_TOKEN_BYTES)
                self._port: int | None = None
                self._listening = Locks()
                self._process = self._start("loopback", stdin.fileno(), stdout.fileno(), stderr.fileno())
                stdout.close()
            else:
                stdin, self._lifeline = map(self._tracked, Socket.pair())
                self._process = self._start("descriptors", stdin.fileno(), subprocess.DEVNULL, stderr.fileno())
            stdin.close()
            stderr.close()
        except BaseException:
            self._close_streams()
            raise

    def _tracked(self, stream: _Stream) -> _Stream:
        self._streams.add(stream)
        return stream

    def _close_streams(self) -> None:
        for stream in list(self._streams):
            stream.close()

    @staticmethod
    def _start(mode: str, stdin: int, stdout: int, stderr: int) -> "subprocess.Popen[bytes]":
        # Outside the terminal's group of processes, the child never sees Ctrl-C.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
        # Standard error is read only after a death, so a crash must not fill it with stacks.
        environment = {**os.environ, "GOTRACEBACK": "none"}
        command = [find_program("geohost-pipe"), mode]
        try:
            return subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=stderr, env=environment, **apart)
        except OSError as error:
            raise _errors.ChildError(f"geohost's child process could not start: {error}") from error

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def alive(self) -> bool:
        """Tells whether the lifeline is open: neither this class nor the program has closed it."""
        return self._lifeline.is_ours()

    def call(self, header: bytes, columns: Columns = (), more: Iterable[Columns] = (),
             into: Mapping[str, Array] | None = None, first: tuple[bytes, Columns] | None = None) -> Reply:
        """Sends a request and any further messages, and returns the reply. Raises the error that it reports.

        first is a call to send before the request, which has no reply of its own.
        """
        connection = None
        try:
            connection = self._idle_connection() or self._connect()
            if first is not None:
                connection.send(*first)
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
            raise _errors.failure(reply.header["class"], reply.header["error"], reply.header.get("cause", ""))
        return reply

    def _idle_connection(self) -> Connection | None:
        while True:
            try:
                connection = self._idle.pop()
            except IndexError:
                return None
            if connection.is_usable():
                return connection
            connection.close()

    def _connect(self) -> Connection:
        if not self.alive:
            raise EOFError
        if isinstance(self._lifeline, Socket):
            return self._hand_over_connection(self._lifeline)
        return Connection(Stream(self._connect_on_loopback(self._lifeline)))

    def _hand_over_connection(self, lifeline: Socket) -> Connection:
        """Sends the child its end of a new connection, with memory to share if there is any, and returns this end.

        What is sent stays open here until the child acknowledges it, as macOS may otherwise discard it on the way.
        """
        with contextlib.ExitStack() as sent, contextlib.ExitStack() as kept:
            descriptors = array.array("i")

            def new_socket() -> Socket:
                ours, theirs = map(self._tracked, Socket.pair())
                kept.callback(ours.close)
                sent.callback(theirs.close)
                descriptors.append(theirs.fileno())
                for end in ours, theirs:
                    with contextlib.suppress(OSError):  # Other systems refuse a size above their cap.
                        end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
                return ours

            sock, rings = new_socket(), None
            if shared := share_memory():
                descriptor, memory = shared
                sent.callback(os.close, descriptor)
                rings = Rings(memory, Stream(new_socket()))
                descriptors.append(descriptor)
            lifeline.sendmsg([bytes(_ORDER_BYTES)], [(socket.SOL_SOCKET, socket.SCM_RIGHTS, descriptors)])
            if _acknowledgement(sock, lifeline) != _SHARES_MEMORY and rings is not None:
                rings.receipts.close()
                rings = None
            connection = Connection(Stream(sock), rings)
            kept.pop_all()
        return connection

    def _connect_on_loopback(self, lifeline: Pipe) -> Socket:
        with self._listening.current():
            if self._port is None:
                lifeline.write(self._token)
                line = _first_line(self._stdout)
                if not line:
                    raise EOFError
                self._port = int(line)
        ours = self._tracked(Socket.tcp())
        with _closed_on_failure(ours):
            ours.connect(("127.0.0.1", self._port))
            ours.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            ours.sendall(self._token)
        ours.settimeout(POLL_INTERVAL)
        return ours

    def free_soon(self, handle: int) -> None:
        """Frees a small oracle once there are several, as waking the child for each would cost as much as its build."""
        self._dropped.append(handle)
        if len(self._dropped) >= _FREED_TOGETHER:
            handles = []
            with contextlib.suppress(IndexError):
                while True:
                    handles.append(self._dropped.pop())
            self.free(*handles)

    def free(self, *handles: int) -> None:
        """Frees oracles. It takes no lock and waits for no reply, so a finalizer may call it at any time."""
        if not self.alive:
            return
        order = b"".join([handle.to_bytes(_ORDER_BYTES, "little") for handle in handles])
        try:
            if isinstance(self._lifeline, Socket):
                self._lifeline.sendall(order)
            elif self._port is not None:
                self._lifeline.write(order)
        except (OSError, ValueError):
            pass  # The child has ended, and its oracles with it.

    def _died(self) -> _errors.ChildError:
        """Reaps a child whose connection has broken, and returns the error that says how it ended."""
        with self._dying.current():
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
        return _first_line(self._stderr)

    def disown(self) -> None:
        """Lets go of the child in a forked process, so that it still ends with the process that started it."""
        self._hang_up()
        self._close_streams()
        self._process.returncode = 0  # It is not this process's to wait for.

    def _hang_up(self) -> None:
        self.is_stopped = True
        self._lifeline.close()
        if isinstance(self._lifeline, Pipe):
            self._stdout.close()
        while connection := self._idle_connection():
            connection.close()


def _acknowledgement(sock: Socket, lifeline: Socket) -> bytes:
    """Waits for the byte that the child sends on a new connection."""
    sock.settimeout(POLL_INTERVAL)
    while True:
        with contextlib.suppress(TimeoutError):
            byte = sock.recv(1)
            sock.settimeout(None)
            return byte
        # While both ends are open here, the child's death shows only as the end of the lifeline.
        with contextlib.suppress(BlockingIOError):
            lifeline.recv(1, socket.MSG_DONTWAIT)
            raise EOFError


def _first_line(pipe: Pipe) -> str:
    """Returns a pipe's first line, unless the pipe was closed, and closes it."""
    with contextlib.closing(pipe):
        return pipe.readline().decode(errors="replace").strip() if pipe.is_ours() else ""


_child: Child | None = None
_starting = Locks()


def child() -> Child:
    """Returns the running child, and starts one if there is none."""
    global _child
    running = _child
    if running is not None and running.alive:
        return running
    with _starting.current():
        if _child is None or not _child.alive:
            stop()  # If the program closed the lifeline, the last child has yet to be reaped.
            _child = Child()
        return _child


def _after_fork() -> None:
    if _child is not None:
        _child.disown()


@atexit.register
def stop() -> None:
    """Ends the child, if one is running."""
    if _child is not None and not _child.is_stopped:
        _child.stop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
