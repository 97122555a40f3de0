//! One thread's share of a level's graph, and how it is joined into aggregates for the next level.

use super::column::shortened;
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::base::table::Table;

/// The most vertices that an aggregate takes by choice.
const MOST_MEMBERS: usize = 4;
/// The bound on `D·d / ((D + d)·w)` for joining diagonals `D` and `d` across a conductance `w`. That ratio is how much
/// smoothing leaves of an error which the aggregate cannot represent.
const QUALITY: f32 = 3.5;
/// A later neighbour must be better by this factor, so that a regular grid gets regular aggregates.
const PREFERENCE: f32 = 1.05;
/// Smoothing alone settles a vertex that has this share of its diagonal in the ground.
const GROUNDED_SHARE: f32 = 0.4;
const MOST_CANDIDATES: usize = 24;
/// The aggregate of the vertices that need none. It is a vertex without edges in the next level.
pub const DROPPED: u32 = 0;
const FREE: u32 = u32::MAX;
/// Stands for a neighbour in another piece.
const ACROSS: u32 = u32::MAX;

#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub struct Edge {
    pub low: u32,
    pub high: u32,
    pub weight: f32,
}

/// Vertices are numbered from zero, and edges are sorted by their low ends.
pub struct Piece {
    pub n: usize,
    pub edges: Vec<Edge>,
    /// For each vertex, or empty if none is tied to the ground.
    pub ground: Vec<f32>,
    /// The vertex and the weight of each end of an edge to another piece.
    pub border: Vec<(u32, f32)>,
}

/// Which vertex of the next level stands for each of a piece's.
pub struct Aggregates {
    pub of: Vec<u32>,
    pub count: usize,
}

/// What the choice of aggregates knows of a vertex.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, packed(4))]
pub struct Neighbourhood {
    /// The bits of the heaviest edge's weight, and below them its other end.
    heaviest: u64,
    pub diagonal: f32,
    /// Where its edges to higher vertices end, if it has any.
    end: u32,
}

impl Neighbourhood {
    #[inline(always)]
    fn add(&mut self, neighbour: u32, weight: f32) {
        self.diagonal += weight;
        self.heaviest = { self.heaviest }.max(u64::from(weight.to_bits()) << 32 | u64::from(neighbour));
    }
}

impl Piece {
    pub fn neighbourhoods(&self, control: &Control) -> Result<Vec<Neighbourhood>> {
        let mut all: Vec<Neighbourhood> = bytemuck::zeroed_vec(self.n);
        in_blocks(self.edges.len(), control, |block| {
            let mut around = Table(&mut all[..]);
            for (&Edge { low, high, weight }, end) in self.edges[block.clone()].iter().zip(block.start as u32 + 1..) {
                around[low].add(high, weight);
                around[low].end = end;
                around[high].add(low, weight);
            }
        })?;
        self.border.iter().for_each(|&(vertex, weight)| all[vertex as usize].add(ACROSS, weight));
        all.iter_mut().zip(&self.ground).for_each(|(around, ground)| around.diagonal += ground);
        let mut end = 0;
        for around in &mut all {
            end = end.max(around.end);
            around.end = end;
        }
        Ok(all)
    }

    /// Greedily, in the vertices' order. A vertex that finds no partner joins its heaviest neighbour.
    pub fn aggregate(&self, around: &[Neighbourhood], control: &Control) -> Result<Aggregates> {
        let around = Table(around);
        let mut aggregates = vec![FREE; self.n];
        let mut of = Table(&mut aggregates[..]);
        let mut count = DROPPED + 1;
        let mut candidates = [(0, 0.0); MOST_CANDIDATES];
        let mut pulse = control.pulse();
        for root in 0..self.n as u32 {
            if of[root] != FREE {
                continue;
            }
            let Neighbourhood { heaviest, mut diagonal, .. } = around[root];
            let ground = self.ground.get(root as usize).copied().unwrap_or(0.0);
            if heaviest >> 32 == 0 || ground > GROUNDED_SHARE * diagonal {
                of[root] = DROPPED;
                continue;
            }
            of[root] = count;
            let mut latest = root;
            let mut len = 0;
            for _ in 1..MOST_MEMBERS {
                let start = if latest == 0 { 0 } else { around[latest - 1].end };
                let edges = &self.edges[start as usize..around[latest].end as usize];
                let known = len;
                for edge in edges.iter().filter(|edge| of[edge.high] == FREE) {
                    if let Some((_, weight)) = candidates[..known].iter_mut().find(|(vertex, _)| *vertex == edge.high) {
                        *weight += edge.weight;
                    } else if len < MOST_CANDIDATES {
                        candidates[len] = (edge.high, edge.weight);
                        len += 1;
                    }
                }
                pulse.add(4 + edges.len())?;
                let mut chosen = None;
                let mut to_beat = 1.0 / QUALITY;
                for (index, &(vertex, weight)) in candidates[..len].iter().enumerate() {
                    let strength = weight / diagonal + weight / around[vertex].diagonal;
                    if strength > to_beat {
                        to_beat = PREFERENCE * strength;
                        chosen = Some(index);
                    }
                }
                let Some(chosen) = chosen else { break };
                latest = candidates[chosen].0;
                of[latest] = count;
                diagonal += around[latest].diagonal;
                len -= 1;
                candidates[chosen] = candidates[len];
            }
            let neighbour = heaviest as u32;
            if latest == root && neighbour != ACROSS {
                if of[neighbour] != FREE {
                    of[root] = of[neighbour];
                    continue;
                }
                of[neighbour] = count;
            }
            count += 1;
        }
        Ok(Aggregates { of: aggregates, count: count as usize })
    }

    /// The graph of the aggregates, as yet without a border.
    pub fn contract(&self, aggregates: &Aggregates, control: &Control) -> Result<Self> {
        let n = aggregates.count;
        let of = Table(&aggregates.of[..]);
        let mut ground = vec![0.0; if self.ground.is_empty() { 0 } else { n }];
        self.ground.iter().zip(&aggregates.of).for_each(|(tie, &aggregate)| ground[aggregate as usize] += tie);
        let mut between: Vec<Edge> = bytemuck::zeroed_vec(self.edges.len() + 1);
        let mut len = 0;
        in_blocks(self.edges.len(), control, |block| {
            for edge in &self.edges[block] {
                let ends = [of[edge.low], of[edge.high]];
                let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
                between[len] = Edge { low, high, weight: edge.weight };
                len += usize::from((low != high) & (low != DROPPED));
                if low == DROPPED && !ground.is_empty() {
                    ground[high as usize] += edge.weight;
                }
            }
        })?;
        ground.iter_mut().take(1).for_each(|dropped| *dropped = 0.0);
        between.truncate(len);
        Ok(Self { n, edges: merged(n, between, control)?, ground, border: Vec::new() })
    }
}

/// Sorts edges by their low ends, and adds up those with the same ends.
pub fn merged(n: usize, mut edges: Vec<Edge>, control: &Control) -> Result<Vec<Edge>> {
    let mut places = vec![0u32; n];
    in_blocks(edges.len(), control, |block| edges[block].iter().for_each(|edge| places[edge.low as usize] += 1))?;
    let mut total = 0;
    places.iter_mut().for_each(|place| total += std::mem::replace(place, total));
    let mut sorted: Vec<Edge> = bytemuck::zeroed_vec(edges.len());
    in_blocks(edges.len(), control, |block| {
        for &edge in &edges[block] {
            let place = &mut places[edge.low as usize];
            sorted[*place as usize] = edge;
            *place += 1;
        }
    })?;
    // For each high end: the low end and the place of its latest edge.
    let mut latest = vec![[FREE, 0]; n];
    let mut len = 0;
    in_blocks(sorted.len(), control, |block| {
        for &edge in &sorted[block] {
            let [low, place] = &mut latest[edge.high as usize];
            let is_new = std::mem::replace(low, edge.low) != edge.low;
            edges[len as usize] = Edge { weight: 0.0, ..edge };
            *place = std::hint::select_unpredictable(is_new, len, *place);
            edges[*place as usize].weight += edge.weight;
            len += u32::from(is_new);
        }
    })?;
    edges.truncate(len as usize);
    edges.iter_mut().for_each(|edge| edge.weight = shortened(edge.weight));
    Ok(edges)
}
