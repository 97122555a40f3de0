//! Approximate Gaussian elimination within one tile.
//!
//! Eliminating a vertex joins its neighbours in a clique. As in Gao, Kyng and Spielman, *Robust and
//! practical solution of Laplacian equations by approximate elimination* (2023), a random tree with
//! the same expectation stands in for the clique, so the graph never grows. Ties to the ground are
//! passed on exactly.
//!
//! Vertices go in batches of low degree. Within a batch the order is fixed beforehand, so an edge is
//! stored once, with whichever end goes first, and is never searched for or deleted.

use super::factor::{FactorEntry, LIGHTEST, NEGLIGIBLE_SHARE, Tile, summable};
use crate::Result;
use crate::base::control::{Control, Generator, Pulse};
use crate::base::processor::vectorised;
use rand::{Rng, RngExt};

/// The fraction of the free vertices that a batch takes.
const BATCH_SHARE: f64 = 0.4;
/// Vertices are shuffled only among this many, so that the factor and its sweeps move through memory in order.
const WINDOW: usize = 2048;
/// Degrees from here up count as equal when a batch is chosen.
const DEGREE_CLASSES: usize = 512;
/// A [`Star`] of up to this many neighbours is sorted and sampled without branches.
const SMALL_STAR: usize = 16;

#[derive(Clone, Copy, Default)]
pub(super) struct WeightedEdge {
    pub ends: [u32; 2],
    pub weight: f32,
}

/// A vertex of the tile, during elimination.
#[derive(Clone, Copy, Default)]
struct PivotCandidate {
    /// The number of its remaining edges. Parallel edges count separately.
    degree: u32,
    /// The place in the batch, or the batch's length for a vertex outside it.
    turn: u32,
    /// The weight that joins it to the vertex being eliminated; otherwise zero.
    link: f32,
    ground: f32,
}

/// The unused end of a bucket, the range of `edges` that holds the edges of one vertex of the batch. One more bucket,
/// the last, holds the edges with no end in the batch.
#[derive(Clone, Copy)]
struct EdgeCursor {
    next: u32,
    end: u32,
}

/// The neighbours of the vertex being eliminated, lightest first.
#[derive(Default)]
struct Star {
    found: Vec<u32>,
    /// Each neighbour's number in the low 32 bits and its weight in the high 32, so that they sort by weight.
    sorted: Vec<u64>,
    running_sum: Vec<f32>,
}

/// Eliminates one tile at a time. Each thread has one, and keeps its buffers from factor to factor.
#[derive(Default)]
pub(super) struct Eliminator {
    vertices: Vec<PivotCandidate>,
    /// The vertices that may yet be eliminated.
    free: Vec<u32>,
    batch: Vec<u32>,
    buckets: Vec<EdgeCursor>,
    /// The remaining edges are `edges[live]`.
    edges: Vec<WeightedEdge>,
    live: std::ops::Range<usize>,
    spare: Vec<WeightedEdge>,
    star: Star,
    /// Edge ends visited, as a measure of work.
    pub work: usize,
}

impl Eliminator {
    /// Starts on a tile. Pinned vertices have edges that leave it, and so must survive.
    pub fn load(
        &mut self,
        ground: impl Iterator<Item = f32>,
        pinned: &[bool],
        edges: impl Iterator<Item = WeightedEdge>,
    ) {
        self.vertices.clear();
        self.vertices.extend(ground.map(|ground| PivotCandidate { ground, ..PivotCandidate::default() }));
        self.free.clear();
        self.free.extend((0..self.vertices.len() as u32).filter(|&vertex| !pinned[vertex as usize]));
        let mut count = 0;
        // The buckets need space beyond the edges. Growing later would leave freed copies resident in memory.
        self.edges.reserve((2 * edges.size_hint().1.unwrap_or(0)).saturating_sub(self.edges.len()));
        edges.for_each(|edge| {
            if count == self.edges.len() {
                self.edges.resize(count + count / 4 + 16, WeightedEdge::default());
            }
            self.edges[count] = edge;
            count += 1;
            self.vertices[edge.ends[0] as usize].degree += 1;
            self.vertices[edge.ends[1] as usize].degree += 1;
        });
        self.live = 0..count;
    }

    /// Eliminates vertices into `tile` until at most `spared` of the free ones are left.
    pub fn eliminate(
        &mut self,
        spared: usize,
        tile: &mut Tile,
        generator: &mut Generator,
        control: &Control,
    ) -> Result<()> {
        tile.entries.clear();
        tile.entries.reserve(2 * self.live.len());
        tile.inverse_pivot.clear();
        tile.inverse_pivot.resize(self.vertices.len(), SURVIVES);
        let mut pulse = control.pulse();
        for window in self.free.chunks_mut(WINDOW) {
            for index in (1..window.len()).rev() {
                window.swap(index, ((u64::from(generator.next_u32()) * (index as u64 + 1)) >> 32) as usize);
            }
        }
        while self.free.len() > spared {
            self.choose_batch(generator);
            self.deal_edges(&mut pulse)?;
            vectorised(
                #[inline(always)]
                || -> Result<()> {
                    let mut start = 0;
                    for turn in 0..self.batch.len() {
                        let EdgeCursor { next, end } = self.buckets[turn];
                        pulse.add((end - start) as usize)?;
                        self.take_turn(turn, start as usize..next as usize, tile, generator);
                        start = end;
                    }
                    self.live = start as usize..self.buckets[self.batch.len()].next as usize;
                    Ok(())
                },
            )?;
        }
        Ok(())
    }

    /// Lists the survivors in `tile`, and gives the graph that is left on them, numbered in order.
    pub fn unload(&mut self, tile: &mut Tile, ground: &mut Vec<f32>, edges: &mut Vec<WeightedEdge>) {
        tile.survivors.clear();
        ground.clear();
        for (index, (vertex, inverse)) in self.vertices.iter_mut().zip(&mut tile.inverse_pivot).enumerate() {
            if *inverse == SURVIVES {
                (*inverse, vertex.turn) = (0.0, ground.len() as u32);
                tile.survivors.push(index as u32);
                ground.push(vertex.ground);
            }
        }
        let renumbered =
            |edge: &WeightedEdge| WeightedEdge { ends: edge.ends.map(|end| self.vertices[end as usize].turn), ..*edge };
        edges.clear();
        edges.extend(self.edges[self.live.clone()].iter().map(renumbered));
    }

    /// Moves the free vertices of lowest degree into the batch, in order of degree.
    fn choose_batch(&mut self, generator: &mut Generator) {
        let class = |vertex: u32| (self.vertices[vertex as usize].degree as usize).min(DEGREE_CLASSES - 1);
        let mut place = [0u32; DEGREE_CLASSES + 1];
        self.free.iter().for_each(|&vertex| place[class(vertex) + 1] += 1);
        (1..=DEGREE_CLASSES).for_each(|class| place[class] += place[class - 1]);
        let size = (self.free.len() as f64 * BATCH_SHARE).ceil() as u32;
        // Only some vertices of this degree fit into the batch, and evenly spaced ones are taken.
        let last = place.partition_point(|&start| start < size) - 1;
        let (wanted, members) = (u64::from(size - place[last]), u64::from(place[last + 1] - place[last]));
        let (mut credit, mut kept) = (generator.random_range(0..members), 0);
        self.batch.resize(size as usize + 1, 0);
        for index in 0..self.free.len() {
            let (vertex, class) = (self.free[index], class(self.free[index]));
            credit += wanted * u64::from(class == last);
            let chosen = (class < last) | (credit >= members);
            credit -= members * u64::from(credit >= members);
            self.batch[std::hint::select_unpredictable(chosen, place[class], size) as usize] = vertex;
            place[class] += u32::from(chosen);
            self.free[kept] = vertex;
            kept += usize::from(!chosen);
        }
        self.free.truncate(kept);
        self.batch.pop();
    }

    /// Puts each edge into the bucket of the end that is eliminated first.
    fn deal_edges(&mut self, pulse: &mut Pulse) -> Result<()> {
        let outside = self.batch.len() as u32;
        if self.live.len() * 2 < self.vertices.len() {
            for edge in &self.edges[self.live.clone()] {
                edge.ends.iter().for_each(|&end| self.vertices[end as usize].turn = outside);
            }
        } else {
            self.vertices.iter_mut().for_each(|vertex| vertex.turn = outside);
        }
        self.buckets.clear();
        let mut end = 0;
        for (turn, &vertex) in self.batch.iter().enumerate() {
            let vertex = &mut self.vertices[vertex as usize];
            vertex.turn = turn as u32;
            let next = end;
            end += vertex.degree;
            self.buckets.push(EdgeCursor { next, end });
        }
        self.buckets.push(EdgeCursor { next: end, end: u32::MAX });
        if self.spare.len() < end as usize + self.live.len() {
            self.spare.resize(end as usize + self.live.len(), WeightedEdge::default());
        }
        for edges in self.edges[self.live.clone()].chunks(WINDOW) {
            for &edge in edges {
                let turn = self.first_turn(edge);
                let bucket = &mut self.buckets[turn];
                self.spare[bucket.next as usize] = edge;
                bucket.next += 1;
            }
            pulse.add(edges.len())?;
        }
        self.work += self.live.len() / 4;
        std::mem::swap(&mut self.edges, &mut self.spare);
        Ok(())
    }

    #[inline(always)]
    fn first_turn(&self, edge: WeightedEdge) -> usize {
        self.vertices[edge.ends[0] as usize].turn.min(self.vertices[edge.ends[1] as usize].turn) as usize
    }

    /// Puts an edge into the bucket of the end that is eliminated first. If that is full, its vertex leaves the batch.
    #[inline(always)]
    fn store(&mut self, edge: WeightedEdge) {
        loop {
            let turn = self.first_turn(edge);
            let bucket = &mut self.buckets[turn];
            if bucket.next < bucket.end {
                self.edges[bucket.next as usize] = edge;
                bucket.next += 1;
                return;
            }
            self.vertices[self.batch[turn] as usize].turn = self.batch.len() as u32;
        }
    }

    /// Eliminates the batch's vertex number `turn`: records its column of the factor, and joins each neighbour to a
    /// random heavier one. If the vertex has left the batch, its edges are only moved to later buckets.
    #[inline(always)]
    fn take_turn(&mut self, turn: usize, edges: std::ops::Range<usize>, tile: &mut Tile, generator: &mut Generator) {
        let pivot = self.batch[turn];
        if self.vertices[pivot as usize].turn != turn as u32 {
            self.free.push(pivot);
            edges.for_each(|edge| self.store(self.edges[edge]));
            return;
        }
        self.work += edges.len();
        let degree = self.gather_star(pivot, edges);
        let ground = self.vertices[pivot as usize].ground;
        let weight = if degree == 0 { 0.0 } else { self.star.running_sum[degree - 1] };
        let inverse = if weight + ground > 0.0 { 1.0 / (weight + ground) } else { 0.0 };
        tile.inverse_pivot[pivot as usize] = inverse;
        if degree == 0 {
            return;
        }

        let grounded = ground * inverse;
        let mut unshared = 1.0 - summable(grounded);
        for index in 0..degree - 1 {
            let (neighbour, link) = unpack(self.star.sorted[index]);
            let lighter = self.star.running_sum[index];
            if lighter * inverse >= NEGLIGIBLE_SHARE {
                let share = summable(link * inverse);
                tile.entries.push(FactorEntry { pivot, neighbour, share });
                unshared -= share;
            }
            let heavier = weight - lighter;
            let partner =
                self.star.partner(lighter + heavier * generator.random::<f32>(), degree).clamp(index + 1, degree - 1);
            let partner = unpack(self.star.sorted[partner]).0;
            let vertex = &mut self.vertices[neighbour as usize];
            vertex.ground += passed_on(link, ground, inverse);
            vertex.degree += 1;
            self.vertices[partner as usize].degree += 1;
            self.store(WeightedEdge { ends: [neighbour, partner], weight: (link * (heavier * inverse)).max(LIGHTEST) });
        }
        let (neighbour, link) = unpack(self.star.sorted[degree - 1]);
        self.vertices[neighbour as usize].ground += passed_on(link, ground, inverse);
        if unshared >= NEGLIGIBLE_SHARE {
            tile.entries.push(FactorEntry { pivot, neighbour, share: unshared });
        }
    }

    /// Merges the pivot's parallel edges into `star`, and returns how many neighbours it has.
    #[inline(always)]
    fn gather_star(&mut self, pivot: u32, edges: std::ops::Range<usize>) -> usize {
        let star = &mut self.star;
        if star.found.len() < edges.len() + SMALL_STAR {
            let room = 2 * edges.len() + SMALL_STAR;
            *star = Star { found: vec![0; room], sorted: vec![0; room], running_sum: vec![0.0; room] };
        }
        let mut degree = 0;
        for edge in &self.edges[edges] {
            let neighbour = edge.ends[0] ^ edge.ends[1] ^ pivot;
            let vertex = &mut self.vertices[neighbour as usize];
            star.found[degree] = neighbour;
            degree += usize::from(vertex.link.to_bits() == 0);
            vertex.link += edge.weight;
            vertex.degree -= 1;
        }
        let mut take = |neighbour: u32| {
            u64::from(std::mem::take(&mut self.vertices[neighbour as usize].link).to_bits()) << 32
                | u64::from(neighbour)
        };
        if degree <= SMALL_STAR {
            // A key's rank is the number of smaller keys; the index in its lowest bits breaks ties.
            let (mut keys, mut packed) = ([i32::MAX; SMALL_STAR], [0; SMALL_STAR]);
            for index in 0..degree {
                packed[index] = take(star.found[index]);
                keys[index] = (packed[index] >> 32) as i32 & !(SMALL_STAR as i32 - 1) | index as i32;
            }
            for index in 0..degree {
                star.sorted[keys.iter().map(|&key| u32::from(key < keys[index])).sum::<u32>() as usize] = packed[index];
            }
            star.running_sum[..SMALL_STAR].fill(f32::INFINITY);
        } else {
            star.sorted.iter_mut().zip(&star.found[..degree]).for_each(|(slot, &neighbour)| *slot = take(neighbour));
            star.sorted[..degree].sort_unstable();
        }
        let mut sum = 0.0;
        for (slot, &packed) in star.running_sum.iter_mut().zip(&star.sorted[..degree]) {
            sum += f64::from(unpack(packed).1);
            *slot = sum as f32;
        }
        degree
    }
}

impl Star {
    /// The index of the first neighbour at which the running sum of weights exceeds `target`.
    #[inline(always)]
    fn partner(&self, target: f32, degree: usize) -> usize {
        if degree <= SMALL_STAR {
            self.running_sum[..SMALL_STAR].iter().map(|&sum| u32::from(sum <= target)).sum::<u32>() as usize
        } else {
            self.running_sum[..degree].partition_point(|&sum| sum <= target)
        }
    }
}

/// Marks, among inverse pivots, a vertex that has not been eliminated.
const SURVIVES: f32 = -1.0;

/// The conductance to the ground that a neighbour inherits, `link · ground · inverse`, multiplied in an order that
/// avoids underflow.
#[inline(always)]
fn passed_on(link: f32, ground: f32, inverse: f32) -> f32 {
    link.min(ground) * (link.max(ground) * inverse)
}

#[inline(always)]
fn unpack(packed: u64) -> (u32, f32) {
    (packed as u32, f32::from_bits((packed >> 32) as u32))
}
