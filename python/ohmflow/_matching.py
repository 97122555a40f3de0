"""Maximum, perfect and minimum-cost bipartite matching, with capacities."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, Unpack

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Flags, Indices, Ints, integers
from ._bipartite import BipartiteGraph, BipartiteLike, PerVertex, as_bipartite
from ._options import Options, Stats, run
from ._results import Result, Table, describe, pair_table


@dataclass(slots=True, eq=False, repr=False)
class Matching(Result):
    """A largest matching, and the cover that proves it. Its rows are (row, col, multiplicity), for used edges.

    Attributes:
        size: The sum of the multiplicities.
        pairs: The indices of the row and column of each used edge, once, in the graph's order.
        multiplicity: How often each edge of the graph is used.
        row_cover, col_cover, edge_cover: Between them they touch every edge, and their capacities add up to `size`.
    """

    graph: BipartiteGraph
    size: int
    pairs: Indices
    multiplicity: Ints
    row_cover: Flags
    col_cover: Flags
    edge_cover: Flags
    stats: Stats

    def _table(self) -> Table:
        return pair_table(self.graph, self.multiplicity)

    def __repr__(self) -> str:
        return describe(self, f"size {self.size}")


@dataclass(slots=True, eq=False, repr=False)
class MinCostMatching(Matching):
    """The cheapest of the largest matchings. Its rows are (row, col, multiplicity, cost), for used edges.

    Attributes:
        row_potentials, col_potentials: The proof. `cost - row_potentials[row] + col_potentials[col]` is positive
            only on unused edges, and negative only on full ones.
    """

    cost: int | float
    row_potentials: Array
    col_potentials: Array

    def _table(self) -> Table:
        return pair_table(self.graph, self.multiplicity, cost=self.graph.cost)

    def __repr__(self) -> str:
        return describe(self, f"size {self.size}", f"cost {self.cost}")


def maximum_matching(
    graph: BipartiteLike,
    *,
    row_capacity: PerVertex = 1,
    col_capacity: PerVertex = 1,
    edge_capacity: ArrayLike | None = None,
    initial: ArrayLike | Matching | None = None,
    **options: Unpack[Options],
) -> Matching:
    """A largest matching between rows and columns, proved by a cover.

    Args:
        graph: A `BipartiteGraph`, a bipartite NetworkX graph, or a matrix. Each entry that a sparse matrix stores
            is an edge, as is each nonzero of a dense one.
        row_capacity, col_capacity: How often each may be matched: a scalar, an array by index, or a dict by label
            with 1 for the rest.
        edge_capacity: How often each edge may be used. `None` sets no limit; 1 allows each pair once.
        initial: A multiplicity for each edge, or an earlier result, for the combinatorial method to start from after
            a small change. It need not fit the capacities.
        **options: method, threads, seed, time_limit, progress, trace and paper; see `Options`.
    """
    return _match(graph, (row_capacity, col_capacity, edge_capacity), initial, options, perfect=False)


def perfect_matching(
    graph: BipartiteLike,
    *,
    row_capacity: PerVertex = 1,
    col_capacity: PerVertex = 1,
    edge_capacity: ArrayLike | None = None,
    initial: ArrayLike | Matching | None = None,
    **options: Unpack[Options],
) -> Matching:
    """A matching that fills every row and column to its capacity. The arguments are `maximum_matching`'s.

    Raises:
        InfeasibleError: If there is none. Of its `rows` and `cols`, one set wants more than the other can take.
    """
    return _match(graph, (row_capacity, col_capacity, edge_capacity), initial, options, perfect=True)


def min_cost_matching(
    graph: BipartiteLike,
    *,
    fill: Literal["rows", "cols"] | None = None,
    row_capacity: PerVertex = 1,
    col_capacity: PerVertex = 1,
    edge_capacity: ArrayLike | None = None,
    **options: Unpack[Options],
) -> MinCostMatching:
    """The cheapest of the largest matchings, proved by potentials. The capacities are `maximum_matching`'s.

    Args:
        graph: A `BipartiteGraph`, a bipartite NetworkX graph with costs as `weight`, or a matrix of costs in which
            `inf` or an entry that is not stored is no edge.
        fill: A side that must be filled to its capacities.

    Raises:
        InfeasibleError: If no matching fills that side.
    """
    graph = as_bipartite(graph, costs=True)
    capacities = graph._capacities(row_capacity, col_capacity, edge_capacity)
    side = None if fill is None else str(fill)
    matched, cost, rows, cols = run(_core.min_cost_matching, options, graph, capacities, side)
    return MinCostMatching(graph, *_fields(matched), cost, rows, cols)


def _match(
    graph: BipartiteLike, capacities: tuple[Any, Any, Any], initial: Any, options: Options, *, perfect: bool
) -> Matching:
    graph = as_bipartite(graph)
    if initial is not None:
        initial = integers(initial.multiplicity if isinstance(initial, Matching) else initial, "initial")
    matched = run(_core.maximum_matching, options, graph, graph._capacities(*capacities), initial, perfect)
    return Matching(graph, *_fields(matched))


def _fields(matched: _core._Matched) -> tuple[int, Indices, Ints, Flags, Flags, Flags, Stats]:
    size, pairs, multiplicity, (row_cover, col_cover, edge_cover), stats = matched
    return size, pairs.reshape(-1, 2), multiplicity, row_cover, col_cover, edge_cover, Stats(**stats)
