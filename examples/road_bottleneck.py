"""Which roads limit the traffic across a town, and what would widening one of them gain?"""

from itertools import product

import ohmflow

BLOCKS, RIVER = 12, 5
BRIDGES = {2: 900, 6: 2_400, 10: 600}
"""Vehicles an hour, by the avenue that crosses the river."""


def town() -> dict[tuple[str, str], int]:
    """An invented grid of two-way roads, in which every third one is a main road."""
    roads = {}
    for street, avenue in product(range(BLOCKS), range(BLOCKS - 1)):
        roads[corner(street, avenue), corner(street, avenue + 1)] = 1_800 if street % 3 == 0 else 800
    for street, avenue in product(range(BLOCKS - 1), range(BLOCKS)):
        capacity = BRIDGES.get(avenue, 0) if street == RIVER else 1_800 if avenue % 3 == 0 else 800
        if capacity:
            roads[corner(street, avenue), corner(street + 1, avenue)] = capacity
    return roads


def corner(street: int, avenue: int) -> str:
    return f"Street {street} & Avenue {avenue}"


def main() -> dict[tuple[str, str], float]:
    roads = town()
    north, south = ([corner(street, avenue) for avenue in range(BLOCKS)] for street in (0, BLOCKS - 1))

    def traffic(capacity: dict[tuple[str, str], int], start: ohmflow.MaximumFlow | None = None) -> ohmflow.MaximumFlow:
        graph = ohmflow.Graph.from_edges(capacity, capacity=list(capacity.values()), directed=False)
        return ohmflow.maximum_flow(graph, north, south, initial_flow=start)

    today, gains = traffic(roads), {}
    print(f"At most {today.value:,} vehicles an hour can cross from north to south. The bottleneck:")
    for arc in today.cut_arcs:
        road = list(roads)[arc]
        gains[road] = traffic(roads | {road: 3 * roads[road]}, today).value - today.value
        print(f"  {road[0]} to {road[1]} carries {roads[road]:,}; three times as wide, it adds {gains[road]:,}")
    return gains


if __name__ == "__main__":
    main()
