"""Times Index.aggregate and pykdtree with NumPy on two cores, with the build, and fails unless their answers agree.

Usage, from the repository's root: `aggregate.py time ROWS REPEATS` prints rows as from_python.py does.
`aggregate.py STAT ROWS K` only takes that statistic once, so that its memory can be measured.
"""

import json
import math
import os
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from from_python import limit_threads
from library import fastest

THREADS = 2
# The peer lists so many neighbours at a time, which keeps its arrays small.
LISTED = 1 << 20


def field(points: Any) -> Any:
    """Returns a value for each point. Duplicates get the same, so it does not matter which of them ends a list."""
    return 3 + np.sin(20 * points[:, 0]) + np.cos(30 * points[:, 1])


def clustered(rows: int) -> Any:
    """Returns points in 200 Gaussian clumps whose widths span a factor of 30. One in five repeats another."""
    random = np.random.default_rng(2)
    clump = random.integers(200, size=rows)
    widths = 0.001 * 30 ** random.random((200, 1))
    points = random.random((200, 2))[clump] + widths[clump] * random.normal(size=(rows, 2))
    points[: rows // 5] = points[random.integers(rows // 5, rows, rows // 5)]
    return random.permutation(points)


def inverse_squares(distances: Any, values: Any) -> Any:
    weights = 1 / (distances * distances)
    return np.einsum("ij,ij->i", weights, values) / weights.sum(axis=1)


def compare(label: str, repeats: int, points: Any, queries: Any, sampling: int,
            finish: Callable[[Any, Any], Any], k: int, idw: float | None = None) -> dict[str, Any]:
    """Returns a row of the table. The peer answers the first of so many parts of the queries, and is scaled up."""
    from pykdtree.kdtree import KDTree

    from geohost import Index

    values = field(points)
    Index(points[:10]).aggregate(values[:10], k=1)  # This starts the child.
    ours, answers = fastest(repeats, lambda: Index(points).aggregate(values, queries, k, idw=idw))
    asked = (points if queries is None else queries)[: max(len(answers) // sampling, 1)]
    theirs, step = math.inf, LISTED // k
    for _ in range(repeats):
        start = time.perf_counter()
        tree = KDTree(points)
        built = time.perf_counter()
        lists = (tree.query(asked[at:at + step], k) for at in range(0, len(asked), step))
        wanted = np.concatenate([finish(distances, values[rows]) for distances, rows in lists])
        theirs = min(theirs, built - start + (time.perf_counter() - built) * len(answers) / len(asked))
    if not np.allclose(answers[: len(wanted)], wanted, rtol=1e-10, atol=0):
        sys.exit(f"{label}: pykdtree and geohost disagree")
    return {"label": label, "times": {"geohost": ours, "pykdtree": theirs}}


def main() -> None:
    task, rows, number = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    limit_threads(THREADS)
    sys.path.insert(0, os.path.abspath("python"))
    clumps = clustered(rows)
    if task != "time":
        from geohost import Index

        Index(clumps).aggregate(field(clumps), k=number, stat=task)
        return
    uniform, axis = np.random.default_rng(1).random((rows, 2)), np.linspace(0, 1, 2 * math.isqrt(rows))
    grid, k = np.stack(np.meshgrid(axis, axis), -1).reshape(-1, 2), min(1000, rows)
    print(json.dumps([
        compare(f"uniform, idw = 2, k = 8, to a grid of {len(grid):,}, s", number, uniform, grid, 1,
                inverse_squares, 8, 2),
        compare(f"clustered with duplicates, own rows, the mean at k = {k:,}, s", number, clumps, None, 200,
                lambda _, values: values.mean(axis=1), k),
    ]))


if __name__ == "__main__":
    main()
