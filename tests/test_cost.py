"""Minimum-cost flows and matchings, against linear programming, brute force and SciPy."""

from collections import Counter
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, linprog

import ohmflow
import proofs
from ohmflow import (
    UNBOUNDED,
    BipartiteGraph,
    Graph,
    InfeasibleError,
    InputError,
    UnboundedError,
    min_cost_flow,
    min_cost_matching,
)
from support import (
    b_matchings,
    fast_methods,
    generators,
    grid,
    incidence,
    net_outflow,
    random_bipartite,
    random_capacities,
    random_ends,
)


def linear_program(graph, supply):
    """The optimum, "infeasible" or "unbounded"."""
    bounds = np.c_[graph.lower, np.where(graph.capacity == UNBOUNDED, np.inf, graph.capacity)]
    constraints = {"A_eq": incidence(graph), "b_eq": supply, "bounds": bounds}
    if not linprog(np.zeros(graph.m), **constraints).success:
        return "infeasible"
    answer = linprog(graph.cost, **constraints)
    return answer.fun if answer.success else "unbounded"


def random_problem(rng):
    n, tails, heads = random_ends(rng, 7, 18)
    tails, heads = np.r_[tails, 0], np.r_[heads, 1]
    m = len(tails)
    lower = rng.integers(-2, 3, size=m) * (rng.random(m) < 0.2)
    hidden_flow = lower + rng.integers(4, size=m)
    capacity = np.where(rng.random(m) < 0.2, UNBOUNDED, np.maximum(hidden_flow, 0) + rng.integers(4, size=m))
    graph = Graph(tails, heads, capacity=capacity, cost=rng.integers(-4, 10, size=m), lower=lower, n=n)
    supply = net_outflow(graph, hidden_flow).astype(int)
    supply[:2] += np.array([1, -1]) * rng.choice([0, 0, 9])
    return graph, supply


@cache
def solved_problems():
    problems = [random_problem(rng) for rng in generators(200)]
    return [(graph, supply, linear_program(graph, supply)) for graph, supply in problems]


@fast_methods
def test_flows_match_a_linear_program_and_errors_carry_proofs(method):
    outcomes = Counter()
    for seed, (graph, supply, expected) in enumerate(solved_problems()):
        print("seed", seed)
        outcomes[expected if isinstance(expected, str) else "solved"] += 1
        if expected == "infeasible":
            with pytest.raises(InfeasibleError) as raised:
                min_cost_flow(graph, supply, method=method)
            inside = np.isin(np.arange(graph.n), raised.value.vertices)
            leaving, entering = inside[graph.tails] & ~inside[graph.heads], ~inside[graph.tails] & inside[graph.heads]
            most = sum(graph.capacity[leaving].tolist()) - sum(graph.lower[entering].tolist())
            least = sum(graph.lower[leaving].tolist()) - sum(graph.capacity[entering].tolist())
            assert not least <= int(supply[inside].sum()) <= most
        elif expected == "unbounded":
            with pytest.raises(UnboundedError) as raised:
                min_cost_flow(graph, supply, method=method)
            cycle = raised.value.arcs
            assert (graph.capacity[cycle] == UNBOUNDED).all() and graph.cost[cycle].sum() < 0
            assert (np.roll(graph.heads[cycle], 1) == graph.tails[cycle]).all()
        else:
            result = min_cost_flow(graph, supply, method=method)
            assert proofs.min_cost_flow(graph, supply, result) == round(expected)
            assert method in ("auto", result.stats.method)
    assert min(outcomes[outcome] for outcome in ("solved", "infeasible", "unbounded")) >= 10


@fast_methods
def test_floats_match_a_linear_program(method):
    for rng in generators(60):
        tails, heads = rng.integers(12, size=(2, 50))
        capacity = rng.random(50) * 10
        graph = Graph(tails, heads, capacity=capacity, cost=rng.normal(size=50) + 1, n=12)
        supply = net_outflow(graph, capacity * rng.random(50))
        cost = proofs.min_cost_flow(graph, supply, min_cost_flow(graph, supply, method=method))
        assert cost == pytest.approx(linear_program(graph, supply), rel=1e-9)


@fast_methods
def test_an_undirected_edge_is_two_opposite_arcs(method):
    for rng in generators(60):
        n, tails, heads = random_ends(rng, 8, 20)
        capacity, cost = rng.integers(9, size=(2, len(tails)))
        graph = Graph(tails, heads, capacity=capacity, cost=cost, n=n, directed=False)
        supply = net_outflow(graph, rng.integers(-capacity, capacity + 1)).astype(int)
        doubled = Graph(
            np.r_[tails, heads], np.r_[heads, tails], capacity=np.tile(capacity, 2), cost=np.tile(cost, 2), n=n
        )
        result = min_cost_flow(graph, supply, method=method)
        assert (net_outflow(graph, result.flow) == supply).all() and (abs(result.flow) <= capacity).all()
        assert result.cost == abs(result.flow) @ cost
        assert result.cost == proofs.min_cost_flow(doubled, supply, min_cost_flow(doubled, supply))


@fast_methods
def test_assignments_match_scipy(method):
    for rng in generators(40):
        shape = rng.integers(1, 40, size=2)
        costs = rng.normal(size=shape) if rng.random() < 0.5 else rng.integers(-5, 50, size=shape)
        result = min_cost_matching(costs, fill="rows" if shape[0] <= shape[1] else "cols", method=method)
        assert result.size == shape.min()
        assert result.cost == pytest.approx(costs[linear_sum_assignment(costs)].sum(), rel=1e-12)
        assert result.cost == pytest.approx(costs[tuple(result.pairs.T)].sum(), rel=1e-12)


@fast_methods
def test_the_cheapest_largest_b_matching_matches_brute_force(method):
    for rng in generators(150):
        shape, rows, cols = random_bipartite(rng, 3, 6)
        graph = BipartiteGraph(rows, cols, shape=shape, cost=rng.integers(-5, 10, size=len(rows)))
        capacities = random_capacities(rng, graph)
        candidates = b_matchings(graph, **capacities)
        largest = candidates[candidates.sum(axis=1) == candidates.sum(axis=1).max()]
        result = min_cost_matching(graph, method=method, **capacities)
        assert (largest == result.multiplicity).all(axis=1).any()
        assert result.cost == result.multiplicity @ graph.cost == (largest @ graph.cost).min()
        if result.size < capacities["row_capacity"].sum():
            with pytest.raises(InfeasibleError):
                min_cost_matching(graph, fill="rows", method=method, **capacities)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"supply": [1, -1, 0]}, "supply has 3 entries"),
        ({"supply": [np.nan, 0]}, r"supply\[0\] is NaN"),
        ({"supply": {2: 1}}, "supply.* is 2"),
        ({"method": "madry"}, "madry"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        min_cost_flow(Graph([0], [1], cost=1), **{"supply": [1, -1]} | arguments)


def test_fill_names_a_side():
    with pytest.raises(InputError, match="fill"):
        min_cost_matching([[1]], fill="both")


@pytest.mark.parametrize("kind", ["no interior", "twelve decades"])
def test_the_central_path_copes_with_hard_meshes(kind):
    rng, mesh = np.random.default_rng(0), grid(40)
    tails, heads = np.r_[mesh.tails, mesh.heads], np.r_[mesh.heads, mesh.tails]
    decades = 12 if kind == "twelve decades" else 2
    capacity, cost = (10 ** (decades * rng.random((2, len(tails))))).astype(np.int64)
    # A maximum flow's supplies fill a cut, which leaves the arcs across it no freedom.
    most = ohmflow.maximum_flow(Graph(tails, heads, capacity=capacity), range(40), range(1_560, 1_600)).flow
    flow = most if kind == "no interior" else rng.integers(capacity + 1)
    supply = np.zeros(1_600, np.int64)
    np.add.at(supply, np.r_[tails, heads], np.r_[flow, -flow])
    graph = Graph(tails, heads, capacity=capacity, cost=cost)
    path, simplex = (min_cost_flow(graph, supply, method=method) for method in ("electrical", "combinatorial"))
    assert path.cost == simplex.cost and path.stats.steps < 100 and path.stats.augmented < 0.01 * flow.sum()


def test_small_supplies_that_add_up_do_not_stall_the_central_path():
    # Each vertex sends one unit, but the middle of the strip carries a thousand on each edge.
    ids = np.arange(4 * 2_000).reshape(-1, 4)
    tails, heads = np.r_[ids[:-1].ravel(), ids[:, :-1].ravel()], np.r_[ids[1:].ravel(), ids[:, 1:].ravel()]
    strip = Graph(tails, heads, cost=np.random.default_rng(0).integers(1, 101, len(tails)), directed=False)
    supply = np.repeat([1, -1], strip.n // 2)
    path, simplex = (min_cost_flow(strip, supply, method=method) for method in ("electrical", "combinatorial"))
    assert path.cost == simplex.cost and path.stats.steps <= 20 and path.stats.augmented <= 40


def test_auto_hands_a_large_mesh_to_the_central_path():
    rng, mesh = np.random.default_rng(0), grid(150, cost=np.ones)
    supply = rng.permutation(np.repeat([3, -3], mesh.n // 2)) + np.repeat([1, -1], mesh.n // 2)
    assert min_cost_flow(mesh, supply).stats.method == "electrical"
    assert min_cost_flow(grid(20, cost=np.ones), {0: 1, 399: -1}).stats.method == "combinatorial"


@fast_methods
@pytest.mark.parametrize(
    ("supply", "demand", "fill", "cost", "unmet"),
    [
        ([4, 4], [3, 2], "demand", 3 * 1 + 1 * 2 + 1 * 5, [0, 3, 0, 0]),
        ([np.inf, 4], [3, 2], "demand", 3 * 1 + 1 * 2 + 1 * 5, [np.inf, 3, 0, 0]),
        ([2, 1], [3, 2], "supply", 2 * 1 + 1 * 5, [0, 0, -1, -1]),
        ([9, 1], [3, 5], "most", 3 * 1 + 1 * 2 + 1 * 5, [5, 0, 0, -3]),
        ([4, 1], [3, 2], "both", 3 * 1 + 1 * 2 + 1 * 5, [0, 0, 0, 0]),
    ],
)
def test_fill_names_the_side_that_is_met(supply, demand, fill, cost, unmet, method):
    graph = ohmflow.Graph([0, 0, 1], [2, 3, 3], capacity=[9, 1, 9], cost=[1, 2, 5])
    result = ohmflow.min_cost_flow(graph, [*supply, 0, 0], demand=[0, 0, *demand], fill=fill, method=method)
    assert (result.cost, result.unmet.tolist()) == (cost, unmet)


def test_a_side_that_cannot_be_filled_is_infeasible():
    with pytest.raises(ohmflow.InfeasibleError, match="vertex 1 must receive 3, but at most 2"):
        ohmflow.min_cost_flow(ohmflow.Graph([0], [1], capacity=2, cost=1), [9, -3], fill="demand")
    with pytest.raises(ohmflow.InputError, match="fill must be"):
        ohmflow.min_cost_flow(ohmflow.Graph([0], [1], cost=1), [1, -1], fill="all")


def operations(graph, supply, **options):
    """The result, and what ran."""
    steps = []
    return ohmflow.min_cost_flow(graph, supply, progress=steps.append, **options), {step["operation"] for step in steps}


@pytest.mark.parametrize("unit", [1, 10, 0.1])
def test_few_supplies_on_a_mesh_go_by_shortest_paths_in_any_units_and_beside_a_dead_end(unit):
    rng, mesh = np.random.default_rng(0), grid(130)
    tails, heads = np.r_[mesh.tails, mesh.heads, : mesh.n], np.r_[mesh.heads, mesh.tails, [mesh.n] * mesh.n]
    graph = ohmflow.Graph(tails, heads, capacity=2 * unit, cost=rng.integers(1, 50, len(tails)))
    supply = np.r_[rng.permutation([unit, -unit] * 100 + [0] * (mesh.n - 200)), 0]
    result, ran = operations(graph, supply)
    assert ran == {"paths"}
    assert result.cost == pytest.approx(ohmflow.min_cost_flow(graph, supply, method="electrical").cost, rel=1e-12)


def test_many_rows_and_few_columns_go_by_exchanges_and_the_path_agrees_after_retiring_arcs():
    rng, (rows, cols) = np.random.default_rng(0), np.indices((6_000, 12)).reshape(2, -1)
    graph = ohmflow.Graph(rows, 6_000 + cols, capacity=1, cost=rng.integers(1_000, size=72_000) + 200 * cols)
    supply = np.repeat([2, -1_000], [6_000, 12])
    result, ran = operations(graph, supply)
    by_path = ohmflow.min_cost_flow(graph, supply, method="electrical", trace=True)
    variables = [round(step["gap"] / step["mu"] / 2) for step in by_path.stats.trace]
    assert ran == {"exchanges"} and result.cost == by_path.cost
    assert variables[0] == graph.m > 4 * variables[-1]


def test_the_path_soon_gives_up_on_an_infeasible_mesh():
    supply, steps = np.repeat([1, -1], 1_800), []
    graph = grid(60, cost=np.ones, capacity=lambda m: np.full(m, 20))
    with pytest.raises(ohmflow.InfeasibleError):
        ohmflow.min_cost_flow(graph, supply, method="electrical", progress=steps.append)
    assert len(steps) < 12


def test_the_path_ends_when_its_digits_are_used_up():
    # Ten plants ship through thirty depots to 300 shops for 26 weeks. With fill="most", shipping outweighs all costs.
    rng = np.random.default_rng(0)
    first = 340 * np.arange(26)[:, None]
    to_depots = [first + np.arange(10).repeat(30), first + np.tile(np.arange(10, 40), 10)]
    to_shops = [first + rng.integers(10, 40, (26, 1800)), first + np.arange(40, 340).repeat(6)]
    stored = [first[:-1] + np.arange(10, 40), first[1:] + np.arange(10, 40)]
    tails, heads = np.hstack([np.reshape(arcs, (2, -1)) for arcs in (to_depots, to_shops, stored)])
    network = Graph(tails, heads, cost=rng.uniform(5, 40, len(tails)), capacity=500)
    supply = np.tile(np.r_[[2000] * 10, [0] * 30, -rng.integers(10, 110, 300)], 26)
    terms = {"fill": "most", "vertex_capacity": 900}
    found = min_cost_flow(network, supply, method="electrical", **terms)
    assert found.cost == pytest.approx(min_cost_flow(network, supply, method="combinatorial", **terms).cost, rel=1e-12)
    assert found.stats.steps < 34
