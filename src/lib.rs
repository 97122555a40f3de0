//! Maximum flow, minimum cut, bipartite matching and minimum-cost flow by electrical flows.
//!
//! Answers are exact on integers, and each is checked against its dual before it is returned.
//!
//! ```
//! use ohmflow::{ArcData, Control, FlowOptions, Graph, Method, Numbers, Total};
//!
//! // A well (0) feeds a town (2), directly and through a pump (1).
//! let data = ArcData {
//!     capacity: Some(Numbers::Ints(vec![5, 3, 1])),
//!     cost: Some(Numbers::Ints(vec![1, 1, 4])),
//!     ..ArcData::default()
//! };
//! let pipes = Graph::new(None, vec![0, 1, 0], vec![1, 2, 2], true, data)?;
//! let control = Control::default();
//!
//! let most = ohmflow::maximum_flow(&pipes, &[0], &[2], FlowOptions::default(), &control)?;
//! assert_eq!(most.cut.value, Total::Int(4));
//! assert_eq!(most.cut.cut_arcs, [1, 2]);
//!
//! let supply = Numbers::Ints(vec![4, 0, -4]);
//! let cheapest = ohmflow::min_cost_flow(&pipes, &supply, Method::Electrical, &control)?;
//! assert_eq!(cheapest.cost, Total::Int(10));
//! # Ok::<(), ohmflow::Error>(())
//! ```
//!
//! | To find | Call |
//! |---|---|
//! | Flows and cuts | [`maximum_flow`], [`minimum_cut`], [`min_cost_flow`], [`quadratic_cost_flow`] |
//! | A cut with ties to both terminals, as in an image | [`graph_cut`], [`grid_cut`] |
//! | Many cuts | [`minimum_cut_values`], [`global_minimum_cut`], [`gomory_hu_tree`] |
//! | Matchings | [`maximum_matching`], [`perfect_matching`], [`min_cost_matching`] |
//! | The same with minimum loads, a cost limit or the dearest pairs | [`maximum_matching_with`], [`min_cost_matching_with`] |
//! | Assignment and transport on a matrix or on distances | [`min_cost_assignment`], [`transport()`], [`transport_on`] |
//! | Currents and resistances | [`electrical_flow`], [`vertex_currents`], [`effective_resistances`], [`resistance_matrix`], [`edge_resistances`], [`LaplacianSolver`] |
//! | Maps, walks and centrality | [`current_map`], [`random_walker`], [`current_flow_betweenness`], [`current_flow_closeness`] |
//! | Whole numbers from fractions | [`round_flow`], [`round_matching`], [`birkhoff_decomposition`], [`MatchingSampler`] |
//! | A graph in a file | [`formats`] |
//!
//! Every call takes a [`Control`], which sets its threads, seed and time limit.

#![deny(missing_docs)]
#![deny(unsafe_code)]

// Each module uses only those declared above it.
mod base;

mod numbers;

mod labels;

mod graph;

mod scale;

mod policy;

mod certificate;

pub mod formats;

mod engines;

mod solve;

#[doc(hidden)]
pub mod kernels;

#[cfg(feature = "python")]
mod python;

/// The reductions between flows and matchings in Mądry's paper, each with its way back.
pub mod reductions {
    pub use crate::engines::reduction::{
        BMatching, FlowReduction, MatchingReduction, flow_to_matching, matching_to_flow,
    };
}

pub use base::control::{Control, Method, Observer, Stats, Step};
pub use base::error::{Error, Result};
pub(crate) use base::error::{refuse, refuse_entry};
pub use base::remark::{Remark, Subject};
pub use graph::Cover;
pub use graph::histograms::Histograms;
pub use graph::{
    ArcData, Average, BipartiteGraph, FlowFill, Graph, Grid, GridData, Masses, MatchingProblem, Metric, PairCosts,
    Supply, Ties,
};
pub use numbers::{FloatSlice, Numbers, Precision, Total, UNBOUNDED, Values};
pub use solve::circuits::{
    Betweenness, ElectricalFlow, Join, LaplacianSolver, current_flow_betweenness, current_flow_closeness, current_map,
    edge_resistances, effective_resistances, electrical_flow, random_walker, resistance_matrix, resistance_matrix_with,
    vertex_currents,
};
pub use solve::cuts::graph_cut::{CutFlow, CutOptions, GraphCut, graph_cut};
pub use solve::cuts::grid::grid_cut;
pub use solve::cuts::{CutTree, ManyCutsOptions, global_minimum_cut, gomory_hu_tree, minimum_cut_values};
pub use solve::flow::maximum::{FlowOptions, MaximumFlow, MinimumCut, Paths, Side, maximum_flow, minimum_cut, paths};
pub use solve::flow::min_cost::{MinCostFlow, min_cost_flow};
pub use solve::flow::plan::{min_cost_flow_with_vertex_capacity, paths_and_cycles, reduced_costs};
pub use solve::flow::quadratic::{QuadraticCostFlow, quadratic_cost_flow};
pub use solve::flow::vertex_capacity::{maximum_flow_with_vertex_capacity, minimum_cut_with_vertex_capacity};
pub use solve::matching::maximum::{Matching, MatchingOptions, maximum_matching, perfect_matching};
pub use solve::matching::min_cost::{
    MatchingFill, MatchingTerms, MinCostMatching, min_cost_matching, min_cost_matching_with,
};
pub use solve::matching::minimums::{Minimums, maximum_matching_with};
pub use solve::paper::PaperOptions;
pub use solve::rounding::{
    BirkhoffDecomposition, MatchingSampler, RoundedFlow, RoundedMatching, Sample, Triplets, birkhoff_decomposition,
    round_flow, round_matching, sample_matching,
};
pub use solve::transport::assignment::{Assignment, min_cost_assignment};
pub use solve::transport::batch::{transport_costs, transport_costs_on};
pub use solve::transport::{Transport, partial_transport, partial_transport_on, transport, transport_on};
