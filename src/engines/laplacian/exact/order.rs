//! The order of elimination: approximate minimum degree for a small graph, and nested dissection for a large one.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use super::EliminationOrder;
use super::dissection::Dissection;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::engines::laplacian::Topology;
use crate::{Result, policy};

#[derive(Clone, Copy)]
pub enum Ordering<'a> {
    BySize,
    MinimumDegree,
    /// These vertices come last and are not eliminated. Such a factor serves only to reduce the network to them.
    Keeping(&'a [u32]),
}

/// `None` if the graph's separators already show that the factor would take more than `most_work`.
pub fn elimination_order(
    topology: &Topology,
    ordering: Ordering,
    most_work: f64,
    control: &Control,
) -> Result<Option<EliminationOrder>> {
    let (n, ends) = (topology.n(), topology.ends().as_flattened());
    let size = topology.size();
    let neighbours = Groups::new(n, ends.len(), |side| ends[side], |side| ends[side ^ 1], control)?;
    let kept = match ordering {
        Ordering::Keeping(kept) => kept,
        Ordering::BySize if !policy::is_small_to_order(size) => &[],
        _ => return Ok(minimum_degree(&neighbours, most_work)),
    };
    let mut dissection = Dissection::new(&neighbours, kept);
    if !dissection.has_small_separator(most_work, control)? {
        return Ok(None);
    }
    dissection.order(control).map(Some)
}

/// The method of Amestoy, Davis and Duff (1996), from faer.
fn minimum_degree(neighbours: &Groups<u32>, most_work: f64) -> Option<EliminationOrder> {
    let n = neighbours.first.len() - 1;
    let matrix = SymbolicSparseColMatRef::new_unsorted_checked(n, n, &neighbours.first, None, &neighbours.items);
    let mut scratch = MemBuffer::try_new(amd::order_maybe_unsorted_scratch::<u32>(n, neighbours.items.len())).ok()?;
    let (mut vertices, mut places, stack) = (vec![0u32; n], vec![0u32; n], MemStack::new(&mut scratch));
    let work = amd::order_maybe_unsorted(&mut vertices, &mut places, matrix, amd::Control::default(), stack).ok()?;
    (work.n_mult_subs_ldl <= most_work).then(|| EliminationOrder {
        vertices,
        block_ends: (1..=n as u32).collect(),
        keeps_last: false,
    })
}
