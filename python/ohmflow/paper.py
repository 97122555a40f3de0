"""The constants and reductions of Mądry, *Navigating Central Path with Electrical Flows* (2013)."""

from __future__ import annotations

from typing import Any, Self

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, column, whole
from ._bipartite import BipartiteGraph, BipartiteLike, PerVertex, as_bipartite
from ._constants import Options
from ._graph import Graph, GraphLike, as_graph
from ._options import limits

__all__ = ["FlowReduction", "MatchingReduction", "Options", "flow_to_matching", "matching_to_flow"]


class FlowReduction:
    """A perfect b-matching problem that stands for a flow of one value. `flow_to_matching` makes it.

    Attributes:
        graph: The bipartite graph.
        row_capacity: The paper's demands b of the rows, as `perfect_matching` takes them.
        col_capacity: Those of the columns.

    Examples:
        >>> import ohmflow
        >>> reduced = ohmflow.paper.flow_to_matching(ohmflow.Graph([0], [1], capacity=2), 0, 1, value=2)
        >>> reduced.row_capacity.tolist() == reduced.col_capacity.tolist()
        True
    """

    def __init__(self, network: Graph, source: Array | int, sink: Array | int, value: int) -> None:
        self._arguments = network, source, sink, value
        self._core = _core.FlowReduction(network._core, source, sink, value, limits({}))
        graph, self.row_capacity, self.col_capacity = self._core.instance()
        self.graph = BipartiteGraph._wrap(graph)

    def flow(self, multiplicity: ArrayLike) -> Array:
        """The way back: the flow on each arc of the network, given a perfect b-matching, whole or fractional.

        Args:
            multiplicity: How often each edge of the bipartite graph is used.

        Examples:
            >>> import ohmflow
            >>> reduced = ohmflow.paper.flow_to_matching(ohmflow.Graph([0], [1], capacity=2), 0, 1, value=2)
            >>> loads = {"row_capacity": reduced.row_capacity, "col_capacity": reduced.col_capacity}
            >>> reduced.flow(ohmflow.perfect_matching(reduced.graph, **loads).multiplicity).tolist()
            [2]
        """
        return self._core.flow(column(multiplicity, "multiplicity", self.graph.m))

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), self._arguments

    def __repr__(self) -> str:
        return f"<FlowReduction to {self.graph!r}>"


class MatchingReduction:
    """A network whose flows stand for b-matchings. `matching_to_flow` makes it.

    Attributes:
        graph: The rows, then the columns, the source and the sink. Its first arcs are the edges, in their order.
        source: The index of the source.
        sink: The index of the sink.

    Examples:
        >>> import ohmflow
        >>> reduced = ohmflow.paper.matching_to_flow([[1, 1], [1, 0]])
        >>> reduced.source, reduced.sink
        (4, 5)
    """

    def __init__(self, bipartite: BipartiteGraph, capacities: tuple[Any, Any, Any]) -> None:
        self._arguments = bipartite, capacities
        self._core = _core.MatchingReduction(bipartite._core, capacities, limits({}))
        graph, self.source, self.sink = self._core.network()
        self.graph = Graph._wrap(graph)

    def matching(self, flow: ArrayLike) -> Array:
        """The way back: the multiplicity of each edge, given a feasible flow, whole or fractional.

        Args:
            flow: The amount on each arc of the network.

        Examples:
            >>> import ohmflow
            >>> reduced = ohmflow.paper.matching_to_flow([[1, 1], [1, 0]])
            >>> reduced.matching(ohmflow.maximum_flow(reduced.graph, reduced.source, reduced.sink).flow).tolist()
            [0, 1, 1]
        """
        return self._core.matching(column(flow, "flow", self.graph.m))

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), self._arguments

    def __repr__(self) -> str:
        return f"<MatchingReduction to {self.graph!r}>"


def flow_to_matching(graph: GraphLike, source: Any, sink: Any, value: int) -> FlowReduction:
    """Section 4: a problem that has a perfect b-matching exactly if `graph` has a flow of `value`.

    Args:
        graph: A network whose capacities are whole and finite.
        source: A vertex, or several.
        sink: The same for where the flow goes.
        value: The value of the flow.

    Returns:
        The bipartite graph, its demands, and the way back.

    Examples:
        >>> import ohmflow
        >>> reduced = ohmflow.paper.flow_to_matching(ohmflow.Graph([0], [1], capacity=2), 0, 1, value=2)
        >>> loads = {"row_capacity": reduced.row_capacity, "col_capacity": reduced.col_capacity}
        >>> ohmflow.perfect_matching(reduced.graph, **loads).size == int(reduced.row_capacity.sum())
        True
    """
    graph = as_graph(graph, "capacity")
    return FlowReduction(graph, *graph._terminals(source, sink), whole(value, "value"))


def matching_to_flow(
    graph: BipartiteLike,
    *,
    row_capacity: PerVertex = 1,
    col_capacity: PerVertex = 1,
    edge_capacity: ArrayLike | None = None,
) -> MatchingReduction:
    """Theorem 1.2: a network whose flows of value k are the b-matchings of size k.

    Args:
        graph: A bipartite graph or a matrix, as in `maximum_matching`.
        row_capacity: How often each row may be matched, as in `maximum_matching`.
        col_capacity: The same for each column.
        edge_capacity: How often each edge may be used. `None` sets no limit.

    Returns:
        The network, its source and sink, and the way back.

    Examples:
        >>> import ohmflow
        >>> reduced = ohmflow.paper.matching_to_flow([[1, 1], [1, 0]])
        >>> ohmflow.maximum_flow(reduced.graph, reduced.source, reduced.sink).value
        2
    """
    graph = as_bipartite(graph)
    return MatchingReduction(graph, graph._capacities(row_capacity, col_capacity, edge_capacity))
