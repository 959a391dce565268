"""Times one Python library for the benchmark; ../internal/harness/peers.go describes the arguments."""

import json
import math
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np

T = TypeVar("T")
# A library builds over its data, and returns the function that answers rank k of some queries.
Ask = Callable[[Any, int], Any]

PATIENCE = 1.0  # As in ../internal/harness/measure.go.


def scipy(data: Any, p: float = 2, box: float | None = None) -> Ask:
    from scipy.spatial import cKDTree

    # Sliding midpoints build twice as fast as the default medians, and query no slower.
    tree = cKDTree(data, balanced_tree=False, compact_nodes=False, boxsize=box)
    return lambda queries, k: tree.query(queries, k=[k], p=p)[0]


def pykdtree(data: Any) -> Ask:
    from pykdtree.kdtree import KDTree

    tree = KDTree(data)
    return lambda queries, k: tree.query(queries, k=k)[0].reshape(len(queries), k)[:, -1]


def numpy_balls(data: Any) -> Ask:
    radii, columns = np.fromfile(Path(sys.argv[2]) / "radii")[: len(data)], np.ascontiguousarray(data.T)

    def kth(query: Any, k: int) -> Any:
        gaps = np.sqrt(sum((column - x) ** 2 for column, x in zip(columns, query))) - radii
        return max(np.partition(gaps, k - 1)[k - 1], 0.0)

    return lambda queries, k: [kth(query, k) for query in queries]


def gudhi(data: Any) -> Ask:
    from gudhi.point_cloud.dtm import DistanceToMeasure

    # Its index belongs to one k, and is built before the clock starts.
    measures = {k: DistanceToMeasure(k).fit(data) for k in map(int, sys.argv[5::2]) if k <= len(data)}
    return lambda queries, k: measures[k].transform(queries)


def scipy_log_sum(data: Any) -> Ask:
    from scipy.spatial import cKDTree

    tree = cKDTree(data, balanced_tree=False, compact_nodes=False)
    return lambda queries, k: np.log1p(tree.query(queries, k=k)[0]).sum(axis=1)


def sklearn(algorithm: str, data: Any) -> Ask:
    from sklearn.neighbors import NearestNeighbors

    index = NearestNeighbors(algorithm=algorithm).fit(data)
    return lambda queries, k: index.kneighbors(queries, k)[0][:, -1]


LIBRARIES: dict[str, Callable[[Any], Ask]] = {
    "scipy": scipy, "pykdtree": pykdtree, "numpy-balls": numpy_balls, "gudhi": gudhi, "scipy-log-sum": scipy_log_sum,
    "scipy-box": partial(scipy, box=1), "scipy-manhattan": partial(scipy, p=1),
    "scipy-chebyshev": partial(scipy, p=math.inf), "scipy-manhattan-box": partial(scipy, p=1, box=1),
    "sklearn-kd": partial(sklearn, "kd_tree"), "sklearn-ball": partial(sklearn, "ball_tree"),
    "sklearn-brute": partial(sklearn, "brute"),
}


def fastest(repeats: int, run: Callable[[], T]) -> tuple[float, T]:
    best, began = math.inf, time.perf_counter()
    while True:
        start = time.perf_counter()
        result = run()
        best, repeats = min(best, time.perf_counter() - start), repeats - 1
        if repeats == 0 or time.perf_counter() - began > PATIENCE:
            return best, result


def main() -> None:
    build, folder = LIBRARIES[sys.argv[1]], Path(sys.argv[2])
    dim, repeats, *tasks = map(int, sys.argv[3:])
    data = np.fromfile(folder / "data").reshape(-1, dim)
    queries = np.fromfile(folder / "queries").reshape(-1, dim)
    build(data[:100])  # imports the library, which is not timed
    build_seconds, ask = fastest(repeats, lambda: build(data))
    seconds = []
    for i, (k, count) in enumerate(zip(tasks[::2], tasks[1::2])):
        elapsed, answers = fastest(repeats, partial(ask, queries[:count], k))
        np.ascontiguousarray(answers, dtype=np.float64).tofile(folder / f"answers{i}")
        seconds.append(elapsed)
    print(json.dumps({"build": build_seconds, "seconds": seconds}))


if __name__ == "__main__":
    main()
