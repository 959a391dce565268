"""The pairs between two sets of points: finding and counting them, and the forms in which SciPy returns them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._pointset import PointSet
from ._search import TRANSPOSED
from ._wire import Array, Floats, Ints

MATRIX_TYPES = ("dok_matrix", "coo_matrix", "dok_array", "coo_array", "dict", "ndarray")

# Python keeps one object for each integer up to this.
_GREATEST_CACHED_INT = 256


def _asks_first(first: PointSet, second: PointSet) -> bool:
    """Tell whether to search the first set's tree with the second's points, and not the reverse.

    A query costs far more than a point does, so a much smaller set supplies the queries. The box is the first's.
    """
    return len(first.points) > 2 * len(second.points) or not first.shares_box(second)


def find_pairs(first: PointSet, second: PointSet, radius: Floats, p: float, form: tuple[str, ...] = ()) -> Array:
    """Return the ascending records of the first set's rows i and the second's rows j within one radius."""
    if _asks_first(first, second):
        pairs = first.pairs(second.points, radius, p, 0, (*form, TRANSPOSED))
        second.renumber(pairs, "j")
    else:
        pairs = second.pairs(first.points, radius, p, 0, form)
        first.renumber(pairs, "i")
    return pairs


def count_pairs(
    first: PointSet, second: PointSet, radii: Floats, p: float, weights: tuple[Floats | None, Floats | None]
) -> Array:
    """Return the number, or the weight, of the pairs within each radius."""
    if not (len(radii) and len(first.points) and len(second.points)):
        return np.zeros(len(radii))
    weights = first.of_points(weights[0]), second.of_points(weights[1])
    if _asks_first(first, second):
        return first.search(p).count_pairs(second.points, radii, weights, transposed=True)
    return second.search(p).count_pairs(first.points, radii, weights, transposed=False)


def _as_ints(rows: Ints, span: int) -> list[int]:
    """Return rows below `span` as a list. Where they repeat they share objects, which take most of the time to make."""
    if span > _GREATEST_CACHED_INT and len(rows) > 2 * span:
        rows = np.arange(span).astype(object)[rows]
    ints: list[int] = rows.tolist()
    return ints


def as_tuples(pairs: Array, shape: tuple[int, int]) -> zip[tuple[int, int]]:
    """Return an iterator of each pair's (i, j), given the numbers of rows in the two sets."""
    return zip(_as_ints(pairs["i"], shape[0]), _as_ints(pairs["j"], shape[1]))


def as_lists(pairs: Array, shape: tuple[int, int]) -> list[list[int]]:
    """Return a list of the j for each i, given the numbers of rows in the two sets."""
    flat = _as_ints(pairs["j"], shape[1])
    if shape[0] == 1:
        return [flat]
    # No loop of Python's makes the lists, as it would let the garbage collector walk them again and again.
    if 2 * len(flat) < shape[0]:
        lists: list[list[int]] = np.empty((shape[0], 0), np.int64).tolist()
        for i, j in zip(pairs["i"].tolist(), flat):
            lists[i].append(j)
        return lists
    starts = pairs["i"].searchsorted(np.arange(shape[0] + 1)).tolist()
    return list(map(flat.__getitem__, map(slice, starts, starts[1:])))


def as_matrix(pairs: Array, shape: tuple[int, int], output_type: str) -> Any:
    """Return pairs and their distances as one of MATRIX_TYPES. Distances of 0 are stored too."""
    if output_type == "ndarray":
        return pairs
    if output_type == "dict":
        return dict(zip(as_tuples(pairs, shape), pairs["v"].tolist()))
    try:
        from scipy import sparse
    except ImportError as error:
        raise ImportError(f"output_type={output_type!r} needs SciPy; 'dict' and 'ndarray' do not") from error
    layout, kind = output_type.split("_")
    matrix = getattr(sparse, f"coo_{kind}")((pairs["v"].copy(), (pairs["i"].copy(), pairs["j"].copy())), shape=shape)
    if layout == "coo":
        return matrix
    matrix.has_canonical_format = True  # The pairs ascend and differ, so the conversion need not sort them.
    return matrix.todok()
