"""Points on a line are settled by sorting, with equal and unequal totals."""

import numpy as np
import pytest
from scipy.stats import wasserstein_distance

from ohmflow import Distances, InfeasibleError, min_cost_matching, transport
from programs import check_proof, distance_matrix
from support import generators

SAMPLES = {
    "normal": lambda rng, count: rng.normal(rng.normal(0, 0.3), 1, count),
    "laplace": lambda rng, count: rng.laplace(size=count),
    "tied": lambda rng, count: rng.poisson(6, count),
    "sorted": lambda rng, count: np.sort(rng.random(count)),
}
samples = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
metrics = pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean"])


@samples
@metrics
@pytest.mark.parametrize("fill", ["both", "supply", "demand"])
def test_plans_are_proved(fill, metric, sample):
    for rng in generators(20):
        x, y = (sample(rng, rng.integers(1, 200)) for _ in range(2))
        a, b = (rng.lognormal(0, rng.choice([0, 1, 3]), len(own)) * (rng.random(len(own)) < 0.8) for own in (x, y))
        a[0] = b[0] = 1
        more = rng.choice([1.001, 1.3, 5])
        a, b = a / a.sum() * (more if fill == "demand" else 1), b / b.sum() * (more if fill == "supply" else 1)
        found = transport(a, b, Distances(x, y, metric), fill=fill)
        assert found.stats.engine == "sorting" and len(found.pairs) < len(x) + len(y)
        least = np.r_[a * (fill != "demand"), b * (fill != "supply")]
        potentials, matrix = (
            (found.row_potentials, found.col_potentials),
            distance_matrix(x[:, None], y[:, None], metric),
        )
        check_proof(matrix, potentials, found.to_scipy().toarray(), least, np.r_[a, b])


@samples
@metrics
def test_a_caliper_agrees_with_its_matrix(metric, sample):
    for rng in generators(20):
        x, y = (sample(rng, rng.integers(1, 300)) for _ in range(2))
        within, terms = rng.choice([1e-4, 0.01, 0.1, 1]), {"row_capacity": int(rng.choice([1, 3]))}
        matrix = distance_matrix(x[:, None], y[:, None], metric)
        expected = min_cost_matching(np.where(matrix > within, np.inf, matrix), **terms)
        found = min_cost_matching(Distances(x, y, metric, within=within), **terms)
        assert (found.size, found.cost) == (expected.size, pytest.approx(expected.cost, rel=1e-11))
        assert found.stats.engine == "sorting" or found.size == 0


@samples
def test_large_samples_agree_with_scipy(sample):
    x, y = (sample(np.random.default_rng(count), count) for count in (60_000, 47_000))
    found = transport(None, None, Distances(x, y, "euclidean"))
    assert found.cost == pytest.approx(wasserstein_distance(x, y), rel=1e-9)


def test_pairing_on_a_score_agrees_with_the_dynamic_program():
    rng = np.random.default_rng(0)
    treated, controls = rng.normal(0.5, 1, 2000), np.sort(rng.normal(0, 1, 7000))
    best = np.zeros(5001)
    for place, own in enumerate(np.sort(treated)):
        best = np.minimum.accumulate(best + abs(controls[place : place + 5001] - own))
    assert min_cost_matching(Distances(treated, controls, "euclidean")).cost == pytest.approx(best[-1], rel=1e-12)


def test_mass_out_of_reach_is_named():
    with pytest.raises(InfeasibleError, match="row 1 must send 1, but nothing can leave"):
        transport([1, 1], [5, 5], Distances([0, 5], [0, 10], "cityblock", within=2), fill="supply")


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cityblock"])
@pytest.mark.parametrize("shape", [(1, 600), (600, 1), (1, 600, 1)])
def test_axes_of_one_cell_leave_a_line(shape, metric):
    a, b = np.random.default_rng(0).dirichlet(np.ones(600), 2)
    found = transport(a.reshape(shape), b.reshape(shape), Distances.on_grid(shape, metric))
    assert found.stats.engine == "sorting" and found.cost == transport(a, b, Distances.on_grid(600, metric)).cost


def test_a_thin_strip_is_solved_as_its_points_are():
    cells = np.argwhere(np.ones((2, 600)))
    a, b = np.random.default_rng(0).dirichlet(np.ones(len(cells)), 2)
    found = transport(a, b, Distances.on_grid((2, 600)))
    assert found.stats.engine == "simplex on candidates"
    assert found.cost == pytest.approx(transport(a, b, Distances(cells, cells)).cost, rel=1e-12)
