"""The earth mover's distance between two images: how far the average bit of brightness must move."""

import numpy as np
from numpy.typing import NDArray

import ohmflow

SIDE = 200


def distance(first: NDArray[np.float64], second: NDArray[np.float64]) -> float:
    blocks = ohmflow.Distances.on_grid(first.shape, "cityblock")
    return ohmflow.transport(first / first.sum(), second / second.sum(), blocks).cost


def main() -> float:
    disc = np.maximum(0, 50 - np.hypot(*np.indices((SIDE, SIDE)) - 70))
    moved = distance(disc, np.roll(disc, (30, 45), axis=(0, 1)))
    print(f"The disc moved 30 pixels down and 45 across. Its earth mover's distance in city blocks is {moved:.6f}.")
    return moved


if __name__ == "__main__":
    main()
