"""The package behaves as a library does, whatever happens to its child or to the interpreter."""

import gc
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import geohost
from geohost import _child, _descriptors, _oracle, _streams, _wire

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these tests look at processes through /proc")
POINTS = np.random.default_rng(0).random((20000, 3))


@pytest.fixture(params=["rings", "descriptors", "loopback"], autouse=True)
def transport(request, monkeypatch):
    """Runs each test on every kind of connection, each with a new child."""
    _child.stop()
    monkeypatch.setattr(_child, "USE_LOOPBACK", request.param == "loopback")
    if request.param == "descriptors":
        monkeypatch.delattr(os, "memfd_create")
    yield request.param
    _child.stop()


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def process_status(pid):
    try:
        with open(f"/proc/{pid}/stat") as file:
            return file.read().rpartition(")")[2].split()
    except (FileNotFoundError, ProcessLookupError):
        return ["Z"]


def has_ended(pid):
    return process_status(pid)[0] == "Z"


def is_idle(pid):
    def ticks():
        return process_status(pid)[11:13]
    before = ticks()
    time.sleep(0.2)
    return ticks() == before


def python(transport, code, **options):
    start = f"import geohost, geohost._child as c, os, sys, time\nc.USE_LOOPBACK = {transport == 'loopback'}\n"
    start += "del os.memfd_create\n" if transport == "descriptors" else ""
    command = [sys.executable, "-W", "error", "-X", "dev", "-c", start + textwrap.dedent(code)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def ask_for_items(owner, handle):
    owner.call(_oracle._header(handle, _oracle._question("items", 0, 0, (), 0)))


def is_closed(owner, handle):
    try:
        ask_for_items(owner, handle)
    except ValueError as error:
        return "closed" in str(error)


def test_a_collected_index_is_freed():
    index, other = geohost.Index(POINTS), geohost.Index([1])
    opened = index._oracle.open()
    owner, handle = opened.child, opened.handle
    assert owner is other._oracle.open().child
    ask_for_items(owner, handle)
    del index, opened
    gc.collect()
    eventually(lambda: is_closed(owner, handle))
    assert other.kth(3, 1).distance == 2


def test_small_trees_are_freed_together():
    def handle_of(tree):
        tree.query([0])
        return tree._set.search(2.0).oracle._opened.handle
    kept, owner = geohost.KDTree([[1]]), _child.child()
    held = handle_of(kept)
    dropped = [handle_of(geohost.KDTree([[i]])) for i in range(_child._FREED_TOGETHER)]
    eventually(lambda: all(is_closed(owner, handle) for handle in dropped))
    ask_for_items(owner, held)


def test_threads_may_all_ask_a_small_tree_first():
    with ThreadPoolExecutor(8) as pool:
        for first in range(0, 200, 20):
            tree = geohost.KDTree(POINTS[first:first + 20])
            assert [row for _, row in pool.map(tree.query, tree.data)] == list(range(20))


def test_a_deferred_tree_that_fails_says_why(monkeypatch):
    monkeypatch.setattr(_oracle, "_ORDINARY_SIZE", np.inf)
    tree = geohost.KDTree([[1e200]])
    with pytest.raises(ValueError, match="points: row 0"):
        tree.query([0])
    assert geohost.KDTree([[1]]).query([3]) == (2, 0)


@pytest.mark.parametrize("copies", [1, 10000])
def test_a_tree_opens_again_under_any_norm(copies):
    tree = geohost.KDTree([[3, 4], [0, 6]] * copies)
    assert tree.query([0, 0], p=1) == (6, 1)
    _child.stop()
    assert (tree.query([0, 0], p=1), tree.query([0, 0])) == ((6, 1), (5, 0))


def test_threads_share_an_index():
    index = geohost.Index(POINTS)
    want = index.kth(POINTS[:4000], 30).distance

    def work(i):
        assert geohost.Index([i]).kth(0, 1).distance == i
        return index.kth(POINTS[40 * i:40 * i + 40], 30).distance
    with ThreadPoolExecutor(8) as pool:
        assert np.array_equal(np.concatenate(list(pool.map(work, range(100)))), want)


inherited = None


def ask_inherited(i):
    return float(inherited.kth(POINTS[i], 5).distance), _child.child().pid


def ask(index, i):
    return float(index.kth(POINTS[i], 5).distance)


def test_forked_workers_get_children_of_their_own():
    global inherited
    inherited = geohost.Index(POINTS)
    want = inherited.kth(POINTS[:6], 5).distance.tolist()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        distances, children = zip(*pool.map(ask_inherited, range(6)))
        assert pool.starmap(ask, [(inherited, i) for i in range(6)]) == want
    assert list(distances) == want and _child.child().pid not in children
    assert inherited.kth(POINTS[:6], 5).distance.tolist() == want
    eventually(lambda: all(map(has_ended, children)))


def test_an_interrupt_stops_the_work_and_leaves_the_index_usable():
    index = geohost.Index(POINTS)
    pid = _child.child().pid
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for endless in (lambda: index.sketch(300, 0.01, max_cells=10**15),
                        lambda: index.kth(np.tile(POINTS, (50, 1)) * np.arange(10**6)[:, None], range(9000, 9020))):
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            with pytest.raises(KeyboardInterrupt):
                endless()
            assert index.kth(POINTS[0], 1).distance == 0 and _child.child().pid == pid
            eventually(lambda: is_idle(pid))
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_a_death_is_reported_once(tmp_path):
    (tmp_path / "line.csv").write_text("x\n1\n2\n")
    index, opened = geohost.Index(POINTS[:500]), geohost.Index.open(tmp_path / "line.csv")
    sketch = index.sketch(200, 1)
    want = sketch.kth(POINTS[:9]).distance
    os.kill(_child.child().pid, signal.SIGKILL)
    with pytest.raises(geohost.ChildError, match="died .signal 9"):
        index.kth(POINTS, 1)
    assert index.kth(POINTS[0], 1).distance == 0
    assert np.array_equal(sketch.kth(POINTS[:9]).distance, want)
    (tmp_path / "line.csv").write_text("x\n10\n20\n")
    with pytest.raises(geohost.Error, match="has changed"):
        opened.kth(0, 1)


@pytest.mark.parametrize("ending", ["pass", "os._exit(0)", "os.kill(os.getpid(), 9)"])
def test_the_child_ends_with_the_interpreter_and_prints_nothing(transport, ending):
    process = python(transport, f"""
        index = geohost.Index([1, 2, 3])
        index.sketch(1)
        print(c.child().pid, flush=True)
        if os.fork() == 0:  # A fork that outlives its parent must not keep the child alive.
            os.close(1), os.close(2)
            sys.stdin.read()
            os._exit(0)
        {ending}
    """, stdin=subprocess.PIPE)
    with process:
        pid = int(process.stdout.readline())
        eventually(lambda: has_ended(pid))
        assert (process.stdout.read(), process.stderr.read()) == ("", "")


def test_ctrl_c_at_a_terminal_spares_the_child(transport):
    process = python(transport, """
        import signal
        signal.signal(signal.SIGINT, lambda *_: None)
        index = geohost.Index([1, 2, 3])
        os.killpg(0, signal.SIGINT)
        time.sleep(0.1)
        print(index.kth(0, 3).distance)
    """, start_new_session=True)
    assert process.communicate() == ("3.0\n", "")


@pytest.mark.parametrize("first", ["patch", "use"])
def test_greenlets_share_a_tree(transport, first):
    if not os.environ.get("CI"):
        pytest.importorskip("gevent")
    process = python(transport, f"""
        import gevent, gevent.monkey, numpy as np
        points = np.random.default_rng(0).random((2000, 3))
        if {first == "patch"}:
            gevent.monkey.patch_all()
        tree, index = geohost.KDTree(points), geohost.Index(points) if {first == "use"} else None
        if {first == "use"}:
            gevent.monkey.patch_all()
        index = index or geohost.Index(points)

        def nearest(i):
            # So many queries fill the socket's buffer.
            return tree.query(np.tile(points[i::8], (60, 1)), p=1)[1].tolist() == list(range(i, 2000, 8)) * 60
        assert all(gevent.get_hub().threadpool.map(nearest, range(2)) if {first == "use"} else [True])
        assert all([each.get() for each in [gevent.spawn(nearest, i) for i in range(8)]])
        with gevent.Timeout(0.05, False):  # It can only fire if the call lets other greenlets run.
            index.sketch(300, 0.01, max_cells=10**15)
        os.kill(c.child().pid, 9)
        try:
            nearest(0)
        except geohost.ChildError:
            pass
        print(all([each.get() for each in [gevent.spawn(nearest, i) for i in range(4)]]))
    """)
    assert process.communicate(timeout=60) == ("True\n", "")


def test_descriptors_that_the_program_closed_are_left_to_it(transport, tmp_path):
    process = python(transport, """
        import gc
        index, dropped = geohost.Index([1, 2, 3]), geohost.Index([1])
        # First a connection alone is closed, and then everything.
        for first in (c.child()._idle[0]._stream._socket.fileno(), 3):
            os.closerange(first, 256)
            files = [open(f"{first}-{i}", "w+") for i in range(12)]
            if first == 3:
                del dropped
                if os.fork() == 0:
                    os._exit(not all(os.path.samestat(os.fstat(f.fileno()), os.stat(f.name)) for f in files))
                assert os.waitpid(-1, 0)[1] == 0 and os.waitpid(-1, 0)[1] == 0  # The fork, and the child.
            print(index.kth(0, 3).distance)
            gc.collect()
            for file in files:
                with file:
                    file.write("mine")
    """, cwd=tmp_path)
    assert process.communicate(timeout=60) == ("3.0\n3.0\n", "")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"] * 24


@pytest.mark.parametrize("count, k", [(0, 3), (4095, 1), (4096, 1), (2**16 + 1, 2), (600_000, 1), (3, 70_000)])
def test_answers_of_any_size_arrive_whole(transport, count, k):
    line = np.arange(70_000.0)[:, None]
    queries = -np.random.default_rng(count).permutation(count)[:, None].astype(float)
    distances, rows = geohost.Index(line).knn(queries, k)
    assert np.array_equal(distances, np.arange(k) - queries) and (rows == np.arange(k)).all()
    assert (_child.child()._idle[0]._rings is not None) == (transport == "rings")


def test_an_interrupted_listing_frees_its_memory(monkeypatch):
    def mappings():
        return [Path(f"/proc/{pid}/maps").read_text().count("memfd:geohost") for pid in ("self", _child.child().pid)]

    def interrupt(*_):
        raise KeyboardInterrupt
    tree = geohost.KDTree(POINTS)
    gc.collect()
    before = mappings()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_wire.Connection, "_read_to_places", interrupt)
        tree.query(POINTS, 100)
    assert tree.query(POINTS, 2)[1][:, 0].tolist() == list(range(len(POINTS)))
    gc.collect()
    eventually(lambda: mappings() == before)


def test_no_send_reaches_2_gib(monkeypatch):
    sizes = []
    monkeypatch.setattr(_descriptors.Socket, "send", lambda self, data: sizes.append(len(data)) or len(data))
    ours, _ = _descriptors.Socket.pair()
    cells = np.zeros(2**28 + 1)  # Its pages are never touched.
    _wire.Connection(_streams.Stream(ours)).send(b"", [("cells", cells)])
    assert max(sizes) < 2**31 and sum(sizes[1:]) == cells.nbytes


def test_a_descriptor_stays_open_until_the_child_has_it(transport, monkeypatch):
    if transport != "descriptors":
        pytest.skip("only this transport passes descriptors")
    child, pair = _child.child(), _descriptors.Socket.pair()
    monkeypatch.setattr(_descriptors.Socket, "pair", lambda: pair)
    os.kill(child.pid, signal.SIGSTOP)
    eventually(lambda: process_status(child.pid)[0] == "T")
    with ThreadPoolExecutor(1) as pool:
        connecting = pool.submit(child._connect)
        time.sleep(0.1)
        was_open = pair[1].is_ours()
        os.kill(child.pid, signal.SIGCONT)
        connecting.result().close()
    assert was_open and not pair[1].is_ours()


def test_the_port_serves_no_one_without_the_token(transport):
    if transport != "loopback":
        pytest.skip("only this transport has a port")
    index = geohost.Index([1])
    with socket.create_connection(("127.0.0.1", _child.child()._port)) as stranger:
        stranger.sendall(bytes(32))
        assert stranger.recv(1) == b""
    assert index.kth(0, 1).distance == 1


def test_a_missing_program_is_named(monkeypatch):
    monkeypatch.setattr(os.path, "isfile", lambda path: False)
    with pytest.raises(geohost.ChildError, match="geohost-pipe was not found"):
        geohost.Index([1])


@pytest.mark.parametrize("content", [None, "not a program", "#!/bin/sh\nexit 3\n"])
def test_a_child_that_fails_to_start_leaves_nothing_open(content, tmp_path, monkeypatch):
    program = tmp_path / "geohost-pipe"
    if content:
        program.write_text(content)
        program.chmod(0o755)
    monkeypatch.setattr(_child, "find_program", lambda name: str(program))
    before = set(os.listdir("/proc/self/fd"))
    # While the error is held, so are the frames that failed, and the collector cannot close their sockets.
    with pytest.raises(geohost.ChildError) as held:
        geohost.Index([1])
    assert set(os.listdir("/proc/self/fd")) <= before, held
