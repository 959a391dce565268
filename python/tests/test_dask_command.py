"""Runs geohost-dask as a user would, with real worker processes, and compares its results with the Go command's."""

import contextlib
import io
import json
import logging
import os
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pytest

if not os.environ.get("CI"):
    pytest.importorskip("distributed", "2025.5")

import psutil

import geohost
from geohost._child import find_program
from geohost.dask import _command, _folder, _signals, _spill

COMMAND = [sys.executable, "-m", "geohost.dask"]
PATIENCE = 120
FILES = 24


@pytest.fixture
def scheduler(dask_cluster):
    """The flags that join the cluster which the tests share."""
    return ["--scheduler", dask_cluster.scheduler_address]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_tiles(folder="tiles", sizes=(300, 900, 1, 200), header="x,y,w", seed=1):
    os.makedirs(folder)
    random = np.random.default_rng(seed)
    for i, size in enumerate(sizes):
        rows = np.column_stack([10 * random.random((size, 2)), random.integers(1, 4, size)])
        np.savetxt(f"{folder}/t{i}.csv", rows, delimiter=",", header=header, comments="")


def run(*arguments, status=0):
    """Runs the command in this process, which has already imported Dask, and returns what it said."""
    out, said = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(said), warnings.catch_warnings():
        try:
            returned = _command.main(arguments)
        finally:
            logging.disable(logging.NOTSET)
    return checked(subprocess.CompletedProcess(arguments, returned, out.getvalue(), said.getvalue()), status)


def run_as_process(*arguments, status=0):
    return checked(subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, timeout=PATIENCE), status)


def checked(result, status):
    assert result.returncode == status, result.stderr
    assert result.stdout == ""
    assert all(line.startswith(("geohost-dask: ", "  ")) for line in result.stderr.splitlines()), result.stderr
    return result.stderr


def results(folder="out"):
    return sorted(Path(folder).glob("*.parquet"))


def versions():
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in results()}


def read(path, columns):
    """Returns the rows of a Parquet file as text, by way of Go's reader."""
    command = [find_program("geohost"), "kth", path, "-k", "1", "--cols", "query", "--keep", ",".join(columns), "-q"]
    lines = subprocess.check_output(command, text=True).splitlines()[1:]
    return [[float(cell) for cell in line.split(",")[-len(columns):]] for line in lines]


def assert_as_go(*question, rtol=0.0):
    header, *lines = subprocess.check_output([find_program("geohost"), *question, "-q"], text=True).splitlines()
    got = [row for path in results() for row in read(path, header.split(","))]
    np.testing.assert_allclose(got, np.loadtxt(lines, delimiter=",", ndmin=2), rtol=rtol, atol=0)
    assert sorted(os.listdir("out")) == sorted([_folder.MANIFEST, _folder.SUCCESS, *versions()])


@pytest.mark.parametrize("question, header", [
    ("kth tiles -k 7,2.5 --weight-col w --exclude-self --box 10", "x,y,w"),
    ("knn tiles/*.csv -k 3 --queries asked --metric manhattan", "x,y,w"),
    ("count tiles -r 50km,0.2deg,30 --units mi", "lat,lon,w"),
    ("count tiles -r 0.5 --cols y,w", "x,y,w"),
    ("density tiles --measure dtm -k 5 --log", "x,y,w"),
])
def test_results_are_those_of_the_go_command(question, header, scheduler):
    write_tiles(header=header)
    write_tiles("asked", (40, 30), seed=2)
    run(*question.split(), "-o", "out", "--tile-rows", "400", *scheduler)
    assert list(versions()) == [f"t{i}.parquet" for i in range(2 if "--queries" in question else 4)]
    assert_as_go(*question.split(), rtol=1e-12 if "density" in question else 0)


def test_a_folder_never_mixes_runs(scheduler):
    write_tiles(sizes=(50, 60, 70))
    # The glob matches the results too, once there are any.
    for path in Path("tiles").iterdir():
        convert = [find_program("geohost"), "kth", path, "-k", "1", "--keep", "x,y", "-o", path.with_suffix(".parquet")]
        subprocess.run(convert, check=True, capture_output=True)
    ask = ["kth", "*/*.parquet", "--cols", "x,y", "-o", "out", *scheduler]
    assert run_as_process(*ask, "-k", "2", "--quiet") == ""
    first = versions()
    assert "nothing to do" in run(*ask, "-k", "2")
    assert "-k was 2, and is now 3" in run(*ask, "-k", "3", status=2)
    assert "out of range" in run_as_process(*ask, "-k", "999", "--overwrite", status=2)
    os.utime("tiles/t1.parquet", (1, 1))
    assert "t1.parquet has changed" in run(*ask, "-k", "2", status=2)
    assert versions() == first

    os.remove("tiles/t2.parquet")
    run(*ask, "-k", "3", "--overwrite")
    assert list(versions()) == ["t0.parquet", "t1.parquet"]
    assert_as_go("kth", "tiles/*.parquet", "--cols", "x,y", "-k", "3")


def test_a_file_without_rows_gets_a_result(scheduler):
    write_tiles(sizes=(20, 0, 20))
    run("knn", "tiles", "-k", "2", "-o", "out", *scheduler)
    assert list(versions()) == ["t0.parquet", "t1.parquet", "t2.parquet"]
    content = Path("out/t1.parquet").read_bytes()
    assert content.endswith(b"PAR1") and b"neighbor" in content
    assert read("out/t2.parquet", ["query"])[0] == [20]


class Started:
    """A run on a local cluster, in a process group of its own, as under a shell."""

    question = ["kth", "tiles", "-k", "3"]
    flags = ["-o", "out", "--workers", "2", "--memory-limit", "1GB", "--tile-rows", "50", "--spill-dir", "spill"]

    def __init__(self):
        # Files that lie side by side are finished in several batches.
        os.mkdir("tiles")
        for i in range(FILES):
            np.save(f"tiles/t{i:02}.npy", np.random.default_rng(i).random((50, 2)) + [i, 0])
        os.mkdir("spill")
        self.process = psutil.Popen([*COMMAND, *self.question, *self.flags], stderr=subprocess.PIPE, text=True,
                                    start_new_session=True)
        self.descendants = set()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert self.process.poll() is None and time.monotonic() < deadline, self.end(0)
            time.sleep(0.005)
        self.descendants |= set(self.process.children(recursive=True))

    def busy_workers(self):
        """Returns the workers that have started their Go child."""
        try:
            return [child for child in self.process.children()
                    if any(each.name() == "geohost-pipe" for each in child.children())]
        except psutil.NoSuchProcess:
            return []

    def end(self, status):
        said = self.process.communicate(timeout=PATIENCE)[1]
        assert self.process.returncode == status, said
        assert all(line.startswith("geohost-dask: ") for line in said.splitlines()), said
        deadline = time.monotonic() + 10
        while any(map(is_alive, self.descendants)):
            assert time.monotonic() < deadline, list(filter(is_alive, self.descendants))
            time.sleep(0.05)
        assert os.listdir("spill") == []
        return said


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def started():
    if sys.platform == "win32":
        pytest.skip("it sends Unix signals")
    running = Started()
    yield running
    if running.process.poll() is None:
        running.process.kill()


def test_after_ctrl_c_only_the_missing_files_are_written(started, scheduler):
    started.wait_until(results)
    os.killpg(started.process.pid, signal.SIGINT)
    assert "interrupted" in started.end(130)
    kept = versions()
    assert 0 < len(kept) < FILES
    assert sorted(os.listdir("out")) == sorted([_folder.MANIFEST, *kept])

    assert f"resuming: out has {len(kept)} of {FILES} files" in run(*started.question, "-o", "out", *scheduler)
    assert kept.items() < versions().items()
    assert_as_go(*started.question)


def test_ctrl_c_in_a_finalizer_is_not_lost():
    class Interrupted:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    with _signals.interruptible():
        _signals.check()
        Interrupted()
        with pytest.raises(KeyboardInterrupt):
            _signals.check()


def test_a_run_removes_only_what_a_killed_one_spilled_for_the_same_results():
    os.mkdir("spill")
    killed, other = _spill.make("spill", "out"), _spill.make("spill", "other")
    with killed, other, _spill.make("spill", "./out") as own:
        assert sorted(os.listdir("spill")) == sorted(map(os.path.basename, [own, other.name]))


def test_sigterm_leaves_nothing_behind(started):
    started.wait_until(started.busy_workers)
    listening = [each.laddr for process in [started.process, *started.descendants]
                 for each in process.net_connections() if each.status == psutil.CONN_LISTEN]
    assert {address.ip for address in listening} == {"127.0.0.1"}
    started.process.terminate()
    started.end(130)
    assert not os.path.exists("out")


def test_sigterm_to_all_while_the_workers_start(started):
    # The others are the command's own Go child and Python's resource tracker.
    started.wait_until(lambda: len(started.process.children()) >= 4)
    os.killpg(started.process.pid, signal.SIGTERM)
    started.end(130)


def test_a_killed_worker_changes_nothing(started):
    started.wait_until(results)
    started.busy_workers()[0].kill()
    started.end(0)
    assert_as_go(*started.question)


@pytest.mark.parametrize("arguments, complaint", [
    ("kth tiles -k 0 -o out", "k"),
    ("kth tiles -k 1 -o out --memory-limit 2", "too little"),
    ("kth none/*.csv -k 1 -o out", "none/*.csv"),
    ("kth tiles -k 1 -o tiles", "holds the input"),
    ("kth tiles -k 1 -o out --cols x,\x1b[2J", r"\x1b[2J"),
    ("kth tiles -k 1 -o out --metric geo --box 1", "--box needs flat space"),
    ("kth tiles -k 1 -o out --queries tiles --query-cols x,nope", "--query-cols: unknown column"),
    ("count tiles -r 5m -o out", "-r: the unit m needs the geo"),
])
def test_bad_input_is_refused(arguments, complaint, scheduler):
    write_tiles(sizes=(5, 5))
    said = run(*arguments.split(), *scheduler, status=2)
    assert complaint in said.splitlines()[-1] and "\x1b" not in said
    assert os.listdir() == ["tiles"] and len(os.listdir("tiles")) == 2


def test_without_dask_it_says_how_to_get_it():
    script = "import sys; sys.modules['dask'] = None; from geohost._dask_launcher import main; sys.exit(main())"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr == "geohost-dask: Dask is not installed; get it with: pip install 'geohost[dask]'\n"


def test_names_do_not_collide_or_hide():
    paths = ["a/n.las", "b/N.csv.gz", "n-0.las", "_s.v1.npy", "é" * 125 + ".xyz"]
    names = ["n-0-0", "N-1", "n-0", "s.v1", "é" * 115]
    assert _folder.result_names(paths) == [name + ".parquet" for name in names]


def test_a_folder_guards_what_it_holds():
    write_tiles(sizes=(1,))
    folder = _folder.Folder("out", {}, ["tiles/t0.csv"], [])
    os.makedirs("out/.geohost-dask-scratch-of-a-killed-run")
    with pytest.raises(geohost.Error, match="t0.csv changed during the run"), folder.opened(False):
        assert os.listdir("out") == [os.path.basename(folder.scratch)]
        with pytest.raises(ValueError, match="another geohost-dask"), folder.opened(False):
            pass
        os.utime("tiles/t0.csv", (1, 1))
        folder.check_inputs()
    assert os.listdir("out") == []

    Path("out/mine.parquet").touch()
    Path("out", _folder.MANIFEST).write_text(json.dumps(["damaged"]))
    with pytest.raises(ValueError, match="mine.parquet is no result"), folder.opened(True):
        pass
