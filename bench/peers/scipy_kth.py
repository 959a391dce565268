"""What `geohost kth IN -k K -o OUT` does, as a SciPy user would write it."""

import sys

import numpy as np
from scipy.spatial import cKDTree


def main() -> None:
    points = np.load(sys.argv[1])
    tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
    distances, rows = tree.query(points, k=[int(sys.argv[2])], workers=2)
    np.save(sys.argv[3], np.hstack([distances, rows]))


if __name__ == "__main__":
    main()
