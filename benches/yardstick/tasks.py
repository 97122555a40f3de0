"""Whole jobs, from the user's data to the figure that they want, beside the way that they do it today.

Each builder prepares its data off the clock. Data is public and real unless its docstring says "simulated".
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import label
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csgraph
from scipy.sparse.linalg import LinearOperator, eigsh
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from skimage import data

import ohmflow
from families import Ints, Laplacian, join, terminals
from jobs import Floats, colours, largest_component, load, patches, raster, weights
from specialists import UNLIMITED_PIVOTS, cholmod, grounded, superlu

Call = Callable[[], float]


@dataclass
class Task:
    """Every call gives the same figure, to a relative `tolerance`."""

    ours: Call
    peers: dict[str, Call]
    tolerance: float = 1e-9


def incidence(n: int, tails: Ints, heads: Ints) -> sp.csr_array:
    arcs = np.arange(len(tails))
    return sp.csr_array((np.repeat([1.0, -1.0], len(arcs)), (join(arcs, arcs), join(tails, heads))), (len(arcs), n))


def by_factors(circuit: Laplacian, job: Callable[[Callable], float]) -> dict[str, Call]:
    """`job` gets a function that solves for columns of supplies, with vertex 0 grounded."""

    def entry(factor: Callable) -> Call:
        def run() -> float:
            solve = factor()
            return job(lambda b: np.vstack([np.zeros(b.shape[1]), solve(np.asfortranarray(b[1:]))]))

        return run

    return {factorer.__name__: entry(factorer(grounded(circuit))) for factorer in (cholmod, superlu)}


def as_circuit(n: int, tails: Ints, heads: Ints, conductances: NDArray) -> Laplacian:
    return Laplacian(n, tails, heads, conductances.astype(float), np.empty(0))


def wires(p: Laplacian) -> ohmflow.Graph:
    return ohmflow.Graph(p.tails, p.heads, conductance=p.conductances, n=p.n, directed=False)


def power_grid() -> Laplacian:
    grid = load("grid_case13659pegase")
    return as_circuit(*largest_component(13659, grid["tails"], grid["heads"], 1 / abs(grid["x"])))


def district(junctions: int, name: str = "road_dimacs_NY") -> tuple[int, Ints, Ints, Ints]:
    """The roads nearest to the middle of a city, with their lengths."""
    roads = load(name)
    a, b, length, n = roads["tails"], roads["heads"], roads["length"], int(roads["n"])
    middle = np.hypot(*(roads[key] - np.median(roads[key]) for key in ("lon_e6", "lat_e6"))).argmin()
    far = csgraph.dijkstra(sp.csr_array((length, (a, b)), (n, n)), directed=False, indices=middle)
    keep = np.isin([a, b], np.argsort(far, kind="stable")[:junctions]).all(axis=0)
    return largest_component(n, a[keep], b[keep], length[keep])


def corridors(rng: Generator, count: int = 8, step: int = 2) -> Task:
    """Circuitscape's cumulative current map, over all pairs of some places."""
    resistance = load("landscape_1m")["resistance"][::step, ::step].astype(float)
    circuit = as_circuit(*raster(resistance))
    cells = largest_patch(resistance > 0)
    resistance = np.where(np.isin(np.arange(resistance.size), cells).reshape(resistance.shape), resistance, np.nan)
    places, edges = rng.choice(circuit.n, count, replace=False), incidence(circuit.n, circuit.tails, circuit.heads)

    def ours() -> float:
        land = ohmflow.Graph.from_raster(resistance, diagonals=False, average="resistance")
        return float(np.nansum(ohmflow.current_map(land, cells[places].tolist())))

    def by_superposition(solve: Callable) -> float:
        supplies = np.zeros((circuit.n, count))
        supplies[places, np.arange(count)] = 1
        flows, pairs = (edges @ solve(supplies)).T * circuit.conductances, list(combinations(range(count), 2))
        return float((abs(edges).T @ sum(abs(flows[i] - flows[j]) for i, j in pairs)).sum() / 2 + len(pairs))

    return Task(ours, by_factors(circuit, by_superposition), 1e-6)


def largest_patch(mask: NDArray[np.bool_]) -> Ints:
    patch = label(mask)[0].ravel()
    return np.flatnonzero(patch == 1 + np.bincount(patch)[1:].argmax())


def random_walker(rng: Generator, image: NDArray | None = None, labels: int = 8, beta: float = 130) -> Task:
    """Segmenting a photograph from a seed for each of several labels. The figure is the summed confidence."""
    from skimage.segmentation import random_walker as theirs

    image = (data.camera() if image is None else image) / 255
    seeds = np.zeros(image.shape, int)
    for number, (row, col) in enumerate(rng.integers(10, np.subtract(image.shape, 10), (labels, 2)), 1):
        seeds[row - 4 : row + 4, col - 4 : col + 4] = number

    def ours() -> float:
        jumps = [(image - np.roll(image, -1, axis)) ** 2 for axis in (0, 1)]
        conductance = [np.exp(-beta / (10 * image.std()) * jump) + 1e-10 for jump in jumps]
        pixels = ohmflow.Graph.from_grid(image.shape, conductance=conductance)
        return float(ohmflow.random_walker(pixels, seeds).max(axis=0).sum())

    def skimage() -> float:
        return float(theirs(image, seeds, beta=beta, mode="bf", return_full_prob=True).max(axis=0).sum())

    return Task(ours, {"skimage": skimage}, 1e-5)


def outages(rng: Generator, count: int = 1000) -> Task:
    """One power grid, and a solve for each line that fails, asked for one at a time."""
    grid = power_grid()
    lines = rng.choice(len(grid.tails), count, replace=False)

    def job(solve: Callable) -> float:
        total = 0.0
        for u, v in zip(grid.tails[lines], grid.heads[lines], strict=True):
            supply = np.zeros((grid.n, 1))
            supply[[u, v], 0] = 1, -1
            potentials = solve(supply)
            total += float(potentials[u, 0] - potentials[v, 0])
        return total

    return Task(lambda: job(ohmflow.LaplacianSolver(wires(grid)).solve), by_factors(grid, job), 1e-6)


def fiedler(rng: Generator, name: str = "road_dimacs_NY") -> Task:
    """The algebraic connectivity of a city's roads, by Lanczos on the inverse."""
    n, a, b, _ = district(10**7, name)
    roads, start = as_circuit(n, a, b, np.ones(len(a))), rng.normal(size=n)

    def job(solve: Callable) -> float:
        def inverse(x: Floats) -> Floats:
            y = solve((x - x.mean()).reshape(n, 1))
            return y - y.mean()

        return float(1 / eigsh(LinearOperator((n, n), inverse, dtype=float), k=1, v0=start, tol=1e-8)[0][0])

    return Task(lambda: job(ohmflow.LaplacianSolver(wires(roads)).solve), by_factors(roads, job), 1e-6)


def line_resistances(rng: Generator) -> Task:
    """The exact resistance across every line of a power grid."""
    grid = power_grid()
    edges = incidence(grid.n, grid.tails, grid.heads)

    def job(solve: Callable) -> float:
        blocks = (edges[i : i + 64].T.toarray() for i in range(0, len(grid.tails), 64))
        return float(sum((block * solve(block)).sum() for block in blocks))

    return Task(lambda: float(ohmflow.edge_resistances(wires(grid), epsilon=0).sum()), by_factors(grid, job), 1e-6)


def betweenness(rng: Generator, junctions: int = 1500) -> Task:
    """Current-flow betweenness in a district."""
    import networkx as nx

    graph = nx.Graph(np.column_stack(district(junctions)[1:3]).tolist())
    peers = {"networkx": lambda: sum(nx.current_flow_betweenness_centrality(graph, solver="lu").values())}
    return Task(lambda: float(ohmflow.current_flow_betweenness(graph).sum()), peers, 1e-6)


def nearby_flows(rng: Generator, name: str = "road_dimacs_NY", count: int = 30) -> Task:
    """Flows between junctions a few streets apart, each read road by road."""
    n, a, b, _ = district(10**7, name)
    ends = join(a, b).astype(np.int32), join(b, a).astype(np.int32)
    matrix = sp.csr_array((np.ones(2 * len(a), np.int32), ends), (n, n))
    pairs = [(u, int(csgraph.breadth_first_order(matrix, u)[0][200])) for u in rng.integers(n, size=count).tolist()]

    def ours() -> float:
        graph = ohmflow.Graph(a, b, n=n, directed=False)
        results = (ohmflow.maximum_flow(graph, u, v) for u, v in pairs)
        return sum(result.value * bool(result.flow.any()) for result in results)

    return Task(ours, {"scipy": lambda: sum(csgraph.maximum_flow(matrix, u, v).flow_value for u, v in pairs)})


def congestion(rng: Generator, junctions: int = 200_000, name: str = "road_dimacs_NY") -> Task:
    """Deliveries over roads whose cost is length · (x + x² / 200), up to a capacity."""
    import clarabel
    import piqp

    n, a, b, length = district(junctions, name)
    tails, heads, cost, supply = join(a, b), join(b, a), np.tile(length, 2) / 1000, terminals(n, 200, 20, rng)
    m, most = len(tails), np.full(len(tails), 320.0)
    balance, curvature = sp.csc_matrix(incidence(n, tails, heads).T.tocsr()[1:]), sp.csc_matrix(sp.diags(cost / 100))

    def ours() -> float:
        graph = ohmflow.Graph(tails, heads, capacity=320, cost=cost, n=n)
        return ohmflow.quadratic_cost_flow(graph, supply, cost / 200).cost

    def by_piqp() -> float:
        solver = piqp.SparseSolver()
        solver.setup(curvature, cost, balance, supply[1:] * 1.0, None, None, None, np.zeros(m), most)
        assert solver.solve() == piqp.PIQP_SOLVED
        return solver.result.info.primal_obj

    rows, limits = sp.csc_matrix(sp.vstack([balance, -sp.eye(m), sp.eye(m)])), np.r_[supply[1:], np.zeros(m), most]

    def by_clarabel() -> float:
        cones, settings = [clarabel.ZeroConeT(n - 1), clarabel.NonnegativeConeT(2 * m)], clarabel.DefaultSettings()
        settings.verbose = False
        return clarabel.DefaultSolver(curvature, cost, rows, limits, cones, settings).solve().obj_val

    return Task(ours, {"piqp": by_piqp, "clarabel": by_clarabel}, 1e-6)


def least(costs: NDArray) -> float:
    return float(costs[linear_sum_assignment(costs)].sum(dtype=float))


def wide_points(rng: Generator, count: int = 512, side: int = 32) -> Task:
    """Coupling noise with image patches of 3,072 coordinates, as a generative model's training does."""
    import ot

    image, corners = data.astronaut() / 127.5 - 1, rng.integers(512 - side, size=(count, 2))
    x = np.stack([image[i : i + side, j : j + side].ravel() for i, j in corners])
    noise = rng.normal(size=x.shape)
    peers = {"pot": lambda: float(ot.emd2([], [], ot.dist(noise, x), numItermax=UNLIMITED_PIVOTS))}
    return Task(lambda: ohmflow.transport(None, None, ohmflow.Distances(noise, x)).cost, peers)


def among(histograms: Floats, costs: Floats) -> Task:
    """The distances between all pairs of histograms. The peer is spared the empty bins."""
    import ot

    def pot() -> float:
        pairs = combinations(histograms, 2)
        return float(sum(ot.emd2(a[a > 0], b[b > 0], costs[np.ix_(a > 0, b > 0)]) for a, b in pairs))

    return Task(lambda: float(np.triu(ohmflow.transport_costs(histograms, None, costs)).sum()), {"pot": pot})


def digits(rng: Generator, count: int = 150) -> Task:
    """Wasserstein distances between handwritten digits."""
    from sklearn.datasets import load_digits

    images, cells = rng.permutation(load_digits().data)[:count], np.indices((8, 8)).reshape(2, -1).T
    return among(images / images.sum(axis=1, keepdims=True), cdist(cells, cells))


def word_movers(rng: Generator, count: int = 150, vocabulary: int = 3000) -> Task:
    """Simulated: texts of about thirty words, with image patches for the words' vectors."""
    chances, words = 1 / np.arange(10, vocabulary + 10), patches(data.camera(), vocabulary, rng)
    return among(rng.multinomial(32, chances / chances.sum(), count) / 32, cdist(words, words))


def samples(rng: Generator, count: int = 1_000_000) -> Task:
    """Simulated: the distance between two samples of one distribution."""
    from scipy.stats import wasserstein_distance

    x, y = rng.normal(size=count), rng.normal(size=count - count // 10)
    peers = {"scipy": lambda: float(wasserstein_distance(x, y))}
    return Task(lambda: ohmflow.transport(None, None, ohmflow.Distances(x, y, "euclidean")).cost, peers)


def part_of_the_mass(rng: Generator, count: int = 2000) -> Task:
    """Partial transport between the colours of two photographs."""
    import ot

    costs = cdist(colours(data.astronaut(), count, rng), colours(data.coffee(), count, rng), "sqeuclidean")
    a, b = weights(count, rng), weights(count, rng)
    peers = {"pot": lambda: float(ot.partial.partial_wasserstein2(a, b, costs, 0.8, numItermax=UNLIMITED_PIVOTS))}
    return Task(lambda: ohmflow.transport(a, b, costs, amount=0.8).cost, peers, 1e-7)


def by_ortools(costs: Ints, rows: tuple[int, int], cols: tuple[int, int]) -> Call:
    """Each pair is used once at most, and each row and column between its two bounds. Negative entries are no pairs."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    def run() -> float:
        (height, width), (i, j), solver = costs.shape, np.nonzero(costs >= 0), SimpleMinCostFlow()
        hub, ones = height + width, np.ones(len(i), np.int64)
        solver.add_arcs_with_capacity_and_unit_cost(i, height + j, ones, costs[i, j])
        tails, heads = join(np.full(height, hub), np.arange(height, hub)), join(np.arange(height), np.full(width, hub))
        spare = np.repeat([rows[1] - rows[0], cols[1] - cols[0]], costs.shape)
        solver.add_arcs_with_capacity_and_unit_cost(tails, heads, spare, 0 * spare)
        supplies = np.repeat([rows[0], -cols[0]], costs.shape)
        solver.set_nodes_supplies(np.arange(hub + 1), np.append(supplies, -supplies.sum()))
        solver.solve()
        return solver.optimal_cost()

    return run


def reviewers(rng: Generator, people: int = 1500, papers: int = 3000) -> Task:
    """Simulated: three different reviewers for each paper, four to seven papers each, and some conflicts."""
    who, what = (rng.dirichlet(np.full(50, 0.1), count) for count in (people, papers))
    costs = np.where(rng.random((people, papers)) < 0.005, -1, np.rint(1e6 * (1 - who @ what.T))).astype(np.int64)
    terms = {"row_minimum": 4, "row_capacity": 7, "col_capacity": 3, "edge_capacity": 1, "fill": "cols"}
    matrix = np.where(costs < 0, np.inf, costs)
    return Task(lambda: ohmflow.min_cost_matching(matrix, **terms).cost, {"ortools": by_ortools(costs, (4, 7), (3, 3))})


def even_clusters(rng: Generator, count: int = 10_000, clusters: int = 500) -> Task:
    """One round of k-means on image patches, with sizes within a fifth of equal."""
    points, sizes = patches(data.camera(), count, rng), (int(0.8 * count / clusters), int(1.2 * count / clusters))
    costs = np.rint(1e4 * cdist(points, points[:clusters])).astype(np.int64)
    terms = {"col_minimum": sizes[0], "col_capacity": sizes[1]}
    return Task(lambda: ohmflow.min_cost_matching(costs, **terms).cost, {"ortools": by_ortools(costs, (1, 1), sizes)})


def full_matching(rng: Generator) -> Task:
    """Every one of LaLonde's trainees and controls joins a set. The peer solves it as an edge cover."""
    study = load("matching_lalonde")
    traits = [i for i, name in enumerate(study["columns"]) if name not in ("treat", "re78")]
    treated = study["nsw"][study["nsw"][:, list(study["columns"]).index("treat")] == 1]
    costs = cdist(treated[:, traits], study["cps"][:, traits], "mahalanobis")
    terms = {"row_capacity": np.inf, "col_capacity": np.inf, "row_minimum": 1, "col_minimum": 1, "edge_capacity": 1}

    def scipy() -> float:
        rows, cols = costs.min(axis=1), costs.min(axis=0)
        return rows.sum() + cols.sum() + least(np.minimum(costs - rows[:, None] - cols, 0))

    return Task(lambda: ohmflow.min_cost_matching(costs, cost_limit=0, **terms).cost, {"scipy": scipy})


def one_score(rng: Generator, treated: int = 10_000, controls: int = 40_000) -> Task:
    """Simulated: pairing on a propensity score. The peer is the dynamic program, in NumPy."""
    a, b = rng.normal(0.5, 1, treated), rng.normal(0, 1, controls)

    def numpy() -> float:
        others, best = np.sort(b), np.zeros(controls - treated + 1)
        for i, own in enumerate(np.sort(a)):
            best = np.minimum.accumulate(best + abs(others[i : i + len(best)] - own))
        return float(best[-1])

    return Task(lambda: ohmflow.min_cost_matching(ohmflow.Distances(a, b, "euclidean")).cost, {"numpy": numpy})


def within_reach(rng: Generator, count: int = 30_000, name: str = "road_dimacs_NY", metres: float = 300) -> Task:
    """Pairing places that are near enough. A place that is left out pays that distance."""
    roads = load(name)
    latitude = np.radians(np.median(roads["lat_e6"]) / 1e6)
    points = 0.1112 * np.column_stack([roads["lon_e6"] * np.cos(latitude), roads["lat_e6"]])
    x, y = np.split(rng.permutation(points)[: 2 * count], 2)

    def ours() -> float:
        best = ohmflow.min_cost_matching(ohmflow.Distances(x, y, "euclidean", within=metres), cost_limit=metres)
        return best.cost + metres * (count - best.size)

    def scipy() -> float:
        near, own = KDTree(x).sparse_distance_matrix(KDTree(y), metres, output_type="ndarray"), np.arange(count)
        ends = join(near["i"], own), join(near["j"], count + own)
        costs = sp.csr_array((np.append(near["v"], np.full(count, metres)) + 1, ends))
        return float(costs[csgraph.min_weight_full_bipartite_matching(costs)].sum() - count)

    return Task(ours, {"scipy": scipy})


TASKS: dict[str, list[Callable[[Generator], Task]]] = {
    "flow_tasks": [nearby_flows],
    "quadratic_tasks": [congestion],
    "circuit_tasks": [corridors, random_walker, outages, fiedler, line_resistances, betweenness],
    "transport_tasks": [wide_points, digits, word_movers, samples, part_of_the_mass],
    "assignment_tasks": [reviewers, even_clusters, full_matching, one_score, within_reach],
}
