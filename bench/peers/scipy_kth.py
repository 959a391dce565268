"""What `geohost kth IN -k K -o OUT` does, as a SciPy user would write it.

Usage: scipy_kth.py IN K OUT PARTS. It queries only the first of so many equal
parts of the rows, and prints the seconds that the other parts would add.
"""

import sys
import time

import numpy as np
from scipy.spatial import cKDTree


def main() -> None:
    points, k, parts = np.load(sys.argv[1]), int(sys.argv[2]), int(sys.argv[4])
    tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
    start = time.perf_counter()
    distances, rows = tree.query(points[: len(points) // parts], k=[k], workers=2)
    print((time.perf_counter() - start) * (parts - 1))
    np.save(sys.argv[3], np.hstack([distances, rows]))


if __name__ == "__main__":
    main()
