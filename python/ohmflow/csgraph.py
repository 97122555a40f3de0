"""Stand-ins for two functions of `scipy.sparse.csgraph`, with their signatures, results and conventions."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, csr_matrix, isspmatrix
from scipy.sparse.csgraph._flow import MaximumFlowResult

from . import _core, _flow
from ._arrays import Indices, brief, whole
from ._errors import InputError
from ._graph import Graph
from ._matching import maximum_matching

__all__ = ["MaximumFlowResult", "maximum_bipartite_matching", "maximum_flow"]


def maximum_flow(csgraph: Any, source: int, sink: int, *, method: str = "dinic") -> Any:
    """A maximum flow in a CSR matrix of integer capacities, which may need all of 64 bits.

    Args:
        method: SciPy's "dinic" and "edmonds_karp" are accepted so that calls need no change. Neither runs:
            the flow comes from `ohmflow.maximum_flow` with its default method.

    Returns:
        SciPy's `MaximumFlowResult`. Its `flow` is antisymmetric, with an entry for each stored one and its mirror.
    """
    if not _core.is_sparse(csgraph) or csgraph.format != "csr":
        raise TypeError("graph must be sparse and in CSR format")
    if csgraph.dtype.kind not in "iu":
        raise InputError("graph capacities must be integers: ohmflow.maximum_flow takes floats too")
    if method not in ("dinic", "edmonds_karp"):
        raise InputError(f"method must be 'dinic' or 'edmonds_karp', not {brief(method)}")
    graph = Graph._wrap(_core.matrix_graph(csgraph, "stored", True))
    tails, heads = graph.tails, graph.heads
    result = _flow.maximum_flow(graph, whole(source, "source"), whole(sink, "sink"))
    narrow = np.can_cast(csgraph.dtype, np.int32) and result.flow.max(initial=0) < 2**31
    flow = result.flow.astype(np.int32) if narrow else result.flow
    mirrored = np.concatenate([flow, -flow]), (np.concatenate([tails, heads]), np.concatenate([heads, tails]))
    return MaximumFlowResult(
        result.value, (csr_matrix if isspmatrix(csgraph) else csr_array)(mirrored, shape=csgraph.shape)
    )


def maximum_bipartite_matching(graph: Any, perm_type: str = "row") -> Indices:
    """A maximum matching of a sparse matrix's rows and columns. Every stored entry is an edge, even a zero.

    The zeros that pad a block or a diagonal are no edges, and NaN is refused.

    Returns:
        For "row", the row of each column; for "column", the column of each row. The unmatched have -1.
    """
    if not _core.is_sparse(graph):
        raise TypeError("graph must be sparse")
    if perm_type not in ("row", "column"):
        raise InputError(f"perm_type must be 'row' or 'column', not {brief(perm_type)}")
    pairs, side = maximum_matching(graph).pairs, int(perm_type == "row")
    partners = np.full(graph.shape[side], -1, np.int32)
    partners[pairs[:, side]] = pairs[:, 1 - side]
    return partners
