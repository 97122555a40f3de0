"""Separate a ring from its background in a noisy image, by a graph cut.

Each pixel pays for the side that it looks unlike, and neighbours pay to be parted.
"""

import numpy as np
from numpy.typing import NDArray

import ohmflow

SIDE, NOISE, SMOOTHNESS = 240, 1.0, 0.6


def segment(image: NDArray[np.float64]) -> NDArray[np.bool_]:
    pixels = ohmflow.Graph.from_grid(image.shape, capacity=SMOOTHNESS)
    return ohmflow.graph_cut(pixels, image**2 / 2, (image - 1) ** 2 / 2).source_side


def main() -> float:
    radius = np.hypot(*np.indices((SIDE, SIDE)) / SIDE - 0.5)
    ring = (radius > 0.2) & (radius < 0.4)
    image = ring + np.random.default_rng(0).normal(0, NOISE, ring.shape)
    found = segment(image)
    print("\n".join("".join(row) for row in np.where(found[::12, ::6], "#", ".")))
    accuracy = float((found == ring).mean())
    print(f"Right pixels: {((image > 0.5) == ring).mean():.1%} by a threshold, {accuracy:.1%} by the cut.")
    return accuracy


if __name__ == "__main__":
    main()
