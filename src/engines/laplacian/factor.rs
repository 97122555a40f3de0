//! A factor `L D Lᵀ`, as both preconditioners store it, and its two triangular sweeps.
//!
//! Vertices are eliminated in stages. A stage cuts its vertices into tiles that fit a cache. An eliminated vertex has
//! all its neighbours in its own tile, so threads sweep the tiles independently. The vertices that survive a stage are
//! packed, in order, into the vector of the next.

use std::ops::Range;

use super::simd::{Lanes, add, lanes, total};
use crate::base::control::{Control, consecutive, split_mut};
use crate::base::processor::{FAR_AHEAD, prefetch_far, vectorised};

/// The values of a larger tile do not stay in a core's own cache.
const LARGE_TILE_BYTES: usize = 1 << 20;

/// One entry of `L`: eliminating `pivot` passes the fraction `share` of its supply to `neighbour`. Entries form one
/// flat list, so a sweep never branches on a column's length.
#[derive(Clone, Copy)]
pub(super) struct FactorEntry {
    pub pivot: u32,
    pub neighbour: u32,
    pub share: f32,
}

/// A column's smallest shares are dropped while they sum to less than this, and in a Cholesky factor go to the heaviest
/// neighbour. That changes the factor by about the square root of this, which is little beside the error of sampling.
pub(super) const NEGLIGIBLE_SHARE: f32 = 0.02;

/// Rounds a share to a multiple of 2⁻²³, so that sums of shares are exact. Otherwise a sweep would lose a little supply
/// in a cluster of heavy edges, and that could be far more than the light edges around it carry.
#[inline(always)]
pub(super) fn summable(share: f32) -> f32 {
    (share + 1.0) - 1.0
}

/// One tile's columns of `L` and entries of `D⁻¹`. Indices count from the tile's first vertex.
#[derive(Default)]
pub(super) struct Tile {
    pub entries: Vec<FactorEntry>,
    /// Zero for a survivor, and for the last vertex of a component with no ground.
    pub inverse_pivot: Vec<f32>,
    /// The vertices left for the next stage, in ascending order.
    pub survivors: Vec<u32>,
}

impl Tile {
    #[inline(always)]
    fn forward<const K: usize>(&self, scale: f64, vector: &mut [Lanes<K>], packed: &mut [Lanes<K>]) -> Lanes<K> {
        sweep(self.entries.iter().map(|entry| (entry.pivot, entry.neighbour, entry.share)), vector);
        for (slot, &survivor) in packed.iter_mut().zip(&self.survivors) {
            *slot = vector[survivor as usize];
        }
        let mut energy = [[0.0; K]; 4];
        let divide = |energy: &mut Lanes<K>, value: &mut Lanes<K>, inverse: f32| {
            let potential: Lanes<K> = lanes(|k| value[k] * (f64::from(inverse) * scale));
            (*energy, *value) = (lanes(|k| energy[k] + value[k] * potential[k]), potential);
        };
        let ((blocks, rest), (inverse_blocks, inverse_rest)) =
            (vector.as_chunks_mut::<4>(), self.inverse_pivot.as_chunks::<4>());
        for (values, inverses) in blocks.iter_mut().zip(inverse_blocks) {
            for chain in 0..4 {
                divide(&mut energy[chain], &mut values[chain], inverses[chain]);
            }
        }
        for (value, &inverse) in rest.iter_mut().zip(inverse_rest) {
            divide(&mut energy[0], value, inverse);
        }
        total(energy)
    }

    #[inline(always)]
    fn backward<const K: usize>(&self, vector: &mut [Lanes<K>], packed: &[Lanes<K>]) {
        for (&slot, &survivor) in packed.iter().zip(&self.survivors) {
            vector[survivor as usize] = slot;
        }
        sweep(self.entries.iter().rev().map(|entry| (entry.neighbour, entry.pivot, entry.share)), vector);
    }
}

/// For each `(from, to, share)` in turn, adds `share · vector[from]` to `vector[to]`.
#[inline(always)]
fn sweep<const K: usize>(mut steps: impl Iterator<Item = (u32, u32, f32)> + Clone, vector: &mut [Lanes<K>]) {
    let (values, misses_cache) = (vector.as_ptr(), size_of_val(vector) > LARGE_TILE_BYTES);
    let mut take = |(from, to, share): (u32, u32, f32)| {
        let (amount, sum) = (vector[from as usize], &mut vector[to as usize]);
        *sum = lanes(|k| sum[k] + f64::from(share) * amount[k]);
    };
    if misses_cache {
        let mut later = steps.clone();
        later.nth(FAR_AHEAD);
        for ((from, to, _), step) in later.zip(steps.by_ref()) {
            prefetch_far(values.wrapping_add(from as usize));
            prefetch_far(values.wrapping_add(to as usize));
            take(step);
        }
    }
    for step in steps {
        take(step);
    }
}

/// The preconditioner `M = L D Lᵀ`, as the tiles of each stage.
#[derive(Default)]
pub(super) struct Factor {
    pub stages: Vec<Vec<Tile>>,
    /// Conductances were multiplied by this to suit `f32`.
    pub scale: f64,
    pub threads: usize,
}

/// A stage's tiles divided into parts, with the span that each part covers in this stage's vector and in the next's.
struct ThreadTiles<'a> {
    tiles: Vec<&'a [Tile]>,
    own: Vec<Range<usize>>,
    packed: Vec<Range<usize>>,
}

impl Factor {
    pub fn entries(&self) -> usize {
        self.stages.iter().flatten().map(|tile| tile.entries.len()).sum()
    }

    /// The length of the scratch vector that a sweep needs for the later stages.
    pub fn scratch_len(&self) -> usize {
        self.stages.iter().flatten().map(|tile| tile.survivors.len()).sum()
    }

    fn share<'a>(&self, stage: &'a [Tile]) -> ThreadTiles<'a> {
        let tiles: Vec<_> = stage.chunks(stage.len().div_ceil(self.threads)).collect();
        let spans = |len: fn(&Tile) -> usize| consecutive(tiles.iter().map(|tiles| tiles.iter().map(len).sum()));
        ThreadTiles { own: spans(|tile| tile.inverse_pivot.len()), packed: spans(|tile| tile.survivors.len()), tiles }
    }

    /// The vector of each stage: `vector` for the first, and slices of `scratch` for the rest. An empty one follows.
    fn vectors<'a, T>(&self, vector: &'a mut [T], scratch: &'a mut [T]) -> Vec<&'a mut [T]> {
        let lengths = self.stages.iter().map(|stage| stage.iter().map(|tile| tile.survivors.len()).sum());
        std::iter::once(vector).chain(split_mut(scratch, &consecutive(lengths))).collect()
    }

    /// Applies `D⁻¹ L⁻¹` to a supply. Returns its energy under the factor, `supplyᵀ M⁻¹ supply`.
    pub fn forward<const K: usize>(
        &self,
        vector: &mut [Lanes<K>],
        scratch: &mut [Lanes<K>],
        control: &Control,
    ) -> Lanes<K> {
        let mut vectors = self.vectors(vector, scratch);
        let stage = |(index, stage): (usize, &Vec<Tile>)| {
            let [own, packed] = vectors.get_disjoint_mut([index, index + 1]).expect("each stage has a next vector");
            let share = self.share(stage);
            let parts = share.tiles.iter().zip(split_mut(own, &share.own)).zip(split_mut(packed, &share.packed));
            total(control.map(parts, |((tiles, mut own), mut packed)| {
                tiles.iter().fold([0.0; K], |energy, tile| {
                    let (own, packed) =
                        (take(&mut own, tile.inverse_pivot.len()), take(&mut packed, tile.survivors.len()));
                    add(
                        energy,
                        vectorised(
                            #[inline(always)]
                            || tile.forward(self.scale, own, packed),
                        ),
                    )
                })
            }))
        };
        total(self.stages.iter().enumerate().map(stage))
    }

    /// Applies `L⁻ᵀ` to what [`Factor::forward`] left, which gives potentials.
    pub fn backward<const K: usize>(&self, vector: &mut [Lanes<K>], scratch: &mut [Lanes<K>], control: &Control) {
        let mut vectors = self.vectors(vector, scratch);
        for (index, stage) in self.stages.iter().enumerate().rev() {
            let [own, packed] = vectors.get_disjoint_mut([index, index + 1]).expect("each stage has a next vector");
            let share = self.share(stage);
            let parts = share.tiles.iter().zip(split_mut(own, &share.own)).zip(split_mut(packed, &share.packed));
            control.map(parts, |((tiles, mut own), mut packed)| {
                for tile in *tiles {
                    let (own, packed) =
                        (take(&mut own, tile.inverse_pivot.len()), take(&mut packed, tile.survivors.len()));
                    vectorised(
                        #[inline(always)]
                        || tile.backward(own, packed),
                    );
                }
            });
        }
    }
}

fn take<'a, T>(slice: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    slice.split_off_mut(..len).expect("tiles add up to their stage")
}

/// The power of two that brings conductances of at most `heaviest` into the range of `f32`, with a margin for sums.
pub(super) fn scale_for(heaviest: f64) -> f64 {
    if heaviest > 0.0 { 2f64.powi((90 - heaviest.log2().ceil() as i32).clamp(-1000, 1000)) } else { 1.0 }
}

/// No positive conductance becomes lighter than this, so that none vanishes or turns subnormal.
pub(super) const LIGHTEST: f32 = 1e-30;

/// A conductance times `scale`, as an `f32` that is positive if the conductance is.
#[inline(always)]
pub(super) fn narrowed(conductance: f64, scale: f64) -> f32 {
    if conductance > 0.0 { ((conductance * scale) as f32).max(LIGHTEST) } else { 0.0 }
}
