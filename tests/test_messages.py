"""Errors and summaries speak the user's terms."""

import re
import subprocess
import sys

import pytest

import ohmflow
from ohmflow import BipartiteGraph, Graph, InfeasibleError

COMMAND = [sys.executable, "-m", "ohmflow"]
PLURAL_AFTER_ONE = r"\b1 (arcs|edges|rows|columns|vertices)"


def test_an_infeasible_flow_names_the_few_vertices_that_prove_it():
    farms = [f"farm{number}" for number in range(50)]
    graph = Graph.from_edges([*((farm, "depot") for farm in farms), ("depot", "Leeds")], capacity=[9] * 50 + [7])
    with pytest.raises(InfeasibleError, match="Leeds") as caught:
        ohmflow.min_cost_flow(graph, dict.fromkeys(farms, 1) | {"Leeds": -50})
    assert len(str(caught.value)) < 400


def test_an_infeasible_matching_names_the_few_rows_that_prove_it():
    others = [(f"worker{row}", f"job{col}") for row in range(30) for col in range(31)]
    with pytest.raises(InfeasibleError) as caught:
        ohmflow.min_cost_matching(BipartiteGraph.from_edges([*others, ("Ann", "cook"), ("Bob", "cook")]), fill="rows")
    assert "Ann" in str(caught.value) and "Bob" in str(caught.value) and "worker" not in str(caught.value)


def test_the_commands_summary_has_no_plural_after_one(tmp_path):
    (tmp_path / "f.csv").write_text("from,to\nAnn,cook\n")
    done = subprocess.run([*COMMAND, "match", "f.csv"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert not re.search(PLURAL_AFTER_ONE, done.stdout)


def test_a_results_summary_has_no_plural_after_one():
    assert not re.search(PLURAL_AFTER_ONE, repr(ohmflow.minimum_cut(Graph([0], [1]), 0, 1)))


def test_an_unfilled_matching_says_who_can_only_take_what():
    wishes = [(name, paper) for name in ("Ann", "Bob", "Cy") for paper in ("p1", "p2")]
    wishes += [("Di", f"p{number}") for number in range(3, 12)]
    with pytest.raises(InfeasibleError, match="Ann, Bob and Cy can only take p1 and p2"):
        ohmflow.min_cost_matching(BipartiteGraph.from_edges(wishes), fill="rows")


def test_totals_that_differ_are_both_given_with_the_cure():
    with pytest.raises(InfeasibleError, match=r'add up to 7 and the demands to 5.*fill="demand"'):
        ohmflow.min_cost_flow(Graph([0], [1], cost=1), [7, 0], demand=[0, 5])
