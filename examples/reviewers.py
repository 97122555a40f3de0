"""Assign reviewers to papers by a fair lottery, so that nobody can bid their way onto a paper for certain.

    python examples/reviewers.py [BIDS.csv]

First the chances are chosen, for the highest score that a cap on each allows, and with some work for everybody. Then
one assignment is drawn with those chances.
"""

import sys
from collections import defaultdict
from pathlib import Path

import ohmflow

BIDS = Path(__file__).with_name("bids.csv")
REVIEWS_A_PAPER, FEWEST_PAPERS, MOST_PAPERS = 2, 1, 2
# Chances are counted in percent, which makes them a whole b-matching.
CERTAIN, HIGHEST_CHANCE = 100, 70


def main(path: str | Path = BIDS) -> ohmflow.RoundedMatching:
    bids = ohmflow.read(path, bipartite=True, columns={"tail": "reviewer", "head": "paper", "cost": "score"}).graph
    chances = ohmflow.min_cost_matching(
        bids,
        maximize=True,
        fill="cols",
        row_minimum=CERTAIN * FEWEST_PAPERS,
        row_capacity=CERTAIN * MOST_PAPERS,
        col_capacity=CERTAIN * REVIEWS_A_PAPER,
        edge_capacity=HIGHEST_CHANCE,
    )
    draw = ohmflow.round_matching(
        bids,
        chances.multiplicity / CERTAIN,
        unbiased=True,
        row_capacity=MOST_PAPERS,
        col_capacity=REVIEWS_A_PAPER,
        edge_capacity=1,
    )
    panels = defaultdict(list)
    for reviewer, paper, _ in draw.edges():
        panels[paper].append(reviewer)
    for paper, reviewers in panels.items():
        print(f"{paper}: {', '.join(reviewers)}")
    print(f"Expected score: {chances.cost / CERTAIN}. Seed {draw.seed} repeats this draw.")
    return draw


if __name__ == "__main__":
    main(*sys.argv[1:])
