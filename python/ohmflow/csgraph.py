"""Stand-ins for four functions of `scipy.sparse.csgraph`, with their signatures, results and conventions."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph._flow import MaximumFlowResult

from . import _core, _flow
from ._arrays import Indices, brief, whole
from ._bipartite import BipartiteGraph
from ._doubles import summable
from ._errors import InfeasibleError, InputError, warn
from ._graph import Graph
from ._matching import maximum_matching, min_cost_matching

__all__ = [
    "MaximumFlowResult",
    "maximum_bipartite_matching",
    "maximum_flow",
    "min_weight_full_bipartite_matching",
    "structural_rank",
]


def maximum_flow(csgraph: Any, source: int, sink: int, *, method: str = "dinic") -> MaximumFlowResult:
    """A maximum flow in a CSR matrix of integer capacities, which may need all of 64 bits.

    Args:
        csgraph: The capacity from each row to each column.
        source: The index of the source.
        sink: The index of the sink.
        method: SciPy's "dinic" and "edmonds_karp" are accepted so that calls need no change. Neither runs:
            the flow comes from `ohmflow.maximum_flow` with its default method.

    Returns:
        SciPy's `MaximumFlowResult`. Its `flow` is antisymmetric, with an entry for each stored one and its mirror.

    Raises:
        InputError: If the capacities are negative or not integers. It is a `ValueError`.

    Examples:
        >>> from ohmflow.csgraph import maximum_flow
        >>> from scipy.sparse import csr_array
        >>> maximum_flow(csr_array([[0, 5], [0, 0]]), 0, 1).flow_value
        5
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
    return MaximumFlowResult(result.value, type(csgraph)(mirrored, shape=csgraph.shape))


def maximum_bipartite_matching(graph: Any, perm_type: str = "row") -> Indices:
    """A maximum matching of a sparse matrix's rows and columns. Every stored entry is an edge, even a zero.

    The zeros that pad a block or a diagonal are no edges.

    Args:
        graph: A sparse matrix.
        perm_type: "row" or "column".

    Returns:
        For "row", the row of each column; for "column", the column of each row. The unmatched have -1.

    Examples:
        >>> from ohmflow.csgraph import maximum_bipartite_matching
        >>> from scipy.sparse import csr_array
        >>> maximum_bipartite_matching(csr_array([[0, 1, 0], [1, 0, 0]])).tolist()
        [1, 0, -1]
    """
    if not _core.is_sparse(graph):
        raise TypeError("graph must be sparse")
    if perm_type not in ("row", "column"):
        raise InputError(f"perm_type must be 'row' or 'column', not {brief(perm_type)}")
    # The pattern of a format with padding is read by its values.
    entries = (graph != 0 if graph.format == "dia" or getattr(graph, "blocksize", (1, 1)) != (1, 1) else graph).tocoo()
    pairs, side = maximum_matching(_pattern(entries)).pairs, int(perm_type == "row")
    partners = np.full(graph.shape[side], -1, np.int32)
    partners[pairs[:, side]] = pairs[:, 1 - side]
    return partners


def min_weight_full_bipartite_matching(biadjacency: Any, maximize: bool = False) -> tuple[Indices, Indices]:
    """The cheapest matching that fills the smaller side of a sparse matrix.

    Args:
        biadjacency: The cost of each edge. As in SciPy, a stored zero is no edge and draws a warning.
        maximize: Whether the largest sum is wanted.

    Returns:
        The matched rows in ascending order, and the column of each.

    Raises:
        InputError: If no matching fills the smaller side. It is a `ValueError`.

    Examples:
        >>> from scipy.sparse import csr_array
        >>> from ohmflow.csgraph import min_weight_full_bipartite_matching
        >>> min_weight_full_bipartite_matching(csr_array([[4, 1], [2, 0]]))[1].tolist()
        [1, 0]
    """
    if not _core.is_sparse(biadjacency):
        raise TypeError("graph must be sparse")
    entries = biadjacency.tocoo()
    costs = summable(entries.data, sum(entries.shape))
    matrix = coo_array((costs, (entries.row, entries.col)), shape=entries.shape).tocsr()
    if not matrix.data.all():
        warn("explicit zero weights are removed before matching")
    if matrix.dtype.kind == "f":
        if maximize and (matrix.data == np.inf).any():
            raise InputError("no full matching exists: with maximize, only -inf forbids a pair, and a weight is inf")
        matrix.data[matrix.data == (-np.inf if maximize else np.inf)] = 0
    matrix.eliminate_zeros()
    graph = BipartiteGraph.from_scipy(matrix, values="cost")
    try:
        found = min_cost_matching(graph, fill="rows" if graph.shape[0] <= graph.shape[1] else "cols", maximize=maximize)
    except InfeasibleError as error:
        raise InputError(f"no full matching exists: {error}") from error
    return found.pairs[:, 0].copy(), found.pairs[:, 1].copy()


def structural_rank(graph: Any) -> int:
    """The largest rank that a matrix with these stored entries can have.

    Args:
        graph: A sparse matrix. Only the places of its entries matter.

    Returns:
        The size of a largest matching of its rows and columns.

    Examples:
        >>> from scipy.sparse import csr_array
        >>> from ohmflow.csgraph import structural_rank
        >>> structural_rank(csr_array([[1, 0, 0], [2, 0, 0], [0, 3, 4]]))
        2
    """
    if not _core.is_sparse(graph):
        raise TypeError("input must be a sparse matrix")
    return maximum_matching(_pattern(graph.tocsr().tocoo())).size


def _pattern(entries: Any) -> BipartiteGraph:
    return BipartiteGraph(entries.row, entries.col, shape=entries.shape)
