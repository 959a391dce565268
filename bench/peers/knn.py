"""What `geohost knn IN -k K` does, as a user of SciPy or pykdtree would write it, on all cores.

Usage: knn.py LIBRARY IN K DISTANCES ROWS. It saves the library's two matrices as they are.
"""

import sys

import numpy as np


def main() -> None:
    points, k = np.load(sys.argv[2]), int(sys.argv[3])
    if sys.argv[1] == "pykdtree":
        from pykdtree.kdtree import KDTree

        distances, rows = KDTree(points).query(points, k=k)
    else:
        from scipy.spatial import cKDTree

        distances, rows = cKDTree(points, balanced_tree=False, compact_nodes=False).query(points, k=k, workers=-1)
    np.save(sys.argv[4], distances.reshape(-1, 1))
    np.save(sys.argv[5], rows.reshape(-1, 1))


if __name__ == "__main__":
    main()
