//! Approximate Cholesky in parallel, by nested dissection of the vertex order.
//!
//! A tile is a range of consecutive vertices. In each stage, every tile eliminates most of its free vertices, those
//! with no edge out of the tile. Then neighbouring tiles merge for the next stage, until one is left. A graph without
//! small separators is a single tile.

use std::ops::Range;

use super::Topology;
use super::elimination::{Eliminator, WeightedEdge};
use super::factor::{Factor, Tile, narrowed};
use crate::Result;
use crate::base::control::{Control, Footprint, consecutive};

/// A tile with this many edges fits a core's cache.
const TILE_EDGES: usize = 32_768;
/// How many tiles merge into one. Each first shrinks by about this factor, so the merged tile still fits the cache.
const FAN_IN: usize = 4;
/// Tiles are made large enough that only about this fraction of the edges runs between them.
const MOST_CUT: f64 = 0.08;
/// If more than this fraction of the edges runs between parts, few vertices are free, and one thread does all the work.
const MOST_CUT_BETWEEN_PARTS: f64 = 0.15;

/// The graph that elimination leaves on a tile's surviving vertices, for the next stage.
#[derive(Default)]
struct SchurComplement {
    ground: Vec<f32>,
    edges: Vec<WeightedEdge>,
}

/// The tiling of one topology, and buffers that last from factor to factor.
pub(super) struct Cholesky {
    threads: usize,
    /// For each first-stage tile, its vertices and a range of edges that includes every edge inside it.
    leaves: Vec<(Range<usize>, Range<usize>)>,
    /// The edges between first-stage tiles.
    cut: Vec<u32>,
    eliminators: Vec<Eliminator>,
    remainders: Vec<Vec<SchurComplement>>,
    factors_made: u64,
}

impl Cholesky {
    pub fn new(topology: &Topology, control: &Control) -> Result<Self> {
        let (ends, parts) = (topology.ends(), topology.parts());
        let inside: usize = (0..parts.len()).map(|part| topology.block(part, part).len()).sum();
        let (threads, leaves) = if (ends.len() - inside) as f64 > MOST_CUT_BETWEEN_PARTS * ends.len() as f64 {
            (1, vec![(0..topology.n(), 0..ends.len())])
        } else {
            let width = (topology.mean_span / MOST_CUT).max(1.0);
            let tiles = (ends.len() / TILE_EDGES).min((topology.n() as f64 / width) as usize) / parts.len();
            let tiles = 1 << tiles.max(1).ilog2();
            (parts.len(), (0..parts.len()).flat_map(|part| leaves_of(topology, part, tiles)).collect())
        };
        let footprint = if leaves.len() >= 4 * threads { Footprint::TILED_FACTOR } else { Footprint::FACTOR };
        footprint.require(topology.n(), ends.len())?;
        let leaving = |(vertices, edges): &(Range<usize>, Range<usize>)| {
            let end = vertices.end;
            edges.clone().filter(move |&edge| ends[edge][1] as usize >= end).map(|edge| edge as u32)
        };
        let shares = leaves.chunks(leaves.len() / threads);
        let mut cut = control.map(shares, |leaves| leaves.iter().flat_map(leaving).collect::<Vec<_>>()).concat();
        for p in 0..threads {
            cut.extend((p + 1..threads).flat_map(|q| topology.block(p, q)).map(|edge| edge as u32));
        }
        let eliminators = (0..threads).map(|_| Eliminator::default()).collect();
        Ok(Self { threads, leaves, cut, eliminators, remainders: Vec::new(), factors_made: 0 })
    }

    /// Refills `factor`, whose scale must be set. Returns the work on the busiest thread.
    pub fn factor(
        &mut self,
        topology: &Topology,
        conductance: &[f64],
        ground: &[f64],
        factor: &mut Factor,
        control: &Control,
    ) -> Result<usize> {
        let (ends, scale) = (topology.ends(), factor.scale);
        let edge = |edge: usize| WeightedEdge { ends: ends[edge], weight: narrowed(conductance[edge], scale) };
        let mut cut: Vec<WeightedEdge> =
            self.cut.iter().map(|&index| edge(index as usize)).filter(|edge| edge.weight > 0.0).collect();
        let mut tiles: Vec<Range<usize>> = self.leaves.iter().map(|leaf| leaf.0.clone()).collect();
        self.eliminators.iter_mut().for_each(|eliminator| eliminator.work = 0);
        self.factors_made += 1;
        factor.threads = self.threads;
        for stage in 0.. {
            let (joined, pinned) = sort_out(&mut cut, &tiles);
            self.remainders.resize_with(self.remainders.len().max(stage + 1), Vec::new);
            factor.stages.resize_with(factor.stages.len().max(stage + 1), Vec::new);
            let (earlier, later) = self.remainders.split_at_mut(stage);
            let (remainders, made) = (&mut later[0], &mut factor.stages[stage]);
            remainders.resize_with(tiles.len(), SchurComplement::default);
            made.resize_with(tiles.len(), Tile::default);

            let load = |eliminator: &mut Eliminator, index: usize| {
                let vertices = tiles[index].clone();
                let Some(children) = earlier.last() else {
                    let inside = self.leaves[index].1.clone().map(edge);
                    let inside = inside.filter(|edge| (edge.ends[1] as usize) < vertices.end && edge.weight > 0.0);
                    let ground = ground[vertices.clone()].iter().map(|&ground| narrowed(ground, scale));
                    return eliminator.load(
                        ground,
                        &pinned[vertices.clone()],
                        inside.map(|edge| shifted(edge, -(vertices.start as i32))),
                    );
                };
                let fan_in = children.len() / tiles.len();
                let children = &children[index * fan_in..][..fan_in];
                let spans = consecutive(children.iter().map(|child| child.ground.len()));
                let inherited = children
                    .iter()
                    .zip(spans)
                    .flat_map(|(child, span)| child.edges.iter().map(move |&edge| shifted(edge, span.start as i32)));
                let ground = children.iter().flat_map(|child| child.ground.iter().copied());
                eliminator.load(ground, &pinned[vertices], inherited.chain(joined[index].iter().copied()));
            };
            let each = tiles.len().div_ceil(self.threads);
            let shares = made.chunks_mut(each).zip(remainders.chunks_mut(each)).zip(&mut self.eliminators).enumerate();
            control.try_each(shares, |(thread, ((made, remainders), eliminator))| -> Result<()> {
                for (index, (tile, remainder)) in (thread * each..).zip(made.iter_mut().zip(remainders)) {
                    control.check()?;
                    load(eliminator, index);
                    let mut generator =
                        control.generator(self.factors_made << 32 | (stage as u64) << 24 | index as u64);
                    eliminator.eliminate(
                        spared(&pinned[tiles[index].clone()], tiles.len(), self.threads),
                        tile,
                        &mut generator,
                        control,
                    )?;
                    eliminator.unload(tile, &mut remainder.ground, &mut remainder.edges);
                }
                Ok(())
            })?;
            if tiles.len() == 1 {
                factor.stages.truncate(stage + 1);
                break;
            }
            tiles = merge(&tiles, made, &mut cut, self.threads);
        }
        Ok(self.eliminators[0].work)
    }
}

/// Cuts a part into `count` tiles with about equal numbers of edges.
fn leaves_of(topology: &Topology, part: usize, count: usize) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let (vertices, block) = (topology.parts()[part].clone(), topology.block(part, part));
    let ends = &topology.ends()[block.clone()];
    let border = move |tile: usize| {
        let first = ends.get(ends.len() * tile / count).map_or(vertices.end, |ends| ends[0] as usize);
        let vertex = if tile == 0 { vertices.start } else { first };
        (vertex, block.start + ends.partition_point(|ends| (ends[0] as usize) < vertex))
    };
    (0..count).map(move |tile| (border(tile).0..border(tile + 1).0, border(tile).1..border(tile + 1).1))
}

/// The edge with `by` added to the numbers of both ends.
#[inline(always)]
fn shifted(edge: WeightedEdge, by: i32) -> WeightedEdge {
    WeightedEdge { ends: edge.ends.map(|end| end.wrapping_add_signed(by)), ..edge }
}

/// Removes from `cut` the edges that now lie inside a tile, and returns them by tile. Also returns which vertices are
/// pinned: the ends of the edges still in `cut`, which this stage must not eliminate.
fn sort_out(cut: &mut Vec<WeightedEdge>, tiles: &[Range<usize>]) -> (Vec<Vec<WeightedEdge>>, Vec<bool>) {
    let mut joined = vec![Vec::new(); tiles.len()];
    let mut pinned = vec![false; tiles[tiles.len() - 1].end];
    cut.retain(|&edge| {
        let tile = tiles.partition_point(|tile| tile.end <= edge.ends[0] as usize);
        let leaves = edge.ends[1] as usize >= tiles[tile].end;
        if leaves {
            edge.ends.iter().for_each(|&end| pinned[end as usize] = true);
        } else {
            joined[tile].push(shifted(edge, -(tiles[tile].start as i32)));
        }
        leaves
    });
    (joined, pinned)
}

/// How many free vertices a tile leaves to the next stage. Eliminating them all would concentrate their edges on the
/// pinned vertices, and raise those degrees.
fn spared(pinned: &[bool], tiles: usize, threads: usize) -> usize {
    let border = pinned.iter().filter(|&&pinned| pinned).count();
    match tiles {
        1 => 0,
        _ if tiles == threads => border / 2,
        _ => (pinned.len() - border) / FAN_IN,
    }
}

/// The tiles of the next stage. Renumbers the cut edges to match.
fn merge(tiles: &[Range<usize>], made: &[Tile], cut: &mut [WeightedEdge], threads: usize) -> Vec<Range<usize>> {
    let mut packed = vec![0u32; tiles[tiles.len() - 1].end];
    let survivors = tiles
        .iter()
        .zip(made)
        .flat_map(|(span, tile)| tile.survivors.iter().map(|&vertex| span.start + vertex as usize));
    survivors.enumerate().for_each(|(place, vertex)| packed[vertex] = place as u32);
    cut.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| packed[end as usize]));
    let fan_in = if tiles.len() > threads { FAN_IN.min(tiles.len() / threads) } else { tiles.len() };
    consecutive(made.chunks(fan_in).map(|tiles| tiles.iter().map(|tile| tile.survivors.len()).sum()))
}
