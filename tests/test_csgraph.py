"""`ohmflow.csgraph` beside SciPy."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse import csgraph as theirs

from ohmflow import csgraph as ours
from support import generators


@pytest.mark.parametrize("kind", [sp.csr_array, sp.csr_matrix])
def test_flows_have_scipys_value_type_and_pattern(kind):
    for rng in generators(100):
        dense = rng.integers(9, size=(8, 8), dtype=np.int32) * (rng.random((8, 8)) < 0.4)
        found, wanted = (module.maximum_flow(kind(dense), 0, 7) for module in (ours, theirs))
        assert (type(found), type(found.flow), found.flow.dtype) == (type(wanted), type(wanted.flow), wanted.flow.dtype)
        assert np.array_equal(found.flow.indices, wanted.flow.indices)
        flow = found.flow.toarray()
        assert (flow == -flow.T).all() and (flow <= dense).all()
        assert flow.sum(axis=1).tolist() == [wanted.flow_value, *[0] * 6, -found.flow_value]


def test_capacities_do_not_wrap_at_32_bits():
    result = ours.maximum_flow(sp.csr_array([[0, 2**40 + 1], [0, 0]]), 0, 1)
    assert result.flow_value == result.flow[0, 1] == -result.flow[1, 0] == 2**40 + 1
    duplicates = sp.csr_array((np.full(2, 2**31 - 1, np.int32), [1, 1], [0, 2, 2]), shape=(2, 2))
    assert ours.maximum_flow(duplicates, 0, 1).flow[0, 1] == 2**32 - 2


def test_the_row_permutation_is_indexed_by_column():
    for rng in generators(100):
        matrix = sp.random_array((6, 9), density=0.25, format="csr", rng=rng)
        rows, cols = (ours.maximum_bipartite_matching(matrix, perm_type) for perm_type in ("row", "column"))
        assert (rows.shape, cols.shape, rows.dtype) == ((9,), (6,), np.int32)
        assert (rows >= 0).sum() == (theirs.maximum_bipartite_matching(matrix) >= 0).sum()
        assert all(matrix[row, col] and cols[row] == col for col, row in enumerate(rows) if row >= 0)
