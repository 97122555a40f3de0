"""From fractions to whole numbers: rounding, sampling and Birkhoff's decomposition."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _convert, _core
from ._arguments import in_arc_order
from ._arrays import Floats, Indices, Ints, floats, quantity, real
from ._bipartite import BipartiteGraph, BipartiteLike, PerVertex, as_bipartite, holding
from ._errors import worded
from ._graph import Graph, GraphLike, as_graph
from ._options import Limits, choose_seed, limits
from ._results import Result, Table, arc_table, describe, pair_table


@dataclass(slots=True, eq=False, repr=False)
class RoundedFlow(Result):
    """A whole flow, and the `seed` that repeats it. Its rows are (tail, head, flow), for every arc.

    Attributes:
        graph: The graph that was given.
        value: What goes from the sources to the sinks.
        flow: The whole amount on each arc.
        seed: The seed of the draw.

    Examples:
        >>> import ohmflow
        >>> ohmflow.round_flow(ohmflow.Graph([0, 0], [1, 1]), [0.5, 0.75], 0, 1, seed=1)
        <RoundedFlow: value 1, seed 1>
    """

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
    """A whole matching, and the `seed` that repeats it. Its rows are (row, col, multiplicity), for used edges.

    Attributes:
        graph: The graph that was given.
        size: The sum of the multiplicities.
        pairs: The indices of the row and column of each used edge.
        multiplicity: How often each edge is used.
        seed: The seed of the draw.

    Examples:
        >>> import ohmflow
        >>> square = ohmflow.BipartiteGraph([0, 0, 1, 1], [0, 1, 0, 1])
        >>> ohmflow.round_matching(square, [0.5] * 4, seed=1)
        <RoundedMatching: size 2, seed 1>
    """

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

    Examples:
        >>> import ohmflow
        >>> ohmflow.birkhoff_decomposition([[0.75, 0.25], [0.25, 0.75]]).permutations.tolist()
        [[0, 1], [1, 0]]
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
        graph: As in `maximum_flow`. Capacities must be whole or unbounded.
        flow: A feasible amount for each arc.
        source: A vertex, or several.
        sink: The same for where the flow goes.
        seed: Repeats an earlier draw. By default it is fresh entropy.
        **options: threads and time_limit; see `Limits`.

    Returns:
        The whole flow, and its seed.

    Raises:
        InputError: If the flow is not feasible.

    Examples:
        >>> import ohmflow
        >>> ohmflow.round_flow(ohmflow.Graph([0, 0], [1, 1]), [0.5, 0.75], 0, 1, seed=1).value
        1
    """
    graph, seed = as_graph(graph, "capacity"), choose_seed(seed)
    amounts, terminals = floats(in_arc_order(flow, "flow"), "flow", graph.m), graph._terminals(source, sink)
    with worded(graph):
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
        graph: A bipartite graph or a matrix, as in `maximum_matching`.
        x: A fractional matching: an amount for each edge.
        unbiased: Whether each edge's expected multiplicity must be its amount, as in a fair lottery.
        row_capacity: How often each row may be matched, as in `maximum_matching`.
        col_capacity: The same for each column.
        edge_capacity: How often each edge may be used. `None` sets no limit.
        seed: Repeats an earlier draw. By default it is fresh entropy.
        **options: threads and time_limit; see `Limits`.

    Returns:
        The whole matching, and its seed.

    Raises:
        InputError: If `x` breaks a capacity.

    Examples:
        >>> import ohmflow
        >>> square = ohmflow.BipartiteGraph([0, 0, 1, 1], [0, 1, 0, 1])
        >>> ohmflow.round_matching(square, [0.5] * 4, unbiased=True).size
        2
    """
    graph, seed = as_bipartite(graph), choose_seed(seed)
    capacities = graph._capacities(row_capacity, col_capacity, edge_capacity)
    amounts = floats(in_arc_order(x, "x"), "x", graph.m)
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
        **options: threads and time_limit; see `Limits`.

    Returns:
        The weights and the permutations.

    Raises:
        InputError: If the sums differ by more.

    Examples:
        >>> import ohmflow
        >>> ohmflow.birkhoff_decomposition([[0.75, 0.25], [0.25, 0.75]]).weights.tolist()
        [0.75, 0.25]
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
        **options: threads and time_limit; see `Limits`.

    Attributes:
        steps: The steps that the last sample walked.
        seed: The seed that repeats the last sample.

    Raises:
        InputError: If the sums differ.

    Examples:
        >>> import ohmflow
        >>> sorted(ohmflow.MatchingSampler([[1, 2], [2, 1]]).sample().tolist())
        [0, 1]
    """

    def __init__(self, matrix: BipartiteLike, **options: Unpack[Limits]) -> None:
        self._graph, self._weighted = _as_matrix(matrix)
        self._core = _core.MatchingSampler(self._graph._core, self._weighted, limits(options))
        self.steps = 0
        self.seed: int | None = None

    def sample(self, seed: int | None = None, **options: Unpack[Limits]) -> Indices:
        """Draws one perfect matching.

        Args:
            seed: Repeats an earlier draw. By default it is fresh entropy.
            **options: threads and time_limit; see `Limits`.

        Returns:
            The index of each row's column.

        Examples:
            >>> import ohmflow
            >>> ohmflow.MatchingSampler([[0, 1], [1, 0]]).sample().tolist()
            [1, 0]
        """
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
