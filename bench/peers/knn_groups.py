"""What `geohost knn IN -k K --by image` does, as a pandas groupby over SciPy's tree.

Usage: knn_groups.py IN K DISTANCES ROWS. It saves two matrices, with the file's order and row numbers.
"""

import sys

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree


def main() -> None:
    frame, k = pd.read_parquet(sys.argv[1]), int(sys.argv[2])
    points = frame[["x", "y", "z"]].to_numpy()
    distances, rows = np.empty((len(frame), k)), np.empty((len(frame), k), dtype=np.int64)
    for members in frame.groupby("image").indices.values():
        own = points[members]
        # Threads cost more than they save on a small group.
        workers = -1 if len(own) > 1000 else 1
        found, at = cKDTree(own, balanced_tree=False, compact_nodes=False).query(own, k=k, workers=workers)
        distances[members], rows[members] = found, members[at]
    np.save(sys.argv[3], distances.reshape(-1, 1))
    np.save(sys.argv[4], rows.reshape(-1, 1))


if __name__ == "__main__":
    main()
