"""All that the package asks of Dask: lazy calls, whose results it holds, fetches or shuffles."""

import os
import sys
import uuid
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import dask

from .._wire import Table
from ._tables import length

# A lazy value of Dask's. Not every release that is supported gives it a type.
Lazy = Any
# Report is told that a stage has done so many of its tasks.
Report = Callable[[str, int, int], None]
# A parcel holds a table for each of its destinations.
Parcel = dict[Any, Table]

# A task is tried again if it fails, as its child process may have been killed.
_RETRIES = 2
# So many tasks for each thread are started before they are due, which keeps every worker busy.
_GROUPS_AHEAD = 2
# By default Dask spills and restarts at these shares of a worker's memory. A task is left the least share in any case.
_USUAL_SPILL, _USUAL_RESTART, _LEAST_SHARE = 0.6, 0.95, 0.2


def task(function: Callable[..., Any], *inputs: Any, **settings: Any) -> Lazy:
    """Returns a lazy call. Dask looks for lazy values among the inputs, and leaves the settings as they are."""
    key = f"geohost-{function.__name__.strip('_')}-{uuid.uuid4().hex}"
    return dask.delayed(partial(function, **settings), pure=False)(*inputs, dask_key_name=key)


def hold(values: Sequence[Lazy], priority: int = 0) -> list[Lazy]:
    """Starts some tasks, and keeps their results on the workers. Dask computes again any that a worker loses."""
    return list(dask.persist(*values, optimize_graph=False, retries=_RETRIES, priority=priority)) if values else []


def fetch(values: Sequence[Lazy]) -> list[Any]:
    """Waits for some tasks, and returns their results, which must be small."""
    return list(dask.compute(*values, optimize_graph=False, retries=_RETRIES))


def _share_for_tasks() -> float:
    """Returns the share of a worker's memory between where Dask starts to spill and where it restarts the worker."""
    spill_from = dask.config.get("distributed.worker.memory.target") or _USUAL_SPILL
    return max(_USUAL_RESTART - float(spill_from), _LEAST_SHARE)


class Workers(NamedTuple):
    """How many tasks run at once, and the bytes that each has beside the results that Dask holds, or 0 for no limit."""

    threads: int
    memory: int

    @classmethod
    def current(cls) -> "Workers":
        distributed: Any = sys.modules.get("distributed")
        try:
            client = distributed.default_client() if distributed else None
        except ValueError:
            client = None
        if client is None:
            return cls(os.cpu_count() or 1, 0)
        client.wait_for_workers(1)
        workers = client.scheduler_info()["workers"].values()
        limits = [worker["memory_limit"] // worker["nthreads"] for worker in workers if worker["memory_limit"]]
        share = min(client.run(_share_for_tasks, on_error="ignore").values(), default=_LEAST_SHARE)
        return cls(max(sum(client.nthreads().values()), 1), int(share * min(limits, default=0)))


class Piece(NamedTuple):
    """A lazy table that the task at some position has sent."""

    sender: int
    rows: int
    table: Lazy


def _summarize(sent: tuple[Parcel, Any]) -> tuple[dict[Hashable, int], Any]:
    parcel, summary = sent
    return {destination: length(table) for destination, table in parcel.items()}, summary


def _nothing(result: Any) -> None:
    return None


def _piece(sent: tuple[Parcel, Any], destination: Hashable) -> Table:
    return sent[0][destination]


class Stages:
    """Runs the stages of a job, and reports on each."""

    def __init__(self, report: Report | None) -> None:
        self.workers = Workers.current()
        self._report = report or (lambda stage, done, total: None)

    def results(self, stage: str, tasks: Sequence[Lazy]) -> list[Any]:
        """Runs tasks whose results are small, and returns those."""
        held, results = hold(tasks), []
        step = max(self.workers.threads, len(held) // 50)
        for start in range(0, len(held), step):
            self._report(stage, start, len(held))
            results += fetch(held[start:start + step])
        self._report(stage, len(held), len(held))
        return results

    def _in_turn(self, stage: str, tasks: Sequence[Lazy],
                 summarize: Callable[[Any], Any]) -> Iterator[list[tuple[Lazy, Any]]]:
        """Runs tasks a few at a time, and yields each group's results, lazily, with a summary of each.

        If all were started at once, the workers would fetch the inputs of them all, only to spill those again.
        """
        def start(first: int) -> tuple[list[Lazy], list[Lazy]]:
            group = tasks[first:first + step]
            held = hold([*group, *(task(summarize, result) for result in group)])
            return held[:len(group)], held[len(group):]

        step = self.workers.threads
        started = deque(start(group * step) for group in range(_GROUPS_AHEAD))
        for first in range(0, len(tasks), step):
            self._report(stage, first, len(tasks))
            started.append(start(first + _GROUPS_AHEAD * step))
            results, summaries = started.popleft()
            yield list(zip(results, fetch(summaries)))
        self._report(stage, len(tasks), len(tasks))

    def each(self, stage: str, tasks: Sequence[Lazy]) -> Iterator[Lazy]:
        """Runs tasks, and yields each one's result, lazily and in order, once the workers hold it."""
        for group in self._in_turn(stage, tasks, _nothing):
            yield from (result for result, _ in group)

    def shuffle(self, stage: str, tasks: Sequence[Lazy]) -> tuple[dict[Any, list[Piece]], list[Any]]:
        """Runs tasks that each return a parcel and a summary. Returns each destination's pieces, and the summaries.

        Only pieces that exist become tasks, so files that each cover a small region take few. A parcel is
        taken apart as soon as it is made, since one that had been spilled would be read for each piece.
        """
        pieces: dict[Any, list[Piece]] = {}
        summaries: list[Any] = []
        for group in self._in_turn(stage, tasks, _summarize):
            labels, tables = [], []
            for parcel, (sizes, summary) in group:
                labels += [(destination, len(summaries), rows) for destination, rows in sizes.items()]
                tables += [task(_piece, parcel, destination=destination) for destination in sizes]
                summaries.append(summary)
            for (destination, sender, rows), table in zip(labels, hold(tables, priority=1)):
                pieces.setdefault(destination, []).append(Piece(sender, rows, table))
        return pieces, summaries
