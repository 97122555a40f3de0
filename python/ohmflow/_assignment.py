"""The fields of a matching on a matrix, which are made only when they are asked for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arrays import UNBOUNDED, Array
from ._bipartite import BipartiteGraph
from ._errors import InputError
from ._labels import Vertices
from ._options import Stats, limits
from ._results import Table


@dataclass(slots=True)
class Assigned:
    """An answer that is still in the core, and the problem that it belongs to."""

    found: _core.Assignment
    costs: Any
    rows: Vertices | None
    cols: Vertices | None
    capacities: tuple[Any, Any]

    def fields(self, name: str) -> dict[str, Any]:
        """The field `name`, and those that are made along with it."""
        if name in ("size", "pairs", "row_potentials", "col_potentials"):
            return {name: getattr(self.found, name)}
        if name == "stats":
            return {name: Stats(**self.found.stats)}
        graph, (counts, costs) = listed(self._matrix(), self.rows, self.cols), self.found.per_pair()
        edges = self.edges()
        if (edges >= graph.m).any() or not np.array_equal(graph.cost[edges], costs):
            raise InputError(f"the matrix has changed since the solve, so {name} cannot be built from it: pass a copy")
        multiplicity = np.zeros(graph.m, np.int64)
        multiplicity[edges] = counts
        covers = _core.maximum_matching(graph._core, (*self.capacities, None), None, False, (None, None), limits({}))[3]
        names = ("graph", "multiplicity", "row_cover", "col_cover", "edge_cover")
        return dict(zip(names, (graph, multiplicity, *covers), strict=True))

    def _matrix(self) -> Any:
        return self.costs if (kept := self.found.matrix()) is None else kept

    def edges(self) -> Array:
        """The place of each used pair among those that are allowed."""
        (rows, cols), matrix = self.found.ends(), self._matrix()
        if isinstance(matrix, _core.Distances) or (allowed := _allowed(np.asarray(matrix))).all():
            return rows * int(matrix.shape[1]) + cols
        starts = np.cumsum(counts := allowed.sum(axis=1)) - counts
        return np.array([starts[row] + allowed[row, :col].sum() for row, col in zip(rows, cols, strict=True)], int)

    def table(self, edges: Array) -> Table:
        (rows, cols), (counts, costs) = self.found.ends(), self.found.per_pair()
        ends = {"row": (self.rows or Vertices(0)).names(rows), "col": (self.cols or Vertices(0)).names(cols)}
        return Table(edges, ends | {"multiplicity": counts.tolist(), "cost": costs.tolist()})


def _allowed(matrix: Array) -> Array:
    return np.asarray(~np.isinf(matrix) if matrix.dtype.kind == "f" else matrix != UNBOUNDED)


def listed(costs: Any, rows: Vertices | None, cols: Vertices | None, *, maximize: bool = True) -> BipartiteGraph:
    """An edge for each pair that is allowed. Where the dearest pairs are sought, minus infinity forbids one too."""
    if isinstance(costs, _core.Distances):
        return BipartiteGraph._wrap(costs.listed(), rows, cols)
    if maximize and costs.dtype.kind == "f" and np.isneginf(costs).any():
        costs = np.where(np.isneginf(costs), -costs, costs)
    return BipartiteGraph._wrap(_core.matrix_bipartite(costs, "cost"), rows, cols)
