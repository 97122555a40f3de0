//! Cuts with ties to both terminals, and many cuts of one graph: between pairs, the weakest of all, and the tree of them
//! all. Each of those is a series of queries, and each query goes through the pipeline and is proved.

mod bridges;
mod chains;
mod cutter;
mod global;
pub mod graph_cut;
pub mod grid;
mod tree;

use cutter::Cutter;
pub use cutter::SpareBuffers;
pub use global::global_minimum_cut;
pub use tree::{CutTree, gomory_hu_tree};

use super::paper::PaperOptions;
use crate::base::control::{Control, Method, Stats};
use crate::graph::Graph;
use crate::graph::split::SplitGraph;
use crate::numbers::{Numbers, Total, UNBOUNDED};
use crate::scale::query::CutQuery;
use crate::{Result, refuse};

/// How to solve each of many cuts.
#[derive(Clone, Copy, Debug, Default)]
pub struct ManyCutsOptions {
    /// The method.
    pub method: Method,
    /// The constants of the paper's methods, if not the defaults.
    pub paper: Option<PaperOptions>,
}

/// The value of a minimum cut from the first vertex of each pair to the second. It is infinite, or [`UNBOUNDED`], where
/// unbounded arcs join them. A `vertex_capacity` limits every vertex but the pair's own.
///
/// After the first call on a graph, a pair without vertex capacities costs only what its flow touches.
pub fn minimum_cut_values(
    graph: &Graph,
    pairs: &[[u32; 2]],
    vertex_capacity: Option<&Numbers>,
    options: ManyCutsOptions,
    control: &Control,
) -> Result<Numbers> {
    cut_values_in(&SpareBuffers::default(), graph, pairs, vertex_capacity, options, control)
}

/// [`minimum_cut_values`] for a caller who keeps the `spare` buffers of this graph between calls.
pub fn cut_values_in(
    spare: &SpareBuffers,
    graph: &Graph,
    pairs: &[[u32; 2]],
    vertex_capacity: Option<&Numbers>,
    options: ManyCutsOptions,
    control: &Control,
) -> Result<Numbers> {
    for (index, &[source, sink]) in pairs.iter().enumerate() {
        if source.max(sink) as usize >= graph.n() {
            refuse!("pair {index} has the vertex {}, out of range for {} vertices", source.max(sink), graph.n());
        } else if source == sink {
            refuse!("pair {index} has the same vertex at both ends, so no cut parts them");
        }
    }
    let split = vertex_capacity.map(|capacity| SplitGraph::new(graph, capacity)).transpose()?;
    let fresh = &SpareBuffers::default();
    let (graph, spare) = split.as_ref().map_or((graph, spare), |split| (&split.graph, fresh));
    let query = |&[source, sink]: &[u32; 2]| {
        CutQuery::between(split.as_ref().map_or(source, |split| split.exit(source)), sink, None)
    };
    let (cutter, mut values) = (Cutter::new(graph, spare, options, control)?, Vec::with_capacity(pairs.len()));
    for (step, batch) in pairs.chunks((pairs.len() / 100).max(256)).enumerate() {
        let value_of = |cut: Option<cutter::FoundCut>| cut.map_or(Total::Float(f64::INFINITY), |cut| cut.value);
        values.extend(cutter.answer_all(batch.iter().map(query).collect(), value_of, &mut Stats::default())?);
        control.show(step + 1, "pairs", || values.len() as f64 / pairs.len() as f64)?;
    }
    listed(&values, cutter.counts_floats())
}

fn listed(values: &[Total], as_floats: bool) -> Result<Numbers> {
    if as_floats {
        return Ok(Numbers::Floats(values.iter().map(|value| value.to_f64()).collect()));
    }
    let whole = |value: &Total| match *value {
        Total::Int(value) if value >= UNBOUNDED.into() => {
            refuse!("a cut has the value {value}, which is too large for int64")
        }
        Total::Int(value) => Ok(value as i64),
        Total::Float(_) => Ok(UNBOUNDED),
    };
    values.iter().map(whole).collect::<Result<_>>().map(Numbers::Ints)
}
