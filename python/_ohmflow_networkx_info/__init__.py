"""Describes ohmflow's backend to NetworkX. Every `import networkx` runs this, so it stands outside the package."""

_FLOWS = ["maximum_flow", "maximum_flow_value", "minimum_cut", "minimum_cut_value"]
_NOTES = {
    **dict.fromkeys(_FLOWS, "Declines a `flow_func` other than ohmflow's."),
    **dict.fromkeys(["min_cost_flow", "min_cost_flow_cost", "max_flow_min_cost"], "Takes floats too."),
    "hopcroft_karp_matching": "Finds the maximum matching by push-relabel.",
    "resistance_distance": "Needs no dense inverse for one pair. Declines negative weights.",
}


def get_info() -> dict[str, object]:
    return {
        "backend_name": "ohmflow",
        "project": "ohmflow",
        "package": "ohmflow",
        "short_summary": "Exact flows, cuts and matchings, and effective resistances, on a Rust core.",
        "functions": {name: {"additional_docs": note} for name, note in _NOTES.items()},
    }
