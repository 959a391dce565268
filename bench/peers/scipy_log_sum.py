"""What `geohost density IN --f 'log1p(x)' -k K -o OUT` does, as a SciPy user would write it.

Usage: scipy_log_sum.py IN K OUT.
"""

import sys

import numpy as np
from scipy.spatial import cKDTree

BLOCK = 2000


def main() -> None:
    points, k = np.load(sys.argv[1]), int(sys.argv[2])
    tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
    sums = np.empty((len(points), 1))
    for start in range(0, len(points), BLOCK):
        block = slice(start, start + BLOCK)
        distances, _ = tree.query(points[block], k=k, workers=-1)
        sums[block, 0] = np.log1p(distances).sum(axis=1)
    np.save(sys.argv[3], sums)


if __name__ == "__main__":
    main()
