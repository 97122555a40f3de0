"""The earth mover's distance between two images: how far, in city blocks, the average bit of brightness must move."""

import numpy as np
from numpy.typing import NDArray

import ohmflow

SIDE = 200


def distance(first: NDArray[np.float64], second: NDArray[np.float64]) -> ohmflow.MinCostFlow:
    pixels = np.arange(first.size).reshape(first.shape)
    tails, heads = np.r_[pixels[:-1].ravel(), pixels[:, :-1].ravel()], np.r_[pixels[1:].ravel(), pixels[:, 1:].ravel()]
    grid = ohmflow.Graph(tails, heads, cost=1, directed=False)
    return ohmflow.min_cost_flow(grid, (first / first.sum() - second / second.sum()).ravel())


def main() -> float:
    rows, cols = np.indices((SIDE, SIDE))
    disc = np.maximum(0, 50 - np.hypot(rows - 70, cols - 70))
    result = distance(disc, np.roll(disc, (30, 45), axis=(0, 1)))
    print(result)
    print(f"The disc moved 30 pixels down and 45 across. Its earth mover's distance is {result.cost:.6f}.")
    return result.cost


if __name__ == "__main__":
    main()
