"""Optimal transport, against linear programs and against its own proof over a matrix that the test builds."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog
from scipy.spatial.distance import cdist
from scipy.stats import wasserstein_distance

from ohmflow import BipartiteGraph, Distances, InfeasibleError, InputError, OhmflowWarning, TimeLimitError, transport
from support import fast_methods, generators

METRICS = ["sqeuclidean", "euclidean", "cityblock"]


def check(result, a, b, matrix, round_off=1e-12):
    """A plan that meets the masses, with potentials that are tight on it and violated nowhere, is optimal."""
    plan, (a, b) = result.to_scipy().toarray(), (np.ravel(a), np.ravel(b))
    assert np.all(result.amounts > 0) and len(result.pairs) < max(1, sum(matrix.shape))
    assert np.abs(np.r_[plan.sum(axis=1) - a, plan.sum(axis=0) - b]).sum() <= round_off * a.sum()
    reduced, scale = matrix - result.row_potentials[:, None] + result.col_potentials, matrix[np.isfinite(matrix)].max()
    assert reduced.min() >= -1e-11 * scale and np.abs(reduced[*result.pairs.T]).max(initial=0) <= 1e-11 * scale
    assert result.cost == pytest.approx(matrix[*result.pairs.T] @ result.amounts, rel=1e-12)


def masses(rng, shape, empty=0.0):
    amounts = rng.random(shape) * (rng.random(shape) >= empty)
    amounts.flat[0] += 0.1
    return amounts / amounts.sum()


def least_cost(a, b, matrix, fill):
    """What is moved and its cost, or `None` if infeasible."""
    rows, cols = np.nonzero(np.isfinite(matrix))
    at_vertex = np.c_[
        np.r_[rows == np.arange(len(a))[:, None], cols == np.arange(len(b))[:, None]], np.zeros(len(a) + len(b))
    ]
    least = np.r_[a * (fill in ("both", "supply")), b * (fill in ("both", "demand"))]
    found = linprog(np.r_[matrix[rows, cols] - 10_000, 0], np.r_[at_vertex, -at_vertex], np.r_[a, b, -least])
    return None if found.status == 2 else (found.x[:-1].sum(), found.x[:-1] @ matrix[rows, cols])


@fast_methods
@pytest.mark.parametrize("fill", ["both", "supply", "demand", "most"])
@pytest.mark.parametrize("form", ["dense", "listed"])
def test_small_problems_agree_with_a_linear_program(form, fill, method):
    outcomes = set()
    for rng in generators(50):
        shape, unit = rng.integers(1, 6, size=2), rng.choice([1, 1, 0.125]).item()
        a, b = rng.integers(6, size=shape[0]), rng.integers(6, size=shape[1])
        b = rng.multinomial(a.sum(), np.ones(shape[1]) / shape[1]) if rng.random() < 0.6 else b
        a, b = (a, b) if unit == 1 else (a * unit, b * unit)
        matrix = np.where(rng.random(shape) < rng.choice([0, 0.3]), np.inf, rng.integers(-9, 10, size=shape))
        given = matrix if form == "dense" else BipartiteGraph.from_scipy(matrix, values="cost")
        outcomes.add(expected := least_cost(a, b, matrix, fill))
        if expected is None:
            with pytest.raises(InfeasibleError):
                transport(a, b, given, fill=fill, method=method)
            continue
        found = transport(a, b, given, fill=fill, method=method)
        plan = found.to_scipy().toarray()
        assert (plan.sum(), found.cost) == pytest.approx(expected, abs=1e-7) and found.amounts.dtype == a.dtype
        assert np.r_[a - plan.sum(axis=1), plan.sum(axis=0) - b].tolist() == found.unmet.tolist()
        assert len(found.pairs) < sum(shape)
        assert (matrix - found.row_potentials[:, None] + found.col_potentials).min() >= 0
    assert (None in outcomes) == (fill != "most")


@fast_methods
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("dimensions", [1, 2, 9])
def test_points(dimensions, metric, method):
    for rng, counts in zip(generators(3), [(7, 5), (130, 150), (600, 30)], strict=True):
        x, y = (rng.normal(1000, 1, size=(count, dimensions)) for count in counts)
        x[-2:] = y[0]
        a, b = (masses(rng, count, empty=0.1) for count in counts)
        check(transport(a, b, Distances(x, y, metric), method=method), a, b, cdist(x, y, metric))


@fast_methods
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("shape", [(1, 1), (23,), (1, 9), (5, 4), (17, 21), (5, 6, 7)], ids=str)
def test_grids(shape, metric, method):
    cells = np.indices(shape).reshape(len(shape), -1).T
    for rng, empty in zip(generators(3), [0, 0.5, 0.95], strict=True):
        a, b = masses(rng, shape, empty), np.flip(masses(rng, shape, empty))
        check(transport(a, b, Distances.on_grid(shape, metric), method=method), a, b, cdist(cells, cells, metric))


@pytest.mark.parametrize("shape", [(36, 31), (9, 10, 12)])
def test_grids_with_spikes(shape):
    rng = np.random.default_rng(0)
    cells = np.indices(shape).reshape(len(shape), -1).T
    for a, b in (np.exp(rng.normal(0, 4, (2, *shape))), (rng.random((2, *shape)) < 0.02) + 1e-9):
        a, b = a / a.sum(), b / b.sum()
        check(transport(a, b, Distances.on_grid(shape)), a, b, cdist(cells, cells, "sqeuclidean"))


def test_a_shifted_picture_moves_by_its_shift_in_whole_numbers():
    picture = np.zeros((70, 90), np.uint8)
    picture[:40, :50] = np.random.default_rng(0).integers(256, size=(40, 50))
    found = transport(picture, np.roll(picture, (30, 17), (0, 1)), Distances.on_grid(picture.shape))
    assert found.cost == int(picture.sum()) * (30**2 + 17**2) and isinstance(found.cost, int)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("fill", ["supply", "demand", "most"])
def test_limits_on_a_grid_agree_with_its_listed_pairs(fill, metric):
    rng, cells = np.random.default_rng(0), np.indices((9, 13)).reshape(2, -1).T
    a, b = rng.integers(5, size=(9, 13)), rng.integers(9, size=(9, 13))
    a, b = (b, a) if fill == "demand" else (a, b)
    listed = BipartiteGraph.from_scipy(cdist(cells, cells, metric), values="cost")
    expected = transport(a.ravel(), b.ravel(), listed, fill=fill).cost
    assert transport(a, b, Distances.on_grid((9, 13), metric), fill=fill).cost == pytest.approx(expected, rel=1e-12)


def test_a_line_agrees_with_scipy():
    x, y = np.random.default_rng(0).normal(size=500), np.random.default_rng(1).exponential(size=333)
    assert transport(None, None, Distances(x, y, "cityblock")).cost == pytest.approx(
        wasserstein_distance(x, y), rel=1e-12
    )


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("kind", ["uniform", "ties", "constant", "float32", "by columns", "forbidden", "wide masses"])
def test_large_matrices(kind, threads):
    rng = np.random.default_rng(2)
    a, b, matrix = masses(rng, 500), masses(rng, 700), rng.random((500, 700))
    if kind == "wide masses":
        a, b = (side**40 / (side**40).sum() for side in (a * 500, b * 700))
    matrix = {
        "ties": (4 * matrix).astype(int),
        "constant": np.ones_like(matrix),
        "float32": matrix.astype(np.float32),
        "by columns": np.asfortranarray(matrix),
        "forbidden": np.where(rng.random(matrix.shape) < 0.9, np.inf, matrix),
    }.get(kind, matrix)
    check(transport(a, b, matrix, threads=threads), a, b, matrix.astype(float))


def test_float32_histograms_need_not_sum_to_exactly_one():
    rng = np.random.default_rng(0)
    a, b, matrix = masses(rng, 300).astype(np.float32), masses(rng, 200).astype(np.float32), rng.random((300, 200))
    found = transport(a, b, matrix)
    check(found, a.astype(float), b.astype(float), matrix, round_off=1e-6)
    assert found.unmet.sum() == pytest.approx(a.sum(dtype=float) - b.sum(dtype=float), abs=1e-12)


def test_round_off_is_not_carried_over_a_dear_pair():
    found = transport([0.1, 0.2, 0.7], [0.3, 0.7], [[1, 1e30], [1, 1e30], [1e30, 1]])
    assert found.cost == pytest.approx(1)


def test_labels_sparse_costs_and_pickles():
    rates = pd.DataFrame({"Lyon": [9, 3], "Lille": [4, np.inf]}, index=["north", "south"])
    found = transport({"south": 2, "north": 5}, pd.Series({"Lille": 4, "Lyon": 3}), rates)
    for result in (found, pickle.loads(pickle.dumps(found))):
        assert list(result.edges()) == [("north", "Lyon", 1, 9), ("north", "Lille", 4, 4), ("south", "Lyon", 2, 3)]
        assert result.to_pandas().columns.tolist() == ["row", "col", "amount", "cost"]
    assert transport([5, 2], [3, 4], sp.csr_array([[9, 4], [3, 0]])).cost == found.cost == 31
    for distances in (Distances([0, 1], [5, 3], "cityblock"), Distances.on_grid(2)):
        again = pickle.loads(pickle.dumps(distances))
        assert transport([1, 0], [0, 1], again).cost == transport([1, 0], [0, 1], distances).cost > 0


@pytest.mark.parametrize(
    "cost", [np.zeros((0, 0)), np.zeros((0, 2)), np.ones((2, 2)), Distances([], [1]), Distances.on_grid((2, 2))]
)
def test_nothing_to_move_costs_nothing(cost):
    found = transport(np.zeros(cost.shape[0]), np.zeros(cost.shape[1]), cost)
    assert (found.cost, found.pairs.shape, found.shape) == (0, (0, 2), cost.shape)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: transport([1, -2], [1], [[1], [1]]), InputError, r"a\[1\].*-2"),
        (lambda: transport([1], [0.5, np.nan], [[1, 1]]), InputError, r"b\[1\].*NaN"),
        (lambda: transport([1], [0.5, 0.5], [[1, np.nan]]), InputError, r"0\D+1"),
        (lambda: transport([1.5], [0.5, 0.75], [[1, 1]]), InfeasibleError, r"1\.5.*1\.25"),
        (lambda: transport(np.ones(3), np.ones(2), np.ones((2, 2))), InputError, r"3.*2"),
        (lambda: transport(np.ones((3, 2)), np.ones((2, 3)), Distances.on_grid((2, 3))), InputError, r"shape \(3, 2\)"),
        (lambda: transport([1], [1], [[1]], fill="rows"), InputError, "fill"),
        (lambda: transport([1], [1], [[1]], method="madry"), InputError, "madry"),
        (lambda: Distances([[0, np.inf]], [[0, 0]]), InputError, "x"),
        (lambda: Distances([[0, 1]], [[0, 0, 0]]), InputError, "2 coordinates.*3"),
        (lambda: Distances([0], [0], "cosine"), InputError, "cosine"),
        (
            lambda: transport(None, None, Distances(*np.random.default_rng(0).random((2, 10**5, 3))), time_limit=0.05),
            TimeLimitError,
            "limit",
        ),
    ],
)
def test_an_error_names_its_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_the_coordinates_of_frames_are_aligned_by_name():
    places = pd.DataFrame({"x": [0, 10], "y": [10, 0]}, index=["a", "b"])
    found = transport([1, 1], [1, 1], Distances(places, places[["y", "x"]]))
    assert list(found.edges()) == [("a", "a", 1, 0), ("b", "b", 1, 0)]


def test_squared_seconds_are_exact():
    x = np.array([1_700_000_000, 1_700_000_001])
    assert transport([1, 1], [1, 1], Distances(x, x + 200_000_001)).cost == 2 * 200_000_001**2


@fast_methods
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("shape", [(0,), (0, 3), (3, 0), (2, 0, 2)], ids=str)
def test_transport_on_an_empty_grid(shape, metric, method):
    assert transport(None, None, Distances.on_grid(shape, metric), method=method).cost == 0


def test_whole_points_beyond_int64_are_floats_with_a_warning_and_keep_their_gaps():
    x = 17 * 10**17 + np.array([0, 10**17 + 1, 10**17])
    with pytest.warns(OhmflowWarning, match="floats"):
        found = transport([1, 1, 1], [1, 1, 1], Distances(x, x[[0, 2, 1]]))
    assert found.pairs.tolist() == [[0, 0], [1, 2], [2, 1]] and isinstance(found.cost, float)
