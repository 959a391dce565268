"""What `geohost pairs IN --box 1 -r RADII -o OUT` does, in SciPy.

Usage: scipy_pairs.py IN RADII OUT REPEATS. It prints the fewest seconds that
building the tree and counting took.
"""

import sys
import time

import numpy as np
from scipy.spatial import cKDTree


def main() -> None:
    points = np.load(sys.argv[1])
    radii = np.array([float(text) for text in sys.argv[2].split(",")])
    seconds = []
    for _ in range(int(sys.argv[4])):
        start = time.perf_counter()
        tree = cKDTree(points, boxsize=1)
        # Counting by shells is SciPy's faster way for several radii.
        pairs = tree.count_neighbors(tree, radii, cumulative=False).cumsum()
        seconds.append(time.perf_counter() - start)
    print(min(seconds))
    np.save(sys.argv[3], pairs.astype(float).reshape(-1, 1))


if __name__ == "__main__":
    main()
