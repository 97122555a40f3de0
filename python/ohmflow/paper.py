"""The constants and reductions of Mądry, *Navigating Central Path with Electrical Flows* (2013)."""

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
        row_capacity, col_capacity: The paper's demands b, as `perfect_matching` takes them.
    """

    def __init__(self, network: Graph, source: Array | int, sink: Array | int, value: int) -> None:
        self._arguments = network, source, sink, value
        self._core = _core.FlowReduction(network._core, source, sink, value, limits({}))
        graph, self.row_capacity, self.col_capacity = self._core.instance()
        self.graph = BipartiteGraph._wrap(graph)

    def flow(self, multiplicity: ArrayLike) -> Array:
        """The way back: the flow on each arc of the network, given a perfect b-matching, whole or fractional."""
        return self._core.flow(column(multiplicity, "multiplicity", self.graph.m))

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), self._arguments

    def __repr__(self) -> str:
        return f"<FlowReduction to {self.graph!r}>"


class MatchingReduction:
    """A network whose flows stand for b-matchings. `matching_to_flow` makes it.

    Attributes:
        graph: The rows, then the columns, the source and the sink. Its first arcs are the edges, in their order.
        source, sink: Their indices.
    """

    def __init__(self, bipartite: BipartiteGraph, capacities: tuple[Any, Any, Any]) -> None:
        self._arguments = bipartite, capacities
        self._core = _core.MatchingReduction(bipartite._core, capacities, limits({}))
        graph, self.source, self.sink = self._core.network()
        self.graph = Graph._wrap(graph)

    def matching(self, flow: ArrayLike) -> Array:
        """The way back: the multiplicity of each edge, given a feasible flow, whole or fractional."""
        return self._core.matching(column(flow, "flow", self.graph.m))

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), self._arguments

    def __repr__(self) -> str:
        return f"<MatchingReduction to {self.graph!r}>"


def flow_to_matching(graph: GraphLike, source: Any, sink: Any, value: int) -> FlowReduction:
    """Section 4: a problem that has a perfect b-matching exactly if `graph` has a flow of `value`.

    Capacities must be whole and finite.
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
    """Theorem 1.2: a network whose flows of value k are the b-matchings of size k."""
    graph = as_bipartite(graph)
    return MatchingReduction(graph, graph._capacities(row_capacity, col_capacity, edge_capacity))
