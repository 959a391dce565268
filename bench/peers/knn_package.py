"""Prints the seconds that geohost's KDTree takes to build and to list each point's k nearest, on all cores.

Usage: knn_package.py POINTS.npy K REPEATS LISTED.npy, from the repository's root. It uses the checkout's package and
bin/, and fails unless the lists are those in LISTED.npy, which the command `knn` wrote.
"""

import os
import sys

import numpy as np
from library import fastest


def main() -> None:
    sys.path.insert(0, os.path.abspath("python"))
    from geohost import KDTree

    points, k, repeats = np.ascontiguousarray(np.load(sys.argv[1])), int(sys.argv[2]), int(sys.argv[3])
    KDTree(points[:100]).query(points[:100])  # This starts the child.
    seconds, (distances, rows) = fastest(repeats, lambda: KDTree(points).query(points, k, workers=-1))
    listed = np.load(sys.argv[4], mmap_mode="r")
    if not (np.array_equal(listed[:, 2], rows.ravel()) and np.array_equal(listed[:, 3], distances.ravel())):
        sys.exit("the package and the command disagree")
    print(seconds)


if __name__ == "__main__":
    main()
