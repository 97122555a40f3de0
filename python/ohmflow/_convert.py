"""NetworkX graphs, taken apart into columns. Whoever holds one has imported NetworkX."""

import sys
from collections.abc import Hashable, Iterable
from itertools import compress
from math import inf
from numbers import Number
from typing import Any

from ._arrays import UNBOUNDED, brief
from ._errors import InputError, warn

# The built-in types come first, since they are far quicker to check.
_NUMBER = int | float | Number
_NO_NUMBER = str | None


def is_networkx(graph: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(graph, networkx.Graph)


def networkx_edges(G: Any, **roles: tuple[Any, int]) -> tuple[list[Any], dict[str, Any]]:
    """The pairs, and a column for each role that an edge has. A role is an attribute or a function, and a default."""
    edges, columns = list(G.edges(data=True)), {}
    kept = [True] * len(edges)
    for role, (name, default) in roles.items():
        if callable(name):
            columns[role] = [name(*edge) for edge in edges]
            kept = [keep and value is not None for keep, value in zip(kept, columns[role], strict=True)]
        elif name is not None and any(name in data for _, _, data in edges):
            columns[role] = [data.get(name, default) for _, _, data in edges]
        elif edges and name not in (None, "weight" if role == "cost" else role):
            warn(f"no edge has the attribute {brief(name)}, which was given as {role}")
    for place, cost in enumerate(columns.get("cost", ())):
        # An edge that must carry flow stays, so that its cost is refused.
        if _is_infinite(cost) and not ("lower" in columns and columns["lower"][place]):
            kept[place] = False
    pairs = [edge[:2] for edge in compress(edges, kept)]
    return pairs, {role: _checked(role, pairs, compress(values, kept)) for role, values in columns.items()}


def _checked(role: str, pairs: list[Any], values: Iterable[Any]) -> list[Any]:
    column = list(values)
    for place, value in enumerate(column):
        if _is_infinite(value) and role in ("capacity", "conductance"):
            # Beside `inf`, integers would become floats.
            column[place] = UNBOUNDED
        elif isinstance(value, _NO_NUMBER) or (isinstance(value, _NUMBER) and value != value):
            raise InputError(f"the edge {brief(pairs[place])} has {brief(value)} as its {role}, and not a number")
    return column


def _is_infinite(value: Any) -> bool:
    return isinstance(value, _NUMBER) and value == inf


def warn_if_misnamed(G: Any, wanted: str, role: str) -> None:
    """Warns if no edge has the attribute that a solver reads, while other numbers might have been meant."""
    if any(wanted in data for _, _, data in G.edges(data=True)):
        return
    also_read = ("capacity", "lower") if role == "cost" else ()
    for _, _, data in G.edges(data=True):
        for name, value in data.items():
            if isinstance(value, _NUMBER) and name not in also_read:
                cure = f"from_networkx(G, {role}={brief(name)}) reads it"
                return warn(f"no edge has the attribute {brief(wanted)}, and {brief(name)} is ignored: {cure}")


def networkx_rows(G: Any) -> set[Hashable]:
    """One side of a bipartite graph: by `bipartite` attributes, the direction of its arcs, or a colouring."""
    marks = {node: mark for node, mark in G.nodes(data="bipartite") if mark is not None}
    by_direction = G.is_directed() and not any(G.in_degree(node) and G.out_degree(node) for node in G)
    kinds, is_row = list(dict.fromkeys(marks.values())), {}
    if set(kinds) <= {0, 1, "0", "1"}:
        is_row = {node: mark in (0, "0") for node, mark in marks.items()}
    elif len(kinds) == 2 and not by_direction:
        is_row = {node: mark == kinds[0] for node, mark in marks.items()}
    marks_only_columns = bool(is_row) and not any(is_row.values())
    neighbours, guessed = G.to_undirected(as_view=True), []
    _alternate(neighbours, is_row, list(is_row) if len(is_row) < len(G) else [])
    for root in G:
        if root in is_row:
            continue
        if neighbours[root]:
            is_row[root] = not (by_direction and G.in_degree(root))
            _alternate(neighbours, is_row, [root])
            guessed.append(root)
        else:
            is_row[root] = marks_only_columns if marks else by_direction
    if marks and guessed and not by_direction:
        warn(f"no bipartite attribute of 0 or 1 settles the side of {brief(guessed[0])}: rows= chooses the sides")
    return {node for node, chosen in is_row.items() if chosen}


def _alternate(neighbours: Any, is_row: dict[Hashable, bool], stack: list[Hashable]) -> None:
    """Puts each node that can be reached from the stack on the other side from the one that reached it."""
    while stack:
        node = stack.pop()
        found = [other for other in neighbours[node] if other not in is_row]
        is_row |= dict.fromkeys(found, not is_row[node])
        stack += found
