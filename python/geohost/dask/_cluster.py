"""The command's cluster: one that it starts on this machine, or one that it joins."""

import contextlib
import importlib.util
import logging
import multiprocessing
import os
from collections.abc import Iterator
from typing import Any

import dask
import distributed
import psutil
from dask.system import CPU_COUNT
from distributed.core import Status
from distributed.system import MEMORY_LIMIT

from .._errors import Error
from . import _signals, _spill
from ._console import Console

# An idle worker and its child take about 150 MB, and Dask stops giving it work at 80% of its share of the limit.
LEAST_MEMORY = 400 * 10**6
# Dask watches only the Python process, so it is told this much of a worker's limit. The rest is for the Go child.
_PYTHON_SHARE = 3 / 4
# By default the workers leave a quarter of the machine to the scheduler, the system and other programs.
_MACHINE_SHARE = 3 / 4
# Workers spill to disk earlier than by default. That leaves room for larger tiles, which exchange fewer halo rows.
_SPILL_FROM: dict[str, Any] = {"distributed.worker.memory.target": 0.35, "distributed.worker.memory.spill": 0.5}
# The scheduler and each worker always run an HTTP server, which asks for no credentials. These settings remove all of
# its routes.
_NO_PAGES: dict[str, Any] = {"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}
_START_SECONDS, _CLOSE_SECONDS = 300, 5
_SILENT = logging.CRITICAL + 1

# Left to its defaults, Dask opens dashboards on every interface, and finds its own address by way of a public one.
LOOPBACK: dict[str, Any] = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "worker_dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}


class _Nanny(distributed.Nanny):  # type: ignore[misc]
    """Restarts a worker only if it died while running.

    Dask also restarts one that dies as it starts, and that new process can outlast the command.
    """

    async def instantiate(self) -> Any:
        if self.process is not None and self.status != Status.running:
            return Status.failed
        return await super().instantiate()


@contextlib.contextmanager
def local(workers: int | None, memory_limit: int | None, spill_dir: str | None, out: str,
          console: Console) -> Iterator[Any]:
    """Starts a cluster on loopback, and yields its client. It leaves no process or file behind.

    out is the output folder, from which the spill folder takes its name.

    Whoever can connect to a cluster can run code in it, so this one takes only TLS credentials that are made for it.
    """
    if not importlib.util.find_spec("cryptography"):
        raise Error("local workers need the package cryptography; get it with: pip install 'geohost[dask]'")
    memory = int(MEMORY_LIMIT * _MACHINE_SHARE)
    workers = workers or max(1, min(CPU_COUNT, memory // (memory_limit or LEAST_MEMORY)))
    memory_limit = memory_limit or max(memory // workers, LEAST_MEMORY)
    if workers * memory_limit > MEMORY_LIMIT:
        console.warn(f"the workers may take {workers * memory_limit / 1e9:.3g} GB in all, "
                     f"and this machine has {MEMORY_LIMIT / 1e9:.3g} GB")
    parent = _spill.choose_parent(spill_dir, console)
    threads = os.environ.get("GEOHOST_THREADS") or str(max(1, CPU_COUNT // workers))

    stack = contextlib.ExitStack()
    try:
        with _signals.deferred(), _signals.hidden_from_children():
            spill = stack.enter_context(_spill.make(parent, out))
            stack.enter_context(dask.config.set({"temporary-directory": spill, **_SPILL_FROM, **_NO_PAGES}))
            cluster = distributed.LocalCluster(
                n_workers=0, threads_per_worker=1, worker_class=_Nanny, memory_limit=int(memory_limit * _PYTHON_SHARE),
                local_directory=spill, env={"GEOHOST_THREADS": threads}, silence_logs=_SILENT, security=True,
                **LOOPBACK)
            stack.callback(_stop, cluster)
            client = stack.enter_context(distributed.Client(cluster))
        # Dask can wait for ever on a worker that is killed as it starts, so this wait must be open to interruption.
        cluster.scale(workers)
        client.wait_for_workers(workers, timeout=_START_SECONDS)
        console.note(f"local workers: {workers}, with {memory_limit / 1e9:.3g} GB each")
        yield client
    finally:
        with _signals.deferred():
            stack.close()


def _stop(cluster: Any) -> None:
    """Closes a cluster, then ends what is left of its workers and their children, which may be in mid-task."""
    processes = []
    for worker in multiprocessing.active_children():
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(worker.pid)
            processes += [process, *process.children(recursive=True)]
    cluster.shutdown_on_close = False  # Otherwise a close that times out is tried again as Python exits.
    with contextlib.suppress(Exception):  # A worker that is slow to close is no failure of the run.
        cluster.close(timeout=_CLOSE_SECONDS)
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()


@contextlib.contextmanager
def joined(address: str, console: Console) -> Iterator[Any]:
    """Yields a client of a running cluster, once that has a worker. The cluster runs on afterwards."""
    try:
        client = distributed.Client(address)
    except ValueError as error:
        raise ValueError(f"--scheduler: {error}") from None
    except OSError as error:
        raise Error(f"--scheduler: {error}") from None
    with client:
        if not client.nthreads():
            console.note(f"waiting for {address} to have a worker")
            client.wait_for_workers(1)
        yield client
