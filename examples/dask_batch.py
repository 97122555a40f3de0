"""Many cuts of one network, and the distances between many histograms, spread over the workers of a Dask cluster.

    python examples/dask_batch.py [SCHEDULER_ADDRESS]

Without an address it starts two worker processes on this machine. Needs `dask[distributed]`.
"""

import sys

import numpy as np
from distributed import Client, LocalCluster

import ohmflow


def connectivity(pair: tuple[int, int], graph: ohmflow.Graph) -> float:
    # One thread, since the cluster keeps the cores busy. A whole result would carry its graph back with it.
    return ohmflow.minimum_cut(graph, *pair, threads=1).value


def solve_all(client: Client, graph: ohmflow.Graph, pairs: list[tuple[int, int]]) -> list[float]:
    # Each worker gets the graph once, and keeps its adjacency for all its problems.
    shared = client.scatter(graph, broadcast=True)
    return list(client.gather(client.map(connectivity, pairs, graph=shared)))


def distances_from(block: np.ndarray, histograms: np.ndarray, cost: ohmflow.Distances) -> np.ndarray:
    return ohmflow.transport_costs(block, histograms, cost, threads=1)


def all_distances(client: Client, histograms: np.ndarray, cost: ohmflow.Distances, rows: int = 16) -> np.ndarray:
    # Each task takes a block of rows, and compares them with all the histograms, which each worker gets once.
    everyone, shared_cost = client.scatter([histograms, cost], broadcast=True)
    blocks = [histograms[start : start + rows] for start in range(0, len(histograms), rows)]
    return np.vstack(client.gather(client.map(distances_from, blocks, histograms=everyone, cost=shared_cost)))


def local_cluster() -> LocalCluster:
    return LocalCluster(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None)


def main(address: str | None = None) -> None:
    tails, heads = np.random.default_rng(0).integers(10_000, size=(2, 80_000))
    graph, pairs = ohmflow.Graph(tails, heads, directed=False), [(vertex, vertex + 1) for vertex in range(0, 200, 2)]
    if address is None:
        with local_cluster() as cluster:
            return main(cluster.scheduler_address)
    with Client(address) as client:
        values = solve_all(client, graph, pairs)
        images = np.random.default_rng(1).dirichlet(np.ones(64), 100).reshape(100, 8, 8)
        distances = all_distances(client, images, ohmflow.Distances.on_grid((8, 8), "euclidean"))
    print(f"{len(pairs)} pairs of vertices are joined by {min(values)} to {max(values)} disjoint paths.")
    print(f"No two of {len(images)} images are further apart than {distances.max():.2f} pixels.")


if __name__ == "__main__":
    main(*sys.argv[1:])
