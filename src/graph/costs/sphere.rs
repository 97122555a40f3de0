//! Distances along a sphere of radius 1, by the haversine formula.
//!
//! That takes three slow functions for each pair. So passes go by the chords, and measure only the pairs that matter.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;
use std::sync::Arc;

use super::Metric;
use super::points::Points;
use crate::numbers::Values;
use crate::{Result, refuse, refuse_entry};

/// The most that round-off takes from a chord, or adds to it.
pub const CHORD_ERROR: f64 = 16.0 * f64::EPSILON;
/// `acos(x) / √(1 − x)` on `0..=1`, to 2·10⁻⁸ (Abramowitz and Stegun, 4.4.46). The highest power comes first.
const ARC_COSINE: [f64; 8] = [
    -0.001_262_491_1,
    0.006_670_090_1,
    -0.017_088_125_6,
    0.030_891_881_0,
    -0.050_174_304_6,
    0.088_978_987_4,
    -0.214_598_801_6,
    1.570_796_305_0,
];

#[derive(Clone, Copy, Debug)]
struct Place {
    latitude: f64,
    longitude: f64,
    /// The radius of its circle of latitude.
    radius: f64,
}

#[derive(Clone, Debug)]
pub struct Sphere {
    places: [Arc<[Place]>; 2],
    /// The same places in space.
    pub chords: Points,
}

impl Sphere {
    pub fn new(sides: [&Values; 2], dimensions: usize) -> Result<Self> {
        if dimensions != 2 && !sides.iter().all(|side| side.is_empty()) {
            refuse!("the metric \"haversine\" needs a latitude and a longitude, but a point has {dimensions} numbers");
        }
        let places = [places("x", sides[0])?, places("y", sides[1])?];
        let in_space = |place: &Place| {
            [place.radius * place.longitude.cos(), place.radius * place.longitude.sin(), place.latitude.sin()]
        };
        let [x, y] = places.each_ref().map(|side| Values::from(Vec::from_iter(side.iter().flat_map(in_space))));
        Ok(Self { places, chords: Points::new([&x, &y], 3, Metric::Euclidean) })
    }

    pub fn diameter(&self) -> f64 {
        2.0 * (0.5 * self.chords.diameter() + CHORD_ERROR).min(1.0).asin()
    }

    pub fn transposed(&self) -> Self {
        let [rows, cols] = self.places.clone();
        Self { places: [cols, rows], chords: self.chords.transposed() }
    }

    pub fn select(&self, chosen: [Option<&[u32]>; 2]) -> Self {
        let places = [0, 1].map(|side| match chosen[side] {
            None => Arc::clone(&self.places[side]),
            Some(chosen) => chosen.iter().map(|&place| self.places[side][place as usize]).collect(),
        });
        Self { places, chords: self.chords.select(chosen) }
    }

    pub fn at(&self, row: usize, col: usize) -> f64 {
        let own = self.places[0][row];
        let other = self.places[1][col];
        let haversine = |angle: f64| (0.5 * angle).abs().sin().powi(2);
        let along_parallel = own.radius * other.radius * haversine(own.longitude - other.longitude);
        2.0 * (haversine(own.latitude - other.latitude) + along_parallel).min(1.0).sqrt().asin()
    }

    /// Writes a bound on each distance of a block, row by row: from below if `side` is −1, and from above if it is 1.
    #[inline(always)]
    pub fn bounds(&self, rows: Range<usize>, cols: Range<usize>, side: f64, block: &mut [f64]) {
        for (row, line) in rows.zip(block.chunks_mut(cols.len())) {
            self.chords.write_line(row, cols.start, line);
            for entry in line {
                let chord = *entry + side * CHORD_ERROR;
                let cube = chord * chord * chord;
                let if_near = chord + cube / 24.0 + side * cube * chord * chord / 128.0;
                let sine = if chord < 2.0 { 0.5 * chord } else { 1.0 };
                let series = ARC_COSINE.iter().fold(0.0, |sum, coefficient| sum * sine + coefficient);
                let if_far = PI - 2.0 * (1.0 - sine).sqrt() * series + side * 2e-7;
                *entry = if chord < 0.1 { if_near } else { if_far };
            }
        }
    }
}

fn places(name: &str, side: &Values) -> Result<Arc<[Place]>> {
    /// A pole in float32 lies this far beyond the true one.
    const ROUND_OFF: f64 = 1e-7;
    let place = |index: usize| {
        let [latitude, longitude] = [0, 1].map(|axis| side.exact(2 * index + axis).to_f64());
        if latitude.abs() > FRAC_PI_2 + ROUND_OFF {
            refuse_entry!(
                name,
                index,
                "has the latitude {latitude}, but that must be in radians, within ±π/2: put the latitude first, and \
                 convert degrees with numpy.radians"
            );
        }
        if longitude.abs() > 2.0 * PI + 4.0 * ROUND_OFF {
            refuse_entry!(
                name,
                index,
                "has the longitude {longitude}, but that must be in radians, within ±2π: convert degrees with \
                 numpy.radians"
            );
        }
        let latitude = latitude.clamp(-FRAC_PI_2, FRAC_PI_2);
        Ok(Place { latitude, longitude, radius: latitude.cos() })
    };
    (0..side.len() / 2).map(place).collect()
}
