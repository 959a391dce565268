"""Times one Python library at listing.

Usage: listing.py LIBRARY MODE, and then the arguments that ../internal/harness/peers.go describes.
../internal/suites/listing.go has the modes.
"""

import json
import math
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from library import fastest


def build(library: str, data: Any) -> Any:
    """Returns the tree's query function, which gives distances and rows."""
    if library == "pykdtree":
        from pykdtree.kdtree import KDTree

        return KDTree(data).query
    from scipy.spatial import cKDTree

    return cKDTree(data, balanced_tree=False, compact_nodes=False).query


def main() -> None:
    library, mode, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    dim, repeats, tasks = int(sys.argv[4]), int(sys.argv[5]), sys.argv[6:]
    data = np.fromfile(folder / "data").reshape(-1, dim)
    queries = np.fromfile(folder / "queries").reshape(-1, dim)
    query, seconds = build(library, data), []
    for i, (size, count) in enumerate(zip(tasks[::2], tasks[1::2])):
        ask = partial(query, queries[: int(count)])
        if mode == "nearest":
            ask = partial(ask, k=int(size))
        else:
            # Neither library has a radius query that gives distances in order, but both cut k nearest off at a
            # radius. Finding a k that holds the longest list is not timed.
            ask, room = partial(ask, distance_upper_bound=float(size)), 8
            while np.isfinite(ask(k=room)[0][:, -1]).any():
                room *= 4
            ask = partial(ask, k=int(np.isfinite(ask(k=room)[0]).sum(axis=1).max()))
        elapsed, (distances, _) = fastest(repeats, ask)
        distances[distances < math.inf].tofile(folder / f"answers{i}")
        seconds.append(elapsed)
    print(json.dumps({"seconds": seconds}))


if __name__ == "__main__":
    main()
