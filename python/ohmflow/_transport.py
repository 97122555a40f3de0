"""Exact optimal transport."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Indices, quantity
from ._bipartite import BipartiteLike, as_bipartite
from ._distances import Distances, all_pairs
from ._errors import InputError
from ._graph import Graph
from ._histograms import histograms
from ._labels import Vertices
from ._options import Options, Stats, run
from ._results import Result, Table, describe

if TYPE_CHECKING:
    from scipy.sparse import coo_array

Masses: TypeAlias = ArrayLike | Mapping[Any, Any] | None


@dataclass(slots=True, eq=False, repr=False)
class Transport(Result):
    """The cheapest plan, and the potentials that prove it. Its rows are (row, col, amount, cost), for used pairs.

    Attributes:
        cost: The sum of amount times cost.
        pairs: The row and column of each used pair, in ascending order. There are fewer than rows and columns.
        amounts: What moves on each pair. Integer masses give integers.
        row_potentials: The proof, with `col_potentials`: `cost - row_potentials[row] + col_potentials[col]` is
            negative for no pair at all, and zero for the used ones.
        col_potentials: The columns' half of the proof.
        unmet: For each row the mass that it keeps, and then for each column minus the mass that it lacks. That is
            round-off, or the unused part of a limit.
        stats: What the solve did.

    Examples:
        >>> import ohmflow
        >>> ohmflow.transport([3, 1], [2, 2], [[1, 4], [5, 2]]).amounts.tolist()
        [2, 1, 1]
    """

    cost: int | float
    pairs: Indices
    amounts: Array
    row_potentials: Array
    col_potentials: Array
    unmet: Array
    stats: Stats
    _pair_costs: Array
    _rows: Vertices | None
    _cols: Vertices | None
    _distances: Distances | None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return len(self.row_potentials), len(self.col_potentials)

    def to_scipy(self) -> coo_array:
        """The plan as a sparse matrix. Its `toarray()` is what POT's `emd` returns.

        Examples:
            >>> import ohmflow
            >>> ohmflow.transport([3, 1], [2, 2], [[1, 4], [5, 2]]).to_scipy().toarray().tolist()
            [[2, 1], [0, 1]]
        """
        from scipy.sparse import coo_array

        return coo_array((self.amounts, tuple(self.pairs.T)), shape=self.shape, copy=True)

    def _table(self) -> Table:
        sides = zip(("row", "col"), (self._rows, self._cols), self.pairs.T, strict=True)
        ends = {name: (vertices or Vertices(0)).names(indices) for name, vertices, indices in sides}
        columns = {"amount": self.amounts.tolist(), "cost": self._pair_costs.tolist()}
        return Table(np.arange(len(self.pairs)), ends | columns)

    def __repr__(self) -> str:
        return describe(self, f"cost {self.cost}", quantity(len(self.pairs), "pair"))


def transport(
    a: Masses,
    b: Masses,
    cost: Distances | BipartiteLike,
    *,
    fill: Literal["both", "demand", "supply", "most"] = "both",
    amount: float | None = None,
    **options: Unpack[Options],
) -> Transport:
    """The cheapest way to move the masses `a` to the masses `b`: the earth mover's or Wasserstein distance.

    Args:
        a: The mass at each row: an array, a dict by label, or `None` for equal masses of sum 1.
        b: The mass that each column takes, in the same forms.
        cost: The price of moving a unit from each row to each column: a `Distances`, a dense matrix in which `inf`
            forbids a pair, or a sparse matrix or `BipartiteGraph` that lists the allowed pairs.
        fill: With "both" the totals must agree. "supply" moves all of `a`, with `b` as limits. "demand" fills all of
            `b`, with `a` as limits. With "most" both are limits, and as much is moved as can be.
        amount: Moves just this much, as cheaply as can be, with `a` and `b` as limits. This is partial transport.
        **options: method, threads, seed, time_limit, progress and trace; see `Options`.

    Returns:
        The plan, its cost and its proof.

    Raises:
        InputError: If a mass is negative, or a number is NaN.
        InfeasibleError: If the totals differ by more than round-off, `amount` is above either of them, or the allowed
            pairs cannot carry the masses.

    Examples:
        >>> import ohmflow
        >>> plan = ohmflow.transport([3, 1], [2, 2], [[1, 4], [5, 2]])
        >>> plan.cost, list(plan.edges())
        (8, [(0, 0, 2, 1), (0, 1, 1, 4), (1, 1, 1, 2)])
    """
    if amount is not None and fill not in ("both", "most"):
        raise InputError(f"amount makes both a and b limits, so it cannot go with fill={fill!r}")
    core: Any = cost
    rows = cols = None
    # Plain arrays go straight to the core, since a small problem takes only microseconds.
    if not (type(cost) is np.ndarray and _is_plain(a) and _is_plain(b)):
        core, rows, cols = _read_costs(cost)
        a, b = (
            None if side is None else own.values(side, name) for side, own, name in [(a, rows, "a"), (b, cols, "b")]
        )
    total, arrays, stats = run(_core.transport, options, (rows, cols), a, b, str(fill), amount, core=core)
    used, amounts, pair_costs, leaving, arriving, unmet = arrays
    given = rows, cols, cost if isinstance(cost, Distances) else None
    return Transport(total, used.reshape(-1, 2), amounts, leaving, arriving, unmet, Stats(**stats), pair_costs, *given)


def transport_costs(
    a: ArrayLike, b: ArrayLike | None, cost: Distances | BipartiteLike, **options: Unpack[Options]
) -> Array:
    """The cost of the `transport` from each histogram of `a` to each of `b`. Each is proved, and all cores are used.

    Args:
        a: A histogram in each row of an array, a sparse matrix or a data frame. On a grid, each may have its shape.
        b: The same for the histograms that take the mass. With `None`, they are those of `a`.
        cost: The price of moving a unit from each bin of `a` to each bin of `b`, in any form that `transport` takes.
        **options: method, threads, seed, time_limit and progress; see `Options`.

    Returns:
        A matrix with a row for each histogram of `a`, and a column for each of `b`. Whole masses and costs give
        integers.

    Raises:
        InputError: If a mass is negative, or a number is NaN.
        InfeasibleError: If two totals differ by more than round-off, or the allowed pairs cannot carry the masses.

    Examples:
        >>> import ohmflow
        >>> ohmflow.transport_costs([[2, 0, 0], [1, 1, 0], [0, 0, 2]], None, ohmflow.Distances.on_grid(3)).tolist()
        [[0, 1, 8], [1, 0, 5], [8, 5, 0]]
    """
    core, rows, cols = _read_costs(cost)
    count, held = histograms(a, "a", rows)
    if b is None and (
        rows.count != cols.count
        or rows is cols
        or rows.names(np.arange(rows.count)) == cols.names(np.arange(cols.count))
    ):
        other_count, taken = count, None
    else:
        other_count, taken = histograms(a, "a", cols) if b is None else histograms(b, "b", cols)
    return run(_core.transport_costs, options, (rows, cols), held, taken, core=core).reshape(count, other_count)


def _read_costs(cost: Any) -> tuple[Any, Vertices, Vertices]:
    """What the core takes, and the names of the rows and the columns."""
    if (pairs := all_pairs(cost)) is not None:
        return pairs
    if isinstance(cost, Graph):
        raise InputError("cost is a Graph, not a BipartiteGraph or a matrix: use min_cost_flow(graph, a, demand=b)")
    graph = as_bipartite(cost, costs=True)
    return graph._core, graph._rows, graph._cols


def _is_plain(masses: Masses) -> bool:
    return masses is None or type(masses) is np.ndarray
