"""From fractions to whole numbers: rounding, sampling and Birkhoff's decomposition."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _convert, _core
from ._arrays import Floats, Indices, Ints, floats, quantity, real
from ._bipartite import BipartiteGraph, BipartiteLike, PerVertex, as_bipartite, holding
from ._graph import Graph, GraphLike, as_graph
from ._options import Limits, choose_seed, limits
from ._results import Result, Table, arc_table, describe, pair_table


@dataclass(slots=True, eq=False, repr=False)
class RoundedFlow(Result):
    """A whole flow, and the `seed` that repeats it. Its rows are (tail, head, flow), for every arc."""

    graph: Graph
    value: int
    flow: Ints
    seed: int

    def _table(self) -> Table:
        return arc_table(self.graph, flow=self.flow)

    def __repr__(self) -> str:
        return describe(self, f"value {self.value}", f"seed {self.seed}")


@dataclass(slots=True, eq=False, repr=False)
class RoundedMatching(Result):
    """A whole matching, and the `seed` that repeats it. Its rows are (row, col, multiplicity), for used edges."""

    graph: BipartiteGraph
    size: int
    pairs: Indices
    multiplicity: Ints
    seed: int

    def _table(self) -> Table:
        return pair_table(self.graph, self.multiplicity)

    def __repr__(self) -> str:
        return describe(self, f"size {self.size}", f"seed {self.seed}")


@dataclass(slots=True, eq=False, repr=False)
class BirkhoffDecomposition(Result):
    """A matrix as a weighted sum of permutations. Its rows are (row, col, permutation, weight).

    Attributes:
        weights: Positive, from the largest down.
        permutations: For each weight, the column of each row.
        error: The largest entry of the matrix less the weighted permutations.
    """

    weights: Floats
    permutations: Indices
    error: float
    _graph: BipartiteGraph

    def _table(self) -> Table:
        terms, rows = np.indices(self.permutations.shape).reshape(2, -1)
        ends = {"row": self._graph._rows.names(rows), "col": self._graph._cols.names(self.permutations.ravel())}
        return Table(
            np.arange(len(rows)), ends | {"permutation": terms.tolist(), "weight": self.weights[terms].tolist()}
        )

    def __repr__(self) -> str:
        return describe(self, quantity(len(self.weights), "permutation"), f"error {self.error:.2g}")


def round_flow(
    graph: GraphLike, flow: ArrayLike, source: Any, sink: Any, *, seed: int | None = None, **options: Unpack[Limits]
) -> RoundedFlow:
    """A whole flow whose value is the floor of the given one's, with each arc at its floor or ceiling.

    Args:
        graph, source, sink: As in `maximum_flow`. Capacities must be whole or unbounded.
        flow: A feasible amount for each arc.
        seed: By default, fresh entropy.
    """
    graph, seed = as_graph(graph, "capacity"), choose_seed(seed)
    amounts, terminals = floats(flow, "flow", graph.m), graph._terminals(source, sink)
    return RoundedFlow(graph, *_core.round_flow(graph._core, amounts, *terminals, limits(options, seed)), seed)


def round_matching(
    graph: BipartiteLike,
    x: ArrayLike,
    *,
    unbiased: bool = False,
    row_capacity: PerVertex = 1,
    col_capacity: PerVertex = 1,
    edge_capacity: ArrayLike | None = None,
    seed: int | None = None,
    **options: Unpack[Limits],
) -> RoundedMatching:
    """A whole matching in which each edge, each degree and the size is at its floor or ceiling in `x`.

    Args:
        graph, row_capacity, col_capacity, edge_capacity: As in `maximum_matching`.
        x: A fractional matching: an amount for each edge.
        unbiased: Whether each edge's expected multiplicity must be its amount, as in a fair lottery.
        seed: By default, fresh entropy.
    """
    graph, seed = as_bipartite(graph), choose_seed(seed)
    capacities, amounts = graph._capacities(row_capacity, col_capacity, edge_capacity), floats(x, "x", graph.m)
    size, multiplicity = _core.round_matching(graph._core, capacities, amounts, bool(unbiased), limits(options, seed))
    used = np.flatnonzero(multiplicity)
    return RoundedMatching(graph, size, np.column_stack([graph.rows[used], graph.cols[used]]), multiplicity, seed)


def birkhoff_decomposition(
    matrix: BipartiteLike, *, tol: float = 1e-9, **options: Unpack[Limits]
) -> BirkhoffDecomposition:
    """A matrix with equal row and column sums, as a weighted sum of permutations.

    Args:
        matrix: As in `MatchingSampler`.
        tol: The share of the row sum by which the sums may differ, and that the weights may leave out.
    """
    graph, weighted = _as_matrix(matrix)
    weights, flat, error = _core.birkhoff_decomposition(graph._core, weighted, real(tol, "tol"), limits(options))
    return BirkhoffDecomposition(weights, flat.reshape(len(weights), graph.shape[0]), error, graph)


class MatchingSampler:
    """Draws perfect matchings by random walks, each in time that does not depend on the number of edges.

    The draws are not uniform, nor is an edge's chance its entry: `round_matching(unbiased=True)` gives that.

    Args:
        matrix: A sparse or dense matrix with equal row and column sums, up to round-off, or a regular bipartite
            graph, in which each edge counts as 1.

    Attributes:
        steps: The steps that the last sample walked.
        seed: The seed that repeats the last sample.
    """

    def __init__(self, matrix: BipartiteLike, **options: Unpack[Limits]) -> None:
        self._graph, self._weighted = _as_matrix(matrix)
        self._core = _core.MatchingSampler(self._graph._core, self._weighted, limits(options))
        self.steps = 0
        self.seed: int | None = None

    def sample(self, seed: int | None = None, **options: Unpack[Limits]) -> Indices:
        """The index of each row's column. By default the seed is fresh entropy."""
        seed = choose_seed(seed)
        cols, self.steps = self._core.sample(limits(options, seed))
        self.seed = seed
        return cols

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_core"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._core = _core.MatchingSampler(self._graph._core, self._weighted, limits({}))

    def __repr__(self) -> str:
        return (
            f"<MatchingSampler: {quantity(self._graph.shape[0], 'row')}, {quantity(self._graph.m, 'entry', 'entries')}>"
        )


def _as_matrix(matrix: BipartiteLike) -> tuple[BipartiteGraph, bool]:
    """A graph, and whether its costs are the entries."""
    if isinstance(matrix, BipartiteGraph | Graph) or _convert.is_networkx(matrix):
        return as_bipartite(matrix), False
    return holding(matrix, "amounts"), True
