"""What `geohost dbscan IN -r R -k MIN -o OUT` does, in scikit-learn.

Usage: sklearn_dbscan.py IN R MIN OUT. It saves each row's cluster and whether
it is a core row, and prints the seconds that the fit took on one core or on
all, whichever is faster.
"""

import sys
import time

import numpy as np
from sklearn.cluster import DBSCAN


def main() -> None:
    points = np.load(sys.argv[1])
    radius, least = float(sys.argv[2]), int(sys.argv[3])
    seconds = []
    for jobs in (1, -1):
        start = time.perf_counter()
        model = DBSCAN(radius, min_samples=least, n_jobs=jobs).fit(points)
        seconds.append(time.perf_counter() - start)
    print(min(seconds))
    core = np.zeros(len(points))
    core[model.core_sample_indices_] = 1
    np.save(sys.argv[4], np.column_stack([model.labels_, core]))


if __name__ == "__main__":
    main()
