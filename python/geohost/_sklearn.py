"""The graph of nearest neighbours as a scikit-learn transformer. Importing this module imports scikit-learn."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import floats_as_scipy
from ._kdtree import KDTree

try:
    from joblib import effective_n_jobs
    from scipy.sparse import csr_array, csr_matrix
    from sklearn import get_config
    from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise type(error)(
        "KNeighborsTransformer needs scikit-learn 1.6 or later; get it with: pip install 'geohost[sklearn]'",
        name="sklearn") from error

_NORMS = {
    "euclidean": 2.0, "l2": 2.0,
    "manhattan": 1.0, "cityblock": 1.0, "l1": 1.0,
    "chebyshev": np.inf, "infinity": np.inf,
}


class KNeighborsTransformer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Turns points into the sparse graph of their nearest neighbours among the fitted points.

    It stands in for sklearn.neighbors.KNeighborsTransformer, on dense data, before any estimator that takes
    `metric="precomputed"`. With `mode="distance"` a row holds the distances of `n_neighbors + 1` points, as a fitted
    point is its own first neighbour. With `mode="connectivity"` it holds `n_neighbors` ones.

    `metric` is "minkowski" with any `p` from 1 up, "euclidean", "manhattan" or "chebyshev". `n_jobs` is a number of
    threads, where None is 1 and -1 is all cores. `algorithm` and `leaf_size` are accepted and change nothing.
    """

    def __init__(
        self,
        *,
        mode: str = "distance",
        n_neighbors: int = 5,
        algorithm: str = "auto",
        leaf_size: int = 30,
        metric: str = "minkowski",
        p: float = 2,
        metric_params: dict[str, Any] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.mode = mode
        self.n_neighbors = n_neighbors
        self.algorithm = algorithm
        self.leaf_size = leaf_size
        self.metric = metric
        self.p = p
        self.metric_params = metric_params
        self.n_jobs = n_jobs

    def fit(self, X: ArrayLike, y: object = None) -> KNeighborsTransformer:
        """Index a copy of the points X. y is ignored."""
        _check_mode(self.mode)
        _check_count(self.n_neighbors)
        self._p = self._norm()
        self._tree = KDTree(self._points(X, reset=True), copy_data=True)
        self.n_samples_fit_ = self._n_features_out = self._tree.n
        names = {1.0: "manhattan", 2.0: "euclidean", np.inf: "chebyshev"}
        self.effective_metric_ = names.get(self._p, "minkowski") if self.metric == "minkowski" else self.metric
        self.effective_metric_params_ = {} if self._p in names else {"p": self._p}
        return self

    def transform(self, X: ArrayLike) -> Any:
        """Return the CSR matrix with a row for each point of X, nearest first, and a column for each fitted point."""
        return self.kneighbors_graph(X, self.n_neighbors + (self.mode == "distance"), self.mode)

    def fit_transform(self, X: ArrayLike, y: object = None) -> Any:
        """Fit the points X, and return their own graph."""
        self.fit(X)
        return self._graph(*self._query(self._tree.data, self.n_neighbors + (self.mode == "distance")), self.mode)

    def kneighbors(
        self, X: ArrayLike | None = None, n_neighbors: int | None = None, return_distance: bool = True
    ) -> Any:
        """Return the distances and rows of X's neighbours. Without X, each fitted point gets those but itself."""
        check_is_fitted(self)
        k = self.n_neighbors if n_neighbors is None else n_neighbors
        _check_count(k)
        if X is not None:
            distances, rows = self._query(self._points(X, reset=False), k)
        else:
            distances, rows = self._query(self._tree.data, k + 1)
            others = rows != np.arange(len(rows))[:, None]
            # A point with many duplicates may be missing from its own list, which then loses its last entry.
            others[others.all(axis=1), -1] = False
            distances, rows = distances[others].reshape(-1, k), rows[others].reshape(-1, k)
        return (distances, rows) if return_distance else rows

    def kneighbors_graph(
        self, X: ArrayLike | None = None, n_neighbors: int | None = None, mode: str = "connectivity"
    ) -> Any:
        """Return the answer of `kneighbors` as a CSR matrix of distances, or of ones."""
        _check_mode(mode)
        distances, rows = self.kneighbors(X, n_neighbors)
        return self._graph(distances, rows, mode)

    def _query(self, points: NDArray[Any], k: int) -> tuple[NDArray[Any], NDArray[Any]]:
        if k > self._tree.n:
            raise ValueError(f"Expected n_neighbors <= n_samples, but n_samples = {self._tree.n}, n_neighbors = {k}")
        distances, rows = self._tree.query(points, k, p=self._p, workers=effective_n_jobs(self.n_jobs))
        return distances.reshape(-1, k), rows.reshape(-1, k)

    def _graph(self, distances: NDArray[Any], rows: NDArray[Any], mode: str) -> Any:
        values = distances.reshape(-1) if mode == "distance" else np.ones(rows.size)
        starts = np.arange(0, rows.size + 1, rows.shape[1])
        # A matrix narrows its indices to 32 bits where they fit, as some estimators need; an array would not.
        graph = csr_matrix((values, rows.reshape(-1), starts), shape=(len(rows), self._tree.n))
        return csr_array(graph) if get_config().get("sparse_interface") == "sparray" else graph

    def _points(self, X: ArrayLike, reset: bool) -> Any:
        """Check X, and note or compare its features."""
        points = validate_data(self, X, reset=reset, dtype=np.float64, order="C")
        floats_as_scipy(X, "X")  # This objects to dates, which scikit-learn takes for numbers.
        return points

    def _norm(self) -> float:
        """Return the p that the metric's parameters stand for."""
        params = dict(self.metric_params or {})
        p = params.pop("p", self.p)
        if params:
            raise ValueError(f"metric_params may hold only p, not {', '.join(params)}")
        if self.metric in _NORMS:
            return _NORMS[self.metric]
        if self.metric != "minkowski":
            raise ValueError(f"metric must be one of minkowski, {', '.join(_NORMS)}, not {self.metric!r}")
        if not (isinstance(p, Real) and float(p) >= 1):
            raise ValueError(f"p must be a number from 1 to infinity, not {p!r}")
        return float(p)


def _check_mode(mode: str) -> None:
    if mode not in ("distance", "connectivity"):
        raise ValueError(f"mode must be distance or connectivity, not {mode!r}")


def _check_count(n_neighbors: object) -> None:
    if not (isinstance(n_neighbors, Integral) and int(n_neighbors) >= 1):
        raise ValueError(f"n_neighbors must be an integer of at least 1, not {n_neighbors!r}")
