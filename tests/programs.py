"""Transports and assignments as linear programs, their proofs, and costs of every kind as plain matrices."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

from ohmflow import Distances

METRICS = ["sqeuclidean", "euclidean", "cityblock", "chebyshev", "cosine", "haversine"]


def distance_matrix(x, y, metric):
    if metric != "haversine":
        return cdist(x, y, metric)
    halves = np.sin((x[:, None] - y) / 2) ** 2
    return 2 * np.arcsin(np.sqrt(halves[..., 0] + np.outer(np.cos(x[:, 0]), np.cos(y[:, 0])) * halves[..., 1]))


def random_points(rng, count, metric, dimensions, is_whole):
    if metric == "haversine":
        return rng.uniform(-1, 1, (count, 2)) * [1.5, 3.1] * (0.01 if is_whole else 1)
    return rng.integers(1, 30, (count, dimensions)) if is_whole else rng.normal(1, 1, (count, dimensions))


def random_costs(rng, shape, kind, allowed=1.0):
    """What the library is given, and the same as a matrix. About the share `allowed` of the pairs is not forbidden."""
    is_whole = rng.random() < 0.4
    if kind == "matrix":
        matrix = rng.integers(-9, 10, shape) * 1.0 if is_whole else rng.normal(size=shape)
        matrix[rng.random(shape) >= allowed] = np.inf
        return np.asarray(matrix, order=rng.choice(["C", "F"])), matrix
    dimensions = rng.choice([1, 2, 3, 9, 40])
    x, y = (random_points(rng, count, kind, dimensions, is_whole) for count in shape)
    matrix = distance_matrix(x, y, kind)
    # Halfway between two costs, so that round-off forbids no pair.
    costs = np.unique(matrix.round(9))
    above = max(1, np.searchsorted(costs, np.quantile(matrix, allowed)))
    within = costs[above - 1 : above + 1].mean() if allowed < 1 and above < len(costs) else None
    return Distances(x, y, kind, within=within), matrix if within is None else np.where(matrix > within, np.inf, matrix)


def optimum(gains, least, most, pair_bounds=np.inf, size=None):
    """The least sum of `gains` and its size, or `None` if infeasible. A `size` may be a number, or "largest".

    The constraints are totally unimodular, so whole data give an exact answer.
    """
    rows, cols = np.nonzero(np.isfinite(gains))
    count, places = len(rows), np.arange(len(rows))
    ends = np.r_[rows, len(gains) + cols], np.r_[places, places]
    loads = sp.csr_array((np.ones(2 * count), ends), (sum(gains.shape), count + 1))
    bounds = np.c_[np.zeros(count + 1), np.r_[np.broadcast_to(pair_bounds, count), 0]]
    limits = {"A_ub": sp.vstack([loads, -loads]), "b_ub": np.r_[np.minimum(most, 1e9), -least], "bounds": bounds}
    if size == "largest":
        largest = linprog(-np.ones(count + 1), **limits)
        if largest.status == 2:
            return None
        size = -largest.fun
    fixed = {} if size is None else {"A_eq": np.ones((1, count + 1)), "b_eq": [size]}
    found = linprog(np.r_[gains[rows, cols], 0], **limits, **fixed)
    return None if found.status == 2 else (found.fun, found.x.sum())


def check_proof(costs, potentials, plan, least, most, pair_bounds=np.inf, levels=(None, None)):
    """Complementary slackness. `levels` are the prices of leaving a row's and a column's unit, where they are fixed."""
    rows, cols = potentials
    slack = 1e-11 * max(np.abs(costs[np.isfinite(costs)]).max(initial=1), np.abs(np.r_[rows, cols]).max(initial=0))
    reduced = costs - rows[:, None] + cols
    assert reduced[plan < pair_bounds].min(initial=0) >= -slack and reduced[plan > 0].max(initial=0) <= slack
    assert (plan <= pair_bounds).all()
    loads, dust = np.r_[plan.sum(axis=1), plan.sum(axis=0)], 1e-12 * plan.sum()
    assert (least - dust <= loads).all() and (loads <= most + dust).all()
    for prices, side, level in zip([rows, -cols], np.split(np.arange(len(loads)), [len(rows)]), levels, strict=True):
        own = [] if level is None else [level]
        could_do_less, could_do_more = (loads > least + dust)[side], (loads < most - dust)[side]
        assert max([*prices[could_do_less], *own, -np.inf]) <= min([*prices[could_do_more], *own, np.inf]) + slack
