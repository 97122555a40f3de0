//! Multigrid by aggregation, after Napov and Notay, *An efficient multigrid method for graph Laplacian systems* (2016).
//!
//! Each level joins up to four vertices of the one before. The cycle works in `f32`, and is not linear, so it
//! preconditions a flexible iteration in `f64`. Both the set-up and a cycle take O(n + m).
//!
//! A large level is cut into a piece for each thread. Aggregates stay within pieces, and the edges between those make up
//! the seam. A small level is one piece.

mod coarsest;
mod column;
mod cycle;
mod piece;
mod rows;
mod sweeps;

use std::ops::Range;

use self::coarsest::Coarsest;
use self::column::shortened;
use self::cycle::{Level, SeamEdge, SeamEnd, Share};
use self::piece::{Aggregates, DROPPED, Edge, Piece, merged};
use self::rows::Rows;
use super::cg::LaplacianMatrix;
use crate::Result;
use crate::base::control::{Control, Footprint, consecutive};

/// A level with no more vertices than this is solved exactly.
const FEWEST_VERTICES: usize = 64;
/// With fewer edges, the pieces would spend longer waiting for each other than sweeping.
const FEWEST_SHARED_EDGES: usize = 40_000;
/// Each level may take this share of the work of the one before, over all its visits.
const WORK_DECAY: f64 = 0.8;
/// The heaviest conductance is scaled to two to this power. With supplies near 1, potentials and energies then fit `f32`.
const HEAVIEST_BITS: i32 = 44;
/// No positive conductance becomes lighter than this.
const LIGHTEST: f32 = 1e-16;

#[derive(Default)]
pub struct Multigrid {
    levels: Vec<Level>,
    coarsest: Coarsest,
    /// Its conductances are the system's times this.
    pub scale: f64,
}

/// A level's graph.
struct PiecedGraph {
    pieces: Vec<Piece>,
    /// Its ends are numbered through all the pieces.
    seam: Vec<Edge>,
}

impl Multigrid {
    /// An `earlier` one of the same topology lends the order of its rows.
    pub fn new(matrix: LaplacianMatrix, heaviest: f64, earlier: Option<Self>, control: &Control) -> Result<Self> {
        let finest = earlier.and_then(|earlier| earlier.levels.into_iter().next());
        let mut orders: Vec<Rows> = finest.into_iter().flat_map(|level| level.shares).map(|share| share.rows).collect();
        Footprint::MULTIGRID.require(matrix.topology.n(), matrix.conductance.len())?;
        let mut levels = Vec::new();
        let scale = 2f64.powi((HEAVIEST_BITS - heaviest.log2().ceil().max(-950.0) as i32).clamp(-1000, 1000));
        let mut graph = PiecedGraph::of(matrix, scale, control);
        let mut allowed_work = graph.work();
        loop {
            graph = graph.joined_if_small(control)?;
            if let [only] = &graph.pieces[..]
                && only.n <= FEWEST_VERTICES
            {
                return Ok(Self { levels, coarsest: Coarsest::new(only), scale });
            }
            let is_visited_twice = 2.0 * graph.work() <= allowed_work;
            allowed_work *= WORK_DECAY / if is_visited_twice { 2.0 } else { 1.0 };
            let level;
            (level, graph) = graph.coarsen(std::mem::take(&mut orders), is_visited_twice, control)?;
            levels.push(level);
        }
    }

    /// Replaces a supply, whose entries are about 1 at most, by an estimate of its potentials over `scale`.
    pub fn cycle(&mut self, vector: &mut [f32], control: &Control) -> Result<()> {
        cycle::visit(&mut self.levels, &mut self.coarsest, vector, control)
    }
}

/// The piece that has `vertex`, and its number there.
fn locate(ranges: &[Range<usize>], vertex: u32) -> (usize, usize) {
    let piece = ranges.partition_point(|range| range.end <= vertex as usize);
    (piece, vertex as usize - ranges[piece].start)
}

impl PiecedGraph {
    fn of(LaplacianMatrix { topology, conductance, ground }: LaplacianMatrix, scale: f64, control: &Control) -> Self {
        let narrowed =
            |weight: f64| if weight > 0.0 { shortened(((weight * scale) as f32).max(LIGHTEST)) } else { 0.0 };
        let edges = |block: Range<usize>, start: u32| {
            let edge = move |(&[low, high], &weight): (&[u32; 2], &f64)| Edge {
                low: low - start,
                high: high - start,
                weight: narrowed(weight),
            };
            topology.ends()[block.clone()].iter().zip(&conductance[block]).map(edge)
        };
        let parts = topology.parts();
        let pieces = control.map(parts.iter().enumerate(), |(part, vertices)| {
            let ground = &ground[vertices.clone()];
            let is_tied = ground.iter().fold(false, |any, &tie| any | (tie > 0.0));
            Piece {
                n: vertices.len(),
                edges: edges(topology.block(part, part), vertices.start as u32).collect(),
                ground: if is_tied { ground.iter().map(|&tie| narrowed(tie)).collect() } else { Vec::new() },
                border: Vec::new(),
            }
        });
        let blocks = (0..parts.len()).flat_map(|high| (0..high).map(move |low| topology.block(low, high)));
        Self { pieces, seam: blocks.flat_map(|block| edges(block, 0)).collect() }
    }

    fn ranges(&self) -> Vec<Range<usize>> {
        consecutive(self.pieces.iter().map(|piece| piece.n))
    }

    fn inner_edges(&self) -> usize {
        self.pieces.iter().map(|piece| piece.edges.len()).sum()
    }

    /// The cost of one visit.
    fn work(&self) -> f64 {
        (self.inner_edges() + 2 * self.pieces.iter().map(|piece| piece.n).sum::<usize>()) as f64
    }

    fn joined_if_small(self, control: &Control) -> Result<Self> {
        if self.pieces.len() == 1 || self.inner_edges() >= FEWEST_SHARED_EDGES.max(8 * self.seam.len()) {
            return Ok(self);
        }
        let ranges = self.ranges();
        let n = ranges.last().map_or(0, |last| last.end);
        let mut edges = self.seam;
        let mut ground = Vec::new();
        for (piece, range) in self.pieces.into_iter().zip(ranges) {
            let start = range.start as u32;
            edges.extend(piece.edges.iter().map(|&edge| Edge {
                low: edge.low + start,
                high: edge.high + start,
                ..edge
            }));
            if !piece.ground.is_empty() {
                ground.resize(n, 0.0);
                ground[range].copy_from_slice(&piece.ground);
            }
        }
        let piece = Piece { n, edges: merged(n, edges, control)?, ground, border: Vec::new() };
        Ok(Self { pieces: vec![piece], seam: Vec::new() })
    }

    /// This graph as a level, and the next one's graph. `orders` may hold its rows from an earlier build.
    fn coarsen(mut self, orders: Vec<Rows>, is_visited_twice: bool, control: &Control) -> Result<(Level, Self)> {
        let vertices = self.ranges();
        for edge in &self.seam {
            for (piece, vertex) in [edge.low, edge.high].map(|end| locate(&vertices, end)) {
                self.pieces[piece].border.push((vertex as u32, edge.weight));
            }
        }
        let orders = orders.into_iter().map(Some).chain(std::iter::repeat_with(|| None));
        let built = control.map(self.pieces.into_iter().zip(orders), |(piece, order)| {
            let mut rows = order.map_or_else(|| Rows::ordered(&piece, control), Ok)?;
            let around = piece.neighbourhoods(control)?;
            let aggregates = piece.aggregate(&around, control)?;
            rows.fill(&piece, &around, &aggregates, control)?;
            drop(around);
            let coarse = piece.contract(&aggregates, control)?;
            Ok((Share::new(rows, is_visited_twice), (aggregates, coarse)))
        });
        let (shares, (groups, mut pieces)): (Vec<Share>, (Vec<Aggregates>, Vec<Piece>)) =
            built.into_iter().collect::<Result<_>>()?;
        let aggregates = consecutive(groups.iter().map(|group| group.count));
        let end = |vertex: u32| {
            let (share, vertex) = locate(&vertices, vertex);
            let aggregate = aggregates[share].start as u32 + groups[share].of[vertex];
            SeamEnd { share: share as u32, row: shares[share].rows.row[vertex], aggregate }
        };
        let seam: Vec<SeamEdge> = self
            .seam
            .iter()
            .map(|edge| SeamEdge { ends: [edge.low, edge.high].map(end), weight: edge.weight })
            .collect();
        let coarse_seam = contract_seam(&seam, &aggregates, &mut pieces);
        let coarse = vec![0.0; aggregates.last().map_or(0, |last| last.end)];
        Ok((Level { shares, vertices, aggregates, seam, coarse, is_visited_twice }, Self { pieces, seam: coarse_seam }))
    }
}

/// The seam between the aggregates. An edge to a dropped vertex becomes a tie to the ground.
fn contract_seam(seam: &[SeamEdge], aggregates: &[Range<usize>], pieces: &mut [Piece]) -> Vec<Edge> {
    let mut edges = Vec::with_capacity(seam.len());
    for &SeamEdge { ends, weight } in seam {
        let own = ends.map(|end| end.aggregate as usize - aggregates[end.share as usize].start);
        match own.map(|aggregate| aggregate == DROPPED as usize) {
            [false, false] => edges.push(Edge { low: ends[0].aggregate, high: ends[1].aggregate, weight }),
            [true, true] => {}
            [is_first_dropped, _] => {
                let kept = usize::from(is_first_dropped);
                let piece = &mut pieces[ends[kept].share as usize];
                piece.ground.resize(piece.n, 0.0);
                piece.ground[own[kept]] += weight;
            }
        }
    }
    edges.sort_by_key(|edge| (edge.low, edge.high));
    edges.dedup_by(|later, earlier| {
        let is_same = (later.low, later.high) == (earlier.low, earlier.high);
        earlier.weight += if is_same { later.weight } else { 0.0 };
        is_same
    });
    edges
}
