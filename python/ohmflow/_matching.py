"""Maximum, perfect and minimum-cost bipartite matching, with capacities."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Literal, Self, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import edge_capacities, in_arc_order
from ._arrays import Array, Flags, Indices, Ints, integers
from ._assignment import LISTED_FIELDS, Solved, UsedPairs
from ._bipartite import BipartiteGraph, BipartiteLike, PerVertex, as_bipartite
from ._distances import Distances, all_pairs
from ._labels import Vertices
from ._options import Options, Stats, run
from ._results import Result, Table, describe, pair_table

_EDGE_FIELDS = ("multiplicity", "edge_cover")


class _EdgesOnDemand(Result):
    """A result that lists its edges. An array over all edges can cost more than the solve, so it waits to be read."""

    __slots__ = ("_listed",)
    _listed: list[Array]

    @classmethod
    def _of_listed(cls, listed: list[Array]) -> Self:
        """A result whose other fields are still to be set."""
        result = cls.__new__(cls)
        result._listed = listed
        return result

    # Type checkers would take any misspelt name for a field.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name not in _EDGE_FIELDS:
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)
            setattr(self, name, _over_all_edges(self.graph, self._listed, name))
            return getattr(self, name)

        def __getstate__(self):
            return None, {field.name: getattr(self, field.name) for field in fields(self)}


def _over_all_edges(graph: BipartiteGraph, listed: list[Array], name: str) -> Array:
    used, counts, covered = listed
    edges, entries = (used, counts) if name == "multiplicity" else (covered, np.True_)
    array = np.zeros(graph.m, entries.dtype)
    array[edges] = entries
    return array


@dataclass(slots=True, eq=False, repr=False)
class Matching(_EdgesOnDemand):
    """A largest matching, and the cover that proves it. Its rows are (row, col, multiplicity), for used edges.

    Attributes:
        graph: The graph that was solved.
        stats: What the solve did.
        size: The sum of the multiplicities.
        pairs: The indices of the row and column of each used edge, once, in the graph's order.
        multiplicity: How often each edge of the graph is used.
        row_cover: Whether each row is in the cover. The cover touches every edge, and its capacities add up to `size`.
        col_cover: Whether each column is in it.
        edge_cover: Whether each edge is in it.

    Examples:
        >>> import ohmflow
        >>> ohmflow.maximum_matching([[1, 0], [1, 0]]).col_cover.tolist()
        [True, False]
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


_IN_THE_CORE = ("size", "pairs", "row_potentials", "col_potentials", "stats")


class _OnDemand(Matching):
    """A matching whose fields may still be in the core."""

    __slots__ = ("_solved", "_used")
    _solved: Solved
    _used: UsedPairs

    # Type checkers would take any misspelt name for a field.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name in _IN_THE_CORE:
                made = {name: self._solved.field(name)}
            elif name == "_used":
                made = {name: self._solved.used_pairs()}
            elif name in self.__dataclass_fields__:
                made = self._used.fields(name)
            else:
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)
            for field, value in made.items():
                setattr(self, field, value)
            return made[name]

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        if not hasattr(self, "_used"):
            return None, {field.name: getattr(self, field.name) for field in fields(self)}
        state = {name: getattr(self, name) for name in ("cost", *_IN_THE_CORE)} | {"_used": self._used}
        # A matrix may change, so what has been listed from it is kept.
        if not isinstance(self._used.costs, Distances):
            with suppress(AttributeError):
                state |= {name: object.__getattribute__(self, name) for name in LISTED_FIELDS}
        return None, state


@dataclass(slots=True, eq=False, repr=False)
class MinCostMatching(_OnDemand):
    """The cheapest of the largest matchings. Its rows are (row, col, multiplicity, cost), for used edges.

    It has all that a `Matching` has. For a matrix, `graph`, `multiplicity` and `edge_cover` list every pair, and so
    are built only if you ask for them. With a cost limit, the cover proves how large a matching could have been.

    Attributes:
        cost: The sum of multiplicity times cost.
        row_potentials: The proof, with `col_potentials`: `cost - row_potentials[row] + col_potentials[col]` is
            positive only on unused edges, and negative only on full ones. With `maximize` the signs are reversed.
        col_potentials: The columns' half of the proof.

    Examples:
        >>> import ohmflow
        >>> ohmflow.min_cost_matching([[4, 1], [2, 8]]).pairs.tolist()
        [[0, 1], [1, 0]]
    """

    cost: int | float
    row_potentials: Array
    col_potentials: Array

    def edges(self) -> Iterator[tuple[Any, ...]]:
        """The row, column, multiplicity and cost of each used edge, with rows and columns by label.

        Examples:
            >>> import ohmflow
            >>> list(ohmflow.min_cost_matching([[4, 1], [2, 8]]).edges())
            [(0, 1, 1, 1), (1, 0, 1, 2)]
        """
        return (self._used.table(np.empty(0)) if hasattr(self, "_used") else self._table()).rows()

    def _table(self) -> Table:
        if hasattr(self, "_used"):
            return self._used.table(self._used.places())
        return pair_table(self.graph, self.multiplicity, cost=self.graph.cost)

    def __repr__(self) -> str:
        return describe(self, f"size {self.size}", f"cost {self.cost}")


def maximum_matching(
    graph: BipartiteLike,
    *,
    row_capacity: PerVertex = 1,
    col_capacity: PerVertex = 1,
    edge_capacity: ArrayLike | None = None,
    row_minimum: PerVertex = 0,
    col_minimum: PerVertex = 0,
    initial: ArrayLike | Matching | None = None,
    **options: Unpack[Options],
) -> Matching:
    """A largest matching between rows and columns, proved by a cover.

    Args:
        graph: A `BipartiteGraph`, a bipartite NetworkX graph, or a matrix. Each entry that a sparse matrix stores
            is an edge, as is each nonzero of a dense one.
        row_capacity: How often each row may be matched: a scalar, an array by index, or a dict by label with 1 for
            the rest.
        col_capacity: The same for each column.
        edge_capacity: How often each edge may be used. `None` sets no limit; 1 allows each pair once.
        row_minimum: How often each row must be matched, in the same forms. A dict gives the rest 0.
        col_minimum: The same for each column.
        initial: A multiplicity for each edge, or an earlier result, for the combinatorial method to start from after
            a small change. It need not fit the capacities.
        **options: method, threads, seed, time_limit, progress, trace and paper; see `Options`.

    Returns:
        The pairs, and the cover that proves them the most.

    Raises:
        InfeasibleError: If no matching meets the minimums.

    Examples:
        >>> import ohmflow
        >>> wishes = ohmflow.BipartiteGraph.from_edges([("Ann", "early"), ("Ann", "late"), ("Bob", "early")])
        >>> list(ohmflow.maximum_matching(wishes).edges())
        [('Ann', 'late', 1), ('Bob', 'early', 1)]
    """
    capacities = row_capacity, col_capacity, edge_capacity
    return _match(graph, capacities, (row_minimum, col_minimum), initial, options, perfect=False)


def perfect_matching(
    graph: BipartiteLike,
    *,
    row_capacity: PerVertex = 1,
    col_capacity: PerVertex = 1,
    edge_capacity: ArrayLike | None = None,
    initial: ArrayLike | Matching | None = None,
    **options: Unpack[Options],
) -> Matching:
    """A matching that fills every row and column to its capacity.

    Args:
        graph: A bipartite graph or a matrix, as for `maximum_matching`.
        row_capacity: How often each row must be matched: a scalar, an array by index, or a dict by label.
        col_capacity: The same for each column.
        edge_capacity: How often each edge may be used. `None` sets no limit.
        initial: An earlier result or its multiplicities, to start from after a small change.
        **options: method, threads, seed, time_limit, progress, trace and paper; see `Options`.

    Returns:
        The pairs and their multiplicities.

    Raises:
        InfeasibleError: If there is none. Of its `rows` and `cols`, one set wants more than the other can take.

    Examples:
        >>> import ohmflow
        >>> ohmflow.perfect_matching([[1, 1], [1, 0]]).pairs.tolist()
        [[0, 1], [1, 0]]
    """
    return _match(graph, (row_capacity, col_capacity, edge_capacity), (0, 0), initial, options, perfect=True)


def min_cost_matching(
    graph: Distances | BipartiteLike,
    *,
    fill: Literal["rows", "cols"] | None = None,
    maximize: bool = False,
    cost_limit: float | None = None,
    row_capacity: PerVertex = 1,
    col_capacity: PerVertex = 1,
    edge_capacity: ArrayLike | None = None,
    row_minimum: PerVertex = 0,
    col_minimum: PerVertex = 0,
    **options: Unpack[Options],
) -> MinCostMatching:
    """The cheapest of the largest matchings, proved by potentials. This is the assignment problem.

    Args:
        graph: A matrix of costs, in which `inf` or an entry that is not stored forbids a pair; a `Distances`; a
            `BipartiteGraph`; or a bipartite NetworkX graph with costs as `weight`.
        fill: A side that must be filled to its capacities.
        maximize: Whether the entries are scores, whose sum should be largest. Then `-inf` forbids a pair too.
        cost_limit: Lets the matching have any size, and makes it the best by the sum of `cost - cost_limit`. So a pair
            that is worse than the limit is used only if `fill` or a minimum needs it.
        row_capacity: How often each row may be matched: a scalar, an array by index, or a dict by label with 1 for
            the rest.
        col_capacity: The same for each column.
        edge_capacity: How often each edge may be used. `None` sets no limit; 1 allows each pair once.
        row_minimum: How often each row must be matched, in the same forms. A dict gives the rest 0.
        col_minimum: The same for each column.
        **options: method, threads, seed, time_limit, progress and trace; see `Options`.

    Returns:
        The pairs, the plain sum of their costs, and the proof.

    Raises:
        InfeasibleError: If no matching fills that side, or meets the minimums.

    Examples:
        >>> import ohmflow
        >>> best = ohmflow.min_cost_matching([[4, 1, 6], [2, 3, 9]])
        >>> best.cost, best.pairs.tolist()
        (3, [[0, 1], [1, 0]])
        >>> ohmflow.min_cost_matching([[4, 1, 6], [2, 3, 9]], cost_limit=1.5).pairs.tolist()
        [[0, 1]]
    """
    side = None if fill is None else str(fill)
    of_pairs = None if edge_capacity is None else edge_capacities(edge_capacity)
    # A plain array goes straight to the core, since a small one takes only microseconds.
    if type(graph) is np.ndarray and _are_plain(row_capacity, col_capacity, row_minimum, col_minimum):
        return _assign(graph, None, None, (1, 1, of_pairs), (side, bool(maximize), cost_limit, (None, None)), options)
    if (pairs := all_pairs(graph)) is not None:
        costs, rows, cols = pairs
        capacities = rows.capacities(row_capacity, "row_capacity"), cols.capacities(col_capacity, "col_capacity")
        terms = side, bool(maximize), cost_limit, _minimums((rows, cols), (row_minimum, col_minimum))
        return _assign(
            graph if isinstance(graph, Distances) else costs, rows, cols, (*capacities, of_pairs), terms, options
        )
    graph = as_bipartite(cast("BipartiteLike", graph), costs=True)
    terms = side, bool(maximize), cost_limit, _minimums((graph._rows, graph._cols), (row_minimum, col_minimum))
    limits = graph._capacities(row_capacity, col_capacity, of_pairs)
    matched, cost, leaving, arriving = run(_core.min_cost_matching, options, graph, limits, terms)
    size, ends, row_cover, col_cover, listed, stats = matched
    multiplicity, edge_cover = (_over_all_edges(graph, listed, name) for name in _EDGE_FIELDS)
    found = size, ends.reshape(-1, 2), multiplicity, row_cover, col_cover, edge_cover, Stats(**stats)
    return MinCostMatching(graph, *found, cost, leaving, arriving)


def _are_plain(rows: PerVertex, cols: PerVertex, row_minimum: PerVertex, col_minimum: PerVertex) -> bool:
    """Whether the capacities and the minimums are the defaults."""
    are_ints = type(rows) is type(cols) is type(row_minimum) is type(col_minimum) is int
    return are_ints and (rows, cols, row_minimum, col_minimum) == (1, 1, 0, 0)


def _assign(
    costs: Any, rows: Vertices | None, cols: Vertices | None, capacities: tuple[Any, ...], terms: Any, options: Options
) -> MinCostMatching:
    core = costs._core if isinstance(costs, Distances) else costs
    found = run(_core.min_cost_assignment, options, (rows, cols), capacities, terms, core=core)
    result = object.__new__(MinCostMatching)
    result.cost, result._solved = found.cost, Solved(found, costs, rows, cols, capacities)
    return result


def _minimums(sides: tuple[Vertices, Vertices], given: tuple[PerVertex, PerVertex]) -> tuple[Any, Any]:
    """`None` for a side that has none."""

    def of_side(vertices: Vertices, loads: PerVertex, name: str) -> Array | int | None:
        counted = vertices.capacities(loads, name, default=0)
        return None if isinstance(counted, int) and not counted else counted

    return of_side(sides[0], given[0], "row_minimum"), of_side(sides[1], given[1], "col_minimum")


def _match(
    graph: BipartiteLike,
    capacities: tuple[Any, Any, Any],
    minimums: tuple[PerVertex, PerVertex],
    initial: Any,
    options: Options,
    *,
    perfect: bool,
) -> Matching:
    graph = as_bipartite(graph)
    if initial is not None:
        initial = initial.multiplicity if isinstance(initial, Matching) else in_arc_order(initial, "initial")
        initial = integers(initial, "initial")
    least = _minimums((graph._rows, graph._cols), minimums)
    matched = run(_core.maximum_matching, options, graph, graph._capacities(*capacities), initial, perfect, least)
    size, pairs, row_cover, col_cover, listed, stats = matched
    result = Matching._of_listed(listed)
    result.size, result.row_cover, result.col_cover = size, row_cover, col_cover
    result.graph, result.pairs, result.stats = graph, pairs.reshape(-1, 2), Stats(**stats)
    return result
