//! The one pass that checks a matrix of costs.

use std::ops::Range;

use super::{PairCosts, Source, TILE};
use crate::base::control::Control;
use crate::base::processor::{least_of, vectorised};
use crate::{Result, refuse};

const LANES: usize = 4;

/// What is known of the costs before a solve.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// No cost is smaller, and the least is not positive.
    pub least: f64,
    /// No finite cost is larger, and the largest is not negative.
    pub largest: f64,
    pub forbids_pairs: bool,
    /// Of a matrix, the least cost in each row.
    pub row_least: Vec<f64>,
}

impl Survey {
    /// Refuses NaN and minus infinity. With `is_turned`, the caller's rows are the columns here.
    pub fn new(costs: &PairCosts, is_turned: bool, control: &Control) -> Result<Self> {
        let Source::Matrix(matrix) = &costs.source else {
            let farthest = costs.source.diameter().min(costs.within);
            let [least, largest] = if costs.is_negated { [-farthest, 0.0] } else { [0.0, farthest] };
            return Ok(Self { least, largest, forbids_pairs: costs.within < f64::INFINITY, row_least: Vec::new() });
        };
        let cols = costs.shape[1];
        let mut all = Self::default();
        for part in costs.in_shares(control, |rows| Self::of_rows(costs, rows, control))? {
            all.forbids_pairs |= part.forbids_pairs;
            all.row_least.extend(part.row_least);
            all.largest = all.largest.max(part.largest);
        }
        all.least = all.row_least.iter().fold(0.0, |least, &cost| cost.min(least));
        let Some(row) = all.row_least.iter().position(|&least| least == f64::NEG_INFINITY) else { return Ok(all) };
        let col = (0..cols).take_while(|&col| costs.at(row, col) > f64::NEG_INFINITY).count().min(cols - 1);
        let place = if is_turned { [col, row] } else { [row, col] };
        if matrix.is_negated() || costs.at(row, col).is_nan() {
            refuse!("matrix{place:?} is nan, but must be a number: if it means no edge, mask it or put inf there");
        }
        refuse!("matrix{place:?} is -inf, but must be a finite cost, or inf for no edge")
    }

    /// A row with NaN gets minus infinity as its least.
    fn of_rows(costs: &PairCosts, rows: Range<usize>, control: &Control) -> Result<Self> {
        let mut row_least = Vec::with_capacity(rows.len());
        let mut all = Extremes::default();
        let mut room = [0.0; TILE];
        let mut pulse = control.pulse();
        vectorised(
            #[inline(always)]
            || -> Result<()> {
                for row in rows.clone() {
                    pulse.add(costs.row_work())?;
                    let mut least = [f64::INFINITY; LANES];
                    for tile in costs.tiles() {
                        all.add(costs.line(row, tile, &mut room), &mut least);
                    }
                    row_least.push(least_of(least));
                }
                Ok(())
            },
        )?;
        if all.has_nan != [0; LANES] {
            let has_nan = |&row: &usize| (0..costs.shape[1]).any(|col| costs.at(row, col).is_nan());
            rows.clone().find(has_nan).inspect(|row| row_least[row - rows.start] = f64::NEG_INFINITY);
        }
        let largest = -least_of(all.largest.map(|cost| -cost));
        Ok(Self { least: 0.0, largest, forbids_pairs: all.has_infinity != [0; LANES], row_least })
    }

    /// No finite cost is further from zero.
    pub fn magnitude(&self) -> f64 {
        self.largest.max(-self.least)
    }
}

/// What each lane has seen. The lanes are only joined at the end, which on a small matrix would be most of the work.
#[derive(Default)]
struct Extremes {
    /// Among finite costs.
    largest: [f64; LANES],
    has_infinity: [u64; LANES],
    has_nan: [u64; LANES],
}

impl Extremes {
    #[inline(always)]
    fn add(&mut self, line: &[f64], least: &mut [f64; LANES]) {
        // The last lanes may see some costs twice.
        let last =
            line.last_chunk().copied().unwrap_or_else(|| std::array::from_fn(|lane| line[lane.min(line.len() - 1)]));
        for chunk in line.as_chunks().0 {
            self.add_chunk(chunk, least);
        }
        self.add_chunk(&last, least);
    }

    #[inline(always)]
    fn add_chunk(&mut self, costs: &[f64; LANES], least: &mut [f64; LANES]) {
        for (lane, &cost) in costs.iter().enumerate() {
            let finite = if cost == f64::INFINITY { 0.0 } else { cost };
            least[lane] = if cost < least[lane] { cost } else { least[lane] };
            self.largest[lane] = if finite > self.largest[lane] { finite } else { self.largest[lane] };
            self.has_infinity[lane] |= if cost == f64::INFINITY { u64::MAX } else { 0 };
            self.has_nan[lane] |= if cost.is_nan() { u64::MAX } else { 0 };
        }
    }
}
