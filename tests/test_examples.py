"""The programs in examples/ give the answers that their set-ups imply."""

import os
from collections import Counter

import numpy as np
import pytest
from distributed import Client

import dask_batch
import earth_mover
import ohmflow
import reviewers
import road_bottleneck
import segmentation


def test_the_lottery_fills_every_panel_and_makes_no_pair_certain():
    draws = [[(reviewer, paper) for reviewer, paper, _ in reviewers.main().edges()] for _ in range(100)]
    for pairs in draws:
        assert list(Counter(paper for _, paper in pairs).values()) == [2] * 5
        loads = Counter(reviewer for reviewer, _ in pairs)
        assert len(loads) == 6 and max(loads.values()) <= 2
    # A chance of 70% comes up a hundred times running once in 10^15.
    assert max(Counter(pair for pairs in draws for pair in pairs).values()) < 100


def test_the_cut_finds_the_ring():
    assert segmentation.main() > 0.97


def test_a_shifted_image_is_as_far_as_its_shift():
    assert earth_mover.main() == pytest.approx(75, rel=1e-10)


def test_the_bridges_are_the_bottleneck():
    gains = road_bottleneck.main()
    assert [start for start, _ in gains] == [f"Street 5 & Avenue {avenue}" for avenue in (2, 6, 10)]
    # Each gain ends where the three roads at an end of the bridge are full.
    assert list(gains.values()) == [3 * 800 - 900, 1_800 + 2 * 800 - 2_400, 3 * 600 - 600]


@pytest.mark.filterwarnings("ignore")
def test_a_batch_on_a_cluster_of_worker_processes():
    graph = ohmflow.Graph(*np.random.default_rng(0).integers(300, size=(2, 2_000)), directed=False)
    pairs = [(vertex, vertex + 1) for vertex in range(20)]
    with dask_batch.local_cluster() as cluster, Client(cluster) as client:
        assert len({os.getpid(), *client.run(os.getpid).values()}) == 3
        assert dask_batch.solve_all(client, graph, pairs) == [ohmflow.minimum_cut(graph, *p).value for p in pairs]
        images, cost = np.random.default_rng(1).dirichlet(np.ones(12), 11), ohmflow.Distances.on_grid((3, 4))
        expected = ohmflow.transport_costs(images, None, cost)
        assert dask_batch.all_distances(client, images, cost, rows=4) == pytest.approx(expected, rel=1e-12)
        result = client.submit(ohmflow.maximum_flow, graph, 0, 1).result()
        assert list(result.edges()) == list(ohmflow.maximum_flow(graph, 0, 1).edges())
        with pytest.raises(ohmflow.InputError, match="both a source and a sink"):
            client.submit(ohmflow.maximum_flow, graph, 0, 0).result()
