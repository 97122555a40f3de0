"""The fields of a matching on a matrix, which are made only when they are asked for. Pickles name the class here."""

from dataclasses import dataclass
from typing import Any

from . import _core
from ._arrays import Array, Flags, Indices
from ._bipartite import BipartiteGraph
from ._distances import Distances
from ._labels import Vertices
from ._options import Stats, limits
from ._results import Table

LISTED_FIELDS = ("graph", "multiplicity", "edge_cover")
"""The fields that have an entry for every allowed pair."""


@dataclass(slots=True)
class Solved:
    """An answer that is still in the core, and the problem that it belongs to."""

    found: _core.Assignment
    costs: Array | Distances
    rows: Vertices | None
    cols: Vertices | None
    capacities: tuple[Any, ...]

    def field(self, name: str) -> Any:
        return Stats(**self.found.stats) if name == "stats" else getattr(self.found, name)

    def used_pairs(self) -> "UsedPairs":
        found = self.found
        costs = self.costs if (kept := found.matrix()) is None else kept
        counts, pair_costs = found.per_pair()
        owned = found.pairs, counts, pair_costs, found.forbids_pairs, found.cover()
        return UsedPairs(*owned, costs, self.rows, self.cols, self.capacities)


@dataclass(slots=True)
class UsedPairs:
    """The pairs of a result, which it owns, and the matrix or the points from which all pairs can be listed."""

    pairs: Indices
    counts: Array
    pair_costs: Array
    forbids_pairs: bool
    cover: list[Flags] | None
    costs: Array | Distances
    rows: Vertices | None
    cols: Vertices | None
    capacities: tuple[Any, ...]

    def fields(self, name: str) -> dict[str, Any]:
        """The field `name`, and those that are made along with it."""
        # The listing refuses a matrix that has changed, of which a new cover would be wrong.
        matrix = None if self.cover or isinstance(self.costs, Distances) else self.costs
        has_changed = matrix is not None and (matrix[*self.pairs.T] != self.pair_costs).any()
        rows, cols, _ = self.cover or _core.largest_cover(self._core_costs(), self.capacities, limits({}))
        covers = {"row_cover": rows, "col_cover": cols}
        if name not in LISTED_FIELDS and not has_changed:
            return covers
        graph = BipartiteGraph._wrap(_core.listed_pairs(self._core_costs(), limits({})), self.rows, self.cols)
        multiplicity = _core.pair_multiplicity(graph._core, self.pairs.ravel(), self.counts, self.pair_costs)
        edge_cover = _core.edge_cover(graph._core, rows, cols)
        return covers | {"graph": graph, "multiplicity": multiplicity, "edge_cover": edge_cover}

    def places(self) -> Array:
        """The place of each used pair among those that are allowed."""
        return _core.pair_places(self._core_costs(), self.forbids_pairs, self.pairs.ravel(), limits({}))

    def table(self, places: Array) -> Table:
        sides = zip(("row", "col"), (self.rows, self.cols), self.pairs.T, strict=True)
        ends = {name: (vertices or Vertices(0)).names(indices) for name, vertices, indices in sides}
        return Table(places, ends | {"multiplicity": self.counts.tolist(), "cost": self.pair_costs.tolist()})

    def _core_costs(self) -> Array | _core.Distances:
        return self.costs._core if isinstance(self.costs, Distances) else self.costs
