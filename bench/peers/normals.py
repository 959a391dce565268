"""Times the normals of a scan in geohost and its peers, with the build, on two cores, and fails unless they agree.

Usage: normals.py SCAN.npy REPEATS PEER,..., from the repository's root. It prints what from_python.py does, in seconds.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from from_python import limit_threads

THREADS = 2
SIZES: tuple[dict[str, Any], ...] = ({"k": 16}, {"k": 32}, {"k": 200}, {"r": 0.6})
# A call is repeated only while its runs have taken fewer seconds than this.
PATIENCE = 1.5
# Peers differ where neighbours tie, or where a neighbourhood is nearly a line or a ball, and pgeof has only 32 bits.
LEAST_COSINE, LEAST_AGREEING = 0.999, 0.98


def by_geohost(points: Any, k: int | None = None, r: float | None = None) -> Any:
    import geohost

    return geohost.Index(points).normals(k, r).normal


def by_open3d(points: Any, k: int = 0, r: float = 0) -> Any:
    from open3d import geometry, utility

    cloud = geometry.PointCloud(utility.Vector3dVector(points))
    cloud.estimate_normals(geometry.KDTreeSearchParamRadius(r) if r else geometry.KDTreeSearchParamKNN(k))
    return np.asarray(cloud.normals)


def by_small_gicp(points: Any, k: int) -> Any:
    import small_gicp

    cloud = small_gicp.PointCloud(points)
    small_gicp.estimate_normals(cloud, small_gicp.KdTree(cloud, THREADS), k, THREADS)
    return cloud.normals()[:, :3]


def by_pgeof(points: Any, k: int | None = None, r: float | None = None) -> Any:
    import pgeof

    points, feature = points.astype(np.float32), pgeof.EFeatureID
    if k is None:
        return pgeof.compute_features_selected(
            points, r, len(points), [feature.Normal_x, feature.Normal_y, feature.Normal_z])
    rows, _ = pgeof.knn_search(points, points, k)
    return pgeof.compute_features(points, rows.reshape(-1), np.arange(len(points) + 1, dtype=np.uint32) * k)[:, 4:7]


LIBRARIES: dict[str, Callable[..., Any]] = {
    "geohost": by_geohost, "open3d": by_open3d, "small_gicp": by_small_gicp, "pgeof": by_pgeof,
}


def measure(name: str, points: Any, size: dict[str, Any], repeats: int) -> tuple[float, Any]:
    """Returns the seconds of the fastest run, and the normals."""
    LIBRARIES[name](points[:1000], **size)  # This imports the package, and starts its threads or its process.
    times: list[float] = []
    while len(times) < repeats and sum(times) < PATIENCE:
        start = time.perf_counter()
        normals = LIBRARIES[name](points, **size)
        times.append(time.perf_counter() - start)
    return min(times), normals


def main() -> None:
    limit_threads(THREADS)
    sys.path.insert(0, os.path.abspath("python"))
    points, repeats, peers = np.load(sys.argv[1]), int(sys.argv[2]), sys.argv[3].split(",")
    # The peers sum about the origin, or in 32 bits, so they get the scan moved there. geohost takes it as it is.
    centred = points - points.mean(axis=0)
    rows = []
    for size in SIZES:
        label = "{} = {}".format(*next(iter(size.items())))
        times = {}
        times["geohost"], ours = measure("geohost", points, size, repeats)
        for name in peers:
            if name == "small_gicp" and "r" in size:
                continue
            times[name], theirs = measure(name, centred, size, repeats)
            agreeing = np.mean(np.abs(np.sum(ours * theirs, axis=1)) >= LEAST_COSINE)
            if agreeing < LEAST_AGREEING:
                sys.exit(f"{label}: only {agreeing:.1%} of the normals of {name} agree with geohost's")
        rows.append({"label": label, "times": times})
    print(json.dumps(rows))


if __name__ == "__main__":
    main()
