"""Nearest neighbours, k-th distances and density, on NumPy arrays.

`KDTree` stands in for SciPy's. `Index` adds weights, balls, places, bounds and sketches, and `run` runs a pipeline.
A child process, started on first use, does the geometry.
"""

from typing import TYPE_CHECKING, Any

from ._errors import ChildError, Error, GeohostWarning
from ._index import Index
from ._kdtree import KDTree, cKDTree
from ._normals import Normals
from ._pipeline import run
from ._results import Bounds, Kth, Lists, Neighbors

if TYPE_CHECKING:
    from ._sklearn import KNeighborsTransformer as KNeighborsTransformer  # noqa: F401

# KNeighborsTransformer is left out, so that `from geohost import *` needs no scikit-learn.
__all__ = [
    "Bounds", "ChildError", "Error", "GeohostWarning", "Index", "KDTree", "Kth", "Lists", "Neighbors", "Normals",
    "cKDTree", "run",
]


def __getattr__(name: str) -> Any:
    """Finds the attributes whose imports would slow down every start."""
    if name == "KNeighborsTransformer":
        from . import _sklearn
        return _sklearn.KNeighborsTransformer
    if name == "__version__":
        from importlib import metadata
        try:
            return metadata.version(__name__)
        except metadata.PackageNotFoundError:
            return "devel"
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
