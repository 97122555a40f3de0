//! The caller's points, checked, as the kind of distances that suits them.

use super::points::Points;
use super::sphere::Sphere;
use super::vectors::Vectors;
use super::{Metric, Source};
use crate::base::control::require_bytes;
use crate::numbers::Values;
use crate::numbers::values::{Entry, with_entries};
use crate::{Result, refuse, refuse_entry};

const NAMES: [&str; 2] = ["x", "y"];
/// From so many coordinates on, inner products of whole blocks are quicker than differences.
const WIDE: usize = 32;

pub(super) fn source<'a>(sides: [&Values; 2], dimensions: usize, metric: Metric) -> Result<Source<'a>> {
    if dimensions == 0 {
        refuse!("the points have no coordinates");
    }
    NAMES.into_iter().zip(sides).try_for_each(|(name, side)| require_finite(name, side, dimensions))?;
    // The coordinates and their last digits, and as much again for a transposed or a coarser copy.
    require_bytes((sides[0].len() + sides[1].len()).saturating_mul(4 * size_of::<f64>()))?;
    let source = match metric {
        Metric::Haversine => Source::Sphere(Sphere::new(sides, dimensions)?),
        Metric::Cosine => {
            let [x, y] = [0, 1].map(|side| of_length_one(NAMES[side], sides[side], dimensions));
            in_space([&x?, &y?], dimensions, metric)
        }
        _ => in_space(sides, dimensions, metric),
    };
    match source.diameter() {
        diameter @ 1e250.. => refuse!("the points are too far apart: their distances may reach {diameter:e}"),
        _ => Ok(source),
    }
}

fn in_space<'a>(sides: [&Values; 2], dimensions: usize, metric: Metric) -> Source<'a> {
    let has_products = dimensions >= WIDE && !matches!(metric, Metric::CityBlock | Metric::Chebyshev);
    let vectors = has_products.then(|| Vectors::new(sides, dimensions, metric)).flatten();
    vectors.map_or_else(|| Source::Points(Points::new(sides, dimensions, metric)), Source::Vectors)
}

fn require_finite(name: &str, side: &Values, dimensions: usize) -> Result<()> {
    if !side.len().is_multiple_of(dimensions) {
        refuse!("{name} has {} numbers, which are no points of {dimensions} dimensions", side.len());
    }
    with_entries!(side, entries => {
        // A pass without a branch is several times quicker.
        if !entries.iter().fold(true, |all, entry| all & entry.float().is_finite()) {
            let at = entries.iter().take_while(|entry| entry.float().is_finite()).count();
            refuse!("{name}[{}, {}] is {}, but must be finite", at / dimensions, at % dimensions, entries[at].float());
        }
    });
    Ok(())
}

/// Half the squared distance between vectors of length 1 is one less their cosine, and has no cancellation.
fn of_length_one(name: &str, side: &Values, dimensions: usize) -> Result<Values<'static>> {
    let mut floats = with_entries!(side, entries => Vec::from_iter(entries.iter().map(|entry| entry.float())));
    for (index, point) in floats.chunks_mut(dimensions).enumerate() {
        let largest = point.iter().fold(0.0, |largest: f64, coordinate| largest.max(coordinate.abs()));
        if largest == 0.0 {
            refuse_entry!(name, index, "is a zero vector, which has no angle for the metric \"cosine\"");
        }
        // So that no square overflows or vanishes.
        point.iter_mut().for_each(|coordinate| *coordinate /= largest);
        let length = point.iter().map(|coordinate| coordinate * coordinate).sum::<f64>().sqrt();
        point.iter_mut().for_each(|coordinate| *coordinate /= length);
    }
    Ok(floats.into())
}
