"""Quadratic costs, against a dual bound, an independent solver and electrical flows."""

import clarabel
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

import ohmflow
from ohmflow import Graph, InfeasibleError, InputError, UnboundedError, min_cost_flow, quadratic_cost_flow
from support import fast_methods, generators, grid, incidence, net_outflow, random_ends


def bounds(graph):
    capacity = np.where(graph.capacity == ohmflow.UNBOUNDED, np.inf, graph.capacity)
    return graph.lower if graph.directed else -capacity, capacity


def by_clarabel(graph, supply, quadratic, fill="both"):
    """The optimum, "infeasible" or "unbounded". An undirected edge is two arcs, and a limit is an arc to nowhere."""
    rows, (lower, upper), cost = incidence(graph), bounds(graph), graph.cost * 1.0
    if not graph.directed:
        rows, lower, upper = sp.hstack([rows, -rows]), np.zeros(2 * graph.m), np.tile(upper, 2)
        cost, quadratic = np.tile(cost, 2), np.tile(quadratic, 2)
    spare = {"both": 0 * supply, "demand": supply.clip(0), "supply": supply.clip(max=0)}[fill]
    rows, lower, upper = (
        sp.hstack([rows, sp.eye(graph.n)]),
        np.r_[lower, spare.clip(max=0)],
        np.r_[upper, spare.clip(0)],
    )
    cost, quadratic = np.r_[cost, 0 * spare], np.r_[quadratic, 0 * spare]
    if not linprog(0 * cost, A_eq=rows, b_eq=supply, bounds=np.c_[lower, upper]).success:
        return "infeasible"
    rays = np.c_[0 * cost, np.isinf(upper) & (quadratic == 0)]
    if linprog(cost, A_eq=rows, b_eq=0 * supply, bounds=rays).fun < -1e-9:
        return "unbounded"
    each, is_bounded = sp.eye(len(cost)).tocsr(), np.isfinite(upper)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, 1e-10, 1e-10, 1e-10
    solver = clarabel.DefaultSolver(
        sp.csc_matrix(sp.diags(2.0 * quadratic)),
        cost,
        sp.csc_matrix(sp.vstack([rows, -each, each[is_bounded]])),
        np.r_[supply, -lower, upper[is_bounded]] * 1.0,
        [clarabel.ZeroConeT(graph.n), clarabel.NonnegativeConeT(len(cost) + is_bounded.sum())],
        settings,
    )
    return solver.solve().obj_val


def random_problem(rng, most_vertices=9, most_arcs=24):
    """With every kind of arc, and supplies that usually fit."""
    n, tails, heads = random_ends(rng, most_vertices, most_arcs)
    tails, heads, directed = np.r_[tails, 0], np.r_[heads, 1], rng.random() < 0.7
    m = len(tails)
    lower = rng.integers(-2, 3, size=m) * (rng.random(m) < 0.2) * directed
    hidden = lower + rng.integers(4, size=m)
    capacity = np.where(rng.random(m) < 0.3, np.inf, hidden.clip(0) + rng.integers(3, size=m))
    cost = rng.integers(-4 * (directed and rng.random() < 0.5), 10, size=m) * (rng.random(m) < 0.8)
    graph = Graph(tails, heads, capacity=capacity, cost=cost, lower=lower, n=n, directed=directed)
    supply = net_outflow(graph, hidden)
    supply[:2] += np.array([1, -1]) * rng.choice([0, 0, 0, 9])
    return graph, supply, 10 ** rng.uniform(-2, 1, m) * (rng.random(m) < rng.choice([0.4, 0.8, 1]))


def assert_proved(graph, supply, quadratic, result, tol=1e-8):
    flow, (lower, upper) = result.flow, bounds(graph)
    size = np.abs(graph.cost * flow).sum() + np.sum(quadratic * flow**2)
    assert ((lower <= flow) & (flow <= upper)).all()
    noise = 1e-13 * (np.abs(flow).sum() + np.abs(supply).sum())
    assert np.abs(supply - net_outflow(graph, flow) - result.unmet).max() <= noise
    charged = flow if graph.directed else np.abs(flow)
    assert abs(result.cost - np.sum(graph.cost * charged + quadratic * flow**2)) <= 1e-13 * size
    assert 0 <= result.gap <= max(tol * abs(result.cost), 1e-12 * size)


@fast_methods
def test_every_kind_of_arc_agrees_with_an_independent_solver(method):
    outcomes = set()
    for rng in generators(150):
        graph, supply, quadratic = random_problem(rng)
        fill = rng.choice(["both", "demand", "supply"])
        supply = np.where(supply * {"both": 0, "demand": 1, "supply": -1}[fill] > 0, 2 * supply, supply)
        expected = by_clarabel(graph, supply, quadratic, fill)
        outcomes.add(expected if isinstance(expected, str) else "solved")
        if isinstance(expected, str):
            with pytest.raises({"infeasible": InfeasibleError, "unbounded": UnboundedError}[expected]):
                quadratic_cost_flow(graph, supply, quadratic, fill=fill, method=method)
            continue
        result = quadratic_cost_flow(graph, supply, quadratic, fill=fill, method=method)
        assert_proved(graph, supply, quadratic, result)
        assert result.cost == pytest.approx(expected, rel=2e-8, abs=1e-7)
    assert outcomes == {"solved", "infeasible", "unbounded"}


def test_the_potentials_prove_the_gap():
    for rng in generators(60):
        graph, supply, quadratic = random_problem(rng, 30, 150)
        quadratic = quadratic + 0.01
        if not graph.directed or by_clarabel(graph, supply, quadratic) == "infeasible":
            continue
        result = quadratic_cost_flow(graph, supply, quadratic, tol=1e-4)
        slope = graph.cost - result.potentials[graph.tails] + result.potentials[graph.heads]
        best = np.clip(-slope / (2 * quadratic), *bounds(graph))
        bound = supply @ result.potentials + np.sum(slope * best + quadratic * best**2)
        assert result.cost - bound <= result.gap + 1e-10 * (1 + abs(result.cost))


@fast_methods
def test_without_bounds_it_is_the_electrical_flow(method):
    for rng in generators(6):
        wires = grid(9, conductance=lambda m, rng=rng: 10 ** rng.uniform(-2, 2, m))
        supply = rng.normal(size=wires.n)
        supply -= supply.mean()
        current = ohmflow.electrical_flow(wires, supply, tol=1e-12)
        result = quadratic_cost_flow(wires, supply, 1 / wires.conductance, tol=1e-12, method=method)
        assert result.cost == pytest.approx(current.energy, rel=1e-11)
        assert result.flow == pytest.approx(current.flow, abs=1e-4)
        assert (result.potentials - result.potentials.mean()) / 2 == pytest.approx(current.potentials, abs=1e-3)


def test_units_and_terms_of_any_range_are_met():
    for rng in generators(80):
        graph, supply, quadratic = random_problem(rng, 20, 70)
        if isinstance(by_clarabel(graph, supply, quadratic), str):
            continue
        plain = quadratic_cost_flow(graph, supply, quadratic)
        amount, price = 2.0 ** rng.integers(-100, 100), 10 ** rng.uniform(-30, 30)
        columns = {"capacity": graph.capacity * amount, "cost": graph.cost * price, "lower": graph.lower * amount}
        other = Graph(graph.tails, graph.heads, n=graph.n, directed=graph.directed, **columns)
        if (graph.cost >= 0).all():
            scaled = quadratic_cost_flow(other, supply * amount, quadratic * price / amount)
            assert scaled.cost / amount / price == pytest.approx(plain.cost, rel=2e-8, abs=1e-12)
        wide = quadratic * 10 ** rng.uniform(-8, 8, graph.m)
        assert_proved(graph, supply, wide, quadratic_cost_flow(graph, supply, wide))


@pytest.mark.parametrize("capacity", [np.inf, 1.5])
def test_the_path_does_the_work_and_leaves_unused_arcs_empty(capacity):
    rng = np.random.default_rng(0)
    streets = grid(70, cost=lambda m: rng.uniform(1, 3, m), capacity=lambda m: np.full(m, capacity))
    supply = np.zeros(streets.n)
    supply[[1_000, 1_030, 4_000, 3_330]] = 5, 4, -5.5, -3.5
    result = quadratic_cost_flow(streets, supply, 0.05)
    assert_proved(streets, supply, 0.05, result)
    assert result.cost == pytest.approx(by_clarabel(streets, supply, np.full(streets.m, 0.05)), rel=2e-8)
    assert result.stats.engine == "long steps" and result.stats.steps <= 25 and result.stats.augmented == 0
    assert np.count_nonzero(result.flow) < streets.m / 5
    assert (np.abs(result.flow) == capacity).any() == (capacity < np.inf)


def test_a_cycle_that_costs_nothing_carries_nothing():
    graph = Graph([0, 1, 2, 1], [1, 2, 1, 3], cost=[1, 0, 0, 1])
    assert quadratic_cost_flow(graph, [2, 0, 0, -2], [1, 0, 0, 1]).flow.tolist() == [2, 0, 0, 2]


def test_without_quadratic_terms_it_is_exact():
    graph = Graph([0, 1, 0], [1, 2, 2], capacity=[3, 3, 9], cost=[1, 1, 5])
    result = quadratic_cost_flow(graph, {0: np.inf}, 0, demand={2: 4}, fill="demand")
    assert (result.cost, result.gap, result.flow.tolist()) == (11, 0, [3, 3, 1])


def test_as_much_is_shipped_as_can_be():
    graph = Graph([0, 0, 1], [1, 1, 2], capacity=[9, 9, 4], cost=0)
    result = quadratic_cost_flow(graph, [7, 0, -6], [1, 3, 0], fill="most")
    assert result.flow == pytest.approx([3, 1, 4], abs=1e-3) and result.unmet == pytest.approx([3, 0, -2])


def test_no_plan_has_the_proof_of_linear_costs():
    graph = Graph.from_edges([("mill", "depot"), ("depot", "town")], capacity=[9, 3], cost=1)
    errors = []
    for solve in (min_cost_flow, lambda *given: quadratic_cost_flow(*given, 1)):
        with pytest.raises(InfeasibleError, match="town must receive 5, but at most 3") as raised:
            solve(graph, {"mill": 5, "town": -5})
        errors.append(raised.value.vertices.tolist())
    assert errors == [[2], [2]]


@pytest.mark.parametrize("term", [-1, np.nan, np.inf])
def test_a_bad_term_names_its_arc(term):
    with pytest.raises(InputError, match=r"quadratic\[1\] is"):
        quadratic_cost_flow(Graph([0, 0], [1, 1]), [1, -1], [1, term])


@pytest.mark.parametrize("tol", [0, -1, np.nan, 1])
def test_a_bad_tolerance_is_refused(tol):
    with pytest.raises(InputError, match="tol is"):
        quadratic_cost_flow(Graph([0], [1]), [1, -1], 1, tol=tol)


def test_the_terms_may_have_the_form_of_the_costs():
    cost = np.array([[np.inf, 1, 4], [np.inf, np.inf, 1], [np.inf] * 3])
    terms = np.array([[0, 1, 0.5], [0, 0, 2], [0, 0, 0]])
    expected = quadratic_cost_flow(Graph([0, 0, 1], [1, 2, 2], cost=[1, 4, 1]), [6, 0, -6], [1, 0.5, 2]).cost
    names, roads = list("abc"), nx.DiGraph()
    roads.add_edges_from((u, v, {"weight": cost[u, v], "jam": terms[u, v]}) for u, v in [(0, 1), (0, 2), (1, 2)])
    frames = pd.DataFrame(cost, names, names), pd.DataFrame(terms, names, names).iloc[::-1, [1, 0, 2]]
    forms = [(cost, terms), (cost, sp.csr_array(terms)), (cost, sp.coo_matrix(terms)), frames, (roads, "jam")]
    for graph, quadratic in forms:
        assert quadratic_cost_flow(graph, [6, 0, -6], quadratic).cost == pytest.approx(expected)
    with pytest.raises(InputError, match="'jams', but no edge"), pytest.warns(ohmflow.OhmflowWarning):
        quadratic_cost_flow(roads, [6, 0, -6], "jams")


def test_a_grid_takes_layers_and_gives_images():
    terms, mask = np.random.default_rng(0).uniform(1, 2, (2, 4, 5)), np.arange(20).reshape(4, 5) != 7
    land, supply = Graph.from_grid((4, 5), mask=mask), {(0, 0): 3, (3, 4): -3}
    listed = Graph.from_grid((4, 5), mask=mask, cost=terms).cost
    results = [quadratic_cost_flow(land, supply, form) for form in (terms, list(terms), listed, listed.tolist())]
    assert len({result.cost for result in results}) == 1
    assert results[0].potentials.shape == results[0].unmet.shape == (4, 5)
    with pytest.raises(InputError, match="quadratic"):
        quadratic_cost_flow(land, supply, -terms)
