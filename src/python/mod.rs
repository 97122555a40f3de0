//! `ohmflow._core`, the private module behind the Python package. Each binding converts, calls and converts back.
//! Nothing here imports the package. Its types are in `python/ohmflow/_core.pyi`.

mod call;
mod calls;
mod convert;
mod errors;
#[cfg(target_os = "linux")]
mod huge_pages;

#[pyo3::pymodule]
mod _core {
    use pyo3::types::{IntoPyDict, PyModuleMethods};

    #[pymodule_export]
    use super::{
        call::Settings,
        calls::assignment::{
            PyAssignment, edge_cover, largest_cover, listed_pairs, min_cost_assignment, pair_multiplicity, pair_places,
        },
        calls::circuits::{
            PySolver, current_flow_betweenness, current_flow_closeness, current_map, edge_resistances,
            effective_resistances, electrical_flow, first_overlap, random_walker, resistance_matrix, vertex_currents,
        },
        calls::cuts::{arcs_leaving, global_minimum_cut, gomory_hu_tree, graph_cut, minimum_cut_values},
        calls::flow::{maximum_flow, min_cost_flow, minimum_cut, paths, quadratic_cost_flow, reduced_costs},
        calls::formats::{is_identifier, is_kind_of_vertex, is_margin, read},
        calls::matching::{maximum_matching, min_cost_matching},
        calls::paper::{PyFlowReduction, PyMatchingReduction, check_paper_options},
        calls::rounding::{PySampler, birkhoff_decomposition, round_flow, round_matching},
        calls::transport::transport,
        calls::transport::transport_costs,
        convert::columns::split_pairs,
        convert::costs::PyDistances,
        convert::graphs::{PyBipartiteGraph, PyGraph},
        convert::grids::PyGrid,
        convert::labels::{distinct_labels, intern_labels},
        convert::lookalikes::lookalikes,
        convert::lookup::PyLookup,
        convert::matrices::{is_sparse, matrix_bipartite, matrix_graph},
        convert::numbers::{brief, column, counts, floats, integers, numbers, real, whole},
        errors::Failure,
    };

    /// Binds NumPy's C interface now, as C extensions do, so that a mismatch shows at import and not within a solve.
    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        numpy::get_array_module(module.py())?;
        numpy::PyArray1::from_vec(module.py(), vec![0i64]);
        let classes = super::errors::exceptions(module.py())?;
        module.add("ARGUMENTS", crate::base::remark::ARGUMENTS.into_py_dict(module.py())?)?;
        module.add("OhmflowError", &classes.base)?;
        module.add("InputError", &classes.input)?;
        module.add("TimeLimitError", &classes.time_limit)
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
