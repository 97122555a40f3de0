//! Every rule for what counts as round-off in a caller's numbers. `docs/accuracy.md` states them for users.

/// Two sides whose totals are both this near to 1 balance, whatever their type: shares are typed to a few decimals, and
/// 32-bit weights are widened.
const HISTOGRAM_SUM: f64 = 1e-5;

/// The type of float that numbers came in before they were widened. Their round-off is judged by it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    /// 64 bits, or integers.
    #[default]
    Double,
    /// 32 bits.
    Single,
    /// 16 bits.
    Half,
}

impl Precision {
    /// The distance from 1 to the next float.
    pub(crate) fn epsilon(self) -> f64 {
        match self {
            Self::Double => f64::EPSILON,
            Self::Single => f32::EPSILON.into(),
            Self::Half => 1.0 / 1024.0,
        }
    }

    /// The share by which a number may be off after a few operations.
    pub(crate) fn few_places(self) -> f64 {
        4.0 * self.epsilon()
    }

    /// The share by which two numbers may differ, and still be taken for one amount that was worked out twice.
    pub(crate) fn round_off(self) -> f64 {
        self.few_places().max(1e-12)
    }

    /// The share by which a long sum may be off: half of the digits.
    pub(crate) fn sum_round_off(self) -> f64 {
        self.epsilon().sqrt()
    }

    /// The share by which a sum of so many `terms` of one sign may be off, at worst.
    pub(crate) fn round_off_in_adding(self, terms: usize) -> f64 {
        (self.epsilon() * terms as f64 / 2.0).clamp(self.round_off(), self.sum_round_off())
    }

    /// Whether a finite `value` may carry round-off. A whole number does not, unless it is whole only because the
    /// type has no digits left.
    #[inline]
    pub(crate) fn may_be_rounded(self, value: f64) -> bool {
        value.fract() != 0.0 || value.abs() > 2.0 / self.epsilon()
    }

    /// How far `value` may be from what was meant.
    pub(crate) fn leeway(self, value: f64) -> f64 {
        if value.is_finite() && self.may_be_rounded(value) { self.round_off() * value.abs() } else { 0.0 }
    }
}

/// Floats, and the type that they came in. A slice converts into it, as 64-bit floats.
#[derive(Clone, Copy, Debug)]
pub struct FloatSlice<'a> {
    /// The numbers, widened.
    pub values: &'a [f64],
    /// What they were.
    pub precision: Precision,
}

impl<'a, T: AsRef<[f64]> + ?Sized> From<&'a T> for FloatSlice<'a> {
    fn from(values: &'a T) -> Self {
        Self { values: values.as_ref(), precision: Precision::Double }
    }
}

/// The last places of the terms of a fractional flow or matching, added up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Noise(f64);

impl Noise {
    #[inline]
    pub fn of(amount: f64, precision: Precision) -> Self {
        let is_coarse = precision != Precision::Double && precision.may_be_rounded(amount);
        Self(amount.abs() * if is_coarse { precision.epsilon() } else { f64::EPSILON })
    }

    /// A sum this close to a whole number is that number.
    #[inline]
    pub fn snap(self) -> f64 {
        (1e-9 + 2.0 * self.0).min(4e-3)
    }

    /// How far a sum may miss a capacity or conservation: as far as solvers of linear programs do, and by half the
    /// digits of 32-bit floats.
    #[inline]
    pub fn slack(self) -> f64 {
        (1e-6 + 4_500.0 * self.0).min(0.1)
    }
}

impl std::ops::AddAssign for Noise {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

/// What decides how far amounts that should sum to zero may miss.
#[derive(Clone, Copy, Debug, Default)]
pub struct Imbalance {
    count: usize,
    /// The sums of the positive amounts, and of the absolute negative ones.
    sides: [f64; 2],
    /// The sum of their lowest one bits.
    last_places: f64,
    may_be_rounded: bool,
}

impl Imbalance {
    /// Counts an integer, which carries no round-off of its own.
    pub fn add_exact(&mut self, amount: f64) {
        self.sides[usize::from(amount < 0.0)] += amount.abs();
    }

    #[inline]
    pub fn add(&mut self, amount: f64, precision: Precision) {
        let size = amount.abs();
        let without_last_bit = f64::from_bits(size.to_bits() & size.to_bits().wrapping_sub(1));
        let is_power_of_two = size.to_bits() << 12 == 0;
        self.count += 1;
        self.add_exact(amount);
        self.last_places += if is_power_of_two { size } else { size - without_last_bit };
        self.may_be_rounded |= precision.may_be_rounded(amount);
    }

    /// [`Imbalance::tolerance`] for amounts beside others of total `size`, whose round-off may have strayed here.
    pub fn tolerance_among(&self, size: f64, precision: Precision) -> f64 {
        self.tolerance(precision).max(if self.may_be_rounded { precision.round_off() * size } else { 0.0 })
    }

    /// The largest sum that is round-off.
    ///
    /// The difference of two close histograms is tiny, but misses zero by as much as they miss 1. Its entries are
    /// multiples of the histograms' last places, so those show how large the histograms were.
    pub fn tolerance(&self, precision: Precision) -> f64 {
        if !self.may_be_rounded {
            return 0.0;
        }
        let (epsilon, share) = (precision.epsilon(), precision.sum_round_off());
        let in_normalising = ((32.0 + (self.count as f64).sqrt()) * epsilon).min(2.0 * share);
        let [entering, leaving] = self.sides;
        let tolerance = (share * (entering + leaving)).max(in_normalising.min(share * self.last_places / epsilon));
        // These two plain sums have round-off of their own.
        let near_one = HISTOGRAM_SUM + 1e-9;
        let are_histograms = self.sides.iter().all(|total| (total - 1.0).abs() <= near_one);
        if are_histograms { tolerance.max(2.0 * near_one) } else { tolerance }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_forgiven(amounts: &[f64], precision: Precision) -> bool {
        let mut imbalance = Imbalance::default();
        amounts.iter().for_each(|&amount| imbalance.add(amount, precision));
        amounts.iter().sum::<f64>().abs() <= imbalance.tolerance(precision)
    }

    #[test]
    fn whole_numbers_get_no_tolerance() {
        assert!(!is_forgiven(&[1e15 + 1.0, -1e15], Precision::Double));
        assert!(!is_forgiven(&[10_001.0, -10_000.0], Precision::Single));
        assert!(is_forgiven(&[1e30f64.next_up(), -1e30], Precision::Double));
    }

    #[test]
    fn the_tolerance_follows_the_type() {
        assert!(is_forgiven(&[0.3, -0.3001], Precision::Single));
        assert!(!is_forgiven(&[0.3, -0.3001], Precision::Double));
        assert!(!is_forgiven(&[0.3, -0.301], Precision::Single));
    }

    #[test]
    fn histograms_balance_and_other_totals_do_not() {
        assert!(is_forgiven(&[0.333333, 0.333333, 0.333333, -0.25, -0.75], Precision::Double));
        assert!(is_forgiven(&[0.99999, -1.00001], Precision::Double));
        assert!(!is_forgiven(&[0.99998, -1.0], Precision::Double));
        assert!(!is_forgiven(&[1.999999, -2.0], Precision::Double));
    }

    #[test]
    fn a_difference_of_histograms_is_told_from_a_small_supply() {
        assert!(is_forgiven(&[0.3f64.next_up() - 0.3, 0.0], Precision::Double));
        assert!(!is_forgiven(&[2e-17, -1e-17], Precision::Double));
        assert!(!is_forgiven(&[0.5, -0.25], Precision::Double));
    }
}
