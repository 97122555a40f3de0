//! The one pass that checks a matrix of costs.

use super::{PairCosts, Source, TILE};
use crate::base::control::Control;
use crate::base::processor::{least_of, vectorised};
use crate::{Result, refuse};

const LANES: usize = 8;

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
    fn of_rows(costs: &PairCosts, rows: std::ops::Range<usize>, control: &Control) -> Result<Self> {
        let (mut survey, mut room, mut pulse) = (Self::default(), [0.0; TILE], control.pulse());
        survey.row_least.reserve(rows.len());
        vectorised(
            #[inline(always)]
            || {
                for row in rows {
                    pulse.add(costs.row_work())?;
                    let mut row_least = f64::INFINITY;
                    for tile in costs.tiles() {
                        let line = costs.line(row, tile, &mut room);
                        let [mut least, mut largest, sum] = extremes(line);
                        if !sum.is_finite() {
                            let (mut has_nan, mut forbids_pairs) = (false, false);
                            for &cost in line {
                                has_nan |= cost.is_nan();
                                forbids_pairs |= cost == f64::INFINITY;
                            }
                            least = if has_nan { f64::NEG_INFINITY } else { least };
                            survey.forbids_pairs |= forbids_pairs;
                            largest = if forbids_pairs { largest_finite(line) } else { largest };
                        }
                        (row_least, survey.largest) = (row_least.min(least), survey.largest.max(largest));
                    }
                    survey.row_least.push(row_least);
                }
                Ok(survey)
            },
        )
    }

    /// No finite cost is further from zero.
    pub fn magnitude(&self) -> f64 {
        self.largest.max(-self.least)
    }
}

/// The least, the largest and the sum.
#[inline(always)]
fn extremes(line: &[f64]) -> [f64; 3] {
    let (mut least, mut largest, mut sum) = ([f64::INFINITY; LANES], [0.0; LANES], [0.0; LANES]);
    let (chunks, rest) = line.as_chunks::<LANES>();
    let mut tail = [line[0]; LANES];
    tail[..rest.len()].copy_from_slice(rest);
    for chunks in [chunks, &[tail]] {
        for chunk in chunks {
            for lane in 0..LANES {
                least[lane] = if chunk[lane] < least[lane] { chunk[lane] } else { least[lane] };
                largest[lane] = if chunk[lane] > largest[lane] { chunk[lane] } else { largest[lane] };
                sum[lane] += chunk[lane];
            }
        }
    }
    [least_of(least), -least_of(largest.map(|cost| -cost)), sum.iter().sum()]
}

/// As integers, floats that are not negative keep their order, and their largest is found with vector instructions.
#[inline(always)]
fn largest_finite(line: &[f64]) -> f64 {
    let mut largest = 0;
    for &cost in line {
        largest = largest.max(if cost < f64::INFINITY { cost.to_bits().cast_signed() } else { 0 });
    }
    f64::from_bits(largest.cast_unsigned())
}
