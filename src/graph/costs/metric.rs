//! The ways to measure the distance between two points.

use std::str::FromStr;

use crate::{Error, Result, refuse};

/// How the distance between two points is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The sum of the squared differences.
    #[default]
    SqEuclidean,
    /// Its square root.
    Euclidean,
    /// The sum of the absolute differences.
    CityBlock,
    /// The largest absolute difference.
    Chebyshev,
    /// One less the cosine of the angle between two vectors.
    Cosine,
    /// The angle between two places on a sphere, each given as its latitude and longitude in radians.
    Haversine,
}

impl Metric {
    /// What a `gap` along one axis brings to the distance.
    #[inline(always)]
    pub(crate) fn along_axis(self, gap: f64) -> f64 {
        if matches!(self, Self::CityBlock | Self::Chebyshev) { gap.abs() } else { gap * gap }
    }

    /// Takes one more axis into the total.
    #[inline(always)]
    pub(super) fn with_axis(self, total: f64, gap: f64) -> f64 {
        let term = self.along_axis(gap);
        match self {
            Self::Chebyshev if total > term => total,
            Self::Chebyshev => term,
            _ => total + term,
        }
    }

    /// The distance, given the total over all axes. Under the cosine, points have the length 1.
    #[inline(always)]
    pub(super) fn of_total(self, total: f64) -> f64 {
        match self {
            Self::Euclidean => total.sqrt(),
            // Vectors at a right angle are just 1 apart, and opposite ones 2, whatever the round-off of their lengths.
            Self::Cosine if (total - 2.0).abs() <= 1e-14 => 1.0,
            Self::Cosine if total >= 4.0 - 1e-14 => 2.0,
            Self::Cosine => 0.5 * total,
            _ => total,
        }
    }

    /// Whether whole points are a whole distance apart.
    pub(super) fn keeps_integers(self) -> bool {
        matches!(self, Self::SqEuclidean | Self::CityBlock | Self::Chebyshev)
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "sqeuclidean" => Ok(Self::SqEuclidean),
            "euclidean" => Ok(Self::Euclidean),
            "cityblock" => Ok(Self::CityBlock),
            "chebyshev" => Ok(Self::Chebyshev),
            "cosine" => Ok(Self::Cosine),
            "haversine" => Ok(Self::Haversine),
            _ => refuse!(
                "metric must be \"sqeuclidean\", \"euclidean\", \"cityblock\", \"chebyshev\", \"cosine\" or \
                 \"haversine\", not {name:?}"
            ),
        }
    }
}
