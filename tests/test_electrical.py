"""Laplacian solves, electrical flows and resistances, against dense linear algebra and closed forms."""

import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg

import ohmflow
from ohmflow import Graph, InputError, LaplacianSolver, edge_resistances, effective_resistance, electrical_flow
from support import generators, grid, incidence, net_outflow, random_ends


def laplacian(graph):
    return sp.csr_array(incidence(graph) @ sp.diags_array(graph.conductance.astype(float)) @ incidence(graph).T)


def random_circuit(rng):
    n, tails, heads = random_ends(rng, 25, 50)
    conductance = 10 ** rng.uniform(-1, 1, len(tails)) * (rng.random(len(tails)) < 0.9)
    return Graph(tails, heads, conductance=conductance, n=n)


def rough_grid(side):
    return grid(side, conductance=lambda m: 10 ** np.random.default_rng(0).uniform(-2, 2, m))


def test_potentials_and_flows_match_the_pseudoinverse():
    for rng in generators(60):
        graph = random_circuit(rng)
        matrix = laplacian(graph).toarray()
        supplies = np.column_stack([net_outflow(graph, graph.conductance * rng.normal(size=graph.m)) for _ in range(3)])
        expected = np.linalg.pinv(matrix, rcond=1e-10) @ supplies
        assert LaplacianSolver(graph).solve(supplies, tol=1e-11) == pytest.approx(expected, abs=1e-7)
        result = electrical_flow(graph, supplies[:, 0])
        assert result.potentials == pytest.approx(expected[:, 0], abs=1e-5)
        assert result.flow == pytest.approx(graph.conductance * (incidence(graph).T @ expected[:, 0]), abs=1e-5)
        assert result.energy == pytest.approx(supplies[:, 0] @ expected[:, 0], rel=1e-6)


def test_resistances_match_the_pseudoinverse_and_are_infinite_across_components():
    for rng in generators(40):
        graph = random_circuit(rng)
        matrix = laplacian(graph).toarray()
        inverse, (_, component) = np.linalg.pinv(matrix, rcond=1e-10), connected_components(matrix != 0)
        u, v = rng.integers(graph.n, size=(2, 10))
        expected = np.where(component[u] == component[v], inverse[u, u] + inverse[v, v] - 2 * inverse[u, v], np.inf)
        assert effective_resistance(graph, u, v) == pytest.approx(expected, rel=1e-6, abs=1e-12)


def test_resistance_by_label_from_a_graph_or_matrix():
    cycle = nx.cycle_graph("abcd")
    single = effective_resistance(cycle, "a", "b")
    assert type(single) is float and single == pytest.approx(0.75)
    assert effective_resistance(cycle, "a", ["a", "c"]) == pytest.approx([0, 1])
    assert effective_resistance(nx.to_scipy_sparse_array(cycle) * 2, 0, 2) == pytest.approx(0.5)
    with pytest.raises(InputError, match="u has 2 vertices, but v has 3"):
        effective_resistance(cycle, ["a", "b"], ["a", "b", "c"])
    with pytest.raises(InputError, match="order"):
        effective_resistance(cycle, {"a", "b"}, ["c", "d"])


def test_estimates_of_all_edges_are_within_epsilon():
    graph = rough_grid(12)
    exact = effective_resistance(graph, graph.tails, graph.heads)
    assert exact @ graph.conductance == pytest.approx(graph.n - 1)
    assert edge_resistances(graph, epsilon=0.4) == pytest.approx(exact, rel=0.4)


@pytest.mark.parametrize("ground", [0, 0.5])
def test_a_matrix_is_solved_to_its_tolerance_and_the_solver_pickles(ground):
    graph = rough_grid(40)
    matrix = laplacian(graph) + sp.diags_array(ground * (np.arange(graph.n) % 7 == 0).astype(float))
    supply = matrix @ np.random.default_rng(0).normal(size=graph.n)
    solver = LaplacianSolver.from_matrix(matrix)
    potentials = solver.solve(supply, tol=1e-10)
    assert np.linalg.norm(matrix @ potentials - supply) <= 1e-10 * np.linalg.norm(supply)
    assert (pickle.loads(pickle.dumps(solver)).solve(supply, tol=1e-10) == potentials).all()


def test_the_factor_preconditions_scipy():
    graph = rough_grid(40)
    matrix, supply = laplacian(graph), net_outflow(graph, np.ones(graph.m))
    assert cg(matrix, supply, rtol=1e-8, maxiter=80)[1] > 0
    assert cg(matrix, supply, rtol=1e-8, maxiter=80, M=LaplacianSolver(graph).preconditioner())[1] == 0


def test_an_unbalanced_component_is_infeasible():
    with pytest.raises(ohmflow.InfeasibleError) as raised:
        LaplacianSolver(Graph([0, 2], [1, 3])).solve({0: 1, 1: -1, 2: 1})
    assert sorted(raised.value.vertices) == [2, 3]


@pytest.mark.parametrize(
    ("supply", "tol", "message"),
    [
        ([1, -1, 0], 1e-8, "supply"),
        ([np.nan, 0], 1e-8, "supply"),
        (np.zeros((3, 2)), 1e-8, "supply"),
        ([1, -1], -1, "tol"),
    ],
)
def test_bad_arguments_are_named(supply, tol, message):
    with pytest.raises(InputError, match=message):
        LaplacianSolver(Graph([0], [1])).solve(supply, tol=tol)


@pytest.mark.parametrize("matrix", [[[1, 1], [1, 1]], [[1, -2], [-2, 3]], [[2, -1], [-2, 2]], [[1, -1, 0], [-1, 1, 0]]])
def test_other_matrices_are_refused(matrix):
    with pytest.raises(InputError):
        LaplacianSolver.from_matrix(matrix)


def test_a_distant_cluster_leaves_a_resistance_within_a_gaussian_kernel_alone():
    points = np.random.default_rng(7).normal(size=(8, 2)) / 2
    points[4:, 0] += 12
    kernel = np.exp(-((points[:, None] - points) ** 2).sum(axis=-1))
    inverse = np.linalg.pinv(np.diag(kernel[:4, :4].sum(axis=1)) - kernel[:4, :4], rcond=1e-12)
    expected = inverse[0, 0] + inverse[1, 1] - 2 * inverse[0, 1]
    assert ohmflow.effective_resistance(kernel, 0, 1) == pytest.approx(expected, rel=1e-6)
