"""What `geohost clean IN -k K --sigma S -o OUT` does, as a SciPy user would write it, on all cores.

Usage: clean.py IN K SIGMA OUT, where IN and OUT are .npy files.
"""

import sys

import numpy as np
from scipy.spatial import cKDTree


def main() -> None:
    points, k, sigma = np.load(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3])
    distances, _ = cKDTree(points, balanced_tree=False, compact_nodes=False).query(points, k=k + 1, workers=-1)
    means = distances[:, 1:].mean(axis=1)
    np.save(sys.argv[4], points[means <= means.mean() + sigma * means.std(ddof=1)])


if __name__ == "__main__":
    main()
