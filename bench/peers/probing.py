"""The peers of kcenter and hull. Usage: probing.py TASK DATA QUERIES COUNT OUT.

Writes one answer for each of COUNT centres or queries, and prints the seconds that they took.
"""

import sys
import time
from typing import Any

import numpy as np


def farthest(data: Any, _queries: Any, count: int) -> Any:
    columns, gaps, centre, radii = np.ascontiguousarray(data.T), np.full(len(data), np.inf), 0, []
    for _ in range(count):
        np.minimum(gaps, sum((column - column[centre]) ** 2 for column in columns), out=gaps)
        centre = int(gaps.argmax())
        radii.append(np.sqrt(gaps[centre]))
    return radii


def facets(data: Any, queries: Any, _count: int) -> Any:
    from scipy.spatial import ConvexHull

    equations = ConvexHull(data).equations
    parts = np.array_split(queries, 1 + len(queries) // 1000)
    return np.concatenate([(part @ equations[:, :-1].T + equations[:, -1]).max(axis=1) <= 1e-9 for part in parts])


def linear_programs(data: Any, queries: Any, count: int) -> Any:
    from scipy.optimize import linprog

    rows = np.vstack([data.T, np.ones(len(data))])
    return [linprog(np.zeros(len(data)), A_eq=rows, b_eq=np.append(query, 1)).success for query in queries[:count]]


def main() -> None:
    task = {"farthest": farthest, "facets": facets, "linprog": linear_programs}[sys.argv[1]]
    data, queries = np.load(sys.argv[2]), np.load(sys.argv[3])
    start = time.perf_counter()
    answers = task(data, queries, int(sys.argv[4]))
    print(time.perf_counter() - start)
    np.save(sys.argv[5], np.asarray(answers, dtype=np.float64))


if __name__ == "__main__":
    main()
