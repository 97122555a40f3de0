"""`Graph`: a network whose arrays live in the core. Pickles name the classes here."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal, Self, TypeAlias, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _convert, _core
from ._arguments import warn_if_misaligned
from ._arrays import UNBOUNDED, Array, Indices, brief, quantity, read_only
from ._errors import InputError, naming_entries, warn
from ._frames import labelled_matrix, renamed, split_pairs, table_edges, table_entries
from ._grid import Cells, grid_arguments, layers, raster_arguments
from ._labels import Labels, Vertices, counted, label_ends, labelled, warn_of_lookalikes
from ._protocols import Matrix, NetworkXGraph

Role: TypeAlias = Literal["capacity", "cost", "conductance"]
GraphLike: TypeAlias = "Graph | Edges | NetworkXGraph | Matrix"
"""A `Graph`, a NetworkX graph or a matrix. `Edges` stands for whichever graph `read` gives."""


class Edges:
    """What both kinds of graph share. Solves and pickles read the core, whatever happens to the copies shown."""

    __slots__ = ("__weakref__", "_copies", "_core")
    _core: Any
    _copies: dict[str, Array]

    @property
    def m(self) -> int:
        """The number of arcs or edges."""
        return int(self._core.m)

    def _array(self, name: str, default: int = 0) -> Array:
        if name not in self._copies:
            copy = self._core.column(name)
            self._copies[name] = np.broadcast_to(np.int64(default), self.m) if copy is None else read_only(copy)
        return self._copies[name]

    def _state(self, *ends: str) -> dict[str, Any]:
        state = {name: self._core.column(name) for name in (*ends, *self._core.given)}
        return state if self._core.precision == "float64" else state | {"precision": self._core.precision}


class Graph(Edges):
    """An immutable network. Arcs keep the caller's order in every result.

    Parallel arcs, opposite arcs, self-loops and isolated vertices are all valid. A scalar applies to every arc.

    Args:
        tails: The index of the vertex that each arc leaves.
        heads: The index of the vertex that each arc enters.
        capacity: The most each arc carries: 1 by default, or unbounded if `cost` is given.
            Unbounded is `inf`, or `UNBOUNDED` among integers.
        cost: The price of a unit of flow, 0 by default.
        lower: The least each arc carries, 0 by default.
        conductance: For the electrical functions, 1 by default.
        n: The number of vertices. By default the labels or the largest index decide it.
        directed: If false, flow may run either way, and is negative from head to tail.
        labels: A name for each vertex. Arguments then name vertices by label; result arrays still go by index.

    Raises:
        InputError: If a column has the wrong length or a bad number. The message names the place.

    Examples:
        >>> import ohmflow
        >>> ohmflow.Graph([0, 1], [1, 2], capacity=[5, 3])
        <Graph: 3 vertices, 2 arcs, with capacity>
    """

    __slots__ = ("_vertices",)

    def __init__(
        self,
        tails: ArrayLike,
        heads: ArrayLike,
        *,
        capacity: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        conductance: ArrayLike | None = None,
        n: int | None = None,
        directed: bool = True,
        labels: Iterable[Hashable] | Vertices | None = None,
    ) -> None:
        n, vertices = counted(n, labels, "n", "labels")
        warn_if_misaligned(tails=tails, heads=heads, capacity=capacity, cost=cost, lower=lower, conductance=conductance)
        self._adopt(_core.Graph(n, tails, heads, bool(directed), capacity, cost, lower, conductance), vertices)

    def _adopt(self, core: _core.Graph, vertices: Vertices | None) -> Self:
        self._core: _core.Graph = core
        self._copies, self._vertices = {}, vertices or Vertices(core.n)
        return self

    @classmethod
    def _wrap(cls, core: _core.Graph, vertices: Vertices | None = None) -> Self:
        return cls.__new__(cls)._adopt(core, vertices)

    @classmethod
    def from_edges(
        cls,
        pairs: Iterable[Any],
        *,
        capacity: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        conductance: ArrayLike | None = None,
        n: int | None = None,
        directed: bool = True,
        labels: Iterable[Hashable] | Vertices | None = None,
    ) -> Self:
        """A graph from pairs of labels.

        Integer labels are put in ascending order, and others in order of first appearance.

        Args:
            pairs: The (tail, head) of each arc, or an array, tensor or frame with those two columns.
            capacity: The most each arc carries, as in `Graph`.
            cost: The price of a unit of flow on each arc.
            lower: The least each arc carries.
            conductance: The conductance of each arc.
            n: The number of vertices. Without `labels` it makes the pairs indices.
            directed: If false, flow may run either way.
            labels: Fixes the order of the vertices, and may add isolated ones.

        Examples:
            >>> import ohmflow
            >>> ohmflow.Graph.from_edges([("well", "pump"), ("pump", "town")]).labels
            ('well', 'pump', 'town')
        """
        data = {"capacity": capacity, "cost": cost, "lower": lower, "conductance": conductance}
        tails, heads = split_pairs(pairs, **data)
        vertices = None
        if labels is not None:
            vertices = labelled(labels, "labels")
            tails, heads = vertices.indices(tails, "tails"), vertices.indices(heads, "heads")
        elif n is None:
            vertices, (tails, heads) = label_ends(tails, heads, name="pairs")
        return cls(tails, heads, n=n, directed=directed, labels=vertices, **data)

    @staticmethod
    def from_grid(
        shape: int | Sequence[int],
        *,
        offsets: Iterable[Any] | None = None,
        mask: ArrayLike | None = None,
        capacity: ArrayLike | Sequence[ArrayLike] | None = None,
        cost: ArrayLike | Sequence[ArrayLike] | None = None,
        conductance: ArrayLike | Sequence[ArrayLike] | None = None,
        directed: bool = False,
    ) -> Graph:
        """A graph on the cells of an image, a volume or any other array, numbered in C order.

        Arguments about its vertices may have `shape`. A tuple such as `(row, col)` or a flat index names one cell,
        and a list of those, the rows of `argwhere` or a mask name several. Arcs go by offset and then by tail,
        without those that leave the grid or the mask. A masked capacity or conductance counts as zero.

        Args:
            shape: The length of each axis.
            offsets: The steps from a cell to its neighbours, by default one along each axis. An undirected grid
                needs only one of two opposite steps, so eight neighbours are `[(0, 1), (1, 0), (1, 1), (1, -1)]`.
            mask: False for the cells that have no arcs. They keep their numbers.
            capacity: A scalar, an array of `shape` for all offsets, or a list with one of those for each offset.
                The entry at `cell` belongs to the arc from `cell` to `cell + offset`, and is ignored if there is
                none.
            cost: The same for costs.
            conductance: The same for conductances.
            directed: If true, flow runs only along the offsets.

        Raises:
            InputError: If an array does not have the shape, or an offset does not have a step for each axis.

        Examples:
            >>> import ohmflow
            >>> ohmflow.Graph.from_grid((2, 3), capacity=[5, 7]).capacity.tolist()
            [5, 5, 5, 7, 7, 7, 7]
        """
        return GridGraph(
            *grid_arguments(shape, offsets, mask, directed, capacity=capacity, cost=cost, conductance=conductance)
        )

    @staticmethod
    def from_raster(
        resistance: ArrayLike, *, diagonals: bool = True, average: Literal["conductance", "resistance"] = "conductance"
    ) -> Graph:
        """Circuitscape's circuit of a raster of resistances, with its defaults. It is a grid, as from `from_grid`.

        Args:
            resistance: One for each cell. NaN, `inf` and masked cells have no data, and so no edges. 0 is a short.
            diagonals: Whether cells that touch at a corner are joined too. Such an edge conducts √2 times less.
            average: Whether an edge has the mean "conductance" of its two cells, or their mean "resistance".

        Raises:
            InputError: If a resistance is negative, as the value for nodata in a file often is.

        Examples:
            >>> import ohmflow
            >>> ohmflow.Graph.from_raster([[1, 0.5, float("nan")]]).conductance.tolist()
            [1.5]
        """
        grid = _core.Grid.from_raster(*raster_arguments(resistance, diagonals, average))
        return RasterGraph.__new__(RasterGraph)._adopt_grid(grid)

    @classmethod
    def from_scipy(
        cls,
        matrix: Matrix,
        *,
        values: Role = "capacity",
        directed: bool | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> Self:
        """A graph with an arc from row to column for each entry of a square sparse matrix, 2-D array or data frame.

        A capacity or conductance of zero is no arc; nor is a masked cell, or a cost that is infinite or not stored.
        Duplicate entries are summed, and the matrix is never modified. Conductances make an undirected graph by
        default. That needs a symmetric matrix, and each pair counts once. A frame keeps its labels.

        Args:
            matrix: The entries, by tail and head.
            values: The column that they become: "capacity", "cost" or "conductance".
            directed: If false, flow may run either way.
            labels: A name for each row.

        Examples:
            >>> import ohmflow
            >>> ohmflow.Graph.from_scipy([[0, 4], [0, 0]]).capacity.tolist()
            [4]
        """
        if values not in ("capacity", "cost", "conductance"):
            raise InputError(f"values must be 'capacity', 'cost' or 'conductance', not {brief(values)}")
        matrix, axis, _ = labelled_matrix(matrix, align=True)
        core = _core.matrix_graph(matrix, values, values != "conductance" if directed is None else bool(directed))
        return cls._wrap(core, renamed(axis, core.n, labels, "labels"))

    @classmethod
    def from_networkx(
        cls,
        G: Any,
        *,
        capacity: Hashable | None = "capacity",
        cost: Hashable | None = "weight",
        lower: Hashable | None = "lower",
        conductance: Hashable | None = "conductance",
    ) -> Self:
        """A graph labelled by `G`'s nodes, with arcs in the order of `G.edges`.

        Each keyword names an edge attribute, or is a function of `(u, v, data)` that gives `None` for no edge.

        Args:
            G: Any NetworkX graph.
            capacity: As in NetworkX, an edge without one is unbounded. `None` leaves `Graph`'s default.
            cost: An edge of infinite cost is left out.
            lower: The least each arc carries.
            conductance: The conductance of each arc.

        Examples:
            >>> import ohmflow
            >>> import networkx as nx
            >>> ohmflow.Graph.from_networkx(nx.DiGraph([("a", "b", {"lanes": 2})]), capacity="lanes").capacity.tolist()
            [2]
        """
        pairs, data = _convert.networkx_edges(
            G, capacity=(capacity, UNBOUNDED), cost=(cost, 0), lower=(lower, 0), conductance=(conductance, 1)
        )
        data.setdefault("capacity", None if capacity is None else UNBOUNDED)
        vertices = warn_of_lookalikes(labelled(list(G), "the graph's nodes"))
        with naming_entries(lambda role, edge: f"the {role} of the edge {brief(pairs[edge])}"):
            return cls.from_edges(pairs, directed=G.is_directed(), labels=vertices, **data)

    @classmethod
    def from_table(
        cls,
        frame: Any,
        tail: Hashable,
        head: Hashable,
        *,
        capacity: Hashable | None = None,
        cost: Hashable | None = None,
        lower: Hashable | None = None,
        conductance: Hashable | None = None,
        directed: bool = True,
    ) -> Self:
        """A labelled graph with an arc for each row of a pandas, polars or Arrow table, from the columns named.

        Args:
            frame: The table.
            tail: The name of the column with the vertex that each arc leaves.
            head: The name of the column with the vertex that each arc enters.
            capacity: The name of the column of capacities.
            cost: The name of the column of costs.
            lower: The name of the column of lower bounds.
            conductance: The name of the column of conductances.
            directed: If false, flow may run either way.

        Raises:
            InputError: If a column is not there, or has a missing value.

        Examples:
            >>> import ohmflow
            >>> import pandas as pd
            >>> pipes = pd.DataFrame({"from": ["well"], "to": ["town"], "size": [5]})
            >>> ohmflow.Graph.from_table(pipes, "from", "to", capacity="size").capacity.tolist()
            [5]
        """
        roles = {"capacity": capacity, "cost": cost, "lower": lower, "conductance": conductance}
        tails, heads, data = table_edges(frame, tail, head, **roles)
        vertices, (tails, heads) = label_ends(tails, heads, name="the frame")
        with table_entries(frame, **roles):
            return cls(tails, heads, directed=directed, labels=vertices, **data)

    from_pandas = from_table
    """The same call as `from_table`."""

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._core.n

    @property
    def directed(self) -> bool:
        """Whether flow runs only from tail to head."""
        return self._core.directed

    @property
    def tails(self) -> Indices:
        """The index of the vertex that each arc leaves."""
        return self._array("tails")

    @property
    def heads(self) -> Indices:
        """The index of the vertex that each arc enters."""
        return self._array("heads")

    @property
    def capacity(self) -> Array:
        """The most each arc carries."""
        return self._array("capacity", self._core.default_capacity)

    @property
    def cost(self) -> Array:
        """The price of a unit of flow on each arc."""
        return self._array("cost")

    @property
    def lower(self) -> Array:
        """The least each arc carries."""
        return self._array("lower")

    @property
    def conductance(self) -> Array:
        """The conductance of each arc."""
        return self._array("conductance", 1)

    @property
    def labels(self) -> Labels:
        """The label of each vertex: an array if they are all integers, else a tuple. `None` without labels."""
        return self._vertices.labels

    @overload
    def index(self, label: int | str) -> int: ...
    @overload
    def index(self, label: list[Any] | Array) -> Array: ...
    @overload
    def index(self, label: object) -> Any: ...
    def index(self, label: Any) -> Any:
        """The place of a vertex in the arrays of a result.

        Args:
            label: A vertex, or a list or mask of them. In a graph without labels it is the index itself.

        Returns:
            An index, or an array of them.

        Examples:
            >>> import ohmflow
            >>> ohmflow.Graph.from_edges([("well", "town")]).index("town")
            1
        """
        return self._vertices.index(label, "label")

    @property
    def _given(self) -> Sequence[str]:
        """The names of the columns that the caller gave."""
        return self._core.given

    def _terminals(self, source: Any, sink: Any) -> tuple[Array | int, Array | int]:
        return self._vertices.joined(source, "source"), self._vertices.joined(sink, "sink")

    def __getstate__(self) -> dict[str, Any]:
        return self._state("tails", "heads") | {"directed": self.directed, "labels": self._vertices}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vertices = state.pop("labels")
        self._adopt(_core.Graph(vertices.count, **state), vertices)

    def __repr__(self) -> str:
        traits = [*self._core.given, *(["labels"] if self.labels is not None else [])]
        arcs = quantity(self.m, "arc" if self.directed else "undirected edge")
        details = f", with {', '.join(traits)}" if traits else ""
        return f"<Graph: {quantity(self.n, 'vertex', 'vertices')}, {arcs}{details}>"


class GridGraph(Graph):
    """What `Graph.from_grid` makes. Its arcs are listed only when something needs them."""

    __slots__ = ("_grid", "_listed")

    def __init__(self, *arguments: Any) -> None:
        self._adopt_grid(_core.Grid(*arguments))

    def _adopt_grid(self, grid: _core.Grid) -> Self:
        mask = grid.mask()
        self._grid = grid
        self._listed: _core.Graph | None = None
        self._copies = {}
        self._vertices = Cells(tuple(grid.shape), None if mask is None else mask.view(bool))
        return self

    @property
    def _core(self) -> _core.Graph:  # type: ignore[override]
        self._listed = self._listed or self._grid.listed()
        return self._listed

    @property
    def _given(self) -> Sequence[str]:
        return self._grid.given

    @property
    def n(self) -> int:
        return self._vertices.count

    @property
    def m(self) -> int:
        return (self._listed or self._grid).m

    @property
    def directed(self) -> bool:
        return self._grid.directed

    def _along_arcs(self, given: Any, name: str) -> Any:
        """One entry for each arc, from that or from what `from_grid` takes as a column."""
        shape, offsets = tuple(self._grid.shape), self._grid.arguments()[1]
        is_listed = isinstance(given, list | tuple) and len(given) == self.m != len(offsets)
        if is_listed or getattr(given, "shape", None) == (self.m,) != shape:
            return given
        # As capacities, they must not be negative or NaN.
        columns = [layers(given, name, shape, len(offsets)), None, None]
        try:
            return GridGraph(shape, offsets, self._grid.mask(), self.directed, columns).capacity
        except InputError as error:
            raise InputError(str(error).replace("capacity", name)) from None

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), self._grid.arguments()

    def __repr__(self) -> str:
        arcs = quantity(self.m, "arc" if self.directed else "undirected edge")
        return f"<Graph: a grid of {' by '.join(map(str, self._grid.shape))} cells, {arcs}>"


class RasterGraph(GridGraph):
    """What `Graph.from_raster` makes. On it, `resistance_matrix` refuses the places that it only warns of elsewhere."""

    __slots__ = ()


def _warn_of_other_weights(graph: Graph) -> None:
    given = graph._given
    if "conductance" not in given and ("cost" in given or ("capacity" in given and (graph.capacity < UNBOUNDED).any())):
        weights = "cost" if "cost" in given else "capacity"
        warn(f"every conductance is 1, and the graph's {weights} is ignored", "to weigh the edges, give {conductance}")


def as_graph(graph: GraphLike, role: Role, directed: bool | None = None) -> Graph:
    """What a function was given, as a `Graph`. `role` is the column that it needs most. `directed` is for a matrix."""
    if isinstance(graph, Graph):
        if role == "conductance":
            _warn_of_other_weights(graph)
        elif "conductance" in (given := graph._given) and "capacity" not in given and "cost" not in given:
            default = "every cost is 0" if role == "cost" else "every capacity is 1"
            warn(f"{default}, and the graph's conductance is ignored", f"to weigh the edges, give them a {role}")
        return graph
    if not _convert.is_networkx(graph):
        return Graph.from_scipy(cast(Matrix, graph), values=role, directed=directed)
    if role == "capacity":
        return Graph.from_networkx(graph, cost=None, conductance=None)
    _convert.warn_if_misnamed(graph, "weight" if role == "cost" else role, role)
    if role == "cost":
        return Graph.from_networkx(graph, conductance=None)
    return Graph.from_networkx(graph, capacity=None, cost=None, lower=None)
