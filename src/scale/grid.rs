//! A grid's capacities and ties as whole amounts, worked out a run of cells at a time and never stored.

use crate::base::processor::in_vectors;
use crate::graph::Grid;
use crate::graph::ties::{RUN, TieSizes, Ties};
use crate::numbers::units::times_power_of_two;
use crate::numbers::values::{Entry, with_entries};
use crate::numbers::{Amount, Total, UNBOUNDED, Values, Width};

/// Floats are counted so that the capacities at a cell stay below 2 to this power, in 64 bits and in 128.
const LOAD_BITS: [i32; 2] = [60, 92];
/// A fresh unit leaves this many bits spare, so that it still serves after the capacities have changed.
const SPARE_BITS: i32 = 1;

/// The arcs of one stride, in either direction, make a lane. Its edge at a cell joins that to `cell + stride`.
pub struct GridScale<'a> {
    pub(super) grid: &'a Grid,
    pub(super) ties: &'a Ties<'a>,
    /// One for each lane, ascending.
    pub strides: Vec<usize>,
    /// For floats, the unit is `2^exponent`.
    pub exponent: Option<i32>,
    /// In units. It exceeds the value of the minimum cut, or every finite capacity.
    ceiling: i128,
    /// It exceeds the capacities at any one cell, so a stronger tie would decide no more.
    strongest_tie: i128,
    pub width: Width,
}

/// The strides of a grid's lanes.
pub fn strides(grid: &Grid) -> Vec<usize> {
    let mut strides: Vec<_> =
        grid.layers().iter().map(|layer| layer.stride.unsigned_abs()).filter(|&s| s > 0).collect();
    strides.sort_unstable();
    strides.dedup();
    strides
}

impl<'a> GridScale<'a> {
    /// `known_cut` is what some cut costs beyond the lesser of each cell's ties. With it floats get 128 bits.
    /// An `earlier` exponent is kept if it is about right.
    pub fn new(grid: &'a Grid, ties: &'a Ties, sizes: TieSizes, known_cut: Option<f64>, earlier: Option<i32>) -> Self {
        let layers = grid.layers();
        let are_floats = ties.are_floats() || layers.iter().any(|layer| layer.capacity.are_floats());
        let largest = layers.iter().map(|layer| layer.largest).fold(0.0, f64::max);
        let parted_by_arcs =
            if sizes.unbounded == [true; 2] { (grid.n() * layers.len()) as f64 * largest } else { 0.0 };
        let any_finite_cut = 2.0 * (sizes.pull + parted_by_arcs);
        let ceiling = match (known_cut, layers.iter().any(|layer| layer.has_unbounded)) {
            (Some(known_cut), _) => 2.0 * known_cut,
            // The differences of huge integers may have been lost in floats.
            (None, true) if !are_floats && (0..grid.n()).any(|cell| is_huge(ties, cell)) => 2f64.powi(94),
            (None, true) => any_finite_cut.max(largest),
            (None, false) => largest,
        };
        let ceiling = ceiling.clamp(if are_floats { f64::MIN_POSITIVE } else { 1.0 }, f64::MAX);
        let arcs_at_a_cell = 2 * layers.len().max(1) as i128;
        let exponent = are_floats.then(|| {
            let load_bits = ceiling.log2().floor() as i32 + 2 + (arcs_at_a_cell - 1).ilog2() as i32;
            let finest = load_bits - LOAD_BITS[usize::from(known_cut.is_some())];
            earlier
                .filter(|earlier| (finest..=finest + 3 * SPARE_BITS).contains(earlier))
                .unwrap_or(finest + SPARE_BITS)
        });
        let ceiling = times_power_of_two(ceiling, -exponent.unwrap_or(0)) as i128;
        let strongest_tie = arcs_at_a_cell * (ceiling + i128::from(are_floats)) + 1;
        let width = Width::holding(strongest_tie as u128);
        Self { grid, ties, strides: strides(grid), exponent, ceiling, strongest_tie, width }
    }

    pub fn n(&self) -> usize {
        self.grid.n()
    }

    pub fn is_directed(&self) -> bool {
        self.grid.directed()
    }

    /// How many numbers may have been rounded down, each by less than a unit.
    pub fn margin(&self) -> i128 {
        self.exponent.map_or(0, |_| (self.n() * (1 + self.grid.layers().len())) as i128)
    }

    /// Each cell's pull and its net inflow, from `start` on. `flow` has an amount for each cell, lane after lane.
    #[inline(always)]
    pub fn gains<A: Amount>(&self, flow: &[A], start: usize, gains: &mut [A]) {
        self.pulls(start, gains);
        for (&stride, flow) in self.strides.iter().zip(flow.chunks(self.n())) {
            gains.iter_mut().zip(&flow[start..]).for_each(|(gain, &amount)| *gain -= amount);
            let arriving = &flow[start.saturating_sub(stride)..];
            let first = stride.saturating_sub(start).min(gains.len());
            gains[first..].iter_mut().zip(arriving).for_each(|(gain, &amount)| *gain += amount);
        }
    }

    /// A count of units in the caller's numbers.
    pub fn value_out(&self, units: i128) -> Total {
        self.exponent.map_or(Total::Int(units), |exponent| Total::Float(times_power_of_two(units as f64, exponent)))
    }

    /// The capacities of a lane's edges from the cell `start` on: up the stride, and back. At most [`RUN`] at a time.
    pub fn capacities<A: Amount>(&self, lane: usize, start: usize, up: &mut [A], back: &mut [A]) {
        up.fill(A::ZERO);
        back.fill(A::ZERO);
        let stride = self.strides[lane];
        for layer in self.grid.layers().iter().filter(|layer| layer.stride.unsigned_abs() == stride) {
            match layer.stride > 0 {
                true => self.add(&layer.capacity, start, up),
                false if self.grid.directed() => self.add(&layer.capacity, start + stride, back),
                false => self.add(&layer.capacity, start + stride, up),
            }
        }
        if !self.grid.directed() {
            back.copy_from_slice(up);
        }
    }

    fn add<A: Amount>(&self, capacity: &Values, start: usize, sums: &mut [A]) {
        let start = start.min(self.n());
        let ceiling = A::from_i128(self.ceiling);
        with_entries!(capacity, entries => in_vectors!({
            let terms = sums.iter_mut().zip(&entries[start..]);
            if let Some(exponent) = self.exponent {
                let unit = Unit::new(exponent);
                let ceiling = ceiling.to_f64();
                for (sum, entry) in terms {
                    *sum += truncated(smaller(unit.count(entry.float()), ceiling));
                }
            } else {
                for (sum, entry) in terms {
                    *sum += if entry.is_unbounded() { ceiling } else { A::from_i128(entry.whole().into()) };
                }
            }
        }));
    }

    /// How much more each cell from `start` on is tied to the source than to the sink. At most [`RUN`] at a time.
    pub fn pulls<A: Amount>(&self, start: usize, pulls: &mut [A]) {
        let Ties { source, sink } = self.ties;
        let most = self.strongest_tie;
        if let Some(exponent) = self.exponent {
            let [mut from, mut to] = [[0.0; RUN]; 2];
            let unit = Unit::new(exponent);
            let most = (most as f64).next_up();
            let [from, to] = [source.floats(start, &mut from), sink.floats(start, &mut to)];
            in_vectors!(for ((pull, from), to) in pulls.iter_mut().zip(from).zip(to) {
                let size: A = truncated(smaller(unit.count((from - to).abs()), most));
                *pull = if from < to { -size } else { size };
            });
            return;
        }
        let [mut from, mut to] = [[0; RUN]; 2];
        let ties = source.wholes(start, &mut from).iter().zip(sink.wholes(start, &mut to));
        if let Ok(most) = i64::try_from(most) {
            in_vectors!(for (pull, (&from, &to)) in pulls.iter_mut().zip(ties) {
                let is_unbounded = from.max(to) == UNBOUNDED;
                let size = if is_unbounded { most } else { from.abs_diff(to).min(most as u64) as i64 };
                *pull = A::from_i128(if from < to { -size } else { size }.into());
            });
        } else {
            let widened = |tie: i64| if tie == UNBOUNDED { 1 << 120 } else { i128::from(tie) };
            for (pull, (&from, &to)) in pulls.iter_mut().zip(ties) {
                *pull = A::from_i128((widened(from) - widened(to)).clamp(-most, most));
            }
        }
    }
}

/// The whole part of a `size` that fits `A`. AVX2 has no instruction that converts to 64 bits, but it has shifts.
#[inline(always)]
fn truncated<A: Amount>(size: f64) -> A {
    if size_of::<A>() > size_of::<i64>() {
        return A::from_f64(size);
    }
    let digits = size.to_bits() << 11 | 1 << 63;
    let shift = (1023 + 63u64).wrapping_sub(size.to_bits() >> 52);
    A::from_i128(if shift < 64 { digits >> shift } else { 0 }.into())
}

fn is_huge(ties: &Ties, cell: usize) -> bool {
    [&ties.source, &ties.sink].iter().any(|ties| matches!(ties.exact(cell), Total::Int(tie) if tie.abs() > 1 << 52))
}

/// Unlike `f64::min`, this is one instruction.
#[inline(always)]
fn smaller(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

/// The inverse of a unit, in two factors because it may not be a float.
#[derive(Clone, Copy)]
struct Unit([f64; 2]);

impl Unit {
    fn new(exponent: i32) -> Self {
        Self([exponent / 2, exponent - exponent / 2].map(|half| times_power_of_two(1.0, -half)))
    }

    #[inline(always)]
    fn count(self, amount: f64) -> f64 {
        amount * self.0[0] * self.0[1]
    }
}

#[cfg(test)]
mod tests {
    use super::truncated;

    #[test]
    fn truncating_by_shifts_agrees_with_the_processor() {
        let spread = (-70..61).flat_map(|exponent| [1.0, 1.1, 2f64.next_down()].map(|size| size * 2f64.powi(exponent)));
        for size in spread.chain([0.0, -0.0, 5e-324, f64::MIN_POSITIVE]) {
            assert_eq!(truncated::<i64>(size), size as i64, "{size}");
        }
    }
}
