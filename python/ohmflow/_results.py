"""What all results share: a table of their edges, by label."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._arrays import Array
from ._bipartite import BipartiteGraph
from ._graph import Graph

if TYPE_CHECKING:
    from pandas import DataFrame


class Table(NamedTuple):
    """Some edges of a graph: their indices, and named columns that start with the labels of their ends."""

    edges: Array
    columns: dict[str, list[Any]]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return zip(*self.columns.values(), strict=True)


class Result(ABC):
    __slots__ = ()

    @abstractmethod
    def _table(self) -> Table: ...

    def edges(self) -> Iterator[tuple[Any, ...]]:
        """The rows that this result's class describes, in the graph's order, with vertices by label.

        Examples:
            >>> import ohmflow
            >>> list(ohmflow.maximum_flow([[0, 4], [0, 0]], 0, 1).edges())
            [(0, 1, 4)]
        """
        return self._table().rows()

    def to_pandas(self) -> "DataFrame":
        """The rows of `edges()` as a data frame, indexed by their place in the graph.

        Examples:
            >>> import ohmflow
            >>> ohmflow.maximum_flow([[0, 4], [0, 0]], 0, 1).to_pandas().columns.tolist()
            ['tail', 'head', 'flow']
        """
        import pandas

        table = self._table()
        return pandas.DataFrame(table.columns, index=table.edges)


def describe(result: Result, *facts: str) -> str:
    """A repr that stays on one line, however large the arrays."""
    stats = getattr(result, "stats", None)
    how = [] if stats is None else [f"{stats.method} method", f"{stats.seconds:.3g} s"]
    return f"<{type(result).__name__}: {', '.join([*facts, *how])}>"


def arc_table(graph: Graph, arcs: Array | None = None, **columns: Array) -> Table:
    """The chosen arcs, or all. Each column has an entry for every arc of the graph."""
    arcs = np.arange(graph.m) if arcs is None else arcs
    ends = {"tail": graph._vertices.names(graph.tails[arcs]), "head": graph._vertices.names(graph.heads[arcs])}
    return Table(arcs, ends | {name: values[arcs].tolist() for name, values in columns.items()})


def pair_table(graph: BipartiteGraph, multiplicity: Array, most: int | None = None, **columns: Array) -> Table:
    """The edges that a matching uses, or the first of them."""
    used = np.flatnonzero(multiplicity)[:most]
    ends = {"row": graph._rows.names(graph.rows[used]), "col": graph._cols.names(graph.cols[used])}
    columns = {"multiplicity": multiplicity, **columns}
    return Table(used, ends | {name: values[used].tolist() for name, values in columns.items()})
