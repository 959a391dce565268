"""All that the package asks of Dask: to run tasks, hold their results, and convert to and from its collections.

Tasks go to the scheduler as plain task graphs. dask.delayed would optimize each of a run's many small graphs, and
drops the futures in a list of arguments, whose results the cluster then frees.
"""

import os
import sys
import uuid
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import dask
import dask.array as da
import dask.threaded
from dask import task_spec
from numpy.typing import DTypeLike

# A Task that has yet to run, or a result that is held: a future on a cluster, and otherwise the value itself.
Lazy = Any

# A task is tried again if it fails, as its child process may have been killed.
_RETRIES = 2
# By default Dask spills and restarts at these shares of a worker's memory. Whatever the settings, tasks are assumed to
# have at least _LEAST_SHARE of it.
_DEFAULT_SPILL, _DEFAULT_RESTART, _LEAST_SHARE = 0.6, 0.95, 0.2
# These are the values of Dask's setting "scheduler" that choose a cluster, and those that choose the calling thread.
_ON_CLUSTER = (None, "distributed", "dask.distributed")
_IN_THIS_THREAD = ("sync", "synchronous", "single-threaded")


class Task(NamedTuple):
    """A call that has yet to run."""

    key: str
    function: Callable[..., Any]
    inputs: tuple[Any, ...]


def task(function: Callable[..., Any], *inputs: Any, **settings: Any) -> Task:
    """Returns a lazy call. An input may be lazy, or a list of lazy values. The settings are passed as they are."""
    key = f"geohost-{function.__name__.strip('_')}-{uuid.uuid4().hex}"
    return Task(key, partial(function, **settings), inputs)


def _add(graph: dict[Any, Any], value: Any) -> Any:
    """Adds to a graph the tasks that a value needs, and returns the argument that stands for the value."""
    if isinstance(value, list):
        return task_spec.List(*(_add(graph, item) for item in value))
    if not isinstance(value, Task):
        return value
    if value.key not in graph:
        graph[value.key] = task_spec.Task(value.key, value.function, *(_add(graph, each) for each in value.inputs))
    return task_spec.TaskRef(value.key)


def dask_array(blocks: Sequence[Task], rows: Sequence[int], shape: tuple[int, ...], dtype: DTypeLike) -> Any:
    """Returns a Dask array in which block i has rows[i] rows. A row is an array of the given shape.

    Its tasks have futures as their arguments, so whatever is made from the array keeps those results held.
    """
    if not blocks:
        return da.empty((0, *shape), dtype=dtype)
    name = f"geohost-answers-{uuid.uuid4().hex}"
    graph: dict[Any, Any] = {}
    for position, block in enumerate(blocks):
        key = (name, position, *(0 for _ in shape))
        graph[key] = task_spec.Task(key, block.function, *(_add(graph, each) for each in block.inputs))
    return da.Array(graph, name, (tuple(rows), *((size,) for size in shape)), dtype=dtype)


class Workers(NamedTuple):
    """The workers' capacity: how many tasks run at once, and the bytes that each may use, or 0 for no limit.

    Those bytes are in addition to the results that Dask holds.
    """

    threads: int
    memory: int


def _share_for_tasks() -> float:
    """Returns the share of a worker's memory between where Dask starts to spill and where it restarts the worker."""
    spill_from = dask.config.get("distributed.worker.memory.target") or _DEFAULT_SPILL
    return max(_DEFAULT_RESTART - float(spill_from), _LEAST_SHARE)


def _current_client() -> Any:
    """Returns the client that dask.compute would use, or None."""
    distributed: Any = sys.modules.get("distributed")
    if distributed is None:
        return None
    chosen = dask.config.get("scheduler", None)
    if isinstance(chosen, distributed.Client):
        return chosen
    try:
        return distributed.get_client() if chosen in _ON_CLUSTER else None
    except ValueError:
        return None


class Scheduler:
    """Runs tasks on the current client's cluster, or else in this process."""

    def __init__(self) -> None:
        self._client = _current_client()

    def workers(self) -> Workers:
        """Describes the workers, once there is one."""
        client = self._client
        if client is None:
            return Workers(os.cpu_count() or 1, 0)
        client.wait_for_workers(1)
        workers = client.scheduler_info(n_workers=-1)["workers"].values()
        limits = [worker["memory_limit"] // worker["nthreads"] for worker in workers if worker["memory_limit"]]
        share = min(client.run(_share_for_tasks, on_error="ignore").values(), default=_LEAST_SHARE)
        return Workers(max(sum(client.nthreads().values()), 1), int(share * min(limits, default=0)))

    def hold(self, tasks: Sequence[Task], priority: int = 0) -> list[Lazy]:
        """Starts some tasks, and keeps their results on the workers. Dask computes again any that a worker loses."""
        if not tasks:
            return []
        graph: dict[Any, Any] = {}
        keys = [_add(graph, each).key for each in tasks]
        if self._client is not None:
            return list(self._client.get(graph, keys, sync=False, retries=_RETRIES, priority=priority))
        get = dask.get if dask.config.get("scheduler", None) in _IN_THIS_THREAD else dask.threaded.get
        return list(get(graph, keys))

    def fetch(self, held: Sequence[Lazy]) -> list[Any]:
        """Waits for some held results, which must be small, and returns them."""
        return list(held if self._client is None else self._client.gather(list(held)))

    def hold_chunks(self, collections: Sequence[Any]) -> list[list[list[Lazy]]]:
        """Computes Dask arrays or data frames in one graph, and keeps their chunks on the workers.

        Returns a grid of chunks for each collection, indexed by chunk row and then by chunk column.
        """
        grids = []
        for collection in dask.persist(*collections):
            chunks = collection.to_delayed()
            rows = chunks.reshape(len(chunks), -1).tolist() if isinstance(collection, da.Array) else zip(chunks)
            flat = [chunk for row in rows for chunk in row]
            held = list(dask.compute(*flat) if self._client is None else self._client.compute(flat))
            width = len(held) // len(chunks)
            grids.append([held[first:first + width] for first in range(0, len(held), width)])
        return grids
