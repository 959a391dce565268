"""Times the same calls on geohost's KDTree and on SciPy's, and fails unless their answers agree.

Usage: from_python.py ROWS REPEATS, from the repository's root. It uses the checkout's package and bin/.
It prints a JSON object that gives, for each measurement, geohost's seconds and then SciPy's.
"""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import spatial

WORKERS = 2
LONE_QUERIES = 5000

# At 1,000 neighbours SciPy answers one query in so many, and its time for them is scaled up.
SAMPLING = 20

FIRST_ANSWER = """
import time, numpy
start = time.perf_counter()
from {} import KDTree
assert KDTree([[0, 0], [3, 4]]).query([3, 5]) == (1, 1)
print(time.perf_counter() - start)
"""


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def first_answer(package: str) -> float:
    """Return the seconds from after NumPy's import to a first answer, in a new interpreter."""
    return float(subprocess.check_output([sys.executable, "-c", FIRST_ANSWER.format(package)]))


def main() -> None:
    rows, repeats = int(sys.argv[1]), int(sys.argv[2])
    os.environ["PYTHONPATH"] = os.path.abspath("python")
    sys.path.insert(0, os.environ["PYTHONPATH"])
    import geohost

    points, queries = np.random.default_rng(1).random((2, rows, 3))
    radius = (1000 / rows / (4 / 3 * math.pi)) ** (1 / 3)

    def batch(kind: Any, ask: Callable[[Any, Any], Any], sampling: int) -> tuple[float, Any]:
        build, tree = timed(lambda: kind(points))
        asked = queries[: rows // sampling]
        seconds, answers = timed(lambda: ask(tree, asked))
        return build + seconds * rows / len(asked), answers

    def lone(kind: Any) -> tuple[float, Any]:
        tree, asked = kind(points), list(queries[:LONE_QUERIES])
        seconds, answers = timed(lambda: [tree.query(query) for query in asked])
        return seconds / len(asked), answers

    def compare(ours: Callable[[], tuple[float, Any]], theirs: Callable[[], tuple[float, Any]]) -> list[float]:
        best = [math.inf, math.inf]
        for _ in range(repeats):
            (our_seconds, got), (their_seconds, expected) = ours(), theirs()
            np.testing.assert_allclose(got[: len(expected)], expected, rtol=1e-12)
            best = [min(best[0], our_seconds), min(best[1], their_seconds)]
        return best

    def compare_batches(ask: Callable[[Any, Any], Any], sampling: int) -> list[float]:
        return compare(lambda: batch(geohost.KDTree, ask, 1), lambda: batch(spatial.KDTree, ask, sampling))

    print(json.dumps({
        "nearest": compare_batches(lambda tree, x: tree.query(x, 10, workers=WORKERS)[0], 1),
        "rank": compare_batches(lambda tree, x: tree.query(x, [1000], workers=WORKERS)[0], SAMPLING),
        "count": compare_batches(
            lambda tree, x: tree.query_ball_point(x, radius, workers=WORKERS, return_length=True), SAMPLING),
        "lone": compare(lambda: lone(geohost.KDTree), lambda: lone(spatial.KDTree)),
        "start": [min(first_answer(package) for _ in range(repeats)) for package in ("geohost", "scipy.spatial")],
    }))


if __name__ == "__main__":
    main()
