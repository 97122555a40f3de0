"""Describes ohmflow's backend to NetworkX. Every `import networkx` runs this, so it stands outside the package."""

_FLOWS = ["maximum_flow", "maximum_flow_value", "minimum_cut", "minimum_cut_value"]
_CUTS = ["edge_connectivity", "node_connectivity", "minimum_edge_cut", "minimum_node_cut", "gomory_hu_tree"]
_BETWEENNESS = ["current_flow_betweenness_centrality", "edge_current_flow_betweenness_centrality"]
_NOTES = {
    **dict.fromkeys(_FLOWS + _CUTS, "Declines a `flow_func` other than ohmflow's."),
    **dict.fromkeys(["min_cost_flow", "min_cost_flow_cost", "max_flow_min_cost"], "Takes floats too."),
    **dict.fromkeys(["network_simplex", "capacity_scaling"], "Chooses its own engine, as `min_cost_flow` does."),
    "minimum_weight_full_matching": "Needs no dense matrix. Declines multigraphs.",
    "stoer_wagner": "Finds the cut by local flows, and so makes no use of `heap`.",
    "hopcroft_karp_matching": "Finds the maximum matching by push-relabel.",
    "resistance_distance": "Needs no dense inverse for one pair. Declines negative weights.",
    **dict.fromkeys(_BETWEENNESS, "Chooses its own solver, and works in float64. Declines multigraphs."),
    "current_flow_closeness_centrality": "Needs no dense inverse. Chooses its own solver, and works in float64.",
}


def get_info() -> dict[str, object]:
    return {
        "backend_name": "ohmflow",
        "project": "ohmflow",
        "package": "ohmflow",
        "short_summary": "Exact flows, cuts and matchings, resistances and current-flow centrality, on a Rust core.",
        "functions": {name: {"additional_docs": note} for name, note in _NOTES.items()},
    }
