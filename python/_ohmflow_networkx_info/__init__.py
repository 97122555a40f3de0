"""Describes ohmflow's backend to NetworkX. Every `import networkx` runs this, so it stands outside the package."""

_DECLINES_OTHER_FLOW_FUNCS = "Declines a `flow_func` other than `ohmflow.networkx.flow_func`."
_NOTES = {
    "maximum_flow": _DECLINES_OTHER_FLOW_FUNCS,
    "maximum_flow_value": _DECLINES_OTHER_FLOW_FUNCS,
    "minimum_cut": _DECLINES_OTHER_FLOW_FUNCS,
    "minimum_cut_value": _DECLINES_OTHER_FLOW_FUNCS,
    "hopcroft_karp_matching": "Finds the maximum matching by push-relabel.",
    "min_cost_flow": "Floats are solved exactly too.",
    "min_cost_flow_cost": "Floats are solved exactly too.",
    "max_flow_min_cost": "Floats are solved exactly too.",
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
