"""A column's pieces are joined alike, whether or not the column grew in place."""

import pickle

import numpy as np
import pytest

from geohost._pieces import Pieces


@pytest.mark.parametrize("dtype", [np.int64, bool])
@pytest.mark.parametrize("sizes", [[0, 0], [3, 0, 5], [600_000, 1], [30_001] * 60])
@pytest.mark.parametrize("masked", [None, 0, -1])
def test_pieces_join(dtype, sizes, masked):
    parts = [(np.arange(size) % (i + 3)).astype(dtype) for i, size in enumerate(sizes)]
    if masked is not None:
        parts[masked] = np.ma.masked_equal(parts[masked], 0)
    pieces = Pieces(parts[0])
    for part in parts[1:]:
        pieces.append(part)
    got, want = pieces.joined(), np.ma.concatenate(parts)
    assert got.dtype == dtype and got.flags.writeable and np.ma.isMaskedArray(got) == (masked is not None)
    got = pickle.loads(pickle.dumps(got))
    assert np.array_equal(np.ma.getdata(got), want.data)
    assert np.array_equal(np.ma.getmaskarray(got), np.ma.getmaskarray(want))
