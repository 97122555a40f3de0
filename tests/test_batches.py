"""The costs of many transports, against one call for each."""

from collections import Counter

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp

from ohmflow import Distances, InfeasibleError, InputError, TimeLimitError, transport, transport_costs
from programs import METRICS, random_costs
from support import fast_methods, generators


def histograms(rng, count, bins, share=0.5):
    masses = rng.random((count, bins)) * (rng.random((count, bins)) < share)
    masses[np.arange(count), rng.integers(bins, size=count)] += 0.1
    return masses / masses.sum(axis=1, keepdims=True)


def one_by_one(a, b, cost):
    return np.array([[transport(own, other, cost).cost for other in b] for own in a])


@fast_methods
@pytest.mark.parametrize("kind", ["matrix", *METRICS])
def test_each_cost_is_that_of_its_transport(kind, method):
    for rng in generators(6):
        rows, cols = rng.integers(1, 40, 2)
        cost, _ = random_costs(rng, (rows, cols), kind)
        a, b = histograms(rng, 3, rows, rng.choice([0.1, 1])), histograms(rng, 4, cols)
        assert transport_costs(a, b, cost, method=method) == pytest.approx(one_by_one(a, b, cost), rel=1e-11, abs=1e-13)


POINTS = np.random.default_rng(0).normal(size=(30, 50))
NEARLY_SYMMETRIC = np.abs(POINTS[:, :1] - POINTS[:, 0]) + np.eye(30, k=29)
AMONG = {
    "same points": Distances(POINTS, POINTS),
    "other points": Distances(POINTS, POINTS[::-1]),
    "line": Distances(POINTS[:, 0], POINTS[:, 0]),
    "symmetric": POINTS @ POINTS.T,
    "nearly symmetric": NEARLY_SYMMETRIC * (1 - 2 * np.eye(30, k=29)),
    "sparse": sp.csr_array(POINTS[:, :30]),
    "squares": Distances.on_grid((5, 6)),
    "blocks": Distances.on_grid((5, 6), "cityblock"),
}


@pytest.mark.parametrize("cost", AMONG.values(), ids=AMONG)
@pytest.mark.parametrize("threads", [1, 3])
def test_among_the_rows_of_one_matrix(cost, threads):
    a = histograms(np.random.default_rng(1), 7, 30)
    assert transport_costs(a, None, cost, threads=threads) == pytest.approx(
        one_by_one(a, a, cost), rel=1e-11, abs=1e-12
    )


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "sqeuclidean"])
@pytest.mark.parametrize("kind", [np.int64, np.float64, np.float32])
def test_shared_mass_stays_only_under_a_metric(kind, metric):
    rng = np.random.default_rng(4)
    counts = rng.multinomial(10**9, rng.dirichlet(np.ones(9), 12))
    counts[1] = counts[0] + np.r_[1, np.zeros(7, int), -1]
    a, cost = counts if kind is np.int64 else (counts / 1e9).astype(kind), Distances.on_grid((3, 3), metric)
    assert transport_costs(a, None, cost) == pytest.approx(one_by_one(a, a, cost), rel=1e-12, abs=0)


WORDS = ["cat", "dog", "eel"]
COUNTS = np.array([[2, 0, 0], [1, 1, 0], [0, 0, 2]])
FORMS = {
    "lists": COUNTS.tolist(),
    "bytes by columns": np.asfortranarray(COUNTS, np.uint8),
    "compressed columns": sp.csc_matrix(COUNTS),
    "repeated entries": sp.coo_array(([1, 1, 1, 1, 2, 0], ([0, 0, 1, 1, 2, 2], [0, 0, 1, 0, 2, 0]))),
    "frame": pd.DataFrame(COUNTS, ["x", "y", "z"], WORDS)[["eel", "cat", "dog"]],
    "frame without names": pd.DataFrame(COUNTS),
    "polars": pl.DataFrame(COUNTS, WORDS).select("dog", "eel", "cat"),
    "counters": [Counter(cat=2), Counter(["dog", "cat"]), pd.Series({"eel": 2})],
    "column of dicts": pd.Series([{"cat": 2}, {"dog": 1, "cat": 1}, {"eel": 2}]),
}


@pytest.mark.parametrize("a", FORMS.values(), ids=FORMS)
def test_every_container_gives_whole_costs(a):
    places = pd.Series([0, 1, 2], WORDS)
    for cost in (Distances(places, places), Distances(places, places[::-1])):
        is_aligned = cost._cols.labels == tuple(WORDS) or isinstance(a, pl.DataFrame) or "cat" in str(a)
        found = transport_costs(a, None, cost)
        assert found.dtype == np.int64 and (found.tolist() == [[0, 1, 8], [1, 0, 5], [8, 5, 0]]) == is_aligned


def test_images_one_histogram_and_none():
    grid, images = Distances.on_grid((4, 5)), histograms(np.random.default_rng(2), 3, 20).reshape(3, 4, 5)
    expected = one_by_one(images, images, grid)
    assert transport_costs(images, None, grid) == pytest.approx(expected)
    assert transport_costs(images[1], images.astype(np.float32), grid) == pytest.approx(expected[1:2], abs=1e-5)
    assert transport_costs(images, [], grid).shape == (3, 0) and transport_costs([], None, grid).shape == (0, 0)


@pytest.mark.parametrize(
    ("a", "b", "error", "words"),
    [
        ([[1, 0], [1, 1]], None, InfeasibleError, r"a\[0\] adds up to 1 and a\[1\] to 2"),
        ([[1, 0]], [[1, 0], [0, 1]], InfeasibleError, r"from a\[0\] to b\[1\], .*(row 0|column 1) must"),
        ([[1, 0]], [[2, -1]], InputError, r"b\[0\]\[1\] is -1"),
        ([[1, np.nan]], None, InputError, r"a\[0\]\[1\] is NaN"),
        ([[1, 0, 0]], None, InputError, "have 3 bins, but the costs have 2 rows"),
        (np.ones((2, 2, 2)), None, InputError, "a histogram in each row"),
        (pd.DataFrame([{0: 1}, {1: 1}]), None, InputError, "fillna"),
        (None, None, InputError, "not None"),
    ],
)
def test_an_error_names_its_histograms(a, b, error, words):
    with pytest.raises(error, match=words):
        transport_costs(a, b, [[0, np.inf], [1, 0]])


def test_a_bad_cost_is_refused_even_if_no_histogram_uses_it():
    with pytest.raises(InputError, match=r"matrix\[1, 0\] is nan"):
        transport_costs([[1, 0]], None, [[0, 1], [np.nan, 0]])


def test_progress_and_the_time_limit():
    a, steps = histograms(np.random.default_rng(3), 40, 30), []
    transport_costs(a, None, AMONG["symmetric"], progress=steps.append, threads=1)
    assert steps[-1]["progress"] == 1 and steps[0]["operation"] == "transports"
    with pytest.raises(TimeLimitError):
        transport_costs(np.tile(a, (50, 1)), None, AMONG["symmetric"], time_limit=0.05)
