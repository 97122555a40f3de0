"""Assign reviewers to papers by a fair lottery, so that nobody can bid their way onto a paper for certain.

    python examples/reviewers.py [BIDS.csv]

First the chances are chosen, as cheaply as a cap on each allows. Then one assignment is drawn with those chances.
"""

import sys
from collections import defaultdict
from pathlib import Path

import ohmflow

BIDS = Path(__file__).with_name("bids.csv")
REVIEWS_A_PAPER, PAPERS_A_REVIEWER = 2, 2
# Chances are counted in percent, which makes them a whole b-matching.
CERTAIN, HIGHEST_CHANCE = 100, 70


def main(path: str | Path = BIDS) -> ohmflow.RoundedMatching:
    bids = ohmflow.read(path, bipartite=True, columns={"tail": "reviewer", "head": "paper", "cost": "reluctance"}).graph
    chances = ohmflow.min_cost_matching(
        bids,
        fill="cols",
        row_capacity=CERTAIN * PAPERS_A_REVIEWER,
        col_capacity=CERTAIN * REVIEWS_A_PAPER,
        edge_capacity=HIGHEST_CHANCE,
    )
    draw = ohmflow.round_matching(
        bids,
        chances.multiplicity / CERTAIN,
        unbiased=True,
        row_capacity=PAPERS_A_REVIEWER,
        col_capacity=REVIEWS_A_PAPER,
        edge_capacity=1,
    )
    panels = defaultdict(list)
    for reviewer, paper, _ in draw.edges():
        panels[paper].append(reviewer)
    for paper, reviewers in panels.items():
        print(f"{paper}: {', '.join(reviewers)}")
    print(f"Expected reluctance: {chances.cost / CERTAIN}. Seed {draw.seed} repeats this draw.")
    return draw


if __name__ == "__main__":
    main(*sys.argv[1:])
