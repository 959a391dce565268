"""How a user calls each library that from_python.py times. Making a Library imports its package."""

from collections.abc import Callable
from typing import Any

import numpy as np

# These leaves did best among 10, 16, 32 and 64 points, on a scan and on uniform points.
FLANNRUST_LEAF_SIZE = 32
NAPF_LEAF_SIZE = 16


class Library:
    """A library on some threads. Every search finds rows too, but only its distances are returned."""

    # Whether its tree outlives a call, so that queries can be timed apart from the build.
    keeps_tree = True
    # Whether it is timed on a fraction of the uniform queries.
    sampled = True
    # Whether it gives squared distances. Taking their roots is not timed.
    squared = False

    def __init__(self, threads: int) -> None:
        self.threads = threads

    def distances(self, answers: Any) -> Any:
        return np.sqrt(answers) if self.squared else answers

    def build(self, points: Any) -> Any:
        raise NotImplementedError

    def nearest(self, tree: Any, queries: Any, k: int) -> Any:
        raise NotImplementedError

    def own_rows(self, points: Any, k: int) -> Any:
        """Builds, and lists each point's k nearest. The first of them, the point itself, may be omitted."""
        return self.nearest(self.build(points), points, k)

    def kth(self, tree: Any, queries: Any, k: int) -> Any:
        return self.nearest(tree, queries, k)[:, -1]

    def count(self, tree: Any, queries: Any, radius: float) -> Any:
        raise NotImplementedError

    def lone(self, tree: Any) -> Callable[[Any], Any]:
        """Returns the function that finds the nearest to one point."""
        return lambda query: tree.query(query)[0]


class SciPyInterface(Library):
    def nearest(self, tree: Any, queries: Any, k: int) -> Any:
        return tree.query(queries, k, workers=self.threads)[0]

    def kth(self, tree: Any, queries: Any, k: int) -> Any:
        return tree.query(queries, [k], workers=self.threads)[0][:, 0]

    def count(self, tree: Any, queries: Any, radius: float) -> Any:
        return tree.query_ball_point(queries, radius, workers=self.threads, return_length=True)


class Geohost(SciPyInterface):
    sampled = False

    def __init__(self, threads: int) -> None:
        from geohost import KDTree

        super().__init__(threads)
        self.tree_type = KDTree

    def build(self, points: Any) -> Any:
        return self.tree_type(points)


class SciPy(SciPyInterface):
    def __init__(self, threads: int) -> None:
        from scipy.spatial import cKDTree

        super().__init__(threads)
        self.tree_type = cKDTree

    def build(self, points: Any) -> Any:
        # Sliding midpoints build twice as fast as the default medians, and query no slower.
        return self.tree_type(points, balanced_tree=False, compact_nodes=False)


class Quitefastmst(Library):
    keeps_tree = False
    sampled = False
    squared = True

    def __init__(self, threads: int) -> None:
        import quitefastmst

        super().__init__(threads)
        quitefastmst.omp_set_num_threads(threads)
        self.search = quitefastmst.knn_euclid

    def build(self, points: Any) -> Any:
        return points

    def nearest(self, tree: Any, queries: Any, k: int) -> Any:
        return self.search(tree, k, queries, squared=True)[0]

    def own_rows(self, points: Any, k: int) -> Any:
        # Without queries it goes through the points in the tree's order, which is its fastest way.
        return self.search(points, k - 1, squared=True)[0]


class Flannrust(Library):
    squared = True

    def __init__(self, threads: int) -> None:
        from flannrust import KDTree

        super().__init__(threads)
        self.tree_type = KDTree

    def build(self, points: Any) -> Any:
        return self.tree_type(points, leaf_size=FLANNRUST_LEAF_SIZE, threads=self.threads)

    def nearest(self, tree: Any, queries: Any, k: int) -> Any:
        return tree.query(queries, k, workers=self.threads)[0]

    def count(self, tree: Any, queries: Any, radius: float) -> Any:
        return [len(rows) for rows in tree.query_radius(queries, radius**2, sorted=False, workers=self.threads)[0]]


class Napf(Library):
    squared = True

    def __init__(self, threads: int) -> None:
        from napf import KDT

        super().__init__(threads)
        self.tree_type = KDT

    def build(self, points: Any) -> Any:
        return self.tree_type(points, leaf_size=NAPF_LEAF_SIZE, nthread=self.threads)

    def nearest(self, tree: Any, queries: Any, k: int) -> Any:
        return tree.knn_search(queries, k)[0]

    def count(self, tree: Any, queries: Any, radius: float) -> Any:
        return [len(rows) for rows in tree.radius_search(queries, radius**2, return_sorted=False)[0]]

    def lone(self, tree: Any) -> Callable[[Any], Any]:
        return lambda query: tree.query(query[np.newaxis], nthread=1)[0]


LIBRARIES: dict[str, type[Library]] = {
    "geohost": Geohost, "scipy": SciPy, "quitefastmst": Quitefastmst, "flannrust": Flannrust, "napf": Napf,
}
