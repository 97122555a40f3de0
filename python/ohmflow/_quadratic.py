"""Flows whose cost grows with the square of the load."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _convert, _core
from ._arguments import in_arc_order
from ._arrays import Array, brief, column, real
from ._errors import InputError
from ._flow import Amounts, Fill, Paths, split, supply_of
from ._frames import labelled_matrix
from ._graph import Graph, GraphLike, GridGraph, as_graph
from ._options import Options, Stats, run
from ._results import Result, Table, arc_table, describe


@dataclass(slots=True, eq=False, repr=False)
class QuadraticCostFlow(Result):
    """A flow that is the cheapest to within `gap`, and so is not exact. Its rows are (tail, head, flow), for every arc.

    Attributes:
        graph: The graph that was solved.
        cost: The sum of `cost * flow + quadratic * flow**2`. An undirected edge pays its `cost` either way.
        flow: For each arc. On an undirected edge a negative flow runs from head to tail.
        potentials: For each vertex. On an arc that is at neither bound, `potentials[tail] - potentials[head]` is
            about `cost + 2 * quadratic * flow`, which is what one more unit would cost there.
        unmet: For each vertex, the supply that was not sent, or minus the demand that was not met.
        gap: The checked duality gap. No flow is cheaper by more than this.
        stats: What the solve did.

    Examples:
        >>> import ohmflow
        >>> roads = ohmflow.Graph([0, 0], [1, 1], cost=[1, 3])
        >>> ohmflow.quadratic_cost_flow(roads, [5, -5], 1).flow.round(3).tolist()
        [3.0, 2.0]
    """

    graph: Graph
    cost: float
    flow: Array
    potentials: Array
    unmet: Array
    gap: float
    stats: Stats

    def paths(self, *, arcs: bool = False) -> Paths:
        """The flow as simple paths from a supply to a demand, and then any cycles, as for a `MinCostFlow`.

        Args:
            arcs: Whether a path is the indices of its arcs. Otherwise it is the labels of its vertices.

        Returns:
            Each path with its amount.

        Examples:
            >>> import ohmflow
            >>> ohmflow.quadratic_cost_flow(ohmflow.Graph([0, 1], [1, 2]), [2, 0, -2], 1).paths()
            [([0, 1, 2], 2.0)]
        """
        return split(self.graph, self.flow, None, as_arcs=arcs)

    def _table(self) -> Table:
        return arc_table(self.graph, flow=self.flow)

    def __repr__(self) -> str:
        return describe(self, f"cost {self.cost:.10g}", f"not exact, within {self.gap:.2g}")


def _terms(given: GraphLike, graph: Graph, quadratic: Any) -> Array:
    """One for each arc, from any form that the costs of this kind of graph may have."""
    if _convert.is_networkx(given) and (isinstance(quadratic, str) or callable(quadratic)):
        pairs, data = _convert.networkx_edges(given, quadratic=(quadratic, 0))
        if pairs and "quadratic" not in data:
            raise InputError(f"quadratic is {brief(quadratic)}, but no edge has that attribute")
        quadratic = data.get("quadratic", 0)
    elif isinstance(graph, GridGraph):
        quadratic = graph._along_arcs(quadratic, "quadratic")
    elif not isinstance(given, Graph) and (_core.is_sparse(quadratic) or np.ndim(quadratic) == 2):
        quadratic = _entries(quadratic, graph)
    return column(in_arc_order(quadratic, "quadratic"), "quadratic", graph.m)


def _entries(given: Any, graph: Graph) -> Any:
    """A square matrix's entry for each arc. A labelled frame is read by its labels."""
    matrix, axis, _ = labelled_matrix(given, align=True)
    matrix = matrix.tocsr() if _core.is_sparse(matrix) else np.asanyarray(matrix)
    if matrix.shape != (graph.n, graph.n):
        raise InputError(f"quadratic has shape {matrix.shape}, but needs ({graph.n}, {graph.n}) or one for each arc")
    places = np.arange(graph.n)
    places = places if axis is None else axis.indices(graph._vertices.names(places), "the graph")
    return np.ravel(matrix[places[graph.tails], places[graph.heads]]) if graph.m else 0


def quadratic_cost_flow(
    graph: GraphLike,
    supply: Amounts,
    quadratic: ArrayLike | str,
    *,
    demand: Amounts | None = None,
    fill: Fill = "both",
    tol: float = 1e-8,
    **options: Unpack[Options],
) -> QuadraticCostFlow:
    """The flow that meets every supply at the least sum of `cost * flow + quadratic * flow**2`, to within `tol`.

    Args:
        graph: As for `min_cost_flow`. Arcs are unbounded unless it has capacities, even if it has no costs.
        supply: Positive where flow enters and negative where it leaves: an array by index, or a dict by label.
        quadratic: Zero or more: a scalar, or one for each arc. It may also have the form of the graph's costs: layers
            for a grid, a matrix for a matrix, or the name of an attribute for a NetworkX graph.
        demand: Subtracted from `supply`, exactly.
        fill: The side that must be met in full, as in `min_cost_flow`.
        tol: The duality gap that is allowed, as a share of the cost.
        **options: method, threads, seed, time_limit, progress and trace; see `Options`.

    Returns:
        The flow on each arc, its cost, the potentials and the gap that they prove.

    Raises:
        InputError: If a quadratic term is negative, infinite or NaN.
        InfeasibleError: If the supplies cannot be met.
        UnboundedError: If unbounded arcs without quadratic terms form a cycle of negative cost.
        ConvergenceError: If floats have too few digits for `tol`.

    Examples:
        >>> import ohmflow
        >>> roads = ohmflow.Graph([0, 0], [1, 1], cost=[1, 3])
        >>> round(ohmflow.quadratic_cost_flow(roads, [5, -5], 1).cost, 4)
        22.0
    """
    # A term for each arc may have been made of its conductance, which is then not ignored.
    network = graph if isinstance(graph, Graph) and not np.isscalar(quadratic) else as_graph(graph, "cost")
    arguments = supply_of(network, supply, demand, fill), _terms(graph, network, quadratic), real(tol, "tol")
    (cost, gap), (flow, potentials, unmet), stats = run(_core.quadratic_cost_flow, options, network, *arguments)
    shape = network._vertices.shape or network.n
    return QuadraticCostFlow(network, cost, flow, potentials.reshape(shape), unmet.reshape(shape), gap, Stats(**stats))
