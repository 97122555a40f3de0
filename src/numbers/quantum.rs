//! The largest amount of which all supplies and bounds are whole multiples. Flows are counted in it, so every method
//! gives such multiples, and a problem is the same to the engines in any units.

use super::units::{BinaryUnit, HUGE};
use super::{Precision, Total};

/// Any two floats are nearly multiples of something. A likeness counts if it would arise by chance this rarely.
const CHANCE: f64 = 1.0 / 64.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantum {
    /// `factor` units. Only an amount too small for 128 bits is rounded.
    Exact { unit: BinaryUnit, factor: i128 },
    /// `numerator / denominator`, of which each amount is a multiple to within the share `blur`.
    Near { numerator: f64, denominator: f64, blur: f64 },
}

impl Quantum {
    /// The greatest common divisor of positive `amounts` that are whole in `unit`.
    pub fn dividing(amounts: impl Iterator<Item = Total>, unit: BinaryUnit) -> Self {
        let mut factor = 0;
        for mut count in amounts.map(|amount| unit.down(amount)) {
            while count != 0 {
                (factor, count) = (count, factor % count);
            }
            if factor == 1 {
                break;
            }
        }
        Self::Exact { unit, factor: factor.max(1) }
    }

    /// An amount that divides positive `amounts` up to round-off, such as a sixth for thirds and halves, if there is
    /// one that is plainly larger than `exact`.
    pub fn nearly_dividing(
        amounts: impl Iterator<Item = f64> + Clone,
        exact: Self,
        precision: Precision,
    ) -> Option<Self> {
        let blur = precision.few_places();
        let (least, most) =
            amounts.clone().fold((f64::INFINITY, 0.0f64), |(a, b), amount| (a.min(amount), b.max(amount)));
        let most_count = CHANCE / blur;
        if most <= most_count * exact.float(1) {
            return None;
        }
        let mut denominator = 1.0;
        for amount in amounts {
            denominator *= denominator_of(amount / least * denominator, blur)?;
            if most / least * denominator > most_count {
                return None;
            }
        }
        // Dividing by a whole number gives 0.3 for three tenths, where multiplying would not.
        let per_one = denominator / least;
        Some(match per_one.round() {
            whole if whole <= most_count && (per_one - whole).abs() <= blur * per_one / 2.0 => {
                Self::Near { numerator: 1.0, denominator: whole, blur }
            }
            _ => Self::Near { numerator: least, denominator, blur },
        })
    }

    pub fn is_one(self) -> bool {
        self == Self::Exact { unit: BinaryUnit::ONE, factor: 1 }
    }

    /// `amount` as a count, rounded down and kept within [`HUGE`].
    #[inline]
    pub fn down(self, amount: Total) -> i128 {
        match self {
            Self::Exact { unit, factor: 1 } => unit.down(amount),
            Self::Exact { unit, factor } => match unit.down(amount) {
                count if count.abs() == HUGE => count,
                count => count.div_euclid(factor),
            },
            Self::Near { numerator, denominator, blur } => {
                let count = (amount.to_f64() / numerator * denominator).clamp(-HUGE as f64, HUGE as f64);
                ((count + 2.0 * blur * count.abs()).floor() as i128).min(HUGE)
            }
        }
    }

    #[inline]
    pub fn up(self, amount: Total) -> i128 {
        -self.down(-amount)
    }

    #[inline]
    pub fn float(self, count: i128) -> f64 {
        match self {
            Self::Exact { unit, factor } => unit.float((count * factor) as f64),
            Self::Near { numerator, denominator, .. } => count as f64 / denominator * numerator,
        }
    }

    /// A count in the caller's numbers, where those are integers.
    #[inline]
    pub fn whole(self, count: i128) -> i128 {
        match self {
            Self::Exact { unit: BinaryUnit::ONE, factor } => count * factor,
            _ => self.float(count).ceil() as i128,
        }
    }
}

/// The least whole number whose product with `ratio` is whole to within the share `blur`, by continued fractions.
fn denominator_of(ratio: f64, blur: f64) -> Option<f64> {
    let (mut rest, mut earlier, mut denominator) = (ratio, 0.0, 1.0);
    while ratio * denominator * denominator <= CHANCE / blur {
        let product = ratio * denominator;
        if (product - product.round()).abs() <= blur * product {
            return Some(denominator);
        }
        rest = rest.fract().recip();
        (earlier, denominator) = (denominator, rest.floor() * denominator + earlier);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(amounts: &[f64], precision: Precision) -> Option<Vec<i128>> {
        let totals = || amounts.iter().map(|&amount| Total::Float(amount));
        let exact = Quantum::dividing(totals(), BinaryUnit::exact_for(totals()));
        let near = Quantum::nearly_dividing(amounts.iter().copied(), exact, precision)?;
        assert!(totals().all(|amount| near.down(amount) == near.up(amount)));
        Some(totals().map(|amount| near.down(amount)).collect())
    }

    #[test]
    fn fractions_and_prices_are_recognised() {
        assert_eq!(counts(&[1.0 / 3.0, 0.5], Precision::Double), Some(vec![2, 3]));
        assert_eq!(counts(&[123.45, 678.91, 200.0], Precision::Double), Some(vec![12345, 67891, 20000]));
        assert_eq!(counts(&[0.7f32.into(), 0.3f32.into()], Precision::Single), Some(vec![7, 3]));
        assert_eq!(counts(&[3e-200, 7e-200], Precision::Double), Some(vec![3, 7]));
    }

    #[test]
    fn unrelated_amounts_and_exact_multiples_are_left_alone() {
        assert_eq!(counts(&[1.0, std::f64::consts::PI, std::f64::consts::E], Precision::Double), None);
        assert_eq!(counts(&[0.1, 0.2, 0.4], Precision::Double), None);
    }
}
