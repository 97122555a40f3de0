//! One of many cuts that are asked of a graph.

use crate::numbers::Total;

/// The least cut between the vertex `near` and the `far` ones.
#[derive(Clone, Copy)]
pub struct CutQuery<'a> {
    pub near: u32,
    pub far: Far<'a>,
    /// Whether `near` is the source, and not the sink.
    pub outwards: bool,
    /// Only a cut of less than this is wanted.
    pub limit: Option<Total>,
}

#[derive(Clone, Copy)]
pub enum Far<'a> {
    One(u32),
    /// The vertices whose rank is below that of `near`.
    Earlier(&'a [u32]),
}

impl CutQuery<'_> {
    pub fn between(source: u32, sink: u32, limit: Option<Total>) -> Self {
        Self { near: source, far: Far::One(sink), outwards: true, limit }
    }

    #[inline(always)]
    pub fn is_far(&self, vertex: u32) -> bool {
        match self.far {
            Far::One(far) => vertex == far,
            Far::Earlier(rank) => rank[vertex as usize] < rank[self.near as usize],
        }
    }
}

/// Whichever side of a cut a search has seen in full.
pub struct Shore {
    pub vertices: Vec<u32>,
    pub is_source_side: bool,
}

impl Shore {
    pub fn source_side(&self, n: usize) -> Vec<bool> {
        let mut side = vec![!self.is_source_side; n];
        self.vertices.iter().for_each(|&vertex| side[vertex as usize] = self.is_source_side);
        side
    }
}

/// A flow by the arcs that carry any, and the side of a cut that it fills unless it has reached its limit.
pub struct SparseFlow {
    /// Each amount follows the end that it leaves, as in [`Incidence::ends`](crate::graph::incidence::Incidence).
    pub amounts: Vec<(u32, i128)>,
    pub shore: Option<Shore>,
}
