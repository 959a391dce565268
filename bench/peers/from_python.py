"""Times geohost's KDTree and its peers as a user calls them, and fails unless their answers agree.

Usage: from_python.py ROWS REPEATS THREADS PEER,... [NAME FILE]..., from the repository's root, where each FILE is a
scan in .npy. It uses the checkout's package and bin/. It prints a JSON list with each row's label and each
library's time, in the unit that the label names.
"""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from calls import LIBRARIES, Library
from library import PATIENCE, fastest

SCAN_RANKS = (2, 8, 16, 32)
LARGE_RANK = 1000
LONE_QUERIES = 5000

# Of the uniform queries, a peer that keeps a tree answers one in so many, and its time for them is scaled up.
SAMPLING = 4
LARGE_RANK_SAMPLING = 200

FIRST_ANSWER = """
import time, numpy
from calls import LIBRARIES
start = time.perf_counter()
library = LIBRARIES[{!r}](1)
tree = library.build(numpy.array([[0.0, 0], [3, 4]]))
assert library.nearest(tree, numpy.array([[3.0, 5]]), 1).item() == 1
print(time.perf_counter() - start)
"""

# A measurement gives a library's seconds and answers, or None if the library has no such call.
Measurement = Callable[[Library], tuple[float, Any] | None]


def limit_threads(threads: int) -> None:
    """Confines this process and geohost's child, whose build would otherwise use every core."""
    os.environ["GOMAXPROCS"] = os.environ["OMP_NUM_THREADS"] = os.environ["RAYON_NUM_THREADS"] = str(threads)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:threads])


class Suite:
    def __init__(self, rows: int, repeats: int, libraries: dict[str, Library]) -> None:
        self.repeats, self.libraries = repeats, libraries
        self.points, self.queries = np.random.default_rng(1).random((2, rows, 3))
        self.large_rank = min(LARGE_RANK, rows)
        for library in libraries.values():
            # The first call, which may start threads or a process, is timed only by first_answer.
            library.nearest(library.build(self.points[:100]), self.queries[:100], 2)

    def compare(self, label: str, measure: Measurement, units_per_second: float = 1) -> dict[str, Any]:
        """Returns a row of the table. geohost comes first, and each peer's answers must be the first of its."""
        times, ours = {}, None
        for name, library in self.libraries.items():
            measured = measure(library)
            if measured is None:
                continue
            seconds, answers = measured
            if ours is None:
                ours = answers
            elif len(answers) == 0 or not np.allclose(answers, ours[: len(answers)], rtol=1e-12, atol=0):
                sys.exit(f"{label}: {name} and geohost disagree")
            times[name] = seconds * units_per_second
        return {"label": label, "times": times}

    def own_rows(self, scan: Any, k: int, library: Library) -> tuple[float, Any]:
        seconds, answers = fastest(self.repeats, lambda: library.own_rows(scan, k))
        return seconds, library.distances(answers[:, 1 - k:])

    def batch(self, library: Library, sampling: int, ask: Callable[[Any, Any], Any]) -> tuple[float, Any]:
        """Times a build and the uniform queries."""
        asked = self.queries[: max(len(self.queries) // sampling, 1)] if library.sampled else self.queries
        best, began = math.inf, time.perf_counter()
        for _ in range(self.repeats):
            start = time.perf_counter()
            tree = library.build(self.points)
            built = time.perf_counter()
            answers = ask(tree, asked)
            end = time.perf_counter()
            best = min(best, built - start + (end - built) * len(self.queries) / len(asked))
            del tree
            if end - began > PATIENCE:
                break
        return best, answers

    def nearest(self, k: int, library: Library) -> tuple[float, Any]:
        seconds, answers = self.batch(library, SAMPLING, partial(library.nearest, k=k))
        return seconds, library.distances(answers.reshape(-1, k))

    def kth(self, library: Library) -> tuple[float, Any] | None:
        if not library.keeps_tree:
            return None
        seconds, answers = self.batch(library, LARGE_RANK_SAMPLING, partial(library.kth, k=self.large_rank))
        return seconds, library.distances(answers)

    def count(self, library: Library) -> tuple[float, Any] | None:
        if not library.keeps_tree:
            return None
        radius = (self.large_rank / len(self.points) / (4 / 3 * math.pi)) ** (1 / 3)
        return self.batch(library, LARGE_RANK_SAMPLING, partial(library.count, radius=radius))

    def lone(self, library: Library) -> tuple[float, Any] | None:
        if not library.keeps_tree:
            return None
        ask, asked = library.lone(library.build(self.points)), list(self.queries[:LONE_QUERIES])
        seconds, answers = fastest(self.repeats, lambda: [ask(query) for query in asked])
        return seconds / len(asked), library.distances(np.ravel(answers))

    def first_answer(self, name: str) -> float:
        """Returns the milliseconds from after NumPy's import to a first answer, in a new interpreter."""
        command = [sys.executable, "-c", FIRST_ANSWER.format(name)]
        return 1e3 * min(float(subprocess.check_output(command)) for _ in range(self.repeats))

    def rows(self, scans: dict[str, Any], threads: int) -> Iterator[dict[str, Any]]:
        for name, scan in scans.items():
            for k in SCAN_RANKS:
                yield self.compare(f"{name}, own rows, k = {k}, s", partial(self.own_rows, scan, k))
        for k in (1, 10):
            yield self.compare(f"uniform, k = {k}, s", partial(self.nearest, k))
        if threads == 1:
            return
        yield self.compare(f"uniform, the distance at k = {self.large_rank:,} alone, s", self.kth)
        yield self.compare(f"uniform, counting {self.large_rank:,} in a ball, s", self.count)
        yield self.compare("a lone query, us", self.lone, 1e6)
        yield {"label": "import and a first answer, beyond NumPy's import, ms",
               "times": {name: self.first_answer(name) for name in self.libraries}}


def main() -> None:
    rows, repeats, threads = map(int, sys.argv[1:4])
    limit_threads(threads)
    package = os.path.abspath("python")
    sys.path.insert(0, package)
    os.environ["PYTHONPATH"] = os.pathsep.join([package, os.path.dirname(os.path.abspath(__file__))])
    libraries = {name: LIBRARIES[name](threads) for name in ["geohost", *sys.argv[4].split(",")]}
    scans = {name: np.ascontiguousarray(np.load(path)) for name, path in zip(sys.argv[5::2], sys.argv[6::2])}
    print(json.dumps(list(Suite(rows, repeats, libraries).rows(scans, threads))))


if __name__ == "__main__":
    main()
