"""Costs on grids, where opposite arcs are taken as pairs and the path starts from a coarser one."""

import numpy as np
import pytest

import ohmflow
import proofs
from ohmflow import Distances, Graph, InfeasibleError, min_cost_flow
from support import generators


def blobs(shape, rng):
    """The difference of two images of equal mass."""
    places = np.indices(shape).reshape(len(shape), -1).T / shape
    images = [
        sum(np.exp(-30 * ((places - centre) ** 2).sum(1)) for centre in rng.random((4, len(shape)))) for _ in "ab"
    ]
    supply = np.rint(100 * (images[0] / images[0].mean() - images[1] / images[1].mean())).astype(int)
    supply -= supply.sum() // len(supply)
    supply[: supply.sum()] -= 1
    return supply


def listed(grid, order, **columns):
    """Both arcs of each edge, among vertices in another order."""
    tails, heads = order[np.r_[grid.tails, grid.heads]], order[np.r_[grid.heads, grid.tails]]
    return Graph(tails, heads, n=grid.n, **{"cost": np.tile(grid.cost, 2), **columns})


@pytest.mark.parametrize("shape", [(70, 51), (2, 900), (13, 17, 12), (5, 6, 7, 8), (1, 40, 1, 41), (3_000,)])
def test_any_grid_in_any_form_has_the_simplex_methods_cost(shape):
    for rng in generators(2):
        land = Graph.from_grid(shape, cost=rng.integers(1, 4, len(shape)).tolist())
        supply, order = blobs(shape, rng), rng.permutation(land.n)
        expected = min_cost_flow(land, supply, method="combinatorial").cost
        assert min_cost_flow(land, supply, method="electrical").cost == expected
        assert min_cost_flow(land, supply / 7, method="electrical").cost == pytest.approx(expected / 7, rel=1e-12)
        arcs, moved = listed(land, order), supply[np.argsort(order)]
        result = min_cost_flow(arcs, moved, method="electrical")
        proofs.min_cost_flow(arcs, moved, result)
        assert result.cost == expected


def test_the_steps_stay_few_however_the_grid_comes():
    shape, rng = (200, 181), np.random.default_rng(0)
    land, supply, order = Graph.from_grid(shape, cost=3), blobs(shape, rng), rng.permutation(200 * 181)
    results = [
        min_cost_flow(land, supply),
        min_cost_flow(listed(land, order, capacity=10**9), supply[np.argsort(order)]),
        ohmflow.transport(supply.clip(0), (-supply).clip(0), Distances.on_grid(shape, "cityblock")),
    ]
    assert results[0].cost == results[1].cost == 3 * results[2].cost
    for result in results:
        assert 1 <= result.stats.steps <= 8 and result.stats.augmented <= 100


def test_capacities_that_bind_in_a_doorway_are_kept():
    mask = np.ones((60, 61), bool)
    mask[:, 30] = np.isin(np.arange(60), [0, 59])
    supply = np.zeros((60, 61), int)
    supply[:10, :30], supply[:10, 31:] = 1, -1
    land = Graph.from_grid((60, 61), mask=mask, cost=1, capacity=200)
    result = min_cost_flow(land, supply, method="electrical")
    assert result.cost == min_cost_flow(land, supply, method="combinatorial").cost and np.abs(result.flow).max() == 200


def test_islands_that_do_not_balance_have_no_plan():
    mask = np.ones((40, 41), bool)
    mask[:, 20] = False
    supply = np.sign(np.arange(41) - 20) * mask
    with pytest.raises(InfeasibleError, match="800, but at most 0"):
        min_cost_flow(Graph.from_grid((40, 41), mask=mask, cost=1), supply, method="electrical")


def test_the_path_starts_again_if_nearly_all_arcs_retire_too_soon():
    rng = np.random.default_rng(0)
    a, b = np.r_[rng.integers(5_000, size=(2, 20_000)).T, np.c_[1:5_000, :4_999]].T
    supply = rng.integers(-50, 51, 2_500)
    result = min_cost_flow(Graph(np.r_[a, b], np.r_[b, a], cost=1), np.r_[supply, -supply], method="electrical")
    assert result.stats.augmented <= 100
