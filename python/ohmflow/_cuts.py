"""Cuts with ties to both terminals, and many cuts of one graph."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import pairs_of
from ._arrays import Array, Flags, Indices, brief, quantity
from ._errors import InputError
from ._flow import MinimumCut, VertexCapacity, is_largest, minimum_cut, vertex_limits
from ._graph import Graph, GraphLike, GridGraph, as_graph
from ._grid import unmasked
from ._options import Options, Stats, run
from ._results import Result, Table, arc_table, describe


@dataclass(slots=True, eq=False, repr=False)
class GraphCut(Result):
    """The cheapest way to part the vertices. Its rows are (tail, head, capacity), for the graph's own arcs in the cut.

    Attributes:
        graph: The graph that was solved.
        stats: What the solve did.
        value: What the cut pays: its arcs, `sink_capacity` on the source's side, and `source_capacity` on the other.
        source_side: For each vertex, whether it is on the source's side. It has the shape of the capacities.

    Examples:
        >>> import ohmflow
        >>> ohmflow.graph_cut(ohmflow.Graph.from_grid((2, 2)), [[9, 9], [0, 0]], 4).source_side.tolist()
        [[True, True], [False, False]]
    """

    graph: Graph
    value: int | float
    source_side: Flags
    stats: Stats
    _flow: tuple[Array, int | None]

    @property
    def cut_arcs(self) -> Indices:
        """The indices of the arcs that leave the source's side."""
        return _core.arcs_leaving(self.graph._core, self.source_side.ravel())

    def _table(self) -> Table:
        return arc_table(self.graph, self.cut_arcs, capacity=self.graph.capacity)

    def __repr__(self) -> str:
        inside = f"{np.count_nonzero(self.source_side):,} of {self.source_side.size:,} on the source's side"
        return describe(self, f"value {self.value}", inside)


@dataclass(slots=True, eq=False, repr=False)
class GomoryHuTree(Result):
    """All minimum cuts of an undirected graph. Its rows are (tail, head, capacity), for the edges of the tree.

    Attributes:
        stats: What the solve did.
        graph: A tree with the same vertices and labels. The least `capacity` on its path between two vertices is the
            value of their minimum cut.

    Examples:
        >>> import ohmflow
        >>> ring = ohmflow.Graph([0, 1, 2], [1, 2, 0], capacity=[5, 1, 2], directed=False)
        >>> sorted(ohmflow.gomory_hu_tree(ring).graph.capacity.tolist())
        [3, 6]
    """

    graph: Graph
    stats: Stats
    _given: Graph

    def minimum_cut(self, u: Any, v: Any) -> MinimumCut:
        """A minimum cut between two vertices of the graph that was given, read off the tree.

        Args:
            u: The vertex on the source's side.
            v: The vertex on the other side.

        Examples:
            >>> import ohmflow
            >>> ring = ohmflow.Graph([0, 1, 2], [1, 2, 0], capacity=[5, 1, 2], directed=False)
            >>> list(ohmflow.gomory_hu_tree(ring).minimum_cut(0, 2).edges())
            [(1, 2, 1), (2, 0, 2)]
        """
        ends = self.graph._terminals(u, v)
        if np.size(ends[0]) != 1 or np.size(ends[1]) != 1:
            raise InputError("u and v must be one vertex each, since the tree holds the cuts between pairs")
        cut = minimum_cut(self.graph, u, v)
        arcs = _core.arcs_leaving(self._given._core, cut.source_side)
        return MinimumCut(self._given, cut.value, cut.source_side, arcs, cut.stats)

    def _table(self) -> Table:
        return arc_table(self.graph, capacity=self.graph.capacity)

    def __repr__(self) -> str:
        return describe(self, quantity(self.graph.m, "cut"))


def graph_cut(
    graph: GraphLike,
    source_capacity: ArrayLike | Mapping[Any, Any],
    sink_capacity: ArrayLike | Mapping[Any, Any],
    *,
    side: Literal["smallest", "largest"] = "smallest",
    initial: GraphCut | None = None,
    **options: Unpack[Options],
) -> GraphCut:
    """A minimum cut where every vertex has an arc from the source and one to the sink, as in segmenting an image.

    Args:
        graph: Any graph. One made by `Graph.from_grid` is cut fastest, and in the least memory.
        source_capacity: What each vertex pays on the sink's side: a scalar, an array, or a dict by label. It may be
            negative, and `inf` holds the vertex on the source's side.
        sink_capacity: What each vertex pays on the source's side.
        side: Which source side to give when several cuts are minimum. PyMaxflow gives the largest.
        initial: An earlier result on the same arcs, for the combinatorial method to start from after a small change.
        **options: method, threads, seed, time_limit, progress, trace and paper; see `Options`.

    Returns:
        The side of each vertex, and what the cut pays.

    Raises:
        UnboundedError: If every cut pays an unbounded capacity.

    Examples:
        >>> import ohmflow
        >>> cut = ohmflow.graph_cut(ohmflow.Graph.from_grid(5, capacity=2), [9, 0, 5, 0, 0], [0, 1, 0, 3, 9])
        >>> cut.value, cut.source_side.tolist()
        (3, [True, True, True, False, False])
    """
    graph, shapes, ties = as_graph(graph, "capacity"), set(), []
    if not isinstance(initial, GraphCut | None):
        raise InputError(f"initial must be an earlier result of graph_cut, not {brief(initial)}")
    for name, given in [("source_capacity", source_capacity), ("sink_capacity", sink_capacity)]:
        amounts = graph._vertices.amounts(unmasked(given, name), name, many=True)
        if amounts.ndim and (amounts.ndim > 1 or not hasattr(given, "items")):
            shapes.add(amounts.shape)
            amounts = amounts if isinstance(graph, GridGraph) else amounts.ravel()
        ties.append(graph._vertices.values(amounts, name))
    if len(shaped := [shape for shape in shapes if len(shape) > 1]) > 1:
        raise InputError(f"source_capacity and sink_capacity have different shapes: {shaped[0]} and {shaped[1]}")
    core = graph._grid if isinstance(graph, GridGraph) else graph._core
    earlier = None if initial is None else initial._flow
    value, inside, flow, stats = run(_core.graph_cut, options, graph, *ties, is_largest(side), earlier, core=core)
    shape = max(shapes, key=len, default=graph._vertices.shape or -1)
    return GraphCut(graph, value, inside.reshape(shape), Stats(**stats), flow)


def minimum_cut_values(
    graph: GraphLike, u: Any, v: Any, *, vertex_capacity: VertexCapacity = None, **options: Unpack[Options]
) -> Array:
    """The value of a minimum cut from each vertex of `u` to its partner in `v`, as an array.

    Pairs are solved in parallel, and each costs only the part of the graph that its flow touches. Where unbounded
    arcs join a pair, its value is `inf`, or `UNBOUNDED` among integers.

    Args:
        graph: A `Graph`, a NetworkX graph, or a matrix of capacities from row to column.
        u: The source of each pair. A single vertex is paired with each of `v`.
        v: The sink of each pair, or a single vertex.
        vertex_capacity: As in `maximum_flow`.
        **options: method, threads, seed, time_limit, progress and paper; see `Options`.

    Returns:
        One value for each pair.

    Raises:
        InputError: If the lists differ in length, or a vertex is paired with itself.

    Examples:
        >>> import ohmflow
        >>> ring = ohmflow.Graph([0, 1, 2], [1, 2, 0], capacity=[5, 1, 2], directed=False)
        >>> ohmflow.minimum_cut_values(ring, 0, [1, 2]).tolist()
        [6, 3]
    """
    graph = as_graph(graph, "capacity")
    pairs = map(np.atleast_1d, pairs_of(graph._vertices, u, v))
    return run(_core.minimum_cut_values, options, graph, *pairs, vertex_limits(graph, vertex_capacity))


def global_minimum_cut(
    graph: GraphLike, *, vertex_capacity: VertexCapacity = None, **options: Unpack[Options]
) -> MinimumCut:
    """The least capacity whose removal leaves some vertex unable to reach some other: the weakest link of a network.

    Args:
        graph: A directed or an undirected graph of at least two vertices.
        vertex_capacity: What it costs to remove each vertex, as in `maximum_flow`. At least one stays on each side.
        **options: method, threads, seed, time_limit, progress and paper; see `Options`.

    Returns:
        The cut, its value and its two sides.

    Raises:
        UnboundedError: If every cut has an unbounded arc.

    Examples:
        >>> import ohmflow
        >>> ring = ohmflow.Graph([0, 1, 2], [1, 2, 0], capacity=[5, 1, 2], directed=False)
        >>> ohmflow.global_minimum_cut(ring).cut_arcs.tolist()
        [1, 2]
    """
    graph = as_graph(graph, "capacity")
    value, side, arcs, vertices, stats = run(
        _core.global_minimum_cut, options, graph, vertex_limits(graph, vertex_capacity)
    )
    return MinimumCut(graph, value, side, arcs, Stats(**stats), vertices)


def gomory_hu_tree(graph: GraphLike, **options: Unpack[Options]) -> GomoryHuTree:
    """The minimum cuts between all pairs of vertices of an undirected graph, as one tree.

    Args:
        graph: An undirected graph, or a symmetric matrix of capacities.
        **options: method, threads, seed, time_limit, progress and paper; see `Options`.

    Returns:
        The tree, from which the cut between any two vertices is read.

    Raises:
        InputError: If the graph is directed.

    Examples:
        >>> import ohmflow
        >>> ring = ohmflow.Graph([0, 1, 2], [1, 2, 0], capacity=[5, 1, 2], directed=False)
        >>> ohmflow.gomory_hu_tree(ring).minimum_cut(1, 2).value
        3
    """
    graph = as_graph(graph, "capacity", directed=False)
    tree, stats = run(_core.gomory_hu_tree, options, graph)
    return GomoryHuTree(Graph._wrap(tree, graph._vertices), Stats(**stats), graph)
