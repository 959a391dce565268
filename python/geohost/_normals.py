"""What Index.normals returns."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ._wire import Array


class Normals(NamedTuple):
    """Unit normals, with x, y and z on a last axis, and the shape of each neighbourhood. All are NaN without a plane.

    The fields after curvature are None unless features were asked for. eigenvalues has a last axis too, largest first.
    """

    normal: Array
    curvature: Array
    linearity: Array | None = None
    planarity: Array | None = None
    sphericity: Array | None = None
    verticality: Array | None = None
    eigenvalues: Array | None = None


def of_columns(column: Callable[[str], Array], features: bool) -> Normals:
    """Gathers the result of points.normals, given a function that returns each column in the shape of the queries."""
    def stacked(*names: str) -> Array:
        return np.stack([column(name) for name in names], axis=-1)

    found = Normals(stacked("nx", "ny", "nz"), column("curvature"))
    if not features:
        return found
    return Normals(found.normal, found.curvature, column("linearity"), column("planarity"), column("sphericity"),
                   column("verticality"), stacked("eigenvalue1", "eigenvalue2", "eigenvalue3"))
