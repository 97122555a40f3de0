"""Electrical flows and resistances against exact elimination, closed forms and the laws of networks."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import exact
from ohmflow import ConvergenceError, Graph, LaplacianSolver, effective_resistance, electrical_flow
from support import generators, grid, incidence, net_outflow, random_ends


def spread(rng, count, decades):
    return 10 ** (decades * (rng.random(count) - 0.5))


def test_sixteen_decades_shorts_and_gaps_match_exact_elimination():
    for rng in generators(200):
        n, tails, heads = random_ends(rng, 9, 20)
        conductance = spread(rng, len(tails), 16) * rng.choice([0, np.inf, *[1] * 10], len(tails))
        edges = list(zip(tails.tolist(), heads.tolist(), exact.rational(conductance.tolist()), strict=True))
        graph, wanted = Graph(tails, heads, conductance=conductance, n=n), exact.resistance(n, edges, 0, 1)
        assert effective_resistance(graph, 0, 1) == pytest.approx(float(wanted), rel=1e-6, abs=0)
        if wanted < math.inf:
            current = electrical_flow(graph, {0: 1, 1: -1})
            assert current.energy == pytest.approx(float(wanted), rel=1e-6, abs=0)
            assert net_outflow(graph, current.flow) == pytest.approx([1, -1] + [0] * (n - 2), abs=1e-7)


def test_paths_cycles_and_cliques_have_their_closed_forms():
    n, far = 5_000, np.array([1, 17, 2_500, 4_999])
    assert effective_resistance(Graph(range(n - 1), range(1, n), conductance=4), 0, far) == pytest.approx(far / 4)
    assert effective_resistance(Graph(range(n), np.roll(range(n), 1)), 0, far) == pytest.approx(far * (n - far) / n)
    assert effective_resistance(Graph(*np.triu_indices(300, 1)), 0, [1, 299]) == pytest.approx([2 / 300] * 2)


def test_fosters_theorem():
    for rng in generators(30):
        n, tails, heads = random_ends(rng, 40, 80)
        graph = Graph(tails, heads, conductance=spread(rng, len(tails), 12), n=n)
        components, _ = connected_components(incidence(graph) @ incidence(graph).T)
        assert effective_resistance(graph, tails, heads) @ graph.conductance == pytest.approx(n - components)


def test_raising_a_conductance_raises_no_resistance():
    for rng in generators(30):
        before = grid(6, conductance=lambda m, rng=rng: spread(rng, m, 4))
        after = Graph(before.tails, before.heads, conductance=before.conductance * rng.choice([1, 1, 9], before.m))
        pairs = rng.integers(36, size=(2, 12))
        assert (effective_resistance(after, *pairs) <= effective_resistance(before, *pairs) * (1 + 1e-7)).all()


def test_lemma_2_1_the_scaled_potentials_minimise_the_energy():
    for rng in generators(30):
        graph, supply = grid(6, conductance=lambda m, rng=rng: spread(rng, m, 4)), rng.normal(size=36)
        supply -= supply.mean()
        current = electrical_flow(graph, supply)
        best = current.potentials / current.energy
        rivals = best + rng.normal(scale=0.01 * best.std(), size=(20, 36))
        drops = incidence(graph).T @ np.vstack([best, rivals / (rivals @ supply)[:, None]]).T
        energies = graph.conductance @ drops**2
        assert best @ supply == pytest.approx(1) and energies[0] == pytest.approx(1 / current.energy)
        assert energies.argmin() == 0


def test_a_star_of_cliques_and_an_anisotropic_grid():
    size, arms = 30, 40
    pairs = [(1 + arm * size + a, 1 + arm * size + b) for arm in range(arms) for a, b in combinations(range(size), 2)]
    star = Graph.from_edges([*pairs, *((0, 1 + arm * size) for arm in range(arms))])
    assert effective_resistance(star, 2, 2 + size) == pytest.approx(2 + 4 / size)
    # An even current along the weak direction uses no strong edge.
    side = 100
    layered = grid(side, conductance=lambda m: np.repeat([1e-6, 1e6], m // 2))
    supply = np.r_[np.ones(side), np.zeros(side * (side - 2)), -np.ones(side)]
    assert electrical_flow(layered, supply).energy == pytest.approx(side * (side - 1) * 1e6)


def test_an_accuracy_out_of_reach_is_an_error():
    rng = np.random.default_rng(0)
    supply = rng.normal(size=400)
    with pytest.raises(ConvergenceError) as raised:
        LaplacianSolver(grid(20, conductance=lambda m: spread(rng, m, 4))).solve(supply - supply.mean(), tol=1e-40)
    assert 1e-40 < raised.value.residual < 1e-10
