"""A slice of the soak, and faults that it and the fuzzers once found."""

import pytest

import ohmflow
import soak


@pytest.mark.parametrize("first", range(len(soak.KINDS)))
def test_extreme_numbers_against_exact_arithmetic(first):
    outcomes = []
    for seed in range(first, 2_100, len(soak.KINDS)):
        print("seed", seed)
        outcomes.append(soak.check(seed)[1])
    assert outcomes.count("right") > 0.7 * len(outcomes)


def test_a_float_flow_stays_within_an_integer_capacity_past_53_bits():
    loop = ohmflow.Graph([0], [0], capacity=2**62 - 1, cost=-0.5)
    assert ohmflow.min_cost_flow(loop, 0).flow.tolist() == [2**62 - 512]
