//! A raster of resistances as a grid of resistors, by Circuitscape's rules.

use super::grid::{Cells, Grid, GridData};
use crate::base::control::{Control, Footprint};
use crate::numbers::Values;
use crate::{Result, refuse};

/// With more axes than this, a cell would have hundreds of diagonal neighbours.
const MOST_AXES_WITH_DIAGONALS: usize = 4;

/// Which of their two cells' values the edges of a raster take the mean of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Average {
    /// One over the resistance.
    #[default]
    Conductance,
    /// The resistance itself.
    Resistance,
}

impl Grid {
    /// Joins each cell to its neighbours along the axes, and with `diagonals` across the corners too. An edge's conductance
    /// is divided by its length. A cell whose `resistance` is NaN or infinite has no edges.
    pub fn from_raster(
        shape: Vec<usize>,
        resistance: &[f64],
        diagonals: bool,
        average: Average,
        control: &Control,
    ) -> Result<Self> {
        if diagonals && shape.len() > MOST_AXES_WITH_DIAGONALS {
            refuse!("resistance has {} axes, but diagonals allow at most {MOST_AXES_WITH_DIAGONALS}", shape.len());
        }
        let offsets = neighbours(shape.len(), diagonals);
        let cells = Cells::new(shape.clone(), offsets.clone(), None)?;
        if resistance.len() != cells.count() {
            refuse!("resistance has {} entries, but needs {}", resistance.len(), cells.count());
        }
        if let Some(cell) = resistance.iter().position(|&value| value < 0.0) {
            refuse!(
                "resistance[{}] is {:?}, but must be zero or more: if it stands for nodata, mask it or put NaN there",
                cells.name_of(cell),
                resistance[cell]
            );
        }
        Footprint::RASTER.require(cells.count(), cells.count() * offsets.len())?;
        let averaged = |cell: usize| match average {
            Average::Conductance => 0.5 / resistance[cell].abs(),
            Average::Resistance => 0.5 * resistance[cell].abs(),
        };
        let halves = control.collect(resistance.len(), averaged);
        let layer = |offset: &Vec<i64>| {
            let stride = cells.stride(offset);
            let length = (offset.iter().filter(|&&step| step != 0).count() as f64).sqrt();
            let conductance = |cell: usize| {
                let mean = halves[cell] + halves.get(cell.wrapping_add_signed(stride)).unwrap_or(&f64::NAN);
                if average == Average::Conductance { mean / length } else { (mean * length).recip() }
            };
            control.check().map(|()| Values::from(control.collect(halves.len(), conductance)))
        };
        let conductance = Some(offsets.iter().map(layer).collect::<Result<_>>()?);
        let mask: Vec<bool> = resistance.iter().map(|value| value.is_finite()).collect();
        let mask = mask.contains(&false).then_some(mask);
        Self::new(shape, offsets, mask, false, GridData { conductance, ..GridData::default() }, control)
    }
}

/// One of each two opposite steps to a neighbour, those along the axes first.
fn neighbours(axes: usize, diagonals: bool) -> Vec<Vec<i64>> {
    let mut offsets: Vec<Vec<i64>> =
        (0..axes).map(|own| (0..axes).map(|axis| (axis == own).into()).collect()).collect();
    if diagonals {
        let count = 3i64.pow(axes as u32);
        let steps = |code: i64| (0..axes as u32).rev().map(|digit| code / 3i64.pow(digit) % 3 - 1).collect();
        let is_diagonal = |offset: &Vec<i64>| offset.iter().filter(|&&step| step != 0).count() > 1;
        offsets.extend((count / 2 + 1..count).rev().map(steps).filter(is_diagonal));
    }
    offsets
}
