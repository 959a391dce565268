"""Times every method of geohost.KDTree and of scipy.spatial.KDTree, called alike, and prints the seconds as JSON.

Usage: dropin.py REPEATS SIZES DIM [PATTERN]. SIZES are numbers of points, with commas. PATTERN picks cases by label.
"""

import gc
import json
import math
import os
import re
import sys
import time
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy.spatial

sys.path.insert(0, os.path.join(os.path.dirname(os.path.abspath(__file__)), "..", "..", "python"))
import geohost  # noqa: E402

# A quick call is repeated for about so long, and its mean is taken, so that work left to the child is paid for too.
LOOP_SECONDS = 0.01
# A case is left out where it would list more pairs than this.
MOST_PAIRS = 4_000_000


class Inputs:
    """Uniform points in the unit cube, as many queries, and one library's trees of them."""

    def __init__(self, library: Any, n: int, dim: int) -> None:
        rng = np.random.default_rng(1)
        self.build = library.KDTree
        self.points, self.queries, self.weights = rng.random((n, dim)), rng.random((n, dim)), rng.random(n)

    @cached_property
    def tree(self) -> Any:
        return self.build(self.points)

    @cached_property
    def other(self) -> Any:
        return self.build(self.queries)

    @cached_property
    def ten(self) -> Any:
        return self.build(self.queries[:10])

    @cached_property
    def periodic(self) -> Any:
        return self.build(self.points, boxsize=1)

    def radius(self, neighbors: int, p: float = 2) -> float:
        """Returns the radius of a ball that holds about so many points."""
        n, dim = self.points.shape
        unit_ball = (2 * math.gamma(1 + 1 / p)) ** dim / math.gamma(1 + dim / p)
        return float((min(neighbors / n, 1) / unit_ball) ** (1 / dim))


def cases(x: Inputs) -> dict[str, Callable[[], Any]]:
    """Returns the calls by label. Balls hold about 10 points, unless the label gives another number."""
    r, wide, r1, r_inf = x.radius(10), x.radius(300), x.radius(10, 1), x.radius(10, math.inf)
    radii = np.linspace(0, x.radius(100), 50)
    calls: dict[str, Callable[[], Any]] = {
        "build": lambda: x.build(x.points),
        "build, boxsize": lambda: x.build(x.points, boxsize=1),
        "build and one query": lambda: x.build(x.points).query(x.queries[0]),
        "build and query": lambda: x.build(x.points).query(x.queries),
        "build and query, p = 1": lambda: x.build(x.points).query(x.queries, p=1),
        "build and query_pairs": lambda: x.build(x.points).query_pairs(r),
        "query": lambda: x.tree.query(x.queries),
        "query, k = 10": lambda: x.tree.query(x.queries, 10),
        "query, k = [2, 5]": lambda: x.tree.query(x.queries, [2, 5]),
        "query, k = 10, bounded": lambda: x.tree.query(x.queries, 10, distance_upper_bound=r),
        "query, boxsize": lambda: x.periodic.query(x.queries),
        "query, p = inf": lambda: x.tree.query(x.queries, p=math.inf),
        "query_ball_point": lambda: x.tree.query_ball_point(x.queries, r),
        "query_ball_point, 1": lambda: x.tree.query_ball_point(x.queries, x.radius(1)),
        "query_ball_point, 300": lambda: x.tree.query_ball_point(x.queries, wide),
        "query_ball_point, p = 1": lambda: x.tree.query_ball_point(x.queries, r1, p=1),
        "query_ball_point, return_length": lambda: x.tree.query_ball_point(x.queries, r, return_length=True),
        "query_ball_tree": lambda: x.tree.query_ball_tree(x.other, r),
        "query_ball_tree, 300": lambda: x.tree.query_ball_tree(x.other, wide),
        "query_ball_tree, against ten": lambda: x.tree.query_ball_tree(x.ten, r),
        "query_pairs, set": lambda: x.tree.query_pairs(r),
        "query_pairs, set, 300": lambda: x.tree.query_pairs(wide),
        "query_pairs, ndarray": lambda: x.tree.query_pairs(r, output_type="ndarray"),
        "query_pairs, ndarray, 1": lambda: x.tree.query_pairs(x.radius(1), output_type="ndarray"),
        "query_pairs, ndarray, 300": lambda: x.tree.query_pairs(wide, output_type="ndarray"),
        "query_pairs, ndarray, boxsize": lambda: x.periodic.query_pairs(r, output_type="ndarray"),
        "query_pairs, ndarray, p = inf": lambda: x.tree.query_pairs(r_inf, math.inf, output_type="ndarray"),
        "count_neighbors": lambda: x.tree.count_neighbors(x.other, r),
        "count_neighbors, 50 radii": lambda: x.tree.count_neighbors(x.other, radii),
        "count_neighbors, weights": lambda: x.tree.count_neighbors(x.other, r, weights=(x.weights, x.weights)),
        "count_neighbors, against ten": lambda: x.tree.count_neighbors(x.ten, r),
        "count_neighbors, against ten, weights": lambda: x.tree.count_neighbors(x.ten, r, weights=(x.weights, None)),
        "sparse_distance_matrix, against ten": lambda: x.tree.sparse_distance_matrix(x.ten, r, output_type="ndarray"),
        "sparse_distance_matrix, ndarray, 300": lambda: x.tree.sparse_distance_matrix(x.other, wide, 2, "ndarray"),
    }

    def matrix(form: str) -> Any:
        return x.tree.sparse_distance_matrix(x.other, r, output_type=form)

    for form in ("ndarray", "dict", "coo_matrix", "dok_matrix"):
        calls[f"sparse_distance_matrix, {form}"] = partial(matrix, form)
    return {label: call for label, call in calls.items() if "300" not in label or 300 * len(x.points) <= MOST_PAIRS}


def mean_seconds(call: Callable[[], Any]) -> float:
    """Returns the mean time of the calls that fill LOOP_SECONDS, or that of one."""
    count, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < LOOP_SECONDS or not count:
        call()
        count += 1
    return elapsed / count


def main() -> None:
    repeats, sizes, dim = int(sys.argv[1]), map(int, sys.argv[2].split(",")), int(sys.argv[3])
    pattern = sys.argv[4] if len(sys.argv) > 4 else ""
    geohost.KDTree([[0]]).query([0])  # The child starts once in a program's life.
    gc.freeze()  # Otherwise a full collection, of all that SciPy imports, falls on one case or another.
    measured = []
    for n in sizes:
        ours, theirs = cases(Inputs(geohost, n, dim)), cases(Inputs(scipy.spatial, n, dim))
        for label in filter(re.compile(pattern).search, ours):
            # The first round builds the trees that the case uses, and the fastest round counts.
            rounds = [(mean_seconds(ours[label]), mean_seconds(theirs[label])) for _ in range(repeats + 1)]
            fastest = np.min(rounds, axis=0)
            measured.append({"label": label, "points": n, "ours": fastest[0], "scipy": fastest[1]})
    json.dump(measured, sys.stdout)


if __name__ == "__main__":
    main()
