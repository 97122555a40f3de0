"""A slice of the soak, and faults that it and the fuzzers once found."""

import math

import pytest

import extreme
import ohmflow


@pytest.mark.parametrize("first", range(len(extreme.KINDS)))
def test_extreme_numbers_against_exact_arithmetic(first):
    outcomes = []
    for seed in range(first, 2_100, len(extreme.KINDS)):
        print("seed", seed)
        outcomes.append(extreme.check(seed)[1])
    assert outcomes.count("right") > 0.7 * len(outcomes)


def test_a_float_flow_stays_within_an_integer_capacity_past_53_bits():
    loop = ohmflow.Graph([0], [0], capacity=2**62 - 1, cost=-0.5)
    assert ohmflow.min_cost_flow(loop, 0).flow.tolist() == [2**62 - 512]


def test_a_huge_cost_elsewhere_does_not_blur_a_cycle_of_zero_cost():
    graph = ohmflow.Graph([0, 1, 0], [1, 0, 2], capacity=[math.inf, math.inf, 1], cost=[-0.001, 0.001, -1e18])
    assert ohmflow.min_cost_flow(graph, [1, 0, -1]).cost == -1e18
