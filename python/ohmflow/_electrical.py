"""Laplacian solves, electrical flows and effective resistances. All ignore the direction of arcs."""

from __future__ import annotations

from collections.abc import Iterable, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self, TypeAlias, Unpack, overload

import numpy as np

from . import _core
from ._arguments import held_potentials, pairs_of
from ._arrays import Array, Floats, numbers, quantity, real
from ._bipartite import BipartiteGraph, PerVertex, holding
from ._errors import InputError, worded
from ._graph import Graph, GraphLike, RasterGraph, as_graph
from ._options import Limits, Progress, Stats, choose_seed, limits, watched
from ._places import Join, Places, is_by_pair
from ._protocols import Matrix
from ._results import Result, Table, arc_table, describe

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

Several: TypeAlias = list[Any] | range | Array


@dataclass(slots=True, eq=False, repr=False)
class ElectricalFlow(Result):
    """The flow of least energy that meets the supplies. Its rows are (tail, head, flow), for every edge.

    Attributes:
        graph: The graph that was solved.
        stats: What the solve did.
        flow: For each edge; negative from head to tail.
        potentials: For each vertex, with mean zero in each component where none is fixed.
        energy: The sum of flow² / conductance.

    Examples:
        >>> import ohmflow
        >>> wires = ohmflow.Graph([0, 1], [1, 2], conductance=[1, 0.5], directed=False)
        >>> ohmflow.electrical_flow(wires, fixed={0: 3, 2: 0}).potentials.round(6).tolist()
        [3.0, 2.0, 0.0]
    """

    graph: Graph
    flow: Floats
    potentials: Floats
    energy: float
    stats: Stats

    @property
    def vertex_current(self) -> Floats:
        """The current through each vertex: all that enters it or all that leaves, whichever is more."""
        return _core.vertex_currents(self.graph._core, self.flow, limits({}))

    def _table(self) -> Table:
        return arc_table(self.graph, flow=self.flow)

    def __repr__(self) -> str:
        return describe(self, f"energy {self.energy:.8g}")


class LaplacianSolver:
    """Factors a graph's Laplacian for many solves. Threads may share it; their solves take turns.

    A solver that is used again and again changes to an exact factor where that is quicker.

    Args:
        graph: A `Graph`, a NetworkX graph, or a symmetric matrix of conductances.
        seed: For the randomised factor.
        **options: threads and time_limit, which are also the defaults of each later solve.

    Examples:
        >>> import ohmflow
        >>> wires = ohmflow.Graph([0, 1], [1, 2], conductance=[1, 0.5], directed=False)
        >>> ohmflow.LaplacianSolver(wires)
        <LaplacianSolver: 3 vertices>
    """

    def __init__(self, graph: GraphLike, *, seed: int | None = 0, **options: Unpack[Limits]) -> None:
        self.__setstate__((as_graph(graph, "conductance"), choose_seed(seed), options))

    @classmethod
    def from_matrix(cls, L: Matrix, *, seed: int | None = 0, **options: Unpack[Limits]) -> Self:
        """A solver for a Laplacian, or a symmetric, diagonally dominant matrix with no positive off-diagonal entry.

        Args:
            L: A sparse or dense square matrix.
            seed: The seed of the randomised factor.
            **options: threads and time_limit; see `Limits`.

        Raises:
            InputError: If the matrix is not of that kind.

        Examples:
            >>> import ohmflow
            >>> ohmflow.LaplacianSolver.from_matrix([[2, -1], [-1, 2]]).solve([1, 1]).round(6).tolist()
            [1.0, 1.0]
        """
        solver = cls.__new__(cls)
        solver.__setstate__((holding(L, "laplacian"), choose_seed(seed), options))
        return solver

    def solve(self, supply: PerVertex, *, tol: float = 1e-8, **options: Unpack[Limits]) -> Floats:
        """Potentials x with ‖Lx − supply‖ ≤ tol·‖supply‖, and mean zero in each component.

        Where conductances span so much that no floats can meet `tol`, the backward error is at round-off instead.

        Args:
            supply: An array by index or a dict by label. On a grid it may have the grid's shape. With one more axis,
                each column is solved.
            tol: The relative residual that may be left.
            **options: threads and time_limit; see `Limits`.

        Returns:
            A potential for each vertex, in the shape of `supply`.

        Raises:
            InfeasibleError: If the supply does not balance in some component.
            ConvergenceError: If the solve misses its accuracy.

        Examples:
            >>> import ohmflow
            >>> wires = ohmflow.Graph([0, 1], [1, 2], conductance=[1, 0.5], directed=False)
            >>> ohmflow.LaplacianSolver(wires).solve([3, 0, -3]).round(6).tolist()
            [4.0, 1.0, -5.0]
        """
        supplies, n = self._vertices.amounts(supply, "supply", many=True), self._vertices.count
        supplies = supplies if supplies.ndim else np.full(n, supplies)
        shapes = [(n,), self._vertices.shape or (n,)]
        if supplies.shape not in shapes and supplies.shape[:-1] not in shapes:
            raise InputError(
                f"supply has shape {supplies.shape}, but needs {shapes[1]}, or a last axis more for columns"
            )
        columns = 1 if supplies.shape in shapes else supplies.shape[-1]
        settings = limits(self._limits | options, self._seed) if options else self._settings
        with worded(self, supplies):
            return self._core.solve(supplies.ravel(), columns, real(tol, "tol"), settings).reshape(supplies.shape)

    def preconditioner(self) -> LinearOperator:
        """One application of the factor, as a `LinearOperator` for the argument `M` of SciPy's iterative solvers.

        Examples:
            >>> import ohmflow
            >>> wires = ohmflow.Graph([0, 1], [1, 2], conductance=[1, 0.5], directed=False)
            >>> ohmflow.LaplacianSolver(wires).preconditioner().shape
            (3, 3)
        """
        from scipy.sparse.linalg import LinearOperator

        n, settings = self._vertices.count, self._settings

        def apply(vector: Any) -> Floats:
            return self._core.precondition(numbers(vector, "supply").ravel(), settings)

        return LinearOperator((n, n), matvec=apply, rmatvec=apply, dtype=np.float64)

    def __getstate__(self) -> tuple[Graph | BipartiteGraph, int, Limits]:
        return self._system, self._seed, self._limits

    def __setstate__(self, state: tuple[Graph | BipartiteGraph, int, Limits]) -> None:
        """A pickle holds no factor, since the seed repeats it."""
        self._system, self._seed, self._limits = state
        self._settings = settings = limits(self._limits, self._seed)
        if isinstance(self._system, Graph):
            self._vertices, self._core = self._system._vertices, _core.LaplacianSolver(self._system._core, settings)
        else:
            self._vertices = self._system._rows
            self._core = _core.LaplacianSolver.from_matrix(self._system._core, settings)

    def __repr__(self) -> str:
        return f"<LaplacianSolver: {quantity(self._vertices.count, 'vertex', 'vertices')}>"


def electrical_flow(
    graph: GraphLike,
    supply: PerVertex | None = None,
    *,
    fixed: PerVertex | None = None,
    tol: float = 1e-8,
    seed: int | None = 0,
    **options: Unpack[Limits],
) -> ElectricalFlow:
    """The currents and potentials in a network of resistors.

    Args:
        graph: A `Graph`, a NetworkX graph, or a symmetric matrix of conductances.
        supply: The current that enters at each vertex, negative where it leaves: an array or a dict by label.
        fixed: The potentials that some vertices are held at: a dict, or an array with NaN where a vertex is free.
            Those give or take whatever current that needs.
        tol: The relative residual that each solve may leave.
        seed: The seed of the randomised factor.
        **options: threads and time_limit; see `Limits`.

    Returns:
        The flow on each edge, the potential of each vertex and the current through it, and the energy.

    Raises:
        InfeasibleError: If the supply does not balance in a component where no potential is fixed.
        ConvergenceError: If a solve misses its accuracy.

    Examples:
        >>> import ohmflow
        >>> wires = ohmflow.Graph([0, 1], [1, 2], conductance=[1, 0.5], directed=False)
        >>> ohmflow.electrical_flow(wires, fixed={0: 9, 2: 0}).flow.round(6).tolist()
        [3.0, 3.0]
    """
    graph = as_graph(graph, "conductance")
    if supply is fixed is None:
        raise InputError("give a supply, or as fixed a dict from vertices to their potentials, or both")
    supplies, settings = graph._vertices.values(0 if supply is None else supply, "supply"), limits(options, seed)
    volts = held_potentials(graph._vertices, {} if fixed is None else fixed)
    with worded(graph, supplies):
        flow, potentials, energy, stats = _core.electrical_flow(
            graph._core, supplies, volts, real(tol, "tol"), settings
        )
    return ElectricalFlow(graph, flow, potentials, energy, Stats(**stats))


@overload
def effective_resistance(
    graph: GraphLike, u: Several, v: object, *, tol: float = ..., seed: int | None = ..., **options: Unpack[Limits]
) -> Floats: ...
@overload
def effective_resistance(
    graph: GraphLike, u: object, v: Several, *, tol: float = ..., seed: int | None = ..., **options: Unpack[Limits]
) -> Floats: ...
@overload
def effective_resistance(
    graph: GraphLike, u: int | str, v: int | str, *, tol: float = ..., seed: int | None = ..., **options: Unpack[Limits]
) -> float: ...
@overload
def effective_resistance(
    graph: GraphLike, u: object, v: object, *, tol: float = ..., seed: int | None = ..., **options: Unpack[Limits]
) -> Any: ...
def effective_resistance(
    graph: GraphLike, u: Any, v: Any, *, tol: float = 1e-8, seed: int | None = 0, **options: Unpack[Limits]
) -> Any:
    """The resistance between `u` and `v`, or `inf` if no path joins them. One factor serves all the pairs of a call.

    Args:
        graph: A `Graph`, a NetworkX graph, or a symmetric matrix of conductances.
        u: A vertex, or a list of them.
        v: Its partner, or a list of partners.
        tol: The relative residual that each solve may leave.
        seed: The seed of the randomised factor.
        **options: threads and time_limit; see `Limits`.

    Returns:
        A float for two vertices, and otherwise an array with one for each pair.

    Raises:
        ConvergenceError: If a solve misses its accuracy.

    Examples:
        >>> import ohmflow
        >>> wires = ohmflow.Graph([0, 1], [1, 2], conductance=[1, 0.5], directed=False)
        >>> round(ohmflow.effective_resistance(wires, 0, 2), 6)
        3.0
    """
    graph = as_graph(graph, "conductance")
    if any(isinstance(given, Set) and np.ndim(graph._vertices.index(given, "a set")) for given in (u, v)):
        raise InputError("u and v must be vertices or lists of them: a set has no order to pair by")
    ends = pairs_of(graph._vertices, u, v)
    with worded(graph):
        firsts, seconds = map(np.atleast_1d, ends)
        found = _core.effective_resistances(graph._core, firsts, seconds, real(tol, "tol"), limits(options, seed))
    return found if ends[0].ndim else float(found[0])


def resistance_matrix(
    graph: GraphLike,
    places: Iterable[Any],
    *,
    join: Join = "all",
    tol: float = 1e-8,
    seed: int | None = 0,
    progress: Progress = None,
    **options: Unpack[Limits],
) -> Floats:
    """The resistances between all pairs of `places`.

    Args:
        graph: A `Graph`, a NetworkX graph, or a symmetric matrix of conductances.
        places: A list. Each place is a vertex, or a list, set or mask of vertices, which are joined into one.
            A dict gives its values. On a grid, a raster of ids gives a place for each id but 0, in ascending order,
            and an array from `argwhere` one for each cell.
        join: With "all", every place is joined at once, so current may pass through a third place for free.
            With "pair", only the two that are measured are joined, as in Circuitscape.
        tol: The relative residual that each solve may leave.
        seed: The seed of the randomised factor.
        progress: True for a bar on standard error, or a function to call with each step's record.
        **options: threads and time_limit; see `Limits`.

    Returns:
        A symmetric matrix in the order of `places`, with `inf` where no path joins two.

    Raises:
        InputError: If a place is empty. On a raster, or with `join="pair"`, also if one lies on nodata, or two overlap
            and are not the same. Otherwise those draw a warning.
        ConvergenceError: If a solve misses its accuracy.

    Examples:
        >>> import ohmflow
        >>> wires = ohmflow.Graph([0, 1], [1, 2], conductance=[1, 0.5], directed=False)
        >>> ohmflow.resistance_matrix(wires, [0, [1, 2]]).round(6).tolist()
        [[0.0, 1.0], [1.0, 0.0]]
    """
    graph = as_graph(graph, "conductance")
    by_pair = is_by_pair(join)
    sets = Places(graph, places, only_warns=not by_pair and not isinstance(graph, RasterGraph)).sets
    with watched("resistances", progress, options, seed) as settings, worded(graph):
        found = _core.resistance_matrix(graph._core, sets, by_pair, real(tol, "tol"), settings)
    return found.reshape(len(sets), len(sets))


def edge_resistances(
    graph: GraphLike,
    *,
    epsilon: float = 0.3,
    seed: int | None = 0,
    progress: Progress = None,
    **options: Unpack[Limits],
) -> Floats:
    """The resistance between the ends of every edge, all within a factor 1 ± `epsilon` with probability 0.99.

    They are exact wherever that is quicker, as on rasters, roads and power grids. Elsewhere random projection needs a
    number of solves that grows as log(m) / epsilon².

    Args:
        graph: A `Graph`, a NetworkX graph, or a symmetric matrix of conductances.
        epsilon: The relative error that is allowed, or 0 for exact resistances.
        seed: The seed of the projection.
        progress: True for a bar on standard error, or a function to call with each step's record.
        **options: threads and time_limit; see `Limits`.

    Returns:
        A resistance for each edge.

    Raises:
        ConvergenceError: If a solve misses its accuracy.

    Examples:
        >>> import ohmflow
        >>> wires = ohmflow.Graph([0, 1], [1, 2], conductance=[1, 0.5], directed=False)
        >>> ohmflow.edge_resistances(wires).round(6).tolist()
        [1.0, 2.0]
    """
    graph = as_graph(graph, "conductance")
    with watched("edge resistances", progress, options, seed) as settings, worded(graph):
        return _core.edge_resistances(graph._core, real(epsilon, "epsilon"), settings)
