"""Assignment on a matrix or on distances, with every option, against linear programs and SciPy."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment, linprog
from scipy.spatial.distance import cdist

import ohmflow
from ohmflow import BipartiteGraph, Distances, InfeasibleError, InputError, min_cost_matching, optimize
from support import fast_methods, generators


def best_by_linear_program(matrix, *, maximize=False, cost_limit=None, fill=None, edge_capacity=None, **loads):
    """The size and the objective, or `None` if infeasible. The constraints are totally unimodular, so it is exact."""
    rows, cols = np.nonzero(np.isfinite(matrix))
    sides = []
    for side, ends, count in [("row", rows, matrix.shape[0]), ("col", cols, matrix.shape[1])]:
        most = np.broadcast_to(loads.get(f"{side}_capacity", 1), count)
        least = np.maximum(loads.get(f"{side}_minimum", 0), most * (fill == f"{side}s"))
        at_vertex = np.c_[ends == np.arange(count)[:, None], np.zeros(count)]
        sides += [(at_vertex, most), (-at_vertex, -least)]
    gains = (matrix[rows, cols] - (cost_limit or 0)) * (-1 if maximize else 1)
    bonus = 0 if cost_limit is not None else 10_000
    found = linprog(np.r_[gains - bonus, 0], *map(np.concatenate, zip(*sides, strict=True)), bounds=(0, edge_capacity))
    return None if found.status == 2 else (round(found.x[:-1].sum()), found.x[:-1] @ gains)


def check_proof(matrix, result, tolerance=0):
    reduced = matrix - result.row_potentials[:, None] + result.col_potentials
    assert reduced.min(initial=0) >= -tolerance and np.abs(reduced[*result.pairs.T]).max(initial=0) <= tolerance


@fast_methods
@pytest.mark.parametrize("form", ["dense", "listed"])
def test_every_combination_of_options_agrees_with_a_linear_program(form, method):
    outcomes = set()
    for flags, rng in zip(product([False, True], repeat=8), generators(256), strict=True):
        shape = rng.integers(1, 6, size=2)
        matrix = rng.integers(-9, 10, size=shape) / rng.choice([1, 4])
        matrix[rng.random(shape) < rng.choice([0, 0, 0.3])] = np.inf
        options = {
            "maximize": True,
            "cost_limit": int(rng.integers(-4, 5)) / rng.choice([1, 2]),
            "fill": rng.choice(["rows", "cols"]),
            "row_capacity": rng.integers(1, 4, size=shape[0]),
            "col_capacity": rng.integers(1, 4, size=shape[1]),
            "edge_capacity": 1,
            "row_minimum": rng.integers(2, size=shape[0]),
            "col_minimum": rng.integers(2, size=shape[1]),
        }
        options = {name: value for (name, value), is_on in zip(options.items(), flags, strict=True) if is_on}
        given = matrix if form == "dense" else BipartiteGraph.from_scipy(matrix, values="cost")
        expected = best_by_linear_program(matrix, **options)
        outcomes.add(expected is None)
        if expected is None:
            with pytest.raises(InfeasibleError):
                min_cost_matching(given, method=method, **options)
            continue
        found = min_cost_matching(given, method=method, **options)
        gain = (found.cost - options.get("cost_limit", 0) * found.size) * (-1 if flags[0] else 1)
        assert gain == pytest.approx(expected[1], abs=1e-7) and (flags[1] or found.size == expected[0])
        assert found.multiplicity @ found.graph.cost == found.cost and found.multiplicity.sum() == found.size
        for side, ends, count in [("row", found.graph.rows, shape[0]), ("col", found.graph.cols, shape[1])]:
            load = np.bincount(ends, found.multiplicity, count)
            assert np.all((options.get(f"{side}_minimum", 0) <= load) & (load <= options.get(f"{side}_capacity", 1)))
    assert outcomes == {False, True}


def points(rng, rows, cols, metric="sqeuclidean"):
    return cdist(rng.random((rows, 2)), rng.random((cols, 2)), metric)


MATRICES = {
    "uniform": lambda rng, *shape: rng.random(shape),
    "ties": lambda rng, *shape: rng.integers(4, size=shape),
    "constant": lambda rng, *shape: np.full(shape, 7.5),
    "products": lambda rng, rows, cols: np.outer(rng.random(rows), rng.random(cols)),
    "whole products": lambda rng, rows, cols: np.outer(np.arange(rows), np.arange(cols)).astype(np.int32),
    "sums": lambda rng, rows, cols: np.add.outer(rng.random(rows), rng.random(cols)),
    "points": points,
    "float32": lambda rng, *shape: points(rng, *shape).astype(np.float32),
    "by columns": lambda rng, *shape: np.asfortranarray(points(rng, *shape)),
    "sliced": lambda rng, rows, cols: points(rng, rows, 2 * cols)[::-1, ::2],
    "bytes": lambda rng, *shape: rng.integers(256, size=shape, dtype=np.uint8),
    "gated": lambda rng, *shape: np.where((near := points(rng, *shape)) > 0.1, np.inf, near),
    "stand-in": lambda rng, *shape: np.where((near := points(rng, *shape)) > 0.1, 1e18, near),
    "tiny": lambda rng, *shape: points(rng, *shape) * 1e-200,
}


@pytest.mark.parametrize("shape", [(150, 170), (420, 400), (1030, 1030), (2100, 90)])
@pytest.mark.parametrize("kind", MATRICES)
def test_every_engine_agrees_with_scipy(kind, shape):
    matrix = MATRICES[kind](np.random.default_rng(0), *shape)
    found, exact = min_cost_matching(matrix), matrix.astype(float)
    assert found.size == min(shape) and all(len(set(side)) == found.size for side in found.pairs.T)
    assert found.cost == pytest.approx(exact[*found.pairs.T].sum(), rel=1e-13, abs=0)
    if "products" in kind:
        # SciPy takes seconds on these, and the potentials prove as much.
        check_proof(exact, found, 1e-12)
    else:
        assert found.cost == pytest.approx(exact[linear_sum_assignment(exact)].sum(), rel=1e-12, abs=0)


@fast_methods
@pytest.mark.parametrize(
    "options", [{}, {"maximize": True}, {"cost_limit": 30}, {"row_capacity": 2, "col_capacity": 3}]
)
def test_distances_give_what_their_listed_pairs_give(options, method):
    x, y = np.random.default_rng(1).integers(60, size=(2, 120, 2))
    listed = BipartiteGraph.from_scipy(cdist(x, y[:100], "sqeuclidean").astype(int), values="cost")
    found, expected = (
        min_cost_matching(Distances(x, y[:100]), method=method, **options),
        min_cost_matching(listed, **options),
    )
    limit = options.get("cost_limit", 0)
    assert found.cost - limit * found.size == expected.cost - limit * expected.size and isinstance(found.cost, int)
    assert found.stats.method == ("electrical" if method == "electrical" else "combinatorial")


@pytest.mark.parametrize("side", [5, 150])
def test_a_stand_in_for_infinity_that_must_be_paid_leaves_the_rest_optimal(side):
    for rng, huge in zip(generators(4), [1e9, 1e18, 1e100, 1e300], strict=True):
        matrix = rng.random((side, side))
        matrix[0] = huge
        rows, cols = min_cost_matching(matrix).pairs[1:].T
        assert matrix[rows, cols].sum() == pytest.approx(matrix[1:][linear_sum_assignment(matrix[1:])].sum(), rel=1e-9)


def test_integers_beyond_floats_stay_exact():
    matrix = 2**58 + np.array([[3, 1, 2], [1, 0, 5], [2, 4, 4]])
    assert min_cost_matching(matrix).cost == 3 * 2**58 + 4
    assert min_cost_matching(matrix, maximize=True).cost == 3 * 2**58 + 12


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_an_empty_side_is_ordinary(shape):
    found = min_cost_matching(np.zeros(shape))
    assert (found.size, found.cost, found.pairs.shape, found.graph.shape) == (0, 0, (0, 2), shape)
    assert [len(side) for side in optimize.linear_sum_assignment(np.zeros(shape))] == [0, 0]


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_a_bad_entry_is_named(bad, order):
    matrix = np.ones((300, 200), order=order)
    matrix[250, 7] = bad
    with pytest.raises(InputError, match=r"250\D+7"):
        min_cost_matching(matrix)


def test_a_result_has_every_field_before_and_after_pickling():
    hours = pd.DataFrame({"cook": [4, np.inf], "wash": [1, 2], "shop": [3, 9]}, index=["Ann", "Bob"])
    for found in (min_cost_matching(hours), pickle.loads(pickle.dumps(min_cost_matching(hours)))):
        assert list(found.edges()) == [("Ann", "shop", 1, 3), ("Bob", "wash", 1, 2)]
        assert found.multiplicity.tolist() == [0, 0, 1, 1, 0] and found.to_pandas().index.tolist() == [2, 3]
        assert found.row_cover.sum() + found.col_cover.sum() == 2 and found.graph.row_labels == ("Ann", "Bob")


def test_a_matrix_that_changes_after_the_solve_is_never_misreported():
    small, large = np.random.default_rng(0).random((3, 3)), np.random.default_rng(0).random((300, 300))
    kept, referenced = min_cost_matching(small), min_cost_matching(large)
    small += 1
    large += 1
    assert kept.multiplicity @ kept.graph.cost == pytest.approx(kept.cost)
    assert sum(cost for *_, cost in referenced.edges()) == pytest.approx(referenced.cost)
    with pytest.raises(InputError, match="has changed"):
        _ = referenced.graph


@fast_methods
def test_a_largest_matching_meets_minimums(method):
    for rng in generators(60):
        allowed = rng.random(rng.integers(1, 6, size=2)) < 0.5
        options = {"row_capacity": 2, "edge_capacity": 1, "col_capacity": rng.integers(1, 3, size=allowed.shape[1])}
        options |= {
            "row_minimum": rng.integers(2, size=allowed.shape[0]),
            "col_minimum": rng.integers(2, size=allowed.shape[1]),
        }
        if expected := best_by_linear_program(np.where(allowed, 0, np.inf), **options):
            found = ohmflow.maximum_matching(sp.csr_array(allowed), method=method, **options)
            assert found.size == expected[0]
            assert np.all(np.bincount(found.pairs[:, 0], minlength=len(allowed)) >= options["row_minimum"])
            assert np.all(np.bincount(found.pairs[:, 1], minlength=len(allowed.T)) >= options["col_minimum"])
        else:
            with pytest.raises(InfeasibleError):
                ohmflow.maximum_matching(sp.csr_array(allowed), method=method, **options)


def test_nanosecond_timestamps_are_matched_to_their_equals():
    start, year = 1_700_000_000 * 10**9, 365 * 86_400 * 10**9
    x, y = start + np.array([0, year + 1, year]), start + np.array([0, year, year + 1])
    assert min_cost_matching(Distances(x, y, "cityblock")).pairs.tolist() == [[0, 0], [1, 2], [2, 1]]


def test_a_large_matching_pickles():
    """As joblib needs."""
    x = np.arange(24000.0)
    best = min_cost_matching(Distances(x, x + 0.25))
    assert pickle.loads(pickle.dumps(best)).cost == 1500


def test_a_pickled_matching_is_as_small_as_its_points():
    x = np.random.default_rng(0).random((1000, 2))
    assert len(pickle.dumps(min_cost_matching(Distances(x, x + 1e-6)))) < 10**6


def test_a_result_outlives_a_change_to_its_matrix():
    costs = np.random.default_rng(0).random((300, 300))
    best = min_cost_matching(costs)
    rows = list(best.edges())
    costs *= 2
    assert list(best.edges()) == list(pickle.loads(pickle.dumps(best)).edges()) == rows


@pytest.mark.parametrize("spare", [0, 50])
def test_many_timestamps_are_matched_exactly_without_listing_the_pairs(spare):
    rng = np.random.default_rng(0)
    x = 17 * 10**17 + rng.integers(10**17, size=1500)
    y = np.r_[x + rng.integers(1, 9, 1500), 17 * 10**17 + rng.integers(10**17, size=spare)]
    best = min_cost_matching(Distances(x, y, "cityblock"))
    assert best.cost == int((y[:1500] - x).sum()) and best.stats.engine in ("sorting", "simplex on candidates")


@pytest.mark.parametrize("terms", [{}, {"cost_limit": 0.5}, {"edge_capacity": 1, "col_capacity": 2}], ids=str)
@pytest.mark.parametrize("form", ["small", "large", "points"])
def test_a_pickled_result_builds_the_same_fields(form, terms):
    rng = np.random.default_rng(0)
    costs = rng.random((4, 6) if form == "small" else (260, 270))
    costs[costs < 0.3] = np.inf
    best = min_cost_matching(Distances(*rng.random((2, 30, 2))) if form == "points" else costs, **terms)
    again = pickle.loads(pickle.dumps(best))
    assert again.to_pandas().equals(best.to_pandas()) and again.stats == best.stats
    assert best.to_pandas().index.tolist() == np.flatnonzero(again.multiplicity).tolist()
    for name in ("pairs", "multiplicity", "row_cover", "col_cover", "edge_cover", "row_potentials"):
        assert np.array_equal(getattr(again, name), getattr(best, name))
    assert (again.row_cover[again.graph.rows] | again.col_cover[again.graph.cols] | again.edge_cover).all()
