"""Maximum flow, minimum cut and minimum-cost flow."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import in_arc_order
from ._arrays import UNBOUNDED, Array, Flags, Indices, brief, column, quantity
from ._errors import InputError, warn
from ._graph import Graph, GraphLike, as_graph
from ._options import Options, Stats, run
from ._results import Result, Table, arc_table, describe

VertexCapacity: TypeAlias = ArrayLike | Mapping[Any, Any] | None
Paths: TypeAlias = list[tuple[list[Any], int | float]]
Amounts: TypeAlias = ArrayLike | Mapping[Any, Any]
Fill: TypeAlias = Literal["both", "demand", "supply", "most"]


def _no_vertices() -> Indices:
    return np.zeros(0, np.int32)


def _restore_cut(result: Result, state: tuple[None, dict[str, Any]]) -> None:
    """Pickles of format 1 have no `cut_vertices`."""
    for name, value in ({"cut_vertices": _no_vertices()} | state[1]).items():
        setattr(result, name, value)


def split(graph: Graph, flow: Array, terminals: tuple[Array | int, Array | int] | None, *, as_arcs: bool) -> Paths:
    starts, path_arcs, vertices, amounts = run(_core.paths, {}, graph, flow, terminals)
    # A path has one vertex more than it has arcs.
    bounds = (starts if as_arcs else starts + np.arange(len(starts))).tolist()
    steps = path_arcs.tolist() if as_arcs else graph._vertices.names(vertices)
    return list(zip((steps[start:end] for start, end in pairwise(bounds)), amounts.tolist(), strict=True))


@dataclass(slots=True, eq=False, repr=False)
class MaximumFlow(Result):
    """A maximum flow, and the cut that proves it. Its rows are (tail, head, flow), for every arc.

    Attributes:
        graph: The graph that was solved.
        value: What goes from the sources to the sinks.
        stats: What the solve did.
        flow: For each arc. On an undirected edge a negative flow runs from head to tail.
        source_side: For each vertex, whether it is on the smallest source side of a minimum cut.
        cut_arcs: The indices of the arcs that leave that side.
        cut_vertices: With `vertex_capacity`, the indices of the vertices that the cut takes. They are on neither side.

    Examples:
        >>> import ohmflow
        >>> pipes = ohmflow.Graph.from_edges([("s", "a"), ("a", "t"), ("s", "t")], capacity=[3, 2, 1])
        >>> ohmflow.maximum_flow(pipes, "s", "t").flow.tolist()
        [2, 2, 1]
    """

    graph: Graph
    value: int | float
    flow: Array
    source_side: Flags
    cut_arcs: Indices
    stats: Stats
    _terminals: tuple[Array | int, Array | int]
    cut_vertices: Indices = field(default_factory=_no_vertices)

    __setstate__ = _restore_cut

    def paths(self, *, arcs: bool = False) -> Paths:
        """The flow as simple paths from a source to a sink.

        Args:
            arcs: Whether a path is the indices of its arcs, which tells parallel arcs apart. Otherwise it is the
                labels of its vertices.

        Returns:
            Each path with its amount. The amounts add up to `value`.

        Examples:
            >>> import ohmflow
            >>> pipes = ohmflow.Graph.from_edges([("s", "a"), ("a", "t"), ("s", "t")], capacity=[3, 2, 1])
            >>> sorted(ohmflow.maximum_flow(pipes, "s", "t").paths())
            [(['s', 'a', 't'], 2), (['s', 't'], 1)]
        """
        return split(self.graph, self.flow, self._terminals, as_arcs=arcs)

    def _table(self) -> Table:
        return arc_table(self.graph, flow=self.flow)

    def __repr__(self) -> str:
        return describe(self, f"value {self.value}", quantity(len(self.cut_arcs), "cut arc"))


@dataclass(slots=True, eq=False, repr=False)
class MinimumCut(Result):
    """A minimum cut. Its rows are (tail, head, capacity), for the arcs of the cut.

    Attributes:
        graph: The graph that was solved.
        value: The capacity of the cut.
        stats: What the solve did.
        source_side: For each vertex, whether it is on the source's side.
        cut_arcs: The indices of the arcs that leave that side.
        cut_vertices: With `vertex_capacity`, the indices of the vertices that the cut takes. They are on neither side.

    Examples:
        >>> import ohmflow
        >>> pipes = ohmflow.Graph.from_edges([("s", "a"), ("a", "t"), ("s", "t")], capacity=[3, 2, 1])
        >>> ohmflow.minimum_cut(pipes, "s", "t").source_side.tolist()
        [True, True, False]
    """

    graph: Graph
    value: int | float
    source_side: Flags
    cut_arcs: Indices
    stats: Stats
    cut_vertices: Indices = field(default_factory=_no_vertices)

    __setstate__ = _restore_cut

    def _table(self) -> Table:
        return arc_table(self.graph, self.cut_arcs, capacity=self.graph.capacity)

    def __repr__(self) -> str:
        vertices = [quantity(len(self.cut_vertices), "vertex", "vertices")] if len(self.cut_vertices) else []
        return describe(self, f"value {self.value}", quantity(len(self.cut_arcs), "arc"), *vertices)


@dataclass(slots=True, eq=False, repr=False)
class MinCostFlow(Result):
    """A cheapest flow, and the potentials that prove it. Its rows are (tail, head, flow), for every arc.

    Attributes:
        graph: The graph that was solved.
        cost: The sum of flow times cost.
        stats: What the solve did.
        flow: For each arc. On an undirected edge a negative flow runs from head to tail.
        potentials: For each vertex. The reduced cost `cost - potentials[tail] + potentials[head]` is positive
            only on arcs at their lower bound, and negative only on full ones. With `vertex_capacity`, an arc into a
            full vertex also pays that vertex's toll, which `reduced_costs` includes.
        unmet: For each vertex, the supply that was not sent, or minus the demand that was not met: round-off, and
            the unused part of a limit.

    Examples:
        >>> import ohmflow
        >>> roads = ohmflow.Graph([0, 1, 0], [1, 2, 2], capacity=[3, 3, 9], cost=[1, 1, 5])
        >>> ohmflow.min_cost_flow(roads, [4, 0, -4]).flow.tolist()
        [3, 3, 1]
    """

    graph: Graph
    cost: int | float
    flow: Array
    potentials: Array
    stats: Stats
    unmet: Array = field(default_factory=lambda: np.zeros(0))
    _tolls: Array | None = None

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Pickles of format 1 have no `unmet`, and those of format 2 no tolls."""
        for name, value in ({"unmet": np.zeros_like(state[1]["potentials"]), "_tolls": None} | state[1]).items():
            setattr(self, name, value)

    @property
    def reduced_costs(self) -> Array:
        """For each arc, how much cheaper it must get to be worth using, or if negative, the worth of more capacity.

        An undirected edge has that of the way its flow goes, or of its cheaper way if it is unused.
        """
        return run(_core.reduced_costs, {}, self.graph, self.flow, self.potentials, self._tolls)

    def paths(self, *, arcs: bool = False) -> Paths:
        """The flow as simple paths from a supply to a demand.

        Any cycles, such as lower bounds or negative costs force, come last. They end at their first vertex.

        Args:
            arcs: Whether a path is the indices of its arcs, which tells parallel arcs apart. Otherwise it is the
                labels of its vertices.

        Returns:
            Each path with its amount. Together they make up `flow`.

        Examples:
            >>> import ohmflow
            >>> roads = ohmflow.Graph([0, 1, 0], [1, 2, 2], capacity=[3, 3, 9], cost=[1, 1, 5])
            >>> ohmflow.min_cost_flow(roads, [4, 0, -4]).paths()
            [([0, 1, 2], 3), ([0, 2], 1)]
        """
        return split(self.graph, self.flow, None, as_arcs=arcs)

    def _table(self) -> Table:
        return arc_table(self.graph, flow=self.flow)

    def __repr__(self) -> str:
        return describe(self, f"cost {self.cost}")


def vertex_limits(graph: Graph, given: VertexCapacity) -> Array | None:
    return None if given is None else graph._vertices.values(given, "vertex_capacity", UNBOUNDED)


def supply_of(graph: Graph, supply: Amounts, demand: Amounts | None, fill: Fill) -> tuple[Array, Array | None, str]:
    supplies = graph._vertices.values(supply, "supply")
    demands = None if demand is None else graph._vertices.values(demand, "demand")
    # On a small array, argmax is several times quicker than max.
    if demands is not None and demands.size and demands[demands.argmax()] <= 0 and demands.any():
        warn("demand has only negative amounts, which are read as supplies", "write what a vertex takes as positive")
    return supplies, demands, str(fill)


def is_largest(side: str) -> bool:
    if side not in ("smallest", "largest"):
        raise InputError(f"side must be 'smallest' or 'largest', not {brief(side)}")
    return side == "largest"


def starting_flow(graph: Graph, initial_flow: ArrayLike | MaximumFlow | None) -> Array | None:
    if isinstance(initial_flow, MaximumFlow):
        initial_flow = initial_flow.flow
    return None if initial_flow is None else column(in_arc_order(initial_flow, "initial_flow"), "initial_flow", graph.m)


def maximum_flow(
    graph: GraphLike,
    source: Any,
    sink: Any,
    *,
    initial_flow: ArrayLike | MaximumFlow | None = None,
    vertex_capacity: VertexCapacity = None,
    **options: Unpack[Options],
) -> MaximumFlow:
    """The most flow that can go from `source` to `sink`, proved by a minimum cut.

    Args:
        graph: A `Graph`, a NetworkX graph, or a matrix of capacities from row to column.
        source: A vertex, or a list, set, array or mask of them.
        sink: The same for where the flow goes.
        initial_flow: A flow for each arc, or an earlier result, for the combinatorial method to start from after a
            small change. It need not fit the capacities.
        vertex_capacity: The most that may pass through each vertex other than a source or a sink: a scalar, an array
            by index, or a dict by label that leaves the rest unbounded. Arcs keep their own capacities.
        **options: method, threads, seed, time_limit, progress, trace and paper; see `Options`.

    Returns:
        The flow on each arc, its value, and the cut. The flow has no cycle, so it is the sum of its `paths()`.

    Raises:
        UnboundedError: If unbounded arcs lead from a source to a sink.

    Examples:
        >>> import ohmflow
        >>> pipes = ohmflow.Graph.from_edges([("s", "a"), ("a", "t"), ("s", "t")], capacity=[3, 2, 1])
        >>> ohmflow.maximum_flow(pipes, "s", "t").value
        3
    """
    graph = as_graph(graph, "capacity")
    terminals = graph._terminals(source, sink)
    start, limits = starting_flow(graph, initial_flow), vertex_limits(graph, vertex_capacity)
    flow, (value, side, arcs, vertices, stats) = run(_core.maximum_flow, options, graph, *terminals, limits, start)
    return MaximumFlow(graph, value, flow, side, arcs, Stats(**stats), terminals, vertices)


def minimum_cut(
    graph: GraphLike,
    source: Any,
    sink: Any,
    *,
    side: Literal["smallest", "largest"] = "smallest",
    initial_flow: ArrayLike | MaximumFlow | None = None,
    vertex_capacity: VertexCapacity = None,
    **options: Unpack[Options],
) -> MinimumCut:
    """The arcs of least total capacity that part `source` from `sink`.

    Args:
        graph: A `Graph`, a NetworkX graph, or a matrix of capacities from row to column.
        source: A vertex, or a list, set, array or mask of them.
        sink: The same for the other side.
        side: Which source side to give when several cuts are minimum. Every method gives the same one.
        initial_flow: A flow to start from, as in `maximum_flow`.
        vertex_capacity: What it costs to remove each vertex, as in `maximum_flow`.
        **options: method, threads, seed, time_limit, progress, trace and paper; see `Options`.

    Returns:
        The cut, its value and its two sides.

    Raises:
        UnboundedError: If unbounded arcs lead from a source to a sink.

    Examples:
        >>> import ohmflow
        >>> pipes = ohmflow.Graph.from_edges([("s", "a"), ("a", "t"), ("s", "t")], capacity=[3, 2, 1])
        >>> list(ohmflow.minimum_cut(pipes, "s", "t").edges())
        [('a', 't', 2), ('s', 't', 1)]
    """
    largest, graph = is_largest(side), as_graph(graph, "capacity")
    terminals, limits = graph._terminals(source, sink), vertex_limits(graph, vertex_capacity)
    arguments = (*terminals, limits, starting_flow(graph, initial_flow), largest)
    value, source_side, arcs, vertices, stats = run(_core.minimum_cut, options, graph, *arguments)
    return MinimumCut(graph, value, source_side, arcs, Stats(**stats), vertices)


def min_cost_flow(
    graph: GraphLike,
    supply: Amounts,
    *,
    demand: Amounts | None = None,
    fill: Fill = "both",
    vertex_capacity: VertexCapacity = None,
    **options: Unpack[Options],
) -> MinCostFlow:
    """The cheapest flow that meets every supply, proved by potentials.

    Args:
        graph: A `Graph`, a NetworkX graph with costs as `weight`, or a matrix of the costs of unbounded arcs.
        supply: Positive where flow enters and negative where it leaves: an array by index, or a dict by label.
        demand: Subtracted from `supply`, exactly.
        fill: The side that must be met in full. With "demand" the supplies are limits, and with "supply" the demands
            are. With "most" both are, and as much is shipped as can be.
        vertex_capacity: The most that may enter each vertex along arcs, which includes what it takes for its own
            demand: a scalar, an array by index, or a dict by label that leaves the rest unbounded.
        **options: method, threads, seed, time_limit, progress and trace; see `Options`.

    Returns:
        The flow on each arc, its cost, and the potentials.

    Raises:
        InfeasibleError: If the supplies cannot be met.
        UnboundedError: If unbounded arcs form a cycle of negative cost.

    Examples:
        >>> import ohmflow
        >>> roads = ohmflow.Graph([0, 1, 0], [1, 2, 2], capacity=[3, 3, 9], cost=[1, 1, 5])
        >>> ohmflow.min_cost_flow(roads, {0: 4}, demand={2: 4}).cost
        11
    """
    graph = as_graph(graph, "cost")
    arguments = supply_of(graph, supply, demand, fill), vertex_limits(graph, vertex_capacity)
    cost, (flow, potentials, unmet), tolls, stats = run(_core.min_cost_flow, options, graph, *arguments)
    return MinCostFlow(graph, cost, flow, potentials, Stats(**stats), unmet, tolls)
