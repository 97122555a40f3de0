"""`BipartiteGraph`: edges between rows and columns, whose arrays live in the core."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, Self, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _convert, _core
from ._arguments import edge_capacities, warn_if_misaligned
from ._arrays import Array, Indices, brief, quantity
from ._distances import Distances
from ._errors import InputError, warn
from ._frames import labelled_matrix, renamed, split_pairs, table_edges, table_entries
from ._graph import Edges, Graph
from ._labels import Labels, Vertices, counted, label_ends, labelled, warn_of_lookalikes
from ._protocols import Matrix, NetworkXGraph

BipartiteLike: TypeAlias = "BipartiteGraph | Graph | NetworkXGraph | Matrix"
"""A `BipartiteGraph`, a bipartite NetworkX graph or a matrix. `read` may give a `Graph`, which is refused."""
PerVertex: TypeAlias = "ArrayLike | Mapping[Any, Any]"
"""A scalar, an array by index, or a dict by label."""


class BipartiteGraph(Edges):
    """An immutable graph with edges between rows and columns. Edges keep the caller's order in every result.

    Args:
        rows: The index of each edge's row.
        cols: The index of each edge's column. Parallel edges are valid.
        shape: The numbers of rows and columns. By default the labels or the largest indices decide them.
        cost: The price of using each edge once, 0 by default.
        row_labels: A name for each row.
        col_labels: A name for each column.

    Raises:
        InputError: If a column has the wrong length or a bad number. The message names the place.

    Examples:
        >>> import ohmflow
        >>> ohmflow.BipartiteGraph([0, 0, 1], [0, 1, 1])
        <BipartiteGraph: 2 rows, 2 columns, 3 edges>
    """

    __slots__ = ("_cols", "_rows")

    def __init__(
        self,
        rows: ArrayLike,
        cols: ArrayLike,
        *,
        shape: tuple[int, int] | None = None,
        cost: ArrayLike | None = None,
        row_labels: Iterable[Hashable] | Vertices | None = None,
        col_labels: Iterable[Hashable] | Vertices | None = None,
    ) -> None:
        if shape is not None and not (isinstance(shape, Sequence | np.ndarray) and len(shape) == 2):
            raise InputError(f"shape must be two integers, not {brief(shape)}")
        height, width = (None, None) if shape is None else shape
        height, row_vertices = counted(height, row_labels, "shape[0]", "row_labels")
        width, col_vertices = counted(width, col_labels, "shape[1]", "col_labels")
        warn_if_misaligned(rows=rows, cols=cols, cost=cost)
        self._adopt(_core.BipartiteGraph(height, width, rows, cols, cost), row_vertices, col_vertices)

    def _adopt(self, core: _core.BipartiteGraph, rows: Vertices | None, cols: Vertices | None) -> Self:
        self._core: _core.BipartiteGraph = core
        self._copies = {}
        self._rows, self._cols = rows or Vertices(core.shape[0]), cols or Vertices(core.shape[1])
        return self

    @classmethod
    def _wrap(cls, core: _core.BipartiteGraph, rows: Vertices | None = None, cols: Vertices | None = None) -> Self:
        return cls.__new__(cls)._adopt(core, rows, cols)

    @classmethod
    def from_edges(
        cls,
        pairs: Iterable[Any],
        *,
        cost: ArrayLike | None = None,
        shape: tuple[int, int] | None = None,
        row_labels: Iterable[Hashable] | None = None,
        col_labels: Iterable[Hashable] | None = None,
    ) -> Self:
        """A graph from pairs of labels. A row and a column may have the same label.

        Integer labels are put in ascending order, and others in order of first appearance.

        Args:
            pairs: The (row, column) of each edge.
            cost: The price of using each edge once.
            shape: The numbers of rows and columns. Without labels it makes the pairs indices.
            row_labels: Fixes the order of the rows, and may add isolated ones.
            col_labels: The same for the columns.

        Examples:
            >>> import ohmflow
            >>> ohmflow.BipartiteGraph.from_edges([("Ann", "early"), ("Bob", "early")]).shape
            (2, 1)
        """
        rows, cols = split_pairs(pairs, cost=cost)
        row_vertices, rows = _side(rows, "row", row_labels, by_index=shape is not None)
        col_vertices, cols = _side(cols, "col", col_labels, by_index=shape is not None)
        return cls(rows, cols, shape=shape, cost=cost, row_labels=row_vertices, col_labels=col_vertices)

    @classmethod
    def from_scipy(
        cls,
        matrix: Matrix,
        *,
        values: Literal["auto", "cost"] | None = "auto",
        row_labels: Iterable[Hashable] | None = None,
        col_labels: Iterable[Hashable] | None = None,
    ) -> Self:
        """A graph with an edge for each entry that a sparse matrix stores, or that is not zero in a 2-D array.

        Duplicate entries are summed, and the matrix is never modified. A masked cell is no edge.

        Args:
            matrix: The entries, by row and column. A data frame keeps its labels.
            values: By default the entries become costs if they are all finite, and `None` ignores them. With
                "cost", every zero of a 2-D array is an edge too, and `inf` is none.
            row_labels: A name for each row.
            col_labels: A name for each column.

        Examples:
            >>> import ohmflow
            >>> ohmflow.BipartiteGraph.from_scipy([[0, 4], [2, 0]], values="cost").m
            4
        """
        if values not in ("auto", "cost", None):
            hint = ": capacities go to the solver, as edge_capacity" if str(values) == "capacity" else ""
            raise InputError(f"values must be 'auto', 'cost' or None, not {brief(values)}{hint}")
        matrix, rows, cols = labelled_matrix(matrix, align=False)
        core = _core.matrix_bipartite(matrix, values)
        if values == "auto" and not core.given:
            warn("the matrix has inf, so its costs are ignored: values='cost' reads inf as no edge")
        rows = renamed(rows, core.shape[0], row_labels, "row_labels")
        cols = renamed(cols, core.shape[1], col_labels, "col_labels")
        return cls._wrap(core, rows, cols)

    @classmethod
    def from_networkx(cls, G: Any, *, rows: Iterable[Hashable] | None = None, cost: Hashable | None = "weight") -> Self:
        """A graph labelled by `G`'s nodes, with edges in the order of `G.edges`.

        Args:
            G: A bipartite NetworkX graph.
            rows: The nodes of one side. By default the side on which `bipartite` attributes are 0, or else the tails
                of a directed graph, or else the side of the first node in each component.
            cost: As in `Graph.from_networkx`, but an edge that lacks the attribute costs 1, unless all do.

        Raises:
            InputError: If an edge joins two nodes of one side.

        Examples:
            >>> import ohmflow
            >>> import networkx as nx
            >>> ohmflow.BipartiteGraph.from_networkx(nx.complete_bipartite_graph(2, 3)).shape
            (2, 3)
        """
        nodes = list(G)
        if rows is None:
            side = _convert.networkx_rows(G)
        else:
            chosen = rows if hasattr(rows, "dtype") else list(rows)
            side = {nodes[index] for index in labelled(nodes, "the graph's nodes").index(chosen, "rows")}
        pairs, data = _convert.networkx_edges(G, cost=(cost, 1))
        for u, v in pairs:
            if (u in side) == (v in side):
                raise InputError(f"the graph is not bipartite: an edge joins {brief(u)} and {brief(v)} on one side")
        graph = cls.from_edges(
            [(u, v) if u in side else (v, u) for u, v in pairs],
            row_labels=[node for node in G if node in side],
            col_labels=[node for node in G if node not in side],
            **data,
        )
        warn_of_lookalikes(graph._rows)
        warn_of_lookalikes(graph._cols)
        return graph

    @classmethod
    def from_table(cls, frame: Any, tail: Hashable, head: Hashable, *, cost: Hashable | None = None) -> Self:
        """A labelled graph with an edge for each row of a pandas, polars or Arrow table.

        Args:
            frame: The table.
            tail: The name of the column with the graph's rows.
            head: The name of the column with the graph's columns.
            cost: The name of the column of costs.

        Examples:
            >>> import ohmflow
            >>> import pandas as pd
            >>> bids = pd.DataFrame({"who": ["Ann", "Bob"], "job": ["roof", "roof"], "hours": [4, 6]})
            >>> ohmflow.BipartiteGraph.from_table(bids, "who", "job", cost="hours").cost.tolist()
            [4, 6]
        """
        tails, heads, data = table_edges(frame, tail, head, cost=cost)
        (row_vertices, rows), (col_vertices, cols) = _side(tails, "row"), _side(heads, "col")
        with table_entries(frame, cost=cost):
            return cls(rows, cols, row_labels=row_vertices, col_labels=col_vertices, **data)

    from_pandas = from_table
    """The same call as `from_table`."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self._core.shape

    @property
    def rows(self) -> Indices:
        """The index of each edge's row."""
        return self._array("rows")

    @property
    def cols(self) -> Indices:
        """The index of each edge's column."""
        return self._array("cols")

    @property
    def cost(self) -> Array:
        """The price of using each edge once."""
        return self._array("cost")

    @property
    def row_labels(self) -> Labels:
        """The label of each row: an array if they are all integers, else a tuple. `None` without labels."""
        return self._rows.labels

    @property
    def col_labels(self) -> Labels:
        """The label of each column, as `row_labels`."""
        return self._cols.labels

    @overload
    def row_index(self, label: int | str) -> int: ...
    @overload
    def row_index(self, label: list[Any] | Array) -> Array: ...
    @overload
    def row_index(self, label: object) -> Any: ...
    def row_index(self, label: Any) -> Any:
        """The place of a row in the arrays of a result.

        Args:
            label: A row, or a list of them. In a graph without labels it is the index itself.

        Examples:
            >>> import ohmflow
            >>> ohmflow.BipartiteGraph.from_edges([("Ann", "early"), ("Bob", "late")]).row_index("Bob")
            1
        """
        return self._rows.index(label, "row")

    @overload
    def col_index(self, label: int | str) -> int: ...
    @overload
    def col_index(self, label: list[Any] | Array) -> Array: ...
    @overload
    def col_index(self, label: object) -> Any: ...
    def col_index(self, label: Any) -> Any:
        """The place of a column in the arrays of a result.

        Args:
            label: A column, or a list of them. In a graph without labels it is the index itself.

        Examples:
            >>> import ohmflow
            >>> ohmflow.BipartiteGraph.from_edges([("Ann", "early"), ("Bob", "late")]).col_index("late")
            1
        """
        return self._cols.index(label, "column")

    def _capacities(self, rows: PerVertex, cols: PerVertex, edges: ArrayLike | None) -> _core._Capacities:
        edge_capacity = None if edges is None else edge_capacities(edges)
        return self._rows.capacities(rows, "row_capacity"), self._cols.capacities(cols, "col_capacity"), edge_capacity

    def __getstate__(self) -> dict[str, Any]:
        return self._state("rows", "cols") | {"row_labels": self._rows, "col_labels": self._cols}

    def __setstate__(self, state: dict[str, Any]) -> None:
        rows, cols = state.pop("row_labels"), state.pop("col_labels")
        self._adopt(_core.BipartiteGraph(rows.count, cols.count, **state), rows, cols)

    def __repr__(self) -> str:
        costs = ", with cost" if self._core.given else ""
        sizes = map(quantity, (*self.shape, self.m), ("row", "column", "edge"))
        return f"<BipartiteGraph: {', '.join(sizes)}{costs}>"


def _side(
    ends: Any, side: str, labels: Iterable[Hashable] | None = None, *, by_index: bool = False
) -> tuple[Vertices | None, Any]:
    """The vertices of one side, and its ends of the edges as indices."""
    if labels is not None:
        vertices = labelled(labels, f"{side}_labels")
        return vertices, vertices.indices(ends, f"{side}s")
    if by_index:
        return None, ends
    vertices, (indices,) = label_ends(ends, name=f"{side}s")
    return vertices, indices


def holding(matrix: Any, kind: Literal["amounts", "laplacian"]) -> BipartiteGraph:
    """An immutable copy of a matrix, as the core takes it: a graph whose float costs are the entries."""
    matrix, rows, cols = labelled_matrix(matrix, align=kind == "laplacian")
    return BipartiteGraph._wrap(_core.matrix_bipartite(matrix, kind), rows, cols)


def as_bipartite(graph: BipartiteLike, *, costs: bool = False) -> BipartiteGraph:
    """What a function was given, as a `BipartiteGraph`."""
    if isinstance(graph, BipartiteGraph):
        return graph
    if isinstance(graph, Graph):
        raise InputError("a matching needs a BipartiteGraph, not a Graph: `read` makes one with bipartite=True")
    if _convert.is_networkx(graph):
        if costs:
            _convert.warn_if_misnamed(graph, "weight", "cost")
        return BipartiteGraph.from_networkx(graph, cost="weight" if costs else None)
    if isinstance(graph, Distances):
        raise InputError("this call takes no Distances: min_cost_matching does, and finds a largest matching too")
    matrix, rows, cols = labelled_matrix(graph, align=False)
    core = _core.matrix_bipartite(matrix, "cost" if costs else None)
    if not costs and _has_inf(matrix):
        cure = "to forbid those pairs, pass BipartiteGraph.from_scipy(matrix, values='cost')"
        warn(f"the matrix has inf, which is an edge like any other entry but zero: {cure}")
    return BipartiteGraph._wrap(core, rows, cols)


def _has_inf(matrix: Any) -> bool:
    if _core.is_sparse(matrix):
        matrix = (matrix if matrix.format in ("csr", "csc") else matrix.tocoo()).data
    entries = np.ma.filled(matrix, 0)
    return entries.dtype.kind == "f" and bool(np.count_nonzero(np.isinf(entries)))
