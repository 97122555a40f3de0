"""Reading a cheapest flow: its paths, its reduced costs, and limits on its vertices."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

from ohmflow import UNBOUNDED, Graph, InfeasibleError, InputError, UnboundedError, min_cost_flow
from support import fast_methods, generators, incidence, net_outflow, random_ends


def random_problem(rng):
    """It has a plan, and costs that are bounded below."""
    n, tails, heads = random_ends(rng, 8, 22)
    m, directed, unit = len(tails), rng.random() < 0.7, rng.choice([1, 1, 0.1, np.pi]).item()
    unit = 1 if unit == 1 else unit
    lower = rng.integers(-2, 3, size=m) * (rng.random(m) < 0.2) * directed
    hidden = lower + rng.integers(4, size=m)
    columns = {"capacity": (hidden.clip(0) + rng.integers(4, size=m)) * unit, "lower": lower * unit}
    graph = Graph(tails, heads, cost=rng.integers(-3 * directed, 9, size=m) * unit, n=n, directed=directed, **columns)
    return graph, net_outflow(graph, hidden).astype(int) * unit


def assert_complementary(result):
    graph, reduced = result.graph, result.reduced_costs
    size = result.flow if graph.directed else np.abs(result.flow)
    assert reduced.dtype == result.flow.dtype
    assert np.allclose(size[reduced > 0], graph.lower[reduced > 0])
    assert np.allclose(size[reduced < 0], graph.capacity[reduced < 0])


@fast_methods
def test_paths_and_then_cycles_make_up_the_flow(method):
    cycles = 0
    for rng in generators(150):
        graph, supply = random_problem(rng)
        result = min_cost_flow(graph, supply, method=method)
        rebuilt, closed = np.zeros(graph.m), []
        for (vertices, amount), (arcs, same) in zip(result.paths(), result.paths(arcs=True), strict=True):
            closed.append(vertices[0] == vertices[-1])
            assert amount == same > 1e-9 and len(set(vertices)) == len(vertices) - closed[-1]
            assert closed[-1] or supply[vertices[0]] > 0 > supply[vertices[-1]]
            ends = np.c_[graph.tails[arcs], graph.heads[arcs]]
            assert np.where(result.flow[arcs, None] > 0, ends, ends[:, ::-1]).T.tolist() == [
                vertices[:-1],
                vertices[1:],
            ]
            rebuilt[arcs] += amount
        assert closed == sorted(closed) and rebuilt == pytest.approx(np.abs(result.flow), abs=1e-12)
        cycles += sum(closed)
        assert_complementary(result)
    assert cycles > 50


def test_reduced_costs_follow_from_the_potentials():
    roads = Graph([0, 1, 0, 2], [1, 2, 2, 0], capacity=[3, 4, 9, 9], cost=[1, 1, 5, 2])
    assert min_cost_flow(roads, [4, 0, -4]).reduced_costs.tolist() == [-3, 0, 0, 7]
    both_ways = Graph([1, 0, 2], [0, 2, 1], cost=[1, 7, 1], directed=False)
    assert min_cost_flow(both_ways, [4, 0, -4]).reduced_costs.tolist() == [0, 5, 0]


def limited_program(graph, supply, limits):
    """Each arc is a part forwards and a part backwards."""
    least = graph.lower if graph.directed else -graph.capacity
    entering = sp.csr_array(
        (np.ones(2 * graph.m), (np.r_[graph.heads, graph.tails], np.arange(2 * graph.m))), (graph.n, 2 * graph.m)
    )
    return linprog(
        np.r_[graph.cost, -graph.cost if graph.directed else graph.cost],
        A_ub=entering,
        b_ub=limits.clip(max=1e6),
        A_eq=sp.hstack([incidence(graph), -incidence(graph)]),
        b_eq=supply,
        bounds=np.c_[np.r_[least.clip(0), 0 * least], np.r_[graph.capacity, (-least).clip(0)]],
    )


@fast_methods
def test_limits_on_vertices_agree_with_a_linear_program(method):
    binding = infeasible = 0
    for rng in generators(200):
        graph, supply = random_problem(rng)
        if not graph.m:
            continue
        limits = np.where(rng.random(graph.n) < 0.5, UNBOUNDED, rng.integers(9, size=graph.n))
        expected = limited_program(graph, supply, limits)
        if not expected.success:
            infeasible += 1
            with pytest.raises(InfeasibleError, match="capacities of the arcs and the vertices") as raised:
                min_cost_flow(graph, supply, vertex_capacity=limits, method=method)
            assert raised.value.vertices.min() >= 0 and raised.value.vertices.max() < graph.n
            continue
        result = pickle.loads(pickle.dumps(min_cost_flow(graph, supply, vertex_capacity=limits, method=method)))
        assert result.cost == pytest.approx(expected.fun) and len(result.potentials) == len(result.unmet) == graph.n
        entered = np.bincount(np.where(result.flow < 0, graph.tails, graph.heads), np.abs(result.flow), graph.n)
        assert (entered <= limits + 1e-9).all() and net_outflow(graph, result.flow) == pytest.approx(supply)
        assert_complementary(result)
        binding += result.cost > min_cost_flow(graph, supply).cost + 1e-9
    assert binding > 10 and infeasible > 10


def test_a_limit_counts_what_a_vertex_takes_but_not_what_it_supplies():
    lanes = Graph.from_edges([("mill", "depot"), ("depot", "town"), ("mill", "town")], cost=[1, 1, 5])
    stock, orders = {"mill": 20, "depot": 4}, {"depot": 1, "town": 10}
    plan = min_cost_flow(lanes, stock, demand=orders, fill="demand", vertex_capacity={"mill": 0, "depot": 2})
    assert plan.flow.tolist() == [2, 5, 5] and plan.unmet.tolist() == [13, 0, 0]
    with pytest.raises(InfeasibleError, match="town must receive 10, but at most 9"):
        min_cost_flow(lanes, stock, demand=orders, fill="demand", vertex_capacity={"town": 9})
    with pytest.raises(InputError, match=r"vertex_capacity\['depot'\] is -2"):
        min_cost_flow(lanes, 0, vertex_capacity={"depot": -2})


def test_a_limit_bounds_only_the_cycles_through_its_vertex():
    loops = Graph([0, 1, 2, 3], [1, 0, 3, 2], cost=[1, -2, 1, -2])
    assert min_cost_flow(loops, 0, vertex_capacity={0: 3, 3: 4}).paths() == [([0, 1, 0], 3), ([2, 3, 2], 4)]
    with pytest.raises(UnboundedError) as raised:
        min_cost_flow(loops, 0, vertex_capacity={0: 3})
    assert sorted(raised.value.arcs) == [2, 3]
