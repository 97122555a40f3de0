//! A pass over all pairs, for those whose reduced cost is least.
//!
//! Each row keeps its best column in each of eight residue classes, and each column its best row in each of a few.
//! Unlike a heap of the best, that needs no branches, and so is as quick on sorted data as on any other.

use std::sync::LazyLock;

use super::shortlists::few_cheapest_pairs;
use super::{Pair, envelope, scrambled};
use crate::Result;
use crate::base::control::Control;
use crate::base::processor::vectorised;
use crate::graph::PairCosts;
use crate::graph::costs::TILE;

const LANES: usize = 8;
/// So many rows read a tile of the columns while it is in the cache.
const BAND: usize = 16;
const NOISE_STARTS: usize = 512;

/// Numbers between 0 and 1, without a pattern.
static NOISE: LazyLock<Vec<f64>> = LazyLock::new(|| {
    (0..(NOISE_STARTS + TILE) as u64).map(|index| (scrambled(index) >> 11) as f64 / (1u64 << 53) as f64).collect()
});

/// The least values so far, and where each was found.
struct Best<T> {
    values: T,
    places: T,
}

/// Every allowed pair of a row and a column with finite potentials, row by row.
pub fn all_pairs(costs: &PairCosts, [row_potentials, col_potentials]: [&[f64]; 2]) -> Vec<Pair> {
    let (rows, cols) = costs.shape();
    let (mut pairs, mut room) = (Vec::with_capacity(rows * cols), vec![0.0; cols]);
    for row in (0..rows).filter(|&row| row_potentials[row].is_finite()) {
        let line = (0..).zip(costs.line(row, 0..cols, &mut room)).zip(col_potentials);
        let allowed = line.filter(|&((_, &cost), &potential)| cost.max(potential) < f64::INFINITY);
        pairs.extend(allowed.map(|((col, &cost), _)| Pair { row: row as u32, col, cost }));
    }
    pairs
}

/// Some cheap pairs for each row and column. If any reduced cost is below `−blur`, a negative one is among them.
/// Noise of up to `blur` breaks ties, or else equal rows would all choose the same columns.
pub fn cheapest_pairs(costs: &PairCosts, potentials: [&[f64]; 2], blur: f64, control: &Control) -> Result<Vec<Pair>> {
    if let Some((lattice, metric)) = costs.separable() {
        return envelope::cheapest_pairs(costs, lattice, metric, potentials, control);
    }
    if costs.is_searched() {
        return few_cheapest_pairs(costs, potentials, blur, control);
    }
    let (rows, cols) = costs.shape();
    let threads = costs.parts(control);
    // In a tall matrix a column needs many rows to choose from.
    let classes = (4 * (rows / cols.max(1)).clamp(1, 4)).next_multiple_of(threads);
    let noise: Vec<f64> = NOISE[..NOISE_STARTS + TILE.min(cols)].iter().map(|noise| noise * blur).collect();
    let shares = control.map(0..threads, |thread| -> Result<_> {
        let mut pairs = Vec::with_capacity((LANES * rows + classes * cols) / threads);
        for class in (thread..classes).step_by(threads) {
            let members: Vec<usize> =
                (class..rows).step_by(classes).filter(|&row| potentials[0][row].is_finite()).collect();
            vectorised(
                #[inline(always)]
                || price_rows(costs, &members, potentials, &noise, &mut pairs, control),
            )?;
        }
        Ok(pairs)
    });
    Ok(shares.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

#[inline(always)]
fn price_rows(
    costs: &PairCosts,
    rows: &[usize],
    [row_potentials, col_potentials]: [&[f64]; 2],
    noise: &[f64],
    pairs: &mut Vec<Pair>,
    control: &Control,
) -> Result<()> {
    let cols = col_potentials.len();
    let mut by_col = Best { values: vec![f64::INFINITY; cols], places: vec![0.0; cols] };
    let (mut room, mut pulse) = ([0.0; TILE], control.pulse());
    let mut keep =
        |row: usize, col: usize| pairs.push(Pair { row: row as u32, col: col as u32, cost: costs.at(row, col) });
    let mut by_row = Vec::with_capacity(BAND);
    // A matrix is best read straight through.
    for band in rows.chunks(if costs.is_matrix() { 1 } else { BAND }) {
        pulse.add(band.len() * costs.row_work())?;
        by_row.clear();
        by_row.resize_with(band.len(), || Best { values: [f64::INFINITY; LANES], places: [0.0; LANES] });
        for tile in costs.tiles() {
            for (&row, by_row) in band.iter().zip(&mut by_row) {
                let line = costs.line(row, tile.clone(), &mut room);
                let noise =
                    &noise[(scrambled((row * cols + tile.start) as u64) >> 40) as usize % NOISE_STARTS..][..line.len()];
                let by_col =
                    Best { values: &mut by_col.values[tile.clone()], places: &mut by_col.places[tile.clone()] };
                let terms = [line, &col_potentials[tile.clone()], noise];
                price_tile(terms, row_potentials[row], [row as f64, tile.start as f64], by_row, by_col);
            }
        }
        for (&row, best) in band.iter().zip(&by_row) {
            let found = (0..LANES).filter(|&lane| best.values[lane] < f64::INFINITY);
            found.for_each(|lane| keep(row, best.places[lane] as usize + lane));
        }
    }
    (0..cols).filter(|&col| by_col.values[col] < f64::INFINITY).for_each(|col| keep(by_col.places[col] as usize, col));
    Ok(())
}

/// Places are floats, so that they share the masks of the values.
#[inline(always)]
fn price_tile(
    terms: [&[f64]; 3],
    row_potential: f64,
    [row, mut first_col]: [f64; 2],
    by_row: &mut Best<[f64; LANES]>,
    by_col: Best<&mut [f64]>,
) {
    #[inline(always)]
    fn offer(reduced: f64, place: f64, best: &mut f64, best_place: &mut f64) {
        // Places only rise. A plain choice would compile to a masked store, which is slow on some processors.
        let offered = if reduced < *best { place } else { 0.0 };
        *best_place = if offered > *best_place { offered } else { *best_place };
        *best = if reduced < *best { reduced } else { *best };
    }
    let [costs, potentials, noise] = terms;
    let (costs, potentials, noise) =
        (costs.as_chunks::<LANES>(), potentials.as_chunks::<LANES>(), noise.as_chunks::<LANES>());
    let (values, places) = (by_col.values.as_chunks_mut::<LANES>(), by_col.places.as_chunks_mut::<LANES>());
    let Best { values: mut own, places: mut own_places } = *by_row;
    let chunks = costs.0.iter().zip(potentials.0).zip(noise.0).zip(values.0.iter_mut().zip(places.0));
    for (((cost, potential), noise), (values, places)) in chunks {
        let (mut new_values, mut new_places) = (*values, *places);
        for lane in 0..LANES {
            let reduced = cost[lane] - row_potential + potential[lane] + noise[lane];
            offer(reduced, first_col, &mut own[lane], &mut own_places[lane]);
            offer(reduced, row, &mut new_values[lane], &mut new_places[lane]);
        }
        (*values, *places) = (new_values, new_places);
        first_col += LANES as f64;
    }
    *by_row = Best { values: own, places: own_places };
    for lane in 0..costs.1.len() {
        let reduced = costs.1[lane] - row_potential + potentials.1[lane] + noise.1[lane];
        offer(reduced, first_col, &mut by_row.values[lane], &mut by_row.places[lane]);
        offer(reduced, row, &mut values.1[lane], &mut places.1[lane]);
    }
}
