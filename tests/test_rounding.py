"""Rounding, sampling, Birkhoff's decomposition, and the paper's reductions and options."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import ohmflow
from ohmflow import BipartiteGraph, Graph, InputError, MatchingSampler, paper, round_flow, round_matching
from support import generators, loads, net_outflow, random_bipartite, random_capacities, random_ends

LOTTERY = np.array([[0.1, 0.2, 0.7], [0.7, 0.1, 0.2], [0.2, 0.7, 0.1]])


def is_rounding(rounded, fractional):
    return (abs(rounded - fractional) < 1 - 1e-9).all()


@pytest.mark.parametrize("unbiased", [False, True])
def test_a_rounded_matching_keeps_edges_degrees_and_size(unbiased):
    for rng in generators(60):
        shape, rows, cols = random_bipartite(rng, 10, 40)
        graph, x = BipartiteGraph(rows, cols, shape=shape), 3 * rng.random(len(rows))
        row_load, col_load = loads(graph, x)
        options = {"row_capacity": np.ceil(row_load), "col_capacity": np.ceil(col_load), "unbiased": unbiased}
        result = round_matching(graph, x, **options, seed=1)
        assert is_rounding(result.multiplicity, x) and result.size == result.multiplicity.sum() >= int(x.sum())
        assert all(map(is_rounding, loads(graph, result.multiplicity), (row_load, col_load)))
        assert result.pairs.tolist() == np.c_[rows, cols][result.multiplicity > 0].tolist()


def test_the_unbiased_draw_has_the_right_marginals():
    graph = BipartiteGraph.from_scipy(LOTTERY)
    draws = [round_matching(graph, graph.cost, unbiased=True, seed=seed).multiplicity for seed in range(4000)]
    # Four standard deviations.
    assert np.mean(draws, axis=0) == pytest.approx(graph.cost, abs=0.03)


def test_a_rounded_flow_is_conserved_at_the_floor_of_its_value():
    for rng in generators(60):
        n, tails, heads = random_ends(rng, 8, 30)
        capacity = rng.random(len(tails)) * 5
        fractional = ohmflow.maximum_flow(Graph(tails, heads, capacity=capacity, n=n), 0, 1)
        graph = Graph(tails, heads, capacity=np.ceil(capacity), n=n)
        result = round_flow(graph, fractional.flow, 0, 1, seed=1)
        assert result.value == int(fractional.value) and is_rounding(result.flow, fractional.flow)
        assert net_outflow(graph, result.flow).tolist() == [result.value, -result.value] + [0] * (n - 2)


def test_draws_are_fresh_and_their_seeds_repeat_them():
    matrix = np.full((30, 30), 1 / 30)
    first, second = (round_matching(matrix, 1 / 30) for _ in range(2))
    assert first.pairs.tolist() != second.pairs.tolist()
    assert round_matching(matrix, 1 / 30, seed=first.seed).pairs.tolist() == first.pairs.tolist()
    sampler = MatchingSampler(matrix)
    sample, seed = sampler.sample().tolist(), sampler.seed
    assert sampler.sample().tolist() != sample == pickle.loads(pickle.dumps(sampler)).sample(seed).tolist()


@pytest.mark.parametrize("convert", [np.asarray, sp.coo_array, BipartiteGraph.from_scipy])
def test_samples_are_permutations_within_the_support(convert):
    matrix = sum(np.roll(np.eye(50, dtype=int), shift, axis=1) for shift in (0, 3, 11))
    sampler = MatchingSampler(convert(matrix))
    cols = sampler.sample(0)
    assert sorted(cols) == list(range(50)) and matrix[range(50), cols].all() and sampler.steps >= 50


def test_birkhoff_terms_add_up_to_the_matrix():
    for rng in generators(20):
        n = rng.integers(1, 12)
        matrix = sum(weight * np.eye(n)[rng.permutation(n)] for weight in rng.dirichlet(np.ones(6)))
        result = ohmflow.birkhoff_decomposition(sp.csr_array(matrix))
        assert np.tensordot(result.weights, np.eye(n)[result.permutations], 1) == pytest.approx(matrix, abs=1e-9)
    assert ohmflow.birkhoff_decomposition(LOTTERY).weights == pytest.approx([0.7, 0.2, 0.1])


def test_infeasible_fractions_are_refused_at_the_place():
    with pytest.raises(InputError, match="row 1"):
        round_matching(BipartiteGraph([0, 1, 1], [0, 1, 2]), [0.5, 0.7, 0.7])
    with pytest.raises(InputError, match="vertex 1"):
        round_flow(Graph([0, 1], [1, 2]), [0.9, 0.5], 0, 2)
    with pytest.raises(InputError, match=r"flow\[0\] is 9007199254740993"):
        round_flow(Graph([0], [1], capacity=2**60), [2**53 + 1], 0, 1)
    with pytest.raises(InputError, match=r"(row|column) 2"):
        MatchingSampler(np.diag([1, 1, 2]))


def test_a_flow_is_a_perfect_matching_and_back():
    for rng in generators(40):
        n, tails, heads = random_ends(rng, 6, 14)
        graph = Graph(tails, heads, capacity=rng.integers(5, size=len(tails)), n=n)
        value = ohmflow.maximum_flow(graph, 0, 1).value
        reduction = pickle.loads(pickle.dumps(paper.flow_to_matching(graph, 0, 1, value)))
        demands = {"row_capacity": reduction.row_capacity, "col_capacity": reduction.col_capacity}
        flow = reduction.flow(ohmflow.perfect_matching(reduction.graph, **demands).multiplicity)
        assert net_outflow(graph, flow).tolist() == [value, -value] + [0] * (n - 2) and (flow <= graph.capacity).all()


def test_a_matching_is_a_flow_and_back():
    for rng in generators(40):
        shape, rows, cols = random_bipartite(rng, 6, 14)
        graph = BipartiteGraph(rows, cols, shape=shape)
        capacities = random_capacities(rng, graph)
        reduction = pickle.loads(pickle.dumps(paper.matching_to_flow(graph, **capacities)))
        multiplicity = reduction.matching(ohmflow.maximum_flow(reduction.graph, reduction.source, reduction.sink).flow)
        assert multiplicity.sum() == ohmflow.maximum_matching(graph, **capacities).size
        assert (loads(graph, multiplicity)[0] <= capacities["row_capacity"]).all()


@pytest.mark.parametrize(
    "option", [{"gamma": 0.5}, {"eta": -1}, {"eta": None}, {"c_heavy": "big"}, {"c_delta": np.nan}]
)
def test_the_papers_constants_are_validated(option):
    with pytest.raises(InputError, match=next(iter(option))):
        paper.Options(**option)


def test_the_papers_constants_reach_its_methods():
    def steps(**options):
        flow = ohmflow.maximum_flow(Graph([0, 1, 0], [1, 2, 2]), 0, 2, method="madry-basic", **options)
        matching = ohmflow.maximum_matching(np.ones((2, 2)), method="madry-basic", **options)
        return np.array([flow.stats.steps, matching.stats.steps])

    assert (steps(paper=paper.Options(gamma=0.05)) < steps(paper=paper.Options())).all()
    assert (steps(paper=paper.Options()) == steps()).all()
    with pytest.raises(InputError, match="madry"):
        ohmflow.maximum_matching(np.ones((2, 2)), paper=paper.Options())
