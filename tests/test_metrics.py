"""The metrics of `Distances`, its reach, and points with many coordinates."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

from ohmflow import Distances, InputError, OhmflowWarning, min_cost_matching, transport
from programs import METRICS, check_proof, distance_matrix, random_points


def listed(distances):
    return min_cost_matching(distances).graph


@pytest.mark.parametrize("dimensions", [1, 5, 70])
@pytest.mark.parametrize("is_whole", [False, True])
@pytest.mark.parametrize("metric", METRICS)
def test_every_pair_has_its_distance(metric, is_whole, dimensions):
    x, y = (random_points(np.random.default_rng(count), count, metric, dimensions, is_whole) for count in (9, 14))
    cost = listed(Distances(x, y, metric)).cost
    assert cost == pytest.approx(distance_matrix(x, y, metric).ravel(), rel=1e-13, abs=1e-15)
    assert (cost.dtype.kind == "i") == (is_whole and metric in ("sqeuclidean", "cityblock", "chebyshev"))


def test_known_places_and_angles():
    paris, new_york, antipode = np.radians([[[48.8566, 2.3522]], [[40.7128, -74.006]], [[-48.8566, 182.3522]]])
    assert 6371 * transport(None, None, Distances(paris, new_york, "haversine")).cost == pytest.approx(5837, abs=1)
    assert transport(None, None, Distances(paris, antipode, "haversine")).cost == pytest.approx(np.pi)
    assert transport(None, None, Distances(paris, np.add(paris, [1e-10, 0]), "haversine")).cost == pytest.approx(1e-10)
    assert listed(Distances([[1e200, 0]], [[3e-200, 0], [0, 2], [-1, 0]], "cosine")).cost == pytest.approx([0, 1, 2])


@pytest.mark.parametrize("dimensions", [2, 64])
def test_a_pair_at_just_the_reach_is_allowed(dimensions):
    x, y = np.zeros((1, dimensions)), np.pad([[3, 4], [6, 8]], [(0, 0), (0, dimensions - 2)])
    assert listed(Distances(x, y, "euclidean", within=5)).cost.tolist() == [5]
    assert listed(Distances(x, y, within=100)).cost.tolist() == [25, 100]
    assert min_cost_matching(Distances(x, y, within=24.99)).size == 0


@pytest.mark.parametrize("offset", [0, 1e6])
def test_near_twins_among_wide_points_keep_their_digits(offset):
    rng = np.random.default_rng(0)
    x = rng.normal(offset, 1, (20, 1, 200)) + rng.normal(0, 1e-7, (20, 8, 200))
    x, y = x[:, :4].reshape(80, 200), x[:, 4:].reshape(80, 200)
    matrix = distance_matrix(x, y, "sqeuclidean")
    assert min_cost_matching(Distances(x, y)).cost == pytest.approx(
        matrix[linear_sum_assignment(matrix)].sum(), 1e-12, 0
    )


@pytest.mark.parametrize(("metric", "dimensions"), [("haversine", 2), ("euclidean", 32), ("cosine", 32)])
def test_points_that_are_too_many_for_a_matrix(metric, dimensions):
    rng = np.random.default_rng(1)
    x, y = (random_points(rng, count, metric, dimensions, False) for count in (4100, 4200))
    found = min_cost_matching(Distances(x, y, metric))
    rows, cols = found.row_potentials, found.col_potentials
    for some in np.array_split(np.arange(len(x)), 10):
        assert (distance_matrix(x[some], y, metric) - rows[some, None] + cols).min() > -1e-12
    assert found.cost == pytest.approx(rows.sum() - cols.sum(), rel=1e-11) and cols.min() >= 0


def test_the_unused_words_of_a_vocabulary_have_potentials_too():
    rng = np.random.default_rng(2)
    words, (a, b) = rng.normal(size=(700, 40)), (rng.random((2, 700)) < 0.05) * 1.0
    a, b = a / a.sum(), b / b.sum()
    found = transport(a, b, Distances(words, words, "euclidean"))
    potentials, plan = (found.row_potentials, found.col_potentials), found.to_scipy().toarray()
    check_proof(distance_matrix(words, words, "euclidean"), potentials, plan, np.r_[a, b], np.r_[a, b])


@pytest.mark.parametrize("dimensions", [8, 300])
def test_vectors_without_a_common_word_are_just_one_apart(dimensions):
    rng = np.random.default_rng(0)
    x, y = (rng.integers(1, 9, (40, dimensions)) * (np.arange(dimensions) % 2 == half) for half in (0, 1))
    assert listed(Distances(x, y, "cosine", within=1)).cost.tolist() == [1] * 1600
    assert listed(Distances(x, -x, "cosine", within=2)).cost[::41].tolist() == [2] * 40


def test_a_longitude_in_first_place_draws_a_warning():
    places = pd.DataFrame({"lon": [0.1], "lat": [0.8]})
    with pytest.warns(OhmflowWarning, match="'lon' is read as the latitude"):
        Distances(places, places, "haversine")
    assert Distances([], [], "haversine").shape == (0, 0)


def test_the_reach_is_pickled_and_shown():
    distances = pickle.loads(pickle.dumps(Distances([0, 9], [1, 2], "chebyshev", within=1.5)))
    assert repr(distances) == "<Distances: chebyshev within 1.5, from 2 to 2 points>" and distances.within == 1.5
    assert min_cost_matching(distances).pairs.tolist() == [[0, 0]]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Distances([[1, 2]], [[1, 1], [0, 0]], "cosine"), r"y\[1\] is a zero vector"),
        (lambda: Distances(pd.DataFrame([[0, 0]], ["Ann"]), [[1, 1]], "cosine"), r"x\['Ann'\] is a zero vector"),
        (lambda: Distances([[0, 0], [48.9, 2.4]], [[0, 0]], "haversine"), r"x\[1\] has the latitude 48.9.* radians"),
        (lambda: Distances([[0, 0]], [[0.5, -74]], "haversine"), r"y\[0\] has the longitude -74.* radians"),
        (lambda: Distances([[0, 0, 0]], [[0, 0, 0]], "haversine"), "a latitude and a longitude"),
        (lambda: Distances([0], [1], within=-1), "within is -1"),
        (lambda: Distances([0], [1], within=np.nan), "within"),
        (lambda: Distances([0], [1], within="near"), "within"),
        (lambda: Distances.on_grid((2, 2), "cosine"), "need points"),
        (lambda: Distances([0], [1], "manhattan"), "cityblock"),
    ],
)
def test_an_error_names_its_cause(call, words):
    with pytest.raises(InputError, match=words):
        call()
