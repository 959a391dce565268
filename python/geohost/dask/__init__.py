"""Exact answers for sets that are too large for one machine, on Dask.

Each function takes arrays, tables, or files that the workers read, and runs on the current Dask client or else on
threads. It does its work at once, and returns Dask arrays whose blocks the workers hold.
"""

try:
    import dask.array  # noqa: F401
except ImportError as error:
    raise ImportError("geohost.dask needs Dask: pip install 'geohost[dask]'") from error

from ._api import count, density, knn, kth

__all__ = ["count", "density", "knn", "kth"]
