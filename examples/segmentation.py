"""Separate a ring from its background in a noisy image, by a minimum cut.

Each pixel is tied to the source if it is bright and to the sink if it is dark, and neighbours pay to be parted.
"""

import numpy as np
from numpy.typing import NDArray

import ohmflow

SIDE, NOISE, SMOOTHNESS = 240, 1.0, 0.6


def segment(image: NDArray[np.float64]) -> NDArray[np.bool_]:
    pixels = np.arange(image.size).reshape(image.shape)
    source, sink, evidence = image.size, image.size + 1, image.ravel() - 0.5
    tails = np.r_[pixels[:-1].ravel(), pixels[:, :-1].ravel(), pixels.ravel()]
    heads = np.r_[pixels[1:].ravel(), pixels[:, 1:].ravel(), np.where(evidence > 0, source, sink)]
    capacity = np.r_[np.full(len(tails) - image.size, SMOOTHNESS), np.abs(evidence)]
    graph = ohmflow.Graph(tails, heads, capacity=capacity, n=sink + 1, directed=False)
    return ohmflow.minimum_cut(graph, source, sink).source_side[: image.size].reshape(image.shape)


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
