"""Whole jobs that take many solves of one circuit: current maps, random walks and betweenness."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Unpack

from . import _core
from ._arrays import Floats, real
from ._errors import naming_entries, worded
from ._graph import GraphLike, as_graph
from ._options import Limits, Progress, watched
from ._places import Join, Places, is_by_pair


def current_map(
    graph: GraphLike,
    places: Iterable[Any],
    *,
    pairs: Iterable[Any] | None = None,
    join: Join = "all",
    tol: float = 1e-8,
    seed: int | None = 0,
    progress: Progress = None,
    **options: Unpack[Limits],
) -> Floats:
    """The current through each vertex, summed over a unit between each pair of `places`: Circuitscape's cumulative map.

    Each vertex of a place that is joined shows the current through the whole place. Pairs that no path joins add
    nothing.

    Args:
        graph: A `Graph`, a NetworkX graph, or a symmetric matrix of conductances.
        places: As in `resistance_matrix`.
        pairs: The positions among `places` of each pair, such as `[(0, 1), (0, 2)]`. By default, all pairs.
        join: As in `resistance_matrix`.
        tol: The relative residual that each solve may leave.
        seed: The seed of the randomised factor.
        progress: True for a bar on standard error, or a function to call with each step's record.
        **options: threads and time_limit; see `Limits`.

    Returns:
        A current for each vertex, in the grid's shape if there is one. It is 0 on nodata.

    Raises:
        InputError: If a place is empty or lies on nodata, or two overlap and are not the same.
        ConvergenceError: If a solve misses its accuracy.

    Examples:
        >>> import ohmflow
        >>> land = ohmflow.Graph.from_raster([[1, 1], [1, 1]], diagonals=False)
        >>> ohmflow.current_map(land, [(0, 0), (1, 1)]).round(6).tolist()
        [[1.0, 0.5], [0.5, 1.0]]
    """
    graph = as_graph(graph, "conductance")
    read = Places(graph, places)
    chosen = None if pairs is None else read.pairs(pairs)
    with watched("current map", progress, options, seed) as settings, worded(graph):
        found = _core.current_map(graph._core, read.sets, chosen, is_by_pair(join), real(tol, "tol"), settings)
    return found.reshape(graph._vertices.shape or graph.n)


def random_walker(
    graph: GraphLike,
    places: Iterable[Any],
    *,
    tol: float = 1e-8,
    seed: int | None = 0,
    progress: Progress = None,
    **options: Unpack[Limits],
) -> Floats:
    """For each place, the chance that a random walk from each vertex reaches it before any other.

    A walk takes each edge in proportion to its conductance. The chances are solved for, and no walk is simulated.

    Args:
        graph: A `Graph`, a NetworkX graph, or a symmetric matrix of conductances.
        places: As in `resistance_matrix`. On a grid it may be a raster of labels, with 0 where there is none.
        tol: How far any chance may be off.
        seed: The seed of the randomised factor.
        progress: True for a bar on standard error, or a function to call with each step's record.
        **options: threads and time_limit; see `Limits`.

    Returns:
        A row for each place, in the grid's shape if there is one. It is NaN where no place is reached.

    Raises:
        InputError: If a place is empty or lies on nodata, or two overlap or have no resistance between them.
        ConvergenceError: If a solve misses its accuracy.

    Examples:
        >>> import ohmflow
        >>> ohmflow.random_walker(ohmflow.Graph.from_grid(5), [0, 4])[1].round(6).tolist()
        [0.0, 0.25, 0.5, 0.75, 1.0]
    """
    graph = as_graph(graph, "conductance")
    read = Places(graph, places, may_repeat=False)
    by_name = naming_entries(lambda _, position: read.name(position))
    with watched("random walker", progress, options, seed) as settings, worded(graph), by_name:
        found = _core.random_walker(graph._core, read.sets, real(tol, "tol"), settings)
    return found.reshape(len(read.sets), *graph._vertices.shape or [graph.n])


def current_flow_betweenness(
    graph: GraphLike,
    *,
    edges: bool = False,
    seed: int | None = 0,
    progress: Progress = None,
    **options: Unpack[Limits],
) -> Floats:
    """The mean current through each vertex, when a unit flows between each pair of other vertices.

    It is exact, and normalised as NetworkX does by default. Pairs that no path joins add nothing. It takes a solve
    and a sort for each edge.

    Args:
        graph: A `Graph`, a NetworkX graph, or a symmetric matrix of conductances.
        edges: If true, gives each edge's current instead, summed over all pairs and divided by (n − 1)(n − 2).
        seed: The seed of the randomised factor.
        progress: True for a bar on standard error, or a function to call with each step's record.
        **options: threads and time_limit; see `Limits`.

    Returns:
        A number for each vertex, in the grid's shape if there is one, or one for each edge.

    Raises:
        ConvergenceError: If a solve misses its accuracy.

    Examples:
        >>> import ohmflow
        >>> ohmflow.current_flow_betweenness(ohmflow.Graph([0, 1], [1, 2])).round(6).tolist()
        [0.0, 1.0, 0.0]
    """
    graph = as_graph(graph, "conductance")
    with watched("betweenness", progress, options, seed) as settings, worded(graph):
        found = _core.current_flow_betweenness(graph._core, bool(edges), settings)
    return found if edges else found.reshape(graph._vertices.shape or graph.n)
