"""The stages of a run: lists of tasks, whose results are fetched, held or shuffled."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from .._wire import Table
from ._scheduler import Lazy, Scheduler, Task, task
from ._tables import length

# A Report receives a stage's name, the number of its tasks that are done, and their total.
Report = Callable[[str, int, int], None]
# An Outbox is what one task of a shuffle sends: a table for each destination.
Outbox = dict[Any, Table]

# This many groups of tasks, with one task a thread, are submitted ahead so that no worker goes idle.
_GROUPS_AHEAD = 2


class Piece(NamedTuple):
    """A lazy table that one task of a shuffle sent to one destination. sender is that task's position in its stage."""

    sender: int
    rows: int
    table: Lazy


def _summarize(sent: tuple[Outbox, Any]) -> tuple[dict[Hashable, int], Any]:
    outbox, summary = sent
    return {destination: length(table) for destination, table in outbox.items()}, summary


def _nothing(result: Any) -> None:
    return None


def _piece(sent: tuple[Outbox, Any], destination: Hashable) -> Table:
    return sent[0][destination]


class Stages:
    """Runs the stages of a job, and reports on each."""

    def __init__(self, report: Report | None) -> None:
        self.scheduler = Scheduler()
        self.workers = self.scheduler.workers()
        self._report = report or (lambda stage, done, total: None)

    def results(self, stage: str, tasks: Sequence[Task]) -> list[Any]:
        """Runs tasks whose results are small, and returns those."""
        held, results = self.scheduler.hold(tasks), []
        step = max(self.workers.threads, len(held) // 50)
        for start in range(0, len(held), step):
            self._report(stage, start, len(held))
            results += self.scheduler.fetch(held[start:start + step])
        self._report(stage, len(held), len(held))
        return results

    def _run_in_groups(self, stage: str, tasks: Sequence[Task],
                       summarize: Callable[[Any], Any]) -> Iterator[list[tuple[Lazy, Any]]]:
        """Runs tasks a few at a time, and yields each group's results, lazily, with a summary of each.

        If all were started at once, the workers would fetch the inputs of them all, only to spill those again.
        """
        def start(first: int) -> tuple[list[Lazy], list[Lazy]]:
            group = tasks[first:first + step]
            held = self.scheduler.hold([*group, *(task(summarize, result) for result in group)])
            return held[:len(group)], held[len(group):]

        step = self.workers.threads
        started = deque(start(group * step) for group in range(_GROUPS_AHEAD))
        for first in range(0, len(tasks), step):
            self._report(stage, first, len(tasks))
            started.append(start(first + _GROUPS_AHEAD * step))
            results, summaries = started.popleft()
            yield list(zip(results, self.scheduler.fetch(summaries)))
        self._report(stage, len(tasks), len(tasks))

    def each(self, stage: str, tasks: Sequence[Task]) -> Iterator[Lazy]:
        """Runs tasks, and yields each one's result, lazily and in order, once the workers hold it."""
        for group in self._run_in_groups(stage, tasks, _nothing):
            yield from (result for result, _ in group)

    def shuffle(self, stage: str, tasks: Sequence[Task]) -> tuple[dict[Any, list[Piece]], list[Any]]:
        """Runs tasks that each return an outbox and a summary. Returns each destination's pieces, and the summaries.

        Only pieces that exist become tasks, so files that each cover a small region need few. An outbox is split into
        pieces as soon as it is made, since a spilled one would be read from disk again for each piece.
        """
        pieces: dict[Any, list[Piece]] = {}
        summaries: list[Any] = []
        for group in self._run_in_groups(stage, tasks, _summarize):
            labels, tables = [], []
            for outbox, (sizes, summary) in group:
                labels += [(destination, len(summaries), rows) for destination, rows in sizes.items()]
                tables += [task(_piece, outbox, destination=destination) for destination in sizes]
                summaries.append(summary)
            for (destination, sender, rows), table in zip(labels, self.scheduler.hold(tables, priority=1)):
                pieces.setdefault(destination, []).append(Piece(sender, rows, table))
        return pieces, summaries
