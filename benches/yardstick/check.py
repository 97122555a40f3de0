#!/usr/bin/env python3
"""Run ohmflow on inputs with known answers, and re-check each answer without its help.

check.py ../shared/data/files.json --methods auto electrical
check.py tests/data/cases.json --methods auto electrical combinatorial madry
"""

import argparse
import json
import math
import sys
import time
from pathlib import Path

import numpy as np

import ohmflow
import proofs

PAPER_CAPACITY_LIMIT = 10**6


def ran(method: str, result):
    assert method in ("auto", result.stats.method), f"{result.stats.method} ran instead"
    return result


def max_flow(graph, source, sink, method: str):
    result = ran(method, ohmflow.maximum_flow(graph, source, sink, method=method))
    return proofs.max_flow(graph, graph.index(source), graph.index(sink), result)


def min_cost_flow(graph, supply, method: str):
    return proofs.min_cost_flow(graph, supply, ran(method, ohmflow.min_cost_flow(graph, supply, method=method)))


def matching(graph, method: str):
    size = proofs.matching(graph, ran(method, ohmflow.maximum_matching(graph, method=method)))
    try:
        assert ohmflow.perfect_matching(graph, method=method).size == size == max(graph.shape), (
            "matching is not perfect"
        )
    except ohmflow.InfeasibleError as error:
        proofs.hall_violator(graph, error)
    return size


def beyond_the_paper(case: dict) -> bool:
    capacities = case.get("capacities", [])
    return not all(isinstance(c, int) for c in capacities) or sum(capacities) > PAPER_CAPACITY_LIMIT


def solve_file(case: dict, folder: Path, method: str):
    options = (
        {"bipartite": True}
        if case["problem"] == "matching"
        else {"directed": case["directed"]}
        if "directed" in case
        else {}
    )
    problem = ohmflow.read(folder / case["file"], **options)
    match case["problem"]:
        case "max_flow":
            return max_flow(problem.graph, case.get("source", problem.source), case.get("sink", problem.sink), method)
        case "min_cost_flow":
            return min_cost_flow(problem.graph, problem.supply, method)
        case "matching":
            return matching(problem.graph, method)
        case _:
            return ohmflow.min_cost_matching(problem.graph, fill="rows", method=method).cost


def solve_inline(case: dict, method: str):
    def numbers(key: str):
        if key in case:
            return np.array([float(x) if isinstance(x, str) else x for x in case[key]], dtype=case.get("dtype"))

    if case["problem"] == "matching":
        return matching(ohmflow.BipartiteGraph(case["tails"], case["heads"], shape=tuple(case["shape"])), method)
    if case["problem"] == "resistance":
        graph = ohmflow.Graph(
            case["tails"], case["heads"], conductance=numbers("conductances"), n=case["n"], directed=False
        )
        return ohmflow.effective_resistance(graph, case["source"], case["sink"])
    graph = ohmflow.Graph(
        case["tails"],
        case["heads"],
        capacity=numbers("capacities"),
        cost=numbers("costs"),
        lower=numbers("lower_bounds"),
        n=case["n"],
    )
    if case["problem"] == "max_flow":
        return max_flow(graph, case["source"], case["sink"], method)
    return min_cost_flow(graph, numbers("supplies"), method)


def fault(case: dict, folder: Path, method: str) -> str | None:
    expected = math.inf if case["expected"] == "inf" else case["expected"]
    try:
        answer = solve_file(case, folder, method) if "file" in case else solve_inline(case, method)
    except Exception as error:
        fair_refusal = method.startswith("madry") and beyond_the_paper(case) and isinstance(error, ohmflow.InputError)
        return None if fair_refusal or type(error).__name__ == expected else f"{type(error).__name__}: {error}"
    tolerance = 1e-6 if case["problem"] == "resistance" else 1e-12
    return (
        None
        if not isinstance(expected, str) and proofs.same(answer, expected, tolerance)
        else f"got {answer}, expected {expected}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("index", type=Path)
    parser.add_argument("--methods", nargs="+", default=["auto"])
    parser.add_argument("--problems", nargs="+", help="max_flow, matching, min_cost_flow, assignment, resistance")
    args = parser.parse_args()
    cases = [c for c in json.loads(args.index.read_text("utf-8")) if not args.problems or c["problem"] in args.problems]
    passed = failed = 0
    for case in cases:
        for method in args.methods:
            if method.startswith("madry") and case["problem"] not in ("max_flow", "matching"):
                continue
            start = time.perf_counter()
            reason = fault(case, args.index.parent, method)
            name = case.get("file") or case["id"]
            print(f"{name:36} {method:14} {time.perf_counter() - start:6.2f}s  {reason or 'ok'}", flush=True)
            passed, failed = passed + (reason is None), failed + (reason is not None)
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())
